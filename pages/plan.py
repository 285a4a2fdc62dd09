"""The plan beside its map, and its charts below."""

import time

import streamlit as st

from busevac.analysis.leeway import runs_against_time
from busevac.case_study.cases import case_of
from busevac.model.scenario import Pickup, Scenario
from busevac.streets.sources.library import streets_for
from busevac.ui.plan import map_tools, plan_details, plan_figures
from busevac.ui.plan.case_picker import case_picker
from busevac.ui.plan.export_menu import export_menu
from busevac.ui.plan.findings import current_verdict, show_findings
from busevac.ui.plan.leeway import leeway_question
from busevac.ui.plan.solver_options import compare_button, solver_options
from busevac.ui.plan.solving import current_plan
from busevac.ui.shell import navigation, state, street_cache
from busevac.ui.shell.ways_in import set_up_buttons, welcome
from busevac.ui.sites.home_steps import home_steps
from busevac.ui.streets.example_streets import example_download, fetch_for_the_example
from busevac.ui.streets.matrices import matrices_dialog
from busevac.ui.streets.street_sources import download_button, travel_warnings
from busevac.ui.widgets import text
from busevac.ui.widgets.common import REFRESH_S, bound
from busevac.views.symbols import minor_sites
from busevac.workbench.job import Job

_HEAD_START_S = 1  # of the map, over the streets and the chart library, which would hold it up


@state.ahead_of_the_streets()
def show() -> None:
    scenario = state.scenario()
    welcome()
    with st.container(key="plan"):  # style.css lays these out; a phone and the Tab key keep this order
        result, stage, panel, under_the_map = (st.container() for _ in range(4))
    with result:
        with st.container():
            travel, plan = current_plan()
            headline = st.container()
        turnout, bus = plan_details.fleet_controls(plan)
    verdict = current_verdict(plan, travel) if plan and travel else None
    if verdict and travel:
        with headline:
            plan_details.summary(verdict, travel, turnout)
            if runs_against_time(scenario):
                with st.container():
                    leeway_question(verdict, travel)
    if plan and state.session().charts_due:  # not sooner, as the download would slow the first plan
        fetch_for_the_example()
    with stage, st.container(horizontal=True, vertical_alignment="center", key="tools"):
        map_tools.toolbar()
        st.space("stretch")
        compare_button()
        with st.popover("Options", icon=":material/tune:"):
            solver_options()
        export_menu(verdict, travel)
    site = scenario.sites.get(state.session().selected or "")
    with panel.container():
        if site:
            from busevac.ui.sites.site_editor import site_editor  # it loads the readers, which is slow

            with st.container(gap="xsmall", key="site_card"):  # always there, so the card keeps its place
                if plan and isinstance(site, Pickup) and site.id in minor_sites(scenario):
                    plan_details.who_fetches(site, plan, turnout)
            site_editor(site)
        elif plan and bus:
            plan_details.itinerary(plan, turnout, bus)
        else:
            if scenario.homes:
                home_steps()
            _site_chooser()
    with panel.container():
        with st.container():
            is_fetching = example_download()
        if verdict:
            show_findings(verdict, travel)
        travel_warnings(None if verdict else travel)
        if state.streets_pending():
            text.line("Loading the streets … The plan will then follow them.", "small")
            _streets_behind_the_plan(time.monotonic() + _HEAD_START_S)
        elif scenario.positions and not state.streets() and not is_fetching:
            download_button("Get the streets, for real routes")
    if not site and not bus and (case := case_of(scenario)):
        with panel.container(border=True):
            text.line("Try the study's cases", "strong")
            case_picker(case)
    with stage:
        map_tools.plan_map(travel, plan, turnout, bus)
    if plan and verdict and plan.trips:
        if state.session().charts_due:
            with under_the_map:
                plan_figures.timeline(plan, turnout, bus)
            plan_figures.charts(verdict, turnout, bus)
        else:
            _charts_after_the_map(time.monotonic() + _HEAD_START_S)
    matrices_dialog(travel)


@st.fragment(run_every=_HEAD_START_S)
def _charts_after_the_map(due: float) -> None:
    state.session().charts_due = True
    if time.monotonic() >= due:
        state.redraw()


@st.fragment(run_every=REFRESH_S)
def _streets_behind_the_plan(due: float) -> None:
    now, scenario = state.session(), state.scenario()
    if "streets" not in now.jobs and time.monotonic() >= due:
        now.jobs["streets"] = Job(None, lambda _: _route(scenario))
    if "streets" in now.jobs and not now.jobs["streets"].running:
        now.streets_read = now.planner.requested = True
        state.redraw()


def _route(scenario: Scenario) -> None:
    """Only to fill the caches: the page meets any error again, and shows it."""
    street_cache.travel_of(scenario, streets_for(scenario, street_cache.all_streets()))


def _site_chooser() -> None:
    """It stands where the site's card will, so that the Tab key goes on there."""
    if not state.scenario().pickups:
        set_up_buttons()
    if labels := state.scenario().labels:
        look = {"options": labels, "format_func": labels.get, "placeholder": "Click it on the map, or choose"}
        bound(st.selectbox, "Change a site", None, map_tools.select, key="site", **look)


if __name__ == "__main__":
    navigation.main()
