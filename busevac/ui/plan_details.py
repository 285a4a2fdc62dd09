"""The parts of the Plan page that describe a finished plan."""

from functools import partial

import streamlit as st

from busevac.analysis.queues import peaks, queue_warning
from busevac.analysis.safety import nine_in_ten_safe_min
from busevac.analysis.turnouts import roles
from busevac.model import edits, limits
from busevac.model.plan import Plan
from busevac.model.words import verdict
from busevac.streets.travel import Travel
from busevac.ui import state, text
from busevac.ui.export_menu import mark_line
from busevac.ui.stop_fields import hopeful_stops_note
from busevac.ui.widgets import bound


def fleet_controls(plan: Plan | None) -> tuple[str | None, str | None]:
    """The number of buses. Returns the turnout and the bus that the planner wants to see."""
    scenario, turnout = state.scenario(), None
    if not scenario.fleet:
        return None, None
    row = st.container(horizontal=True)
    if plan and plan.robust:
        turnout = st.selectbox("Turnout shown", plan.turnouts, key="turnout")
    routes = plan.routes(turnout) if plan else {}
    names = {bus: f"{bus} (waits)" if trips[0].waits else bus for bus, trips in routes.items()}
    with row:
        bound(
            st.number_input,
            "Buses available",
            scenario.buses,
            partial(state.apply, edits.with_buses),
            key="buses",
            min_value=0,
            max_value=limits.BUSES,
            step=10,
            help="Shared among the fleet groups as they are now. Click a depot to change one group.",
        )
        bus = st.selectbox(
            "Follow a bus",
            names,
            index=None,
            format_func=lambda b: names.get(b, b),
            placeholder=f"All {len(routes):,} in use" if plan else "No plan yet",
            disabled=not plan,
            key="bus",
        )
    return turnout, bus if bus in routes else None


def summary(plan: Plan, travel: Travel, turnout: str | None) -> None:
    scenario = state.scenario()
    figures = {"Evacuation time": f"{plan.evacuation_min:,} min"}
    if most_safe := nine_in_ten_safe_min(plan, scenario, turnout):
        figures["90 % safe after"] = f"{most_safe:,} min"
    figures["People carried"] = f"{sum(trip.people for trip in plan.trips_in(turnout)):,}"
    text.figures(figures)
    text.notice(verdict(plan), "good" if plan.status == "optimal" else "info")
    hopeful_stops_note()
    text.line(f"{plan.times}.", "small")
    mark_line(plan)
    if plan.robust:
        leaving, waiting = roles(plan)
        text.line(
            f"{len(leaving):,} leave now; {len(waiting):,} wait until minute {scenario.wait_min}.", "small"
        )
    if plan.status != "optimal":
        st.button("Search again", on_click=state.session().planner.plan_now, args=(scenario, travel))


def queue_notice(plan: Plan) -> None:
    if warning := queue_warning(peaks(plan, state.scenario()), state.scenario()):
        text.notice(warning, "warning")


def itinerary(plan: Plan, turnout: str | None, bus: str) -> None:
    labels = state.scenario().labels
    text.grid(
        [
            {
                "Pickup (minute)": f"{labels[trip.pickup]} ({trip.at_pickup_min})",
                "Shelter (minute)": f"{labels[trip.shelter]} ({trip.at_shelter_min})",
                "People": trip.people,
            }
            for trip in plan.routes(turnout)[bus]
        ]
    )
