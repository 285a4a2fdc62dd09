"""What happens at the stops: how long a bus stands, how many fit, and when people come."""

from collections import Counter
from functools import partial
from typing import Any

import streamlit as st

from busevac.model import assumptions, stop_edits
from busevac.model.words import counted, listed, site_names
from busevac.ui.shell import navigation, state
from busevac.ui.sites.arrivals_editor import arrivals_editor
from busevac.ui.sites.deadline_fields import start_field
from busevac.ui.sites.stop_fields import BAYS_LOOK, STOP_TIMES, group_times, hopeful_stops_note
from busevac.ui.widgets import text
from busevac.ui.widgets.common import bound, setting, wide_columns
from busevac.workbench import figures_help


def show() -> None:
    with st.container():
        hopeful_stops_note()
    times, bays, arrivals = wide_columns("stops", [1, 1, 1])
    with times:
        st.subheader("How long a bus stands")
        _times()
    with bays:
        st.subheader("How many buses fit")
        text.line(
            "A bay is room for one bus to load or unload. A new site gets what most others have; for the "
            f"first we assume {assumptions.BAYS['pickup']} at a pickup and {assumptions.BAYS['shelter']} at "
            "a shelter. Count them if you can, and click a site on the plan's map to set its own.",
            "small",
        )
        for kind in assumptions.BAYS:
            _bays_for_all(kind)
    with arrivals:
        st.subheader("Arrivals at the pickups")
        start_field("stops")
        arrivals_editor()
        if own := {pickup.id for pickup in state.scenario().pickups if pickup.arrivals}:
            text.line(f"With arrivals of their own: {site_names(state.scenario(), own)}.", "small")


def _times() -> None:
    scenario = state.scenario()
    with st.container(horizontal=True):
        for field, label in STOP_TIMES.items():
            setting(st.number_input, label, field, min_value=0, help=figures_help.BOARDING)
    with st.form("from_seats"):
        text.line("Or work it out from the seats", "strong")
        with st.container(horizontal=True):
            look: dict[str, Any] = {"min_value": 0.0, "max_value": 3600.0, "step": 0.25, "format": "%g"}
            st.number_input("To board (s a person)", value=assumptions.BOARD_S, key="board_s", **look)
            st.number_input("To get off (s a person)", value=assumptions.ALIGHT_S, key="alight_s", **look)
        text.line(
            f"For a full bus, plus {assumptions.DOORS_S} s for the doors. City buses board in 2.25 s a "
            f"person; {assumptions.BOARD_S:g} s is our allowance for luggage.",
            "small",
        )
        own = [g.id for g in scenario.fleet if any(stop_edits.is_stated(scenario, g, f) for f in STOP_TIMES)]
        kept = (
            f" The own times of {listed(own, most=4)} stay; empty them to have them worked out."
            if own
            else ""
        )
        text.line(f"This replaces the two times above.{kept}", "small")
        st.form_submit_button("Work out the times", on_click=_from_seats)
    if len(scenario.fleet) > 1 or any((g.board_min, g.alight_min) != (None, None) for g in scenario.fleet):
        with st.expander("Each fleet group's own times", expanded=len(scenario.fleet) <= 4):
            for group in scenario.fleet:
                text.line(
                    f"{group.id}: {counted(group.seats, 'seat')}, at {scenario.labels[group.depot]}", "strong"
                )
                group_times(group)


def _from_seats() -> None:
    state.apply(stop_edits.with_times_from_seats, st.session_state.board_s, st.session_state.alight_s)


def _bays_for_all(kind: str) -> None:
    scenario = state.scenario()
    have = Counter(site.bays for site in (scenario.meeting_points if kind == "pickup" else scenario.shelters))
    differ, change = len(have) > 1, partial(state.apply, stop_edits.with_bays, kind)
    look = BAYS_LOOK | {"disabled": not have} | ({"placeholder": "They differ"} if differ else {})
    common = None if differ else next(iter(have), None)
    bound(st.number_input, f"Bays at every {kind}", common, change, key=f"bays_{kind}", **look)
    if differ:
        now = [
            f"{counted(bays, 'bay') if bays else 'no limit'} at {counted(n, kind)}"
            for bays, n in have.most_common()
        ]
        with st.container(horizontal=True, vertical_alignment="center"):
            text.line(f"Now: {listed(now, most=4)}.", "small")
            st.button("Lift all limits", key=f"no_bays_{kind}", on_click=change, args=(None,))


if __name__ == "__main__":
    navigation.main()
