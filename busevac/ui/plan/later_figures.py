"""Figures that are worked out behind the page, so that they never hold up the plan."""

import time
from collections.abc import Callable, Hashable

import streamlit as st

from busevac.analysis.inquiry import Inquiry
from busevac.analysis.replay import likely
from busevac.case_study.cases import case_of, case_scenario
from busevac.model.plan import Plan
from busevac.planning import solve
from busevac.streets.travel import Travel
from busevac.ui.shell import state
from busevac.ui.widgets.common import REFRESH_S
from busevac.workbench.job import Job

_WAIT_S = 1.5  # for the plan itself to be drawn, and for the planner to settle on a case
_SEARCH_S = 3
_MOST_KEPT = 200

_found: dict[Hashable, str] = {}  # for all tabs


def likely_figure(plan: Plan, travel: Travel) -> dict[str, str]:
    scenario = state.scenario()

    def work(job: Job[None]) -> str:
        minutes = likely(Inquiry(scenario, travel, plan, stop=job.stop)).likely_min
        return "not all get out" if minutes is None else f"{minutes:,} min"

    key = scenario.fingerprint, hash(plan.trips), travel.label, travel.streets and travel.streets.key
    return _figure("Likely", key if plan.trips else None, work)


def real_stops_figure(plan: Plan, travel: Travel) -> dict[str, str]:
    """How long a case of the study takes once boarding takes time and bays are few."""
    scenario = state.scenario()
    case = None if scenario.board_min or plan.robust else case_of(scenario)

    def work(job: Job[None]) -> str:
        assert case
        real = case_scenario(case, realistic=True)
        real = real.model_copy(update={"prefer_streets": scenario.prefer_streets})
        found = solve(real, state.travel_of(real, travel.streets), time_limit=_SEARCH_S, stop=job.stop)
        least = "" if found.status == "optimal" else f"{found.lower_bound_min:,}–"
        return f"{least}{found.evacuation_min:,} min"

    return _figure(
        "With real stops", case and (case, travel.label, travel.streets and travel.streets.key), work
    )


def _figure(name: str, key: Hashable, work: Callable[[Job[None]], str]) -> dict[str, str]:
    """Empty if `key` is None."""
    jobs = state.session().jobs
    if name in jobs and jobs[name].key != key:
        jobs.pop(name).stop.set()
    if key is None:
        return {}

    def find(job: Job[None]) -> None:
        figure = work(job)
        if len(_found) > _MOST_KEPT:
            _found.clear()
        if not job.stop.is_set():
            _found[key] = figure

    @st.fragment(run_every=REFRESH_S)
    def wait(due: float) -> None:
        if name not in jobs and time.monotonic() >= due:
            jobs[name] = Job(key, find)
        if name in jobs and not jobs[name].running:
            state.redraw()

    has_ended = name in jobs and not jobs[name].running
    if has_ended:
        jobs[name].outcome()  # raises a bug
    elif key not in _found and not state.streets_pending():
        with st.container(key=f"figure_timer_{name}"):
            wait(time.monotonic() + _WAIT_S)
    return {name: _found.get(key, "not found" if has_ended else "…")}
