"""The charts below the map."""

import streamlit as st

from busevac.model.legs import Leg, legs_by_bus
from busevac.model.plan import Plan
from busevac.ui import state
from busevac.ui.widgets import chart, wide_columns
from busevac.views import plan_charts

_TIMELINE_ROWS = 150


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
