"""A depot's fleet groups."""

import streamlit as st

from busevac.model import edits, place_edits
from busevac.model.assumptions import VEHICLES
from busevac.model.scenario import FleetGroup, Site
from busevac.model.words import counted
from busevac.ui.shell import state
from busevac.ui.sites.stop_fields import group_field, group_times, words_field
from busevac.ui.widgets import text
from busevac.ui.widgets.common import bound
from busevac.workbench import figures_help

_SIZES = {"height_m": "Height (m)", "width_m": "Width (m)", "weight_t": "Weight (t)"}
_ROADS = {"As set under Streets": None, "Main roads only": True, "Any street that they fit": False}


def fleet_editor(depot: Site) -> None:
    groups = [group for group in state.scenario().fleet if group.depot == depot.id]
    for group in groups:
        _heading(group)
        with st.container(horizontal=True):
            group_field(group, st.number_input, "Buses", "count", min_value=0, step=10)
            group_field(group, st.number_input, "Seats a bus", "seats", min_value=1, step=5)
        with st.expander("Size, equipment and times"):
            _details(group)
    bound(
        st.selectbox,
        "Add vehicles",
        None,
        lambda vehicles: state.apply(edits.add_group, depot.id, vehicles),
        key=f"add_{depot.id}",
        options=VEHICLES,
        placeholder="Choose a kind, then adjust it",
    )


def _heading(group: FleetGroup) -> None:
    places = {need: f" ({counted(most, 'place')})" for need, most in group.places.items()}
    offers = [need + places.get(need, "") for need in group.offers]
    with st.container(gap=None):  # or a further line would move the open details, and so close them
        text.line(" · ".join([f"Fleet group {group.id}", *offers]), "strong")
        if contact := " · ".join(filter(None, [group.operator, group.phone])):
            text.line(contact, "small")


def _places(group: FleetGroup, need: str) -> None:
    bound(
        st.number_input,
        f"Places for “{text.without_markdown(need)}”",
        group.places.get(need),
        lambda most: state.apply(place_edits.with_places, group.id, need, most),
        key=f"group_{group.id}_places_{need}",
        min_value=0,
        placeholder="Any seat",
        help=place_edits.MEANING,
    )


def _details(group: FleetGroup) -> None:
    with st.container(horizontal=True):
        for field, label in _SIZES.items():
            group_field(group, st.number_input, label, field, step=0.1, format="%g")
    text.line("Routes avoid streets that the street map marks as too low, narrow or weak.", "small")
    bound(
        st.selectbox,
        "They drive on",
        next(choice for choice, value in _ROADS.items() if value is group.main_roads_only),
        lambda choice: state.apply(edits.change_group, group.id, main_roads_only=_ROADS[choice]),
        key=f"group_{group.id}_roads",
        options=_ROADS,
    )
    words_field(
        "Suit people who need",
        group.offers,
        lambda scenario, offers: edits.change_group(scenario, group.id, offers=offers),
        key=f"group_{group.id}_offers",
        help="They still carry people without such needs.",
    )
    for need in group.offers:
        _places(group, need)
    group_times(group)
    usual = f"{state.scenario().pickups_per_trip or 1}, as all"
    look = {"min_value": 1, "placeholder": usual, "help": figures_help.PER_TRIP}
    group_field(group, st.number_input, "Pickups a trip", "pickups_per_trip", **look)
    with st.container(horizontal=True):
        group_field(group, st.text_input, "Operator", "operator", help="Whose vehicles they are.")
        group_field(group, st.text_input, "Phone", "phone", help="Whom to ring for them.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        group_field(
            group,
            st.number_input,
            "Ready after (min)",
            "ready_min",
            min_value=0,
            step=5,
            help=figures_help.READY,
        )
        st.button(
            "Remove group", key=f"drop_{group.id}", on_click=state.apply, args=(edits.remove_group, group.id)
        )
