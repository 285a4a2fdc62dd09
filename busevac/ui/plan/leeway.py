"""Ahead of a hazard: how late the evacuation may start, or what would carry everyone."""

import streamlit as st

from busevac.analysis.leeway import Leeway
from busevac.streets.travel import Travel
from busevac.ui.widgets import text
from busevac.ui.widgets.common import background, was_asked
from busevac.verdict.verdict import Verdict
from busevac.workbench.job import Job


def leeway_question(verdict: Verdict, travel: Travel) -> None:
    """It takes many plans, so it waits to be asked."""
    plan, scenario = verdict.plan, verdict.scenario
    key = scenario.fingerprint, travel.label, plan.partial, plan.robust

    def work(job: Job[str]) -> str:
        found = Leeway(scenario, travel, plan.robust, progress=job.report, stop=job.stop).finding(plan)
        return str(found or "No later start was found that carries everyone.")

    label = "What would carry everyone?" if plan.partial else "How late may we start?"
    start = not was_asked("leeway", key) and st.button(label)
    if answer := background("leeway", key, work, start=start):
        text.notice(answer)
