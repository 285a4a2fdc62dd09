"""What is reported on the day, and what follows from it before any re-plan."""
