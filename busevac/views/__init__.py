"""Folium maps, Plotly figures and the briefing. Nothing here knows Streamlit."""
