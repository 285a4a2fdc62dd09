"""The map as a widget."""

import json
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import streamlit as st
from streamlit.components.v1 import declare_component

from busevac import settings
from busevac.errors import InputError
from busevac.files.atomic import make_folder, write_atomically
from busevac.model.geo import Box
from busevac.model.records import Position
from busevac.streets.network import Streets
from busevac.ui import state
from busevac.views.scene import Scene, street_outline


class Click(NamedTuple):
    position: Position
    site: str | None
    corners: list[Position] | None  # of a finished area
    reach_m: float  # how far off a click may be at this zoom
    view: Box | None  # if the planner asked to keep only what is in view


def show_map(
    scene: Scene, streets: Streets | None, on_click: Callable[[Click], None], *, key: str, height: int
) -> None:
    """The scene also gives `box`, `frame` and `tool`, and may give `hint` and `selected`."""
    # Folium is slow to import. Done here, the browser meanwhile lays out the rest of the page.
    from streamlit_folium import st_folium

    from busevac.views.map import base_map, scene_layer

    def changed() -> None:
        raw, now = (st.session_state.get(key) or {}).get("last_clicked") or {}, state.session()
        if raw.get("serial", now.last_click) != now.last_click:  # the last click is reported again and again
            now.last_click = raw["serial"]
            position = (round(raw["lat"], 6), round(raw["lng"], 6))
            view = Box(*raw["view"]) if raw.get("view") else None
            on_click(Click(position, raw.get("site"), raw.get("corners"), raw["reach"], view))

    st_folium(
        base_map(),
        feature_group_to_add=scene_layer(
            scene | {"tiles": settings.tiles_url(), "streets": _outline_url(streets)}
        ),
        key=key,
        height=height,
        use_container_width=True,
        returned_objects=["last_clicked"],
        on_change=changed,
    )


def _outline_url(streets: Streets | None) -> str | None:
    """Streamlit serves a component's folder, so the browser fetches the streets once, not at every redraw."""
    if streets:
        with suppress(InputError):  # the map works without its background
            path = make_folder(settings.home() / "streets" / "outlines") / f"{streets.key}.json"
            if not path.exists():
                write_atomically(path, json.dumps(street_outline(streets), separators=(",", ":")).encode())
            return f"../{declare_component('outlines', path=path.parent).name}/{path.name}"
    return None
