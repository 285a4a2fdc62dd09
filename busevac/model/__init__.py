"""What the planner states and what a plan is. No files, no streets."""
