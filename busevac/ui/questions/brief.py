"""The council's brief, made of the answers on screen."""

import streamlit as st

from busevac.analysis.inquiry import Inquiry
from busevac.council.kept_answers import KeptAnswers
from busevac.council.preparing import brief_of
from busevac.council.questions import FOR_THE_COUNCIL
from busevac.model.words import counted
from busevac.ui.shell import state
from busevac.ui.widgets import text
from busevac.ui.widgets.common import background, download, file_stem
from busevac.verdict.verdict import Verdict
from busevac.workbench.asking import asking_the_rest, under_way

_SLOT = "brief"


def brief_button(verdict: Verdict, inquiry: Inquiry, kept: KeptAnswers) -> None:
    """First it asks the questions that are still open."""
    if verdict.of_level("stops") or not inquiry.plan.trips:
        return
    jobs, running = state.session().jobs, under_way(kept.key)
    lasts = {question: kept.recall(question) for question in FOR_THE_COUNCIL}
    answers = [last.answer for last in lasts.values() if last]
    if len(answers) == len(lasts):
        jobs.pop(_SLOT, None)
        name = f"{file_stem(inquiry.scenario)}-brief.html"
        brief = brief_of(verdict, inquiry.travel, answers)
        download("Brief for the council", brief.html, name, mime="text/html", type="primary")
        text.line("Two pages to print, with the four answers as they stand here.", "small")
        return
    start = False
    if running:
        jobs[_SLOT] = running.job
    elif not (start := st.button("Prepare the council's brief", icon=":material/description:")):
        minutes = -(-sum(question.seconds for question, last in lasts.items() if not last) // 60)
        text.line(f"It answers the open questions first, in up to {counted(minutes, 'minute')}.", "small")
    if _SLOT in jobs and jobs[_SLOT].stop.is_set() and not jobs[_SLOT].running:
        del jobs[_SLOT]  # the answers that it finished are kept
    background(_SLOT, kept.key, asking_the_rest(inquiry, kept), start=start)
    if start:
        st.rerun()  # without the button
