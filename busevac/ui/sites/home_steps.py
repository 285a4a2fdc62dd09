"""What the homes still lack: a place on the map, a vehicle or a shelter. Each is mended in one step."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import streamlit as st

from busevac.model import assumptions, edits, home_edits
from busevac.model.scenario import Pickup, Scenario
from busevac.model.words import counted, listed
from busevac.streets.addresses.placing import find_address, with_homes_placed
from busevac.ui.plan.map_tools import go_to_site
from busevac.ui.shell import state
from busevac.ui.widgets import text
from busevac.ui.widgets.common import bound


def home_steps() -> None:
    scenario = state.scenario()
    if unplaced := [home for home in scenario.homes if not home.position]:
        _unplaced(unplaced)
    if uncounted := home_edits.uncounted(scenario):
        with st.container(border=True):
            _chooser(
                f"{counted(len(uncounted), 'home')} without a number of people",
                uncounted,
                "Choose one to count",
            )
            st.button("Count them in turn", type="primary", on_click=go_to_site, args=(uncounted[0].id,))
    if unclear := home_edits.unclear(scenario):
        _unclear(unclear)
    if homes := home_edits.without_vehicle(scenario):
        with st.container(border=True):
            text.line(f"No vehicle suits {_who(homes)}.", "strong")
            add_vans()
    if homes := home_edits.without_shelter(scenario):
        with st.container(border=True):
            text.line(f"No shelter suits {_who(homes)}.", "strong")
            _shelter_for(homes)
    if rough := [home for home in scenario.homes if home.door and home.door.approximate]:
        label = f"{counted(len(rough), 'home')} with an approximate place"
        _chooser(label, rough, "Choose one to correct its place")


def found_anew(edit: Callable[..., Scenario]) -> Callable[..., Scenario]:
    """The edit, after which homes with a changed address are looked up in the streets."""

    def edit_and_place(scenario: Scenario, /, *args: Any, **kwargs: Any) -> Scenario:
        edited = home_edits.with_needs_checked(scenario, edit(scenario, *args, **kwargs))
        if moved := home_edits.readdressed(scenario, edited):
            return with_homes_placed(edited, state.streets(), moved)
        return edited

    return edit_and_place


def add_vans() -> None:
    scenario = state.scenario()
    if not scenario.depots:
        vans = "" if scenario.meeting_points else " It comes with vans that suit them."
        text.line(f"Choose “Add depot” above the plan's map, and click where the vans start.{vans}", "small")
        return
    vans_for, labels = assumptions.vans_for(scenario.homes), scenario.labels
    with st.container(horizontal=True, vertical_alignment="bottom"):
        count = st.number_input("Vans", min_value=1, value=vans_for["count"], width=130)
        depots = [depot.id for depot in scenario.depots]
        depot = st.selectbox("From", depots, format_func=labels.__getitem__) if len(depots) > 1 else None
        st.button("Add vans", type="primary", on_click=state.apply, args=(home_edits.with_vans, count, depot))
    offers = f", and suit: {listed(vans_for['offers'])}" if vans_for["offers"] else ""
    text.line(f"They have {vans_for['seats']} seats{offers}. Click their depot to change that.", "small")


def next_to_place(scenario: Scenario, after: Pickup) -> Pickup | None:
    """Those without a place come first."""
    k = scenario.homes.index(after)
    others = scenario.homes[k + 1 :] + scenario.homes[:k]
    due = [home for home in others if not home.position or (home.door and home.door.approximate)]
    return min(due, key=lambda home: bool(home.position), default=None)


def _who(homes: Sequence[Pickup]) -> str:
    needs = listed(assumptions.needs_at(homes))
    return counted(len(homes), "home") + (f" yet (needs: {needs})" if needs else " yet")


def _chooser(label: str, homes: Sequence[Pickup], placeholder: str, tool: str = "move") -> None:
    names = {home.id: f"{home.label} · {home.door.address}" for home in homes if home.door}
    look: dict[str, Any] = {"options": names, "format_func": names.get, "placeholder": placeholder}
    bound(st.selectbox, label, None, partial(go_to_site, tool=tool), key=f"home_{placeholder}", **look)


def _unplaced(homes: Sequence[Pickup]) -> None:
    streets = state.streets()
    with st.container(border=True):
        _chooser(f"{counted(len(homes), 'home')} without a place on the map", homes, "Choose one to place it")
        with st.container(horizontal=True):
            if found := sum(bool(find_address(h.door.address, streets).spot) for h in homes if h.door):
                args = (with_homes_placed, streets)
                st.button(f"Place {found:,} by the address", type="primary", on_click=state.apply, args=args)
            else:
                st.button("Place them in turn", type="primary", on_click=go_to_site, args=(homes[0].id,))
            st.button(
                "Remove them",
                on_click=state.apply,
                args=(edits.remove_sites, {home.id for home in homes}),
                help="Nobody then fetches these people. Undo brings them back.",
            )


def _unclear(homes: Sequence[Pickup]) -> None:
    with st.container(border=True):
        label = f"{counted(len(homes), 'home')} whose needs were not understood"
        _chooser(label, homes, "Choose one to check", "select")
        with st.container(horizontal=True):
            st.button("Check them in turn", type="primary", on_click=go_to_site, args=(homes[0].id, "select"))
            st.button(
                "All are right",
                on_click=state.apply,
                args=(home_edits.with_needs_confirmed, {home.id for home in homes}),
                help="If you have read their notes, and none needs another vehicle or shelter.",
            )


def _shelter_for(homes: Sequence[Pickup]) -> None:
    scenario = state.scenario()
    if not (shelters := {s.id: scenario.labels[s.id] for s in scenario.usable_shelters}):
        text.line("Choose “Add shelter” above the map, and click where it is.", "small")
        return
    bound(
        st.selectbox,
        "Which shelter can take them?",
        None,
        lambda shelter: state.apply(home_edits.with_needs_met_at, shelter),
        key="shelter_for_homes",
        options=shelters,
        format_func=shelters.get,
        placeholder="Choose, and it offers what they need",
    )
