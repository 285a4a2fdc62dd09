"""Shows where the plan stands: found, being searched for, impossible or out of date."""

from functools import partial
from typing import Any, NamedTuple

import streamlit as st

from busevac.errors import BusevacError, InputError
from busevac.plan import Plan
from busevac.solvers import SOLVERS
from busevac.solvers.parts import parts_of
from busevac.travel import Travel
from busevac.ui import state, text
from busevac.ui.job import Job
from busevac.ui.widgets import REFRESH_S, bound, chart
from busevac.views.plan_charts import convergence

SOLVER_NAMES = {
    "auto": "Automatic (recommended)",
    "branch-and-bound": "The study's branch and bound",
    "tabu": "The study's tabu search",
}


class Current(NamedTuple):
    travel: Travel | None = None
    plan: Plan | None = None


def current_plan() -> Current:
    """Without a plan for the scenario as it stands, this says why, and what to do."""
    scenario, planner = state.scenario(), state.session().planner
    try:
        travel = state.travel()
    except InputError as error:
        text.notice(str(error), "error")
        return Current()
    if not scenario.pickups:
        text.notice(
            "Add pickups, shelters and a depot with the tools above the map, or bring them in under Import."
        )
        return Current(travel)
    match planner.status(scenario, travel):
        case Plan() as plan:
            return Current(travel, plan)
        case Job() as job:
            _live_search(job)
        case BusevacError() as obstacle:
            text.notice(str(obstacle), "error")
        case None:
            news = "There is no plan yet."
            if old := planner.previous:
                news = f"The plan is out of date; before your changes it took {old.evacuation_min:,} min."
            text.notice(f"{news} A case of this size is planned when you ask.", "warning")
            st.button("Plan now", type="primary", on_click=planner.plan_now, args=(scenario, travel))
    return Current(travel)


def solver_options() -> None:
    planner = state.session().planner
    options = planner.options

    def choose(field: str, value: object) -> None:
        planner.choose(**{field: value}, **({"parts": ()} if field == "solver" else {}))

    def choose_part(name: str, value: str | bool) -> None:
        planner.choose(parts=tuple(sorted((dict(planner.options.parts) | {name: value}).items())))

    look: dict[str, Any] = {"options": SOLVER_NAMES, "format_func": SOLVER_NAMES.get}
    bound(st.radio, "Method", options.solver, partial(choose, "solver"), key="solver", **look)
    with st.container(horizontal=True):
        limit = {"min_value": 1.0, "max_value": 3600.0, "step": 5.0, "format": "%.0f"}
        bound(
            st.number_input,
            "Seconds to search",
            options.time_limit,
            partial(choose, "time_limit"),
            key="limit",
            **limit,
        )
        bound(st.number_input, "Random seed", options.seed, partial(choose, "seed"), key="seed", min_value=0)
    for part in parts_of(SOLVERS[options.solver]):
        widget: Any = st.toggle if part.is_switch else st.selectbox
        look = {"help": part.help} | ({} if part.is_switch else {"options": part.choices})
        label, value = (
            part.name.replace("_", " ").capitalize(),
            dict(options.parts).get(part.name, part.chosen),
        )
        bound(widget, label, value, partial(choose_part, part.name), key=f"part_{part.name}", **look)
    robust_switch()


def robust_switch() -> None:
    planner = state.session().planner
    bound(
        st.toggle,
        "Plan for an uncertain turnout",
        planner.options.robust,
        lambda robust: planner.choose(robust=robust),
        key="robust",
        help="One plan that works for every turnout listed under Uncertainty.",
    )


@st.fragment(run_every=REFRESH_S)
def _live_search(job: Job[Plan]) -> None:
    if not job.running:
        st.rerun()
    history = list(job.reports)
    if history and (latest := history[-1]).evacuation_min is not None:
        text.figures(
            {
                "Best so far": f"{latest.evacuation_min:,} min",
                "Cannot be under": f"{latest.lower_bound_min:,} min",
            }
        )
        chart(convergence(history, job.seconds), "convergence")
    else:
        text.notice("Looking for a first plan …")
    st.button("Stop and keep the best plan", type="primary", on_click=job.stop.set)
