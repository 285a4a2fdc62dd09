"""The map, with the plan beside and below it."""

import streamlit as st

from busevac.analysis.cases import case_of
from busevac.ui import map_tools, plan_details, state, text
from busevac.ui.case_picker import case_picker
from busevac.ui.site_editor import site_editor
from busevac.ui.solving import current_plan, solver_options
from busevac.ui.street_sources import download_button, travel_warnings
from busevac.ui.widgets import bound, wide_columns


def show() -> None:
    scenario = state.scenario()
    left, right = wide_columns("plan", [7, 3])
    with right.container():
        travel, plan = current_plan()
        turnout, bus = plan_details.summary(plan, travel) if plan and travel else (None, None)
    with left:
        with st.container(horizontal=True, vertical_alignment="center"):
            map_tools.toolbar()
            st.space("stretch")
            with st.popover("Options", icon=":material/tune:"):
                solver_options()
            plan_details.export_menu(plan, travel)
        map_tools.plan_map(travel, plan, turnout, bus)
    site = scenario.sites.get(state.session().selected or "")
    with right.container():
        if site:
            site_editor(site)
        elif plan and bus in plan.routes(turnout):
            plan_details.itinerary(plan, turnout, bus)
    with right.container():
        travel_warnings(travel)
        if scenario.positions and not state.streets():
            download_button("Get the streets, for real routes")
    if not site and not bus:
        with right:
            _starting_points()
    if plan and plan.trips:
        with right:
            plan_details.queue_notice(plan)
        plan_details.charts(plan, turnout, bus)


def _starting_points() -> None:
    scenario = state.scenario()
    if labels := scenario.labels:
        look = {
            "options": labels,
            "format_func": labels.get,
            "index": None,
            "placeholder": "Click it on the map, or choose",
        }
        bound(st.selectbox, "Change a site", None, map_tools.select, key="site", **look)
    if case := case_of(scenario):
        with st.container(border=True):
            text.line("Try the study's cases", "strong")
            case_picker(case)
