"""What is reported on the day, and the one state that follows from it."""
