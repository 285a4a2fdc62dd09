"""Plans and site lists as files: CSV, GeoJSON, JSON and the briefing."""
