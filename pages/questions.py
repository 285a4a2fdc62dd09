"""The planner's questions, each answered by a sentence and a chart."""

from typing import Any

import streamlit as st

from busevac.analysis.bays import bay_gains, why_bays_cannot_help
from busevac.analysis.bottlenecks import bottlenecks
from busevac.analysis.fleet_sizing import FleetSizing
from busevac.analysis.queues import (
    ROOM_FOR_BUSES,
    bays_by_site,
    parked,
    parking_finding,
    peaks,
    queue_finding,
)
from busevac.analysis.trials import Trials
from busevac.model.plan import Plan
from busevac.model.words import counted
from busevac.storage import store
from busevac.streets.sources.library import streets_for
from busevac.streets.travel import Travel
from busevac.ui.plan.findings import current_verdict, headline
from busevac.ui.plan.solving import current_plan
from busevac.ui.shell import navigation, state
from busevac.ui.widgets import text
from busevac.ui.widgets.common import background, chart, wide_columns
from busevac.verdict.comparison import comparison_caveats, comparison_sentence, comparison_table, planned
from busevac.views import question_charts
from busevac.views.plan_charts import safety_curves
from busevac.workbench.job import Job

_CURRENT = "The scenario that is open"


def show() -> None:
    about_the_plan = {
        "How many buses do I need?": _fleet_size,
        "What holds the plan back?": _bottlenecks,
        "Where would one more bay help?": _one_more_bay,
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
    if travel and plan and (plan.trips or plan.partial):
        now = f"{plan.evacuation_min:,} min with {counted(state.scenario().buses, 'bus', 'buses')}"
        if left := sum(plan.left_behind.values()):
            now += f", and {counted(left, 'person', 'people')} left behind"
        verdict = current_verdict(plan, travel)
        if verdict.caveats != verdict.of_kind("left_behind"):  # the questions are about those anyway
            headline(verdict, "questions")
        text.line(f"Now: {now}. {plan.times}.", "small")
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
    if sizing and sizing.curve:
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
            help="More buses, more room at one shelter, earlier arrivals or later deadlines.",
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


def _one_more_bay(plan: Plan, travel: Travel) -> None:
    scenario = state.scenario()
    if reason := why_bays_cannot_help(scenario):
        text.notice(reason)
        st.button("Set up the stops", on_click=state.go_to, args=("stops",))
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        seconds, start = _effort()
    found = background(
        "bays",
        (travel, plan.robust, plan.evacuation_min),
        lambda job: bay_gains(scenario, plan, _trials(job, plan, travel, seconds)),
        start=start,
    )
    if found:
        text.notice(found.answer())
        if any(change.helps for change in found.changes):
            st.subheader("With one more bay at")
            chart(question_charts.gains(found.changes), "bays")


def _pile_ups(plan: Plan, _: Travel) -> None:
    scenario, room = state.scenario(), ROOM_FOR_BUSES
    found, bays = peaks(plan, scenario), bays_by_site(scenario)
    calm = "Every bus has a bay when it comes, so none should queue in the street."
    if any(peak.site not in bays for peak in found):
        room = st.number_input(
            "Buses that a site can take at once",
            min_value=1,
            value=room,
            key="room",
            persist_state="session",
            width=260,
            help="For the sites that have no number of bays.",
        )
        calm = f"No site gets more buses at once than {'its bays, or than ' if bays else ''}{room}."
    warning = queue_finding(found, scenario, room)
    text.notice(str(warning or calm), "warning" if warning else "good")
    chart(question_charts.pile_ups(found, scenario, room), "pile_ups")
    if note := parking_finding(parked(plan, scenario), scenario):
        text.line(note.fact)


def _comparison() -> None:
    saved = (store.read(path).scenario for path in store.newest_first("scenarios"))
    choices = {_CURRENT: state.scenario()} | {scenario.name: scenario for scenario in saved if scenario}
    if len(choices) < 2:
        text.notice("Save this one under Scenarios, at the title. Then change it, and compare the two here.")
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
        for caveat in comparison_caveats(*sides):
            text.notice(caveat, "warning")
        text.notice(comparison_sentence(*sides))
        left, right = wide_columns("comparison", [1, 1])
        with left:
            text.grid(comparison_table(*sides))
        with right:
            st.subheader("People reaching safety")
            chart(safety_curves([(s.title, s.plan.trips, s.scenario) for s in sides], height=340), "compared")


def _effort() -> tuple[float, bool]:
    start = st.button("Find out", type="primary")
    seconds = st.popover("Advanced", type="tertiary").number_input(
        "Seconds for each trial",
        min_value=1,
        max_value=600,
        value=3,
        key="seconds",
        persist_state="session",
        width=200,
        help="Many plans are tried. Longer trials give surer answers for a large city.",
    )
    return seconds, start


def _trials(job: Job[Any], plan: Plan, travel: Travel, seconds: float) -> Trials:
    return Trials(travel, plan.robust, seconds, job.report, job.stop)


if __name__ == "__main__":
    navigation.main()
