"""The parts of a home's card that other pickups lack: its place, and who lives there."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import streamlit as st

from busevac.model import home_edits
from busevac.model.geo import metres_between
from busevac.model.scenario import Door, Pickup
from busevac.model.words import counted
from busevac.streets.addresses.placing import Spot, find_address, with_homes_at
from busevac.ui.plan.map_tools import go_to_site, select
from busevac.ui.shell import state
from busevac.ui.sites.home_steps import found_anew, next_to_place
from busevac.ui.widgets import text
from busevac.ui.widgets.common import bound

_WHERE = {
    "number": "at its number",
    "neighbours": "by the house numbers around it",
    "street": "at the middle of its street",
}


def door_fields(home: Pickup, door: Door) -> None:
    def field(widget: Callable[..., Any], label: str, name: str, **look: Any) -> None:
        def change(value: str) -> None:
            state.apply(found_anew(home_edits.change_home), home.id, **{name: value})
            if state.scenario().positions.get(home.id) != home.position:  # it has a new address
                go_to_site(home.id)

        bound(widget, label, getattr(door, name), change, key=f"door_{home.id}_{name}", **look)

    text.line(f"Home {home.label}", "strong")
    field(st.text_input, "Address", "address")
    with st.container():  # always there, so that the fields below keep their place
        _place(home, door)
    with st.container(horizontal=True):
        field(st.text_input, "Resident", "resident")
        field(st.text_input, "Phone", "phone")
    field(st.text_input, "Note for the driver", "note")


def people_field(home: Pickup) -> None:
    """Empty while the home is uncounted, so that any number that is typed is a change."""

    def change(people: int | None) -> None:
        if people is not None:
            state.apply(home_edits.change_home, home.id, people=people)

    people, key = home_edits.row_of(home)["people"], f"site_{home.id}_people"
    bound(st.number_input, "People", people, change, key=key, min_value=0, placeholder="How many?")


def _place(home: Pickup, door: Door) -> None:
    is_clickable = state.session().tool == "move"
    how = "click its door on the map" if is_clickable else f"press {'Move' if home.position else 'Place'}"
    spot, doubt, offered = find_address(door.address, state.streets())
    if not home.position:
        choices = (spot,) if spot else offered
        advice = f"Choose its street, or {how}" if choices else f"Correct the address, or {how}"
        text.notice(f"{doubt or 'It has no place yet'}. {advice}.", "warning")
        _offer(home, choices)
    elif door.approximate:
        here = [
            each for each in (spot, *offered) if each and metres_between(each.position, home.position) < 1
        ]
        if spot and metres_between(spot.position, home.position) > spot.reach_m + 100:
            text.notice(f"It does not lie on the street of its address. Choose that, or {how}.", "warning")
            _offer(home, [spot])
        elif spot and spot.by != "street" and not (here and spot.approximate):
            text.notice(f"The street map has a better place for it. Choose that, or {how}.")
            _offer(home, [spot])
        else:
            where = _WHERE[here[0].by] if here else "roughly"
            text.notice(f"Placed {where}. To correct that, {how}.")
    if door.uncounted:
        text.notice("The list gave no clear number of people. Type it under “People”.", "warning")
    if door.unclear_need:
        text.notice(f"Its list says “{door.note}”. Choose below what they need, or confirm it.", "warning")
    with st.container(horizontal=True):
        if door.unclear_need:
            st.button("The needs are right", on_click=_confirm_needs, args=(home,))
        elif unclear := home_edits.unclear(state.scenario()):
            st.button("Next to check", on_click=go_to_site, args=(unclear[0].id, "select"))
        if others := [other for other in home_edits.uncounted(state.scenario()) if other.id != home.id]:
            st.button("Next to count", on_click=go_to_site, args=(others[0].id,))
        if home.position and door.approximate:
            st.button("It is right here", on_click=_confirm, args=(home,))
        if following := next_to_place(state.scenario(), home):
            st.button("Next to place", on_click=go_to_site, args=(following.id,))


def _offer(home: Pickup, spots: Sequence[Spot]) -> None:
    """The list's other homes hint at which part of town is meant."""
    homes = [other for other in state.scenario().homes if other.position and other.id != home.id]
    others = np.reshape([other.position for other in homes], (-1, 2))
    nearby = {spot: int((metres_between(spot.position, others) < 1000).sum()) for spot in spots}
    for k, spot in enumerate(sorted(spots, key=lambda spot: not nearby[spot])):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.button("This one", key=f"street_{k}", on_click=_put_at, args=(home, spot))
            number = "" if spot.approximate else " It has this house number."
            near = counted(nearby[spot], "other home") if nearby[spot] else "No other home"
            text.line(f"{spot.street}, {spot.whereabouts}.{number} {near} within 1 km.", "small")


def _put_at(home: Pickup, spot: Spot) -> None:
    state.apply(with_homes_at, {home.id: spot})
    go_to_site(home.id)


def _confirm(home: Pickup) -> None:
    state.apply(home_edits.change_home, home.id, approximate=False)
    select(home.id)


def _confirm_needs(home: Pickup) -> None:
    state.apply(home_edits.with_needs_confirmed, {home.id})
    if unclear := home_edits.unclear(state.scenario()):
        go_to_site(unclear[0].id, "select")
