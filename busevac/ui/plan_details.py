"""The parts of the Plan page that describe a finished plan."""

import streamlit as st

from busevac.analysis.queues import peaks, queue_warning
from busevac.analysis.turnouts import roles
from busevac.model.plan import Plan
from busevac.model.words import verdict
from busevac.streets.travel import Travel
from busevac.ui import state, text


def summary(plan: Plan, travel: Travel) -> tuple[str | None, str | None]:
    """The headline figures. Returns the turnout and the bus that the planner wants to see."""
    scenario, headline, turnout = state.scenario(), st.container(), None
    with st.container(horizontal=True):
        if plan.robust:
            turnout = st.selectbox("Turnout shown", plan.turnouts, key="turnout")
        routes = plan.routes(turnout)
        names = {bus: f"{bus} (waits)" if trips[0].waits else bus for bus, trips in routes.items()}
        bus = st.selectbox(
            "Follow a bus",
            names,
            index=None,
            format_func=lambda b: names.get(b, b),
            placeholder="All buses",
            key="bus",
        )
    with headline:
        text.figures(
            {
                "Evacuation time": f"{plan.evacuation_min:,} min",
                "Buses used": f"{len(routes):,} of {scenario.buses:,}",
                "People carried": f"{sum(trip.people for trip in plan.trips_in(turnout)):,}",
            }
        )
        text.notice(verdict(plan), "good" if plan.status == "optimal" else "info")
        text.line(f"{plan.times}.", "small")
        if plan.robust:
            leaving, waiting = roles(plan)
            text.line(
                f"{len(leaving):,} leave now; {len(waiting):,} wait until minute {scenario.wait_min}.",
                "small",
            )
        if plan.status != "optimal":
            st.button("Search again", on_click=state.session().planner.plan_now, args=(scenario, travel))
    return turnout, bus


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
