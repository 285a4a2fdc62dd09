"""Several pickups a trip: the offer, the switch and the number."""

import streamlit as st

from busevac.model import edits, limits
from busevac.model.assumptions import PICKUPS_PER_TRIP
from busevac.model.scenario import Scenario
from busevac.model.validation import revised
from busevac.model.words import listed
from busevac.streets.travel import Travel, lacks_drives_between_pickups, with_drives_between_pickups
from busevac.ui.shell import state
from busevac.ui.widgets import text
from busevac.ui.widgets.common import bound


def sharing_button(travel: Travel) -> None:
    scenario, about = state.scenario(), "It may be quicker if a bus calls at several pickups."
    # The scenario is copied, not revised, as checking a large table again would slow every redraw.
    shared = scenario.model_copy(update={"pickups_per_trip": PICKUPS_PER_TRIP})
    lacking = travel.source == "table" and lacks_drives_between_pickups(shared)
    can_add = lacking and all(pickup.position for pickup in scenario.pickups)
    if can_add:
        how = "worked out along the streets" if state.streets() else "estimated, as there is no street map"
        text.line(f"Your table of times has no drives between pickups, so these will be {how}.", "small")
    elif lacking:
        text.line("Your table has no drives between pickups: add them afterwards, under Streets.", "small")
    st.button("Allow several pickups a trip", on_click=_accept, args=(can_add,), help=about)


def _accept(add_drives: bool) -> None:
    def shared(scenario: Scenario) -> Scenario:
        scenario = edits.with_pickups_per_trip(scenario, PICKUPS_PER_TRIP)
        return with_drives_between_pickups(scenario, state.streets()) if add_drives else scenario

    state.apply(shared)
    state.session().planner.requested = True


def sharing_options() -> None:
    scenario = state.scenario()
    bound(
        st.toggle,
        "Several pickups a trip",
        scenario.shares_trips,
        lambda on: state.apply(edits.with_pickups_per_trip, PICKUPS_PER_TRIP if on else 1),
        key="sharing",
        help="A bus with seats to spare may call at further pickups before it drives to a shelter.",
    )
    if not scenario.shares_trips:
        return
    bound(
        st.number_input,
        "Most pickups on one trip",
        scenario.pickups_per_trip or 1,
        lambda most: state.apply(revised, pickups_per_trip=most),
        key="pickups_per_trip",
        min_value=1,
        max_value=limits.PICKUPS,
    )
    if own := [
        f"{group.id} ({group.pickups_per_trip})" for group in scenario.fleet if group.pickups_per_trip
    ]:
        text.line(f"These fleet groups have their own number: {listed(own)}.", "small")
