"""The parts of the Plan page that describe a finished plan."""

from functools import partial

import streamlit as st

from busevac.analysis.queues import peaks, queue_warning
from busevac.analysis.turnouts import roles
from busevac.exports.export import DEFAULT_START, exported
from busevac.model.legs import Leg, legs_by_bus
from busevac.model.plan import Plan
from busevac.model.words import verdict
from busevac.streets.travel import Travel
from busevac.ui import state, text
from busevac.ui.widgets import chart, download, file_stem, wide_columns
from busevac.views import plan_charts

_TIMELINE_ROWS = 150
_EXPORTS = {
    "html": ("Briefing to print (HTML)", "text/html"),
    "csv": ("Trips (CSV)", "text/csv"),
    "geojson": ("Sites and routes (GeoJSON)", "application/geo+json"),
    "json": ("Plan (JSON)", "application/json"),
}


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


def export_menu(plan: Plan | None, travel: Travel | None) -> None:
    scenario = state.scenario()
    with st.popover("Export", icon=":material/download:", disabled=plan is None):
        if plan and travel:
            start = (
                st.time_input(
                    "The briefing's clock starts at",
                    DEFAULT_START,
                    step=300,
                    key="start",
                    persist_state="session",
                )
                or DEFAULT_START
            )
            for form, (label, mime) in _EXPORTS.items():
                make = partial(exported, form, plan, scenario, travel, start)
                unplaced = form == "geojson" and not scenario.positions
                download(
                    label,
                    make,
                    f"{file_stem(scenario)}-plan.{form}",
                    mime=mime,
                    width="stretch",
                    disabled=unplaced,
                )


def charts(plan: Plan, turnout: str | None, bus: str | None) -> None:
    scenario, trips = state.scenario(), plan.trips_in(turnout)
    left, right = wide_columns("charts", [3, 2])
    with left:
        st.subheader("What each bus does")
        _timeline(legs_by_bus(plan, scenario, turnout), bus)
    with right:
        st.subheader("People reaching safety")
        chart(plan_charts.safety_curves([("", trips, scenario)]), "safety")
        st.subheader("How full the shelters get")
        chart(plan_charts.shelter_fill(trips, scenario), "fill")
    table = st.expander(f"All {len(trips):,} trips", key="trips", on_change="rerun")
    if table.open:
        labels = scenario.labels
        columns = ("Bus", "Pickup", "There at minute", "People", "Shelter", "Arrives at minute")
        rows = [
            (t.bus, labels[t.pickup], t.at_pickup_min, t.people, labels[t.shelter], t.at_shelter_min)
            for t in trips
        ]
        table.dataframe([dict(zip(columns, row, strict=True)) for row in rows], hide_index=True)


def _timeline(routes: dict[str, list[Leg]], bus: str | None) -> None:
    scenario, buses = state.scenario(), list(routes)
    if len(buses) > _TIMELINE_ROWS:
        pages = [buses[first : first + 50] for first in range(0, len(buses), 50)]
        titles = {f"Buses {page[0]} to {page[-1]}": page for page in pages}
        followed = next((k for k, page in enumerate(pages, 1) if bus in page), 0)
        choice = st.selectbox(
            "Show", ["The whole fleet, summed", *titles], index=followed, label_visibility="collapsed"
        )
        if choice not in titles:
            chart(plan_charts.fleet_activity(routes, scenario), "activity")
            return
        buses = titles[choice]
    chart(plan_charts.timeline({name: routes[name] for name in buses}, scenario, bus), "timeline")
