"""The card for the site that is selected on the map."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from busevac.model import edits
from busevac.model.scenario import M2_PER_PERSON, FleetGroup, Pickup, Shelter, Site, capacity_from_area
from busevac.ui import state, text
from busevac.ui.map_tools import select, use_tool
from busevac.ui.widgets import bound


def site_editor(site: Site) -> None:
    with st.container(border=True):
        _field(site, st.text_input, f"Name of the {site.kind}", "name", max_chars=300)
        if isinstance(site, Pickup):
            _field(site, st.number_input, "People", "people", min_value=0, step=100)
        elif isinstance(site, Shelter):
            _shelter_fields(site)
        else:
            _depot_fields(site)
        with st.container(horizontal=True):
            st.button("Move" if site.position else "Place", on_click=use_tool, args=("move",))
            st.button("Remove", on_click=state.apply, args=(edits.remove_sites, {site.id}))
            st.button("Done", on_click=select, args=(None,), type="primary")


def _field(site: Site, widget: Callable[..., Any], label: str, field: str, **look: Any) -> None:
    def change(value: Any) -> None:
        state.apply(edits.change_site, site.id, **{field: value})

    bound(widget, label, getattr(site, field), change, key=f"site_{site.id}_{field}", **look)


def _shelter_fields(shelter: Shelter) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _field(shelter, st.number_input, "Capacity", "capacity", min_value=0, step=100)
        with st.popover("From area"):
            key = f"area_{shelter.id}_{shelter.area_m2}"
            area = st.number_input(
                "Usable area in m²",
                min_value=0.0,
                value=shelter.area_m2 or 0.0,
                step=100.0,
                format="%.0f",
                key=key,
            )
            each = st.number_input(
                "m² a person", min_value=0.1, value=M2_PER_PERSON, step=0.5, help="The study used 3."
            )
            capacity = capacity_from_area(area, each)
            if st.button(f"Set the capacity to {capacity:,}", disabled=not area):
                state.apply(edits.change_site, shelter.id, area_m2=area, capacity=capacity)
                st.rerun()
    _field(shelter, st.toggle, "In use", "open")


def _depot_fields(depot: Site) -> None:
    fleet = state.scenario().fleet
    groups = [group for group in fleet if group.depot == depot.id]
    for group in groups:
        if len(groups) > 1:
            text.line(f"Fleet group {group.id}", "small")
        with st.container(horizontal=True):
            _group_field(group, "Buses", "count", min_value=0, step=10)
            _group_field(group, "Seats a bus", "seats", min_value=1, step=5)
    if not groups:
        st.button("Add buses", on_click=state.apply, args=(edits.add_group, depot.id))


def _group_field(group: FleetGroup, label: str, field: str, **look: Any) -> None:
    def change(value: int) -> None:
        state.apply(edits.change_group, group.id, **{field: value})

    bound(st.number_input, label, getattr(group, field), change, key=f"group_{group.id}_{field}", **look)
