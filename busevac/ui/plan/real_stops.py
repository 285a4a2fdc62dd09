"""How long a case of the study takes once boarding takes time and bays are few."""

import time
from collections.abc import Hashable

import streamlit as st

from busevac.case_study.cases import case_of, case_scenario
from busevac.model.plan import Plan
from busevac.planning import solve
from busevac.streets.travel import Travel
from busevac.ui.shell import state
from busevac.ui.widgets.common import REFRESH_S
from busevac.workbench.job import Job

_JOB = "real_stops"
_WAIT_S = 1.5  # for the plan itself to be drawn, and for the planner to settle on a case
_SEARCH_S = 3

_found: dict[Hashable, str] = {}  # for all tabs


def real_stops_figure(plan: Plan, travel: Travel) -> dict[str, str]:
    """Empty for any other scenario. The figure is worked out behind the page."""
    scenario, jobs = state.scenario(), state.session().jobs
    case = None if scenario.board_min or plan.robust else case_of(scenario)
    key = case, travel.label, travel.streets and travel.streets.key
    if _JOB in jobs and jobs[_JOB].key != key:
        jobs.pop(_JOB).stop.set()
    if not case:
        return {}
    real = case_scenario(case, realistic=True).model_copy(update={"prefer_streets": scenario.prefer_streets})

    def work(job: Job[None]) -> None:
        times = state.travel_of(real, travel.streets)
        found = solve(real, times, time_limit=_SEARCH_S, stop=job.stop)
        if not job.stop.is_set():
            least = "" if found.status == "optimal" else f"{found.lower_bound_min:,}–"
            _found[key] = f"{least}{found.evacuation_min:,} min"

    @st.fragment(run_every=REFRESH_S)
    def wait(due: float) -> None:
        if _JOB not in jobs and time.monotonic() >= due:
            jobs[_JOB] = Job(key, work)
        if _JOB in jobs and not jobs[_JOB].running:
            st.rerun()

    has_ended = _JOB in jobs and not jobs[_JOB].running
    if has_ended:
        jobs[_JOB].outcome()  # raises a bug
    elif key not in _found and not state.streets_pending():
        with st.container(key="real_stops_timer"):
            wait(time.monotonic() + _WAIT_S)
    return {"With real stops": _found.get(key, "not found" if has_ended else "…")}
