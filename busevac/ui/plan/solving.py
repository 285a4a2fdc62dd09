"""Shows where the plan stands: found, being searched for, impossible or out of date."""

from typing import NamedTuple

import streamlit as st

from busevac.errors import BusevacError, InputError
from busevac.model.plan import Plan
from busevac.solvers.auto import compiling
from busevac.streets.travel import Travel
from busevac.ui.shell import state
from busevac.ui.widgets import text
from busevac.ui.widgets.common import REFRESH_S, chart
from busevac.views.plan_charts import convergence
from busevac.workbench.searches import PlanSearch


class Current(NamedTuple):
    travel: Travel | None = None
    plan: Plan | None = None


def current_plan() -> Current:
    """Without a plan for the scenario as it stands, this says why, and what to do."""
    scenario, planner = state.scenario(), state.session().planner
    try:
        (travel := state.travel()).require_open_roads(scenario)
    except InputError as error:
        text.notice(str(error), "error")
        return Current()
    if not scenario.pickups:
        text.notice(
            "Add pickups, shelters and a depot with the tools above the map, or under Sites and buses."
        )
        return Current(travel)
    if scenario.homes and not (scenario.depots and scenario.shelters):
        text.notice("There will be a plan once the homes have a depot and a shelter.")
        return Current(travel)
    status = planner.status(scenario, travel)
    while planner.notices:
        state.say(planner.notices.pop(0), "warning")
    match status:
        case Plan() as plan:
            return Current(travel, plan)
        case PlanSearch() as job:
            _live_search(job)
        case BusevacError() as obstacle:
            text.notice(str(obstacle), "error")
        case None:
            news = "There is no plan yet."
            if old := planner.previous:
                news = f"The plan is out of date; before your changes it took {old.evacuation_min:,} min."
            text.notice(f"{news} A large scenario is planned only when you ask.", "warning")
            st.button("Plan now", type="primary", on_click=planner.plan_now, args=(scenario, travel))
    return Current(travel)


@st.fragment(run_every=REFRESH_S)
def _live_search(job: PlanSearch) -> None:
    if not job.running:
        state.redraw()
    history = list(job.reports)
    if history and (latest := history[-1]).evacuation_min is not None:
        figures = {"Left behind so far": f"{job.left_behind:,}"} if job.left_behind else {}
        figures["Best so far"] = f"{latest.evacuation_min:,} min"
        if latest.lower_bound_min:
            figures["Cannot be under"] = f"{latest.lower_bound_min:,} min"
        text.figures(figures)
        chart(convergence(history, job.seconds), "convergence")
    else:
        text.notice("Looking for a first plan …")
    if compiling.is_coming():
        text.line(compiling.NOT_YET, "small")
    st.button("Stop and keep the best plan", type="primary", on_click=job.stop.set)
