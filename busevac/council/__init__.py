"""The answers that a council decides on: which there are, keeping them, and their brief."""
