"""Exercises and the debrief."""
