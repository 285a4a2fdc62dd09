"""What is kept under BUSEVAC_HOME: work, saved scenarios and plans."""
