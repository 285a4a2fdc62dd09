"""The roads that the plan would miss, on the map, and the fallback for each."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from busevac.analysis.inquiry import Inquiry
from busevac.analysis.weak_roads import WeakRoad, WeakRoads
from busevac.model.words import counted
from busevac.ui.shell import state
from busevac.ui.streets.street_sources import download_button
from busevac.ui.widgets import text
from busevac.ui.widgets.common import wide_columns
from busevac.ui.widgets.map_widget import show_map
from busevac.views.weak_road_scene import weak_road_scene


def inputs(_: Inquiry, __: Mapping[str, Any]) -> dict[str, Any]:
    return {}


def show(answer: WeakRoads, inquiry: Inquiry) -> None:
    for note in answer.notes:
        text.line(note, "note")
    if not (streets := inquiry.travel.streets):
        if inquiry.scenario.positions:
            download_button("Get the streets")
        return
    if not answer.roads:
        return
    left, right = wide_columns("roads", [2, 3])
    with left:
        by_name = {road.name: road for road in answer.roads}
        name = st.selectbox("Show the fallback without", by_name, index=None, placeholder="Choose a road")
        if chosen := by_name.get(name or ""):
            _fallback(chosen, inquiry)
        text.grid(
            [
                {
                    "No.": number,
                    "Road": road.name,
                    "Drives": f"{road.drives:,}",
                    "Without it": road.loss,
                }
                for number, road in enumerate(answer.roads, 1)
            ]
        )
    with right:
        scene = weak_road_scene(answer, inquiry, chosen, state.travel_of)
        show_map(scene, streets, lambda _: None, key="roads_map", height=560)


def _fallback(road: WeakRoad, inquiry: Inquiry) -> None:
    if not (plan := road.fallback):
        text.notice(road.obstacle or "No plan was found in time. Search again, for longer.", "warning")
        return
    buses = counted(plan.buses, "bus", "buses")
    left = sum(plan.left_behind.values())
    leaves = f", and leaves {counted(left, 'person', 'people')} behind" * bool(left)
    text.line(f"It takes {plan.evacuation_min:,} min with {buses}{leaves}.", "strong")
    if plan.trips:
        st.button("Open this fallback to issue it", type="primary", on_click=_open, args=(road, inquiry))


def _open(road: WeakRoad, inquiry: Inquiry) -> None:
    assert road.fallback
    with state.reporting_errors():
        state.open_scenario(road.scenario_from(inquiry.scenario))
        travel = state.travel()
        state.session().planner.take(road.fallback, state.scenario(), travel)
        state.say(
            f"This fallback is a scenario of its own. “{inquiry.scenario.name}” is unchanged; Undo goes back."
        )
        state.go_to("hand-out")
