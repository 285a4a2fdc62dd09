"""The map as a widget."""

import json
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import streamlit as st
from streamlit.components.v1 import declare_component

from busevac import settings
from busevac.errors import InputError
from busevac.files.atomic import make_folder, write_atomically
from busevac.model.geo import Box
from busevac.streets.network.stretches import Streets
from busevac.ui.shell import state
from busevac.ui.widgets.common import bound
from busevac.views.ground import GROUND_VERSION, ground
from busevac.views.scene import Scene
from busevac.workbench.clicks import Click as Click


def show_map(
    scene: Scene, streets: Streets | None, on_click: Callable[[Click], object], *, key: str, height: int
) -> None:
    """The scene also gives the `box` to show whenever `frame` changes, and the `tool`.

    It may give a `hint`, the `selected` and `draggable` sites, `layers` with their `keys`,
    the `minute` of playback, and the label of the button to `finish` an area.
    """
    # Folium is slow to import. Done here, the browser meanwhile lays out the rest of the page.
    from streamlit_folium import st_folium

    from busevac.views.map import base_map, scene_layer

    def changed() -> None:
        raw, now = (st.session_state.get(key) or {}).get("last_clicked") or {}, state.session()
        if raw.get("serial", now.last_click) != now.last_click:  # the last click is reported again and again
            now.last_click = raw["serial"]
            position = (round(raw["lat"], 6), round(raw["lng"], 6))
            view = Box(*raw["view"]) if raw.get("view") else None
            extras = {name: raw[name] for name in Click._field_defaults if name in raw}
            on_click(Click(position, raw.get("site"), raw.get("corners"), raw["reach"], view, **extras))

    # A tile server learns which places are looked at closely, and so where the homes are.
    is_private = bool(scene.get("hasHomes") or state.scenario().homes)
    # With `answered` each click redraws, which puts a site back if its drag was refused.
    around = {
        "tiles": None if is_private and not st.session_state.get("tiles_for_homes") else settings.tiles_url(),
        "ground": _ground_url(streets),
        "answered": state.session().last_click,
    }
    st_folium(
        base_map(),
        feature_group_to_add=scene_layer(scene | around),
        key=key,
        height=height,
        use_container_width=True,
        returned_objects=["last_clicked"],
        on_change=changed,
    )
    if is_private and settings.tiles_url():
        allow = partial(st.session_state.__setitem__, "tiles_for_homes")
        label = (
            "Show the online background map. Its server then learns where you look, and so where homes are."
        )
        bound(st.toggle, label, bool(st.session_state.get("tiles_for_homes")), allow, key=f"{key}_tiles")


def _ground_url(streets: Streets | None) -> str | None:
    """Streamlit serves a component's folder, so the browser fetches the streets once, not at every redraw."""
    if streets:
        with suppress(InputError):  # the map works without its background
            path = (
                make_folder(settings.home() / "streets" / "outlines") / f"{streets.key}.{GROUND_VERSION}.json"
            )
            if not path.exists():
                write_atomically(path, json.dumps(ground(streets), separators=(",", ":")).encode())
            return f"../{declare_component('outlines', path=path.parent).name}/{path.name}"
    return None
