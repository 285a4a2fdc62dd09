"""The Hazard page, and the loading of a forecast on the day."""
