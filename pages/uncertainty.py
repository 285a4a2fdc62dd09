"""Turnouts, and one plan that serves them all."""

import streamlit as st

from busevac.analysis.turnouts import cost_of_uncertainty, plans_with_knowledge, random_turnouts, roles
from busevac.case_study.cases import study_turnouts
from busevac.model import edits, limits
from busevac.model.clock import when
from busevac.model.plan import Plan
from busevac.model.validation import revised
from busevac.model.words import counted
from busevac.planning import solve
from busevac.streets.travel import Travel
from busevac.ui.plan.findings import current_verdict, headline
from busevac.ui.plan.solver_options import robust_switch
from busevac.ui.plan.solving import current_plan
from busevac.ui.shell import navigation, state
from busevac.ui.table.table_editor import count_column, table_editor, text_column
from busevac.ui.widgets import text
from busevac.ui.widgets.common import advanced, background, chart, setting, was_asked, wide_columns
from busevac.views.question_charts import knowledge


def show() -> None:
    left, right = wide_columns("uncertainty", [3, 2])
    with left:
        st.subheader("How many people might come?")
        text.line("Each row is a head count: one estimate of the people at every pickup.", "small")
        _turnout_table()
        _generator()
        _presets()
    with right:
        st.subheader("One plan for all of them")
        text.line(
            "Some buses leave at once, on a route that suits every head count. The others wait until "
            "the head count is known, and get a route for each.",
            "small",
        )
        setting(st.number_input, "The head count is known after (min)", "wait_min", min_value=0, width=240)
        if not state.scenario().wait_min:
            text.line(
                "At 0 minutes, waiting costs nothing. Enter how long it takes to count people.", "small"
            )
        robust_switch()
        if state.session().planner.options.robust:
            travel, plan = current_plan()
            if travel and plan and plan.robust:
                _result(plan, travel)


def _turnout_table() -> None:
    scenario = state.scenario()
    labels = scenario.labels
    columns = {edits.TURNOUT_NAME: text_column("Head count")}
    columns |= {
        pickup.id: count_column(labels[pickup.id], default=pickup.people) for pickup in scenario.pickups
    }
    nobody = dict.fromkeys(columns, 0)
    rows = [{**nobody, **turnout.people, edits.TURNOUT_NAME: turnout.name} for turnout in scenario.turnouts]
    table_editor("turnouts", rows, columns, edits.with_turnouts)


def _generator() -> None:
    with st.container(border=True):
        text.line("Or draw them at random around the planned numbers", "strong")
        row = st.container(horizontal=True, vertical_alignment="bottom")
        seed = advanced().number_input("Random seed", min_value=0, value=0, width=200)
        with row:
            count = st.number_input("Head counts", min_value=1, max_value=limits.TURNOUTS, value=4)
            percent = st.number_input("Within ± %", min_value=0, max_value=100, value=20, step=5)
            turnouts = random_turnouts(state.scenario(), count=count, percent=percent, seed=seed)
            st.button("Generate", on_click=state.apply, args=(revised,), kwargs={"turnouts": turnouts})


def _presets() -> None:
    if presets := study_turnouts(state.scenario()):
        with st.container(border=True):
            text.line("Or take the study's four head counts (its Table 8, as full buses)", "strong")
            with st.container(horizontal=True):
                for case, turnouts in presets.items():
                    label = f"{case.percent} %, {case.seats} seats"
                    st.button(label, on_click=state.apply, args=(revised,), kwargs={"turnouts": turnouts})


def _result(plan: Plan, travel: Travel) -> None:
    scenario, limit = state.scenario(), state.session().planner.options.time_limit
    leaving, waiting = roles(plan)
    text.figures(
        {
            "Evacuation time": f"{plan.evacuation_min:,} min",
            "Leave now": counted(len(leaving), "bus", "buses"),
            "Wait": counted(len(waiting), "bus", "buses"),
        }
    )
    if (verdict := current_verdict(plan, travel)).caveats:
        headline(verdict, "uncertainty")
    text.line(f"{verdict.proof} {plan.times}.", "small")
    key = (travel, limit)
    informed = background(
        "knowledge",
        key,
        lambda job: plans_with_knowledge(
            scenario, lambda known: solve(known, travel, time_limit=limit, stop=job.stop)
        ),
        start=not was_asked("knowledge", key),
    )
    if informed:
        text.notice(cost_of_uncertainty(plan, informed))
        chart(knowledge(plan, informed), "knowledge")
    with st.expander("Which buses leave now, and which wait"):
        text.line(f"Leave now: {', '.join(leaving) or 'none'}")
        text.line(f"Wait until {when(scenario.start, scenario.wait_min)}: {', '.join(waiting) or 'none'}")
    st.button("See each head count on the map", on_click=state.go_to, args=("plan",))


if __name__ == "__main__":
    navigation.main()
