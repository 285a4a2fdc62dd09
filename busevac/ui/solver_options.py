"""The choice of solver and of the kind of plan."""

from functools import partial
from typing import Any

import streamlit as st

from busevac.solvers import SOLVERS
from busevac.solvers.parts import parts_of
from busevac.ui import state
from busevac.ui.widgets import bound

SOLVER_NAMES = {
    "auto": "Automatic (recommended)",
    "branch-and-bound": "The study's branch and bound",
    "tabu": "The study's tabu search",
}


def solver_options() -> None:
    planner = state.session().planner
    options = planner.options

    def choose(field: str, value: object) -> None:
        planner.choose(**{field: value}, **({"parts": ()} if field == "solver" else {}))

    def choose_part(name: str, value: str | bool) -> None:
        if planner.options.solver == options.solver:  # both can change in one event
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
        label = part.name.replace("_", " ").capitalize()
        value = dict(options.parts).get(part.name, part.chosen)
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
