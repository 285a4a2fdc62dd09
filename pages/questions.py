"""The planner's questions, each answered by a sentence and a chart, and the council's brief."""

import streamlit as st

from busevac.analysis.inquiry import Inquiry
from busevac.council import questions
from busevac.council.kept_answers import KeptAnswers
from busevac.model.words import counted
from busevac.ui.plan.findings import current_verdict, headline
from busevac.ui.plan.solving import current_plan
from busevac.ui.questions import buses, certainty, limits, roads, shelters
from busevac.ui.questions.asking import ask
from busevac.ui.questions.brief import brief_button
from busevac.ui.shell import navigation, state
from busevac.ui.widgets import text

_VIEWS = {
    questions.SHELTERS: shelters,
    questions.BUSES: buses,
    questions.ROADS: roads,
    questions.CERTAINTY: certainty,
    questions.LIMITS: limits,
}


def show() -> None:
    with st.container():
        travel, plan = current_plan()
    if not (travel and plan and (plan.trips or plan.partial)):
        return
    verdict, inquiry = current_verdict(plan, travel), Inquiry(state.scenario(), travel, plan)
    kept = KeptAnswers(inquiry)
    with st.container():
        if verdict.caveats != verdict.of_kind("left_behind"):  # the questions are about those anyway
            headline(verdict, "questions")
    fleet = counted(inquiry.scenario.buses, "bus", "buses")
    now = f"{plan.evacuation_min:,} min with {plan.buses:,} of {fleet}"
    if left := sum(plan.left_behind.values()):
        now += f", and {counted(left, 'person', 'people')} left behind"
    text.line(f"The plan takes {now}. {plan.times}.")
    with st.container(horizontal=True, vertical_alignment="center", key="brief"):
        brief_button(verdict, inquiry, kept)
    by_title = {question.title: question for question in _VIEWS}
    title = st.segmented_control(
        "Question",
        by_title,
        default=next(iter(by_title)),
        required=True,
        label_visibility="collapsed",
        key="question",
        persist_state="session",
    )
    ask(by_title[title], _VIEWS[by_title[title]], inquiry, kept)


if __name__ == "__main__":
    navigation.main()
