"""The charts below the map."""

import streamlit as st

from busevac.analysis.crowds import crowd_at
from busevac.model.clock import clock
from busevac.model.legs import legs_by_bus
from busevac.model.plan import Plan
from busevac.model.problem import demands
from busevac.model.words import trips_made
from busevac.streets.last_times import with_last_times
from busevac.ui.shell import state
from busevac.ui.widgets import text
from busevac.ui.widgets.common import chart, wide_columns
from busevac.verdict.verdict import Verdict
from busevac.views import plan_charts, stop_charts

TIMELINE_ROWS = 150


def charts(verdict: Verdict, turnout: str | None, bus: str | None) -> None:
    plan = verdict.plan
    scenario, trips = state.scenario(), plan.trips_in(turnout)
    if plan.partial:
        st.subheader("Who is left behind")
        chart(stop_charts.left_behind(plan, scenario), "left_behind")
    left, right = wide_columns("charts", [3, 2])
    with left:
        st.subheader("People reaching safety")
        chart(plan_charts.safety(verdict, turnout), "safety")
    with right:
        st.subheader("How full the shelters get")
        chart(plan_charts.shelter_fill(trips, scenario), "fill")
    _pickup(plan, turnout)
    table = st.expander(f"All {trips_made(plan, turnout)}", key="trips", on_change="rerun")
    if table.open:
        labels = scenario.labels
        start = scenario.start
        unit, at = (
            " minute" * (start is None),
            lambda minute: minute if start is None else clock(start, minute),
        )
        columns = ("Bus", "Trip", "Pickup", f"Boards at{unit}", "People", "Shelter", f"Alights at{unit}")
        rows = [
            (
                t.bus,
                number,
                labels[t.pickup],
                at(t.at_pickup_min),
                t.people,
                labels[t.shelter],
                at(t.at_shelter_min),
            )
            for route in plan.whole_trips(turnout).values()
            for number, trip in enumerate(route, 1)
            for t in trip
        ]
        table.dataframe([dict(zip(columns, row, strict=True)) for row in rows], hide_index=True)


def _pickup(plan: Plan, turnout: str | None) -> None:
    scenario = with_last_times(state.scenario(), state.travel())
    people, labels = demands(scenario, plan.robust)[turnout], scenario.labels
    stops = [pickup.id for pickup in scenario.meeting_points if people.get(pickup.id)]
    pickups = sorted(stops, key=lambda site: -people[site])
    if not pickups:
        return
    st.subheader("The crowd and the bays at each pickup")
    on_the_map = state.session().selected
    index = pickups.index(on_the_map) if on_the_map in pickups else 0
    site = st.selectbox("Pickup shown", pickups, index, format_func=lambda s: labels.get(s, s), width=320)
    crowd = crowd_at(site, plan, scenario, turnout)
    text.line(crowd.story(), "small")
    chart(stop_charts.crowd_and_bays(crowd), "crowd")


def timeline(plan: Plan, turnout: str | None, bus: str | None) -> None:
    st.subheader("What each bus does")
    scenario = with_last_times(state.scenario(), state.travel())
    buses = list(routes := legs_by_bus(plan, scenario, turnout))
    if len(buses) > TIMELINE_ROWS:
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
