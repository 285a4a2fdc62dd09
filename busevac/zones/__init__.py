"""From the outline of a zone to its people and their pickups. See docs/zones.md."""
