"""Reads the forecast of a fire, a flood or a tsunami into a hazard. See docs/hazard.md."""
