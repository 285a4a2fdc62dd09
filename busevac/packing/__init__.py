"""A scenario with all that it needs on another computer, as one file."""
