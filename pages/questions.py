"""The planner's questions, each answered by a sentence and a chart."""

from typing import Any

import streamlit as st

from busevac.analysis.bottlenecks import bottlenecks
from busevac.analysis.comparison import comparison_sentence, comparison_table, planned
from busevac.analysis.fleet import FleetSizing
from busevac.analysis.queues import ROOM_FOR_BUSES, peaks, queue_warning
from busevac.analysis.trials import Trials
from busevac.model.plan import Plan
from busevac.storage import store
from busevac.streets.library import streets_for
from busevac.streets.travel import Travel
from busevac.ui import navigation, state, text
from busevac.ui.job import Job
from busevac.ui.solving import current_plan
from busevac.ui.widgets import background, chart, wide_columns
from busevac.views import question_charts
from busevac.views.plan_charts import safety_curves

_CURRENT = "The scenario that is open"


def show() -> None:
    about_the_plan = {
        "How many buses do I need?": _fleet_size,
        "What holds the plan back?": _bottlenecks,
        "Where do buses pile up?": _pile_ups,
    }
    questions = [*about_the_plan, "How do two scenarios compare?"]
    question = st.segmented_control(
        "Question",
        questions,
        default=questions[0],
        required=True,
        label_visibility="collapsed",
        key="question",
        persist_state="session",
    )
    if question not in about_the_plan:
        _comparison()
        return
    with st.container():
        travel, plan = current_plan()
    if travel and plan and plan.trips:
        text.line(
            f"Now: {plan.evacuation_min:,} min with {state.scenario().buses:,} buses. {plan.times}.",
            "small",
        )
        about_the_plan[question](plan, travel)


def _fleet_size(plan: Plan, travel: Travel) -> None:
    scenario = state.scenario()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        target = st.number_input(
            "Finish within (min)",
            min_value=1,
            value=max(1, plan.evacuation_min),
            key="target",
            persist_state="session",
            step=5,
            width=200,
        )
        seconds, start = _effort()
    sizing = background(
        "fleet",
        (travel, plan.robust, target),
        lambda job: FleetSizing(scenario, target, _trials(job, plan, travel, seconds)).run(plan),
        start=start,
    )
    if sizing:
        text.notice(sizing.answer())
        chart(question_charts.fleet_curve(sizing), "fleet")
        if len(scenario.fleet) > 1:
            text.line("The fleet groups keep their proportions as the fleet grows or shrinks.", "small")


def _bottlenecks(plan: Plan, travel: Travel) -> None:
    scenario = state.scenario()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        percent = st.number_input(
            "Try adding (%)",
            min_value=1,
            max_value=500,
            value=25,
            key="percent",
            persist_state="session",
            step=5,
            width=200,
            help="More buses, or more room at one shelter.",
        )
        seconds, start = _effort()
    found = background(
        "bottlenecks",
        (travel, plan.robust, plan.evacuation_min, percent),
        lambda job: bottlenecks(scenario, plan, _trials(job, plan, travel, seconds), percent=percent),
        start=start,
    )
    if found:
        text.notice(found.answer())
        charts = (
            ("If you add", question_charts.gains, found.gains),
            ("If a shelter drops out", question_charts.losses, found.losses),
        )
        for column, (title, draw, changes) in zip(wide_columns("bottlenecks", [1, 1]), charts, strict=True):
            if changes:
                with column:
                    st.subheader(title)
                    chart(draw(changes), draw.__name__)


def _pile_ups(plan: Plan, _: Travel) -> None:
    scenario = state.scenario()
    room = st.number_input(
        "Buses that a site can take at once",
        min_value=1,
        value=ROOM_FOR_BUSES,
        key="room",
        persist_state="session",
        width=260,
    )
    found = peaks(plan, scenario)
    warning = queue_warning(found, scenario, room)
    calm = f"No site has more than {room} at once. The plan assumes that no bus queues."
    text.notice(warning or calm, "warning" if warning else "good")
    chart(question_charts.pile_ups(found, scenario, room), "pile_ups")


def _comparison() -> None:
    saved = (store.read(path).scenario for path in store.newest_first("scenarios"))
    choices = {_CURRENT: state.scenario()} | {scenario.name: scenario for scenario in saved if scenario}
    if len(choices) < 2:
        text.notice("Save a scenario under Scenarios first. Then change it, and compare the two here.")
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        titles = st.selectbox("Compare", choices), st.selectbox("With", choices, index=1)
        start = st.button("Compare", type="primary", disabled=titles[0] == titles[1])
    travels = {
        title: state.travel_of(choices[title], streets_for(choices[title], state.known_streets()))
        for title in titles
    }
    limit = state.session().planner.options.time_limit
    sides = background(
        "comparison",
        tuple(travels.items()),
        lambda job: [planned(title, choices[title], travels[title], limit, job.stop) for title in titles],
        start=start,
    )
    if sides:
        text.notice(comparison_sentence(*sides))
        left, right = wide_columns("comparison", [1, 1])
        with left:
            text.grid(comparison_table(*sides))
        with right:
            st.subheader("People reaching safety")
            chart(safety_curves([(s.title, s.plan.trips, s.scenario) for s in sides], height=340), "compared")


def _effort() -> tuple[float, bool]:
    seconds = st.number_input(
        "Seconds for each trial",
        min_value=1,
        max_value=600,
        value=3,
        key="seconds",
        persist_state="session",
        width=200,
        help="Many plans are tried. Longer trials give surer answers for a large city.",
    )
    return seconds, st.button("Find out", type="primary")


def _trials(job: Job[Any], plan: Plan, travel: Travel, seconds: float) -> Trials:
    return Trials(travel, plan.robust, seconds, job.report, job.stop)


if __name__ == "__main__":
    navigation.main()
