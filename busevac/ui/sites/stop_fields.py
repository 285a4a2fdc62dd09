"""Fields about stops, which the Stops page and the cards of sites share."""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from busevac.case_study.cases import case_of
from busevac.model import assumptions, edits, stop_edits
from busevac.model.own_needs import with_chosen_needs
from busevac.model.scenario import FleetGroup, Scenario
from busevac.ui.plan.case_picker import use_realistic_stops
from busevac.ui.shell import state
from busevac.ui.widgets import text
from busevac.ui.widgets.common import bound
from busevac.workbench import figures_help

STOP_TIMES = {"board_min": "Boarding (min)", "alight_min": "Getting off (min)"}
SAFE_IN_ZONE = (
    "Nobody is sent to a shelter in the zone unless you vouch for it, as for a tsunami tower or an open "
    "space after an earthquake."
)
BAYS_LOOK: dict[str, Any] = {"min_value": 1, "placeholder": "No limit", "help": figures_help.BAYS}


def hopeful_stops_note() -> None:
    if notes := assumptions.hopeful_stops(state.scenario()):
        with st.container(key="hopeful", gap="xsmall"):
            text.line(f"It may take longer on the street: here {', and '.join(notes)}.", "note")
            st.button(
                "Allow for real stops",
                on_click=allow_for_stops,
                help="Assumes bays and stop times where you gave none. See Sites and buses › Stops.",
            )


def allow_for_stops() -> None:
    if case_of(state.scenario()):
        use_realistic_stops(True)
    else:
        state.apply(stop_edits.with_realistic_stops)
        state.session().planner.requested = True


def group_field(group: FleetGroup, widget: Callable[..., Any], label: str, field: str, **look: Any) -> None:
    def change(value: Any) -> None:
        state.apply(edits.change_group, group.id, **{field: value})

    bound(widget, label, getattr(group, field), change, key=f"group_{group.id}_{field}", **look)


def group_times(group: FleetGroup) -> None:
    """Side by side. An empty field shows the scenario's time, which then holds."""
    with st.container(horizontal=True):
        for field, label in STOP_TIMES.items():
            usual = f"{getattr(state.scenario(), field)}, as all"
            group_field(
                group,
                st.number_input,
                label,
                field,
                min_value=0,
                placeholder=usual,
                help=figures_help.BOARDING,
            )


def words_field(
    label: str, words: Sequence[str], edit: Callable[[Scenario, list[str]], Scenario], *, key: str, help: str
) -> None:
    """A choice of needs or offers. It is the one place where a word becomes the planner's own."""

    def change(chosen: list[str]) -> None:
        state.apply(lambda scenario: with_chosen_needs(scenario, edit(scenario, chosen)))

    bound(
        st.multiselect,
        label,
        words,
        change,
        key=key,
        options=assumptions.needs_of(state.scenario()),
        placeholder="Nothing special",
        accept_new_options=True,
        select_all=False,
        help=f"{help} A word that you add is printed on sheets for all to see.",
    )
