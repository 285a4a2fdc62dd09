"""What all questions share: the button, the progress, and the answer with its chart."""

from dataclasses import replace
from types import ModuleType

import streamlit as st

from busevac.analysis.inquiry import Answer, Inquiry
from busevac.council.kept_answers import KeptAnswers
from busevac.council.questions import Question
from busevac.ui.shell import state
from busevac.ui.widgets import text
from busevac.ui.widgets.common import background, chart, was_asked
from busevac.views.question_charts import answer_chart
from busevac.workbench.asking import asking, under_way

_AT_ONCE_S = 5  # a question that takes no longer waits for no click


def ask(question: Question, view: ModuleType, inquiry: Inquiry, kept: KeptAnswers) -> None:
    """`view` draws the question's `inputs`, and can `show` the detail of its answer."""
    if answer := _answer(question, view, inquiry, kept):
        text.notice(answer.recommendation)
        if (bars := answer.bars()).rows:
            with st.container(width=900):
                chart(answer_chart(bars), "answer")
        view.show(answer, inquiry)


def _answer(question: Question, view: ModuleType, inquiry: Inquiry, kept: KeptAnswers) -> Answer | None:
    jobs, slot, about = state.session().jobs, question.title, kept.key_of(question)
    running, briefing, last = under_way(about), bool(under_way(kept.key)), kept.recall(question)
    shown = running.inputs if running else last.inputs if last else {}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        inputs = question.in_full(view.inputs(inquiry, shown))
        answer, key = last.answer if last and last.inputs == inputs else None, (about, repr(inputs))
        if is_coming := bool(running and running.inputs == inputs):
            jobs[slot] = running and running.job
        start, seconds = not (answer or briefing or was_asked(slot, key)), float(question.seconds)
        if seconds > _AT_ONCE_S or not (answer or start or is_coming):
            start, seconds = _effort(question, again=bool(answer), waits=briefing)
    if answer and not (start or is_coming):
        if outdated := jobs.pop(slot, None):
            outdated.stop.set()
        return answer
    work = asking(question, inputs, replace(inquiry, time_limit=seconds), kept)
    return background(slot, key, work, start=start)


def _effort(question: Question, *, again: bool, waits: bool) -> tuple[bool, float]:
    label = "Search again" if again else "Find out"
    start = st.button(label, type="secondary" if again else "primary", key="find_out", disabled=waits)
    seconds = st.popover("Advanced", type="tertiary").number_input(
        "Seconds to search",
        min_value=1,
        max_value=3600,
        value=question.seconds,
        key=f"seconds_{question.title}",
        persist_state="session",
        width=200,
        help="Many plans are tried. A longer search gives surer answers for a large city.",
    )
    return start, seconds
