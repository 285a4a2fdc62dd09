"""Exercises, the field that plays them, and the debrief of a day."""
