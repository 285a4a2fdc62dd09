"""The map, with the plan beside and below it."""

import time

import streamlit as st

from busevac.case_study.cases import case_of
from busevac.ui import map_tools, navigation, plan_details, plan_figures, state, text
from busevac.ui.case_picker import case_picker
from busevac.ui.export_menu import export_menu
from busevac.ui.site_editor import site_editor
from busevac.ui.solver_options import solver_options
from busevac.ui.solving import current_plan
from busevac.ui.street_sources import download_button, travel_warnings
from busevac.ui.widgets import bound, wide_columns

_HEAD_START_S = 1


def show() -> None:
    scenario = state.scenario()
    left, right = wide_columns("plan", [7, 3])
    with right.container():
        travel, plan = current_plan()
        turnout, bus = plan_details.summary(plan, travel) if plan and travel else (None, None)
    with left, st.container(horizontal=True, vertical_alignment="center"):
        map_tools.toolbar()
        st.space("stretch")
        with st.popover("Options", icon=":material/tune:"):
            solver_options()
        export_menu(plan, travel)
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
    with left:
        map_tools.plan_map(travel, plan, turnout, bus)
    if plan and plan.trips:
        with right:
            plan_details.queue_notice(plan)
        if state.session().charts_due:
            plan_figures.charts(plan, turnout, bus)
        else:
            _charts_after_the_map(time.monotonic() + _HEAD_START_S)


@st.fragment(run_every=_HEAD_START_S)
def _charts_after_the_map(due: float) -> None:
    """On a first visit, loading the chart library would hold up the map."""
    state.session().charts_due = True
    if time.monotonic() >= due:
        st.rerun()


def _starting_points() -> None:
    scenario = state.scenario()
    if labels := scenario.labels:
        look = {
            "options": labels,
            "format_func": labels.get,
            "placeholder": "Click it on the map, or choose",
        }
        bound(st.selectbox, "Change a site", None, map_tools.select, key="site", **look)
    if case := case_of(scenario):
        with st.container(border=True):
            text.line("Try the study's cases", "strong")
            case_picker(case)


if __name__ == "__main__":
    navigation.main()
