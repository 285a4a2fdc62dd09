"""The choice of solver and of the kind of plan."""

from functools import partial
from typing import Any

import streamlit as st

from busevac.solvers import SOLVERS
from busevac.solvers.study.parts import parts_of
from busevac.ui.plan.trip_sharing import sharing_options
from busevac.ui.shell import state
from busevac.ui.widgets.common import advanced, bound

COMPARE = "compare_solvers"  # the comparison's job, and the wish for it on the way to its page
SOLVER_NAMES = {
    "auto": "Automatic (recommended)",
    "branch-and-bound": "The study's branch and bound",
    "tabu": "The study's tabu search",
}
PLAIN = {  # the parts of those solvers, and their choices
    "upper_bound": "How to finish a half-made plan",
    "nearest-trip": "Always take the nearest trip",
    "shelters-first": "Allot people to shelters first",
    "longest-last": "Put the longest trips last",
    "fill-to-deadline": "Fill each bus up to a target time",
    "lower_bound": "How to estimate the driving that is left",
    "separate-legs": "Shortest drives, one by one",
    "min-cost-flow": "Least driving for everyone together",
    "merged-pickups": "As if all pickups were one",
    "branching": "Which bus gets the next trip",
    "full": "Try every bus",
    "first-buses-first": "Finish one bus before the next",
    "least-offset-first": "The bus that is free first",
    "lexicographic_pruning": "Skip plans that only swap buses",
    "subtour_pruning": "Skip routes in a slower order",
    "start": "The plan to start from",
    "half-and-half": "The whole fleet at work",
    "two-buses": "Two buses do everything",
    "time_term": "What counts against a plan",
    "overtime": "Every bus that is late",
    "evacuation-time": "Only the last arrival",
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
    for part in parts_of(SOLVERS[options.solver]):
        widget: Any = st.toggle if part.is_switch else st.selectbox
        look = {"help": part.help} | (
            {} if part.is_switch else {"options": part.choices, "format_func": PLAIN.get}
        )
        value = dict(options.parts).get(part.name, part.chosen)
        bound(
            widget, PLAIN[part.name], value, partial(choose_part, part.name), key=f"part_{part.name}", **look
        )
    robust_switch()
    sharing_options()
    with advanced(), st.container(horizontal=True):
        limit = {"min_value": 1.0, "max_value": 3600.0, "step": 5.0, "format": "%.0f"}
        bound(
            st.number_input,
            "Seconds to search",
            options.time_limit,
            partial(choose, "time_limit"),
            key="limit",
            **limit,
        )
        bound(
            st.number_input,
            "Random seed",
            options.seed,
            partial(choose, "seed"),
            key="seed",
            min_value=0,
            help="Another number makes the search try other plans.",
        )


def compare_button() -> None:
    def go() -> None:
        st.session_state[COMPARE] = True
        state.go_to("solvers")

    st.button("Compare solvers", on_click=go, disabled=not state.scenario().pickups)


def robust_switch() -> None:
    planner = state.session().planner
    bound(
        st.toggle,
        "Plan for an uncertain head count",
        planner.options.robust,
        lambda robust: planner.choose(robust=robust),
        key="robust",
        help="One plan that works for every head count listed under Check › Uncertainty.",
    )
