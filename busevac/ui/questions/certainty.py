"""How sure the time is: the assumptions, the days, their causes and the deadlines."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import streamlit as st

from busevac.analysis.inquiry import Inquiry
from busevac.analysis.replay import RULES, Certainty
from busevac.model.clock import when
from busevac.model.spread import MOST, Figure
from busevac.model.validation import revised
from busevac.ui.shell import state
from busevac.ui.widgets import text
from busevac.ui.widgets.common import bound, chart, wide_columns
from busevac.views import replay_charts

_FIELDS: dict[Figure, tuple[str, str]] = {
    "slow_day_percent": ("A slow day (+ %)", "On one day in ten, all drives take at least so much longer."),
    "slow_drive_percent": ("A slow drive (+ %)", "One drive in ten takes at least so much longer."),
    "slow_stop_percent": ("A slow stop (+ %)", "One stop in ten takes at least so much longer."),
    "late_percent": ("Late buses (%)", "So many leave their depot late."),
    "late_min": ("Late by up to (min)", "A bus that is later than this is given up."),
    "absent_percent": ("Never come (%)", "Spare buses, or those that have finished, drive their trips."),
}


def inputs(inquiry: Inquiry, _: Mapping[str, Any]) -> dict[str, Any]:
    """They are part of the scenario."""
    spread = inquiry.scenario.spread
    with st.container(gap="xsmall"):
        text.line("Assumptions" + ", and what a debrief measured" * bool(spread.measured), "strong")
        with st.container(horizontal=True):
            for name, (label, meaning) in _FIELDS.items():
                look = {"min_value": 0, "max_value": MOST[name], "step": 5, "width": 165, "help": meaning}
                change = partial(_assume, name)
                bound(st.number_input, label, getattr(spread, name), change, key=f"spread_{name}", **look)
    return {}


def _assume(name: Figure, value: int) -> None:
    state.apply(revised, spread=state.scenario().spread.with_figures({name: value}))


def show(answer: Certainty, inquiry: Inquiry) -> None:
    start = inquiry.scenario.start
    if answer.failures:
        text.notice(answer.failures, "warning")
    if answer.deadlines:
        st.subheader("The chance of each deadline")
        rows = [
            {
                "Deadline": each.what + ("" if each.minute is None else f" by {when(start, each.minute)}"),
                "Met on": f"{each.percent} % of days",
            }
            for each in answer.deadlines
        ]
        with st.container(width=700, height=370 if len(rows) > 10 else "content", border=False):
            text.grid(rows)
    left, right = wide_columns("certainty", [3, 2])
    with left:
        st.subheader("The chance of being finished")
        chart(replay_charts.finished(answer, start), "finished")
    with right:
        st.subheader("What makes a bad day")
        chart(replay_charts.causes(answer), "causes")
    worst = f" for the head count that fares worst, {answer.turnout}" * bool(answer.turnout)
    text.line(f"The plan's orders were replayed on {answer.days:,} days{worst}. {RULES}", "small")
    drill = (
        "" if inquiry.scenario.spread.measured else " A drill's debrief can supply your town's own figures."
    )
    text.line(" ".join(answer.assumptions_said) + drill, "small")
