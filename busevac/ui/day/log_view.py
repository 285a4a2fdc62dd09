"""The log, newest first, with the means to correct and export it."""

import streamlit as st

from busevac.day.clock_times import on_the_clock
from busevac.day.kinds import Report
from busevac.issuing.day import Day, begin_anew, log_name
from busevac.issuing.issued import Issued
from busevac.ui.day.report_entry import act, report_form
from busevac.ui.shell import state
from busevac.ui.widgets import text
from busevac.ui.widgets.common import download, file_stem
from busevac.workbench.desk import Desk

_IN_VIEW = 15


def log_view(desk: Desk, day: Day) -> None:
    if not day.log.reports:
        text.line("Nothing has been reported yet.", "small")
        if day.issued.replaces:
            new_log_button(day.issued)
        return
    labels, states = day.stated.labels, day.log.states()
    states |= {report.number: "fits no trip of this plan" for report in day.state.misfits}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        wanted = st.text_input("Find in the log", placeholder="A bus, a site or a time").casefold()
        name = (
            f"{'EXERCISE-' * bool(day.issued.exercise)}{file_stem(day.stated)}-log-{log_name(day.issued)}.csv"
        )
        download("Export the log", lambda: day.log.as_csv(labels), name, mime="text/csv")
    lines = {
        r.number: f"{r.number}. {on_the_clock(r.clock_min)}: {r.sentence(labels)}" for r in day.log.reports
    }
    found = [report for report in reversed(day.log.reports) if wanted in lines[report.number].casefold()]
    standing = {report.number for report in day.log.standing}
    with st.container(key="day_log", gap=None):
        for report in found[:_IN_VIEW]:
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                remark = states.get(report.number)
                text.line(
                    f"{lines[report.number]} ({remark})" if remark else lines[report.number],
                    "small" if remark else "plain",
                )
                _buttons(desk, day, report, stands=report.number in standing)
            if desk.correcting == report.number:
                report_form(desk, day, report.kind, report)
    if len(found) > _IN_VIEW:
        text.line(f"{len(found) - _IN_VIEW:,} earlier reports are not shown. Find them above.", "small")
    new_log_button(day.issued)


def new_log_button(issued: Issued) -> None:
    def begin() -> None:
        with state.reporting_errors():
            kept = begin_anew(issued)
            st.session_state.get("desks", {}).pop(log_name(issued), None)
            state.say(f"The log is empty. The old one is kept as {kept}.")

    with st.popover("Begin a new log", type="tertiary"):
        text.line(
            "After an exercise, say. The old log and its re-plans are kept, and leave this page in all tabs."
        )
        st.button("Put this log aside", on_click=begin)


def _buttons(desk: Desk, day: Day, report: Report, *, stands: bool) -> None:
    def button(label: str, *args: object) -> None:
        st.button(label, key=f"{label}_{report.number}", type="tertiary", on_click=act, args=(desk, *args))

    if stands and report.kind not in ("closed", "reopened", "forecast", "turnout"):
        button("Correct", setattr, desk, "correcting", report.number)
    if stands:
        button("Strike out", desk.strike, day, report)
    elif report.struck:
        button("Put back", desk.put_back, day, report)
