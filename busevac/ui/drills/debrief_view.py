"""Planned against reported, and a new scenario from it."""

import streamlit as st

from busevac.day.clock_times import time_of
from busevac.drills.debrief import Debrief
from busevac.drills.next_time import advised, lessons_of, next_time
from busevac.drills.paper import debrief_html
from busevac.errors import InputError
from busevac.issuing.day import Day, log_name
from busevac.ui.shell import state
from busevac.ui.widgets import text
from busevac.ui.widgets.common import chart, download, file_stem
from busevac.views import debrief_charts
from busevac.views.figures import MOST_BARS


def debrief_view(day: Day) -> None:
    try:
        debrief = Debrief(day)
    except InputError as nothing:
        text.line(str(nothing), "small")
        return
    text.line(debrief.headline, "strong")
    if debrief.caution:
        text.notice(debrief.caution, "warning")
    with st.container(key="debrief_figures"):
        text.grid(debrief.summary)
    with st.container(horizontal=True):
        name = (
            f"{'EXERCISE-' * bool(day.issued.exercise)}{file_stem(day.stated)}-debrief-{log_name(day.issued)}"
        )
        download("Print the debrief", lambda: debrief_html(debrief), f"{name}.html", mime="text/html")
        _next_time(debrief)
    start = time_of(day.start_min)
    chart(debrief_charts.sheltered(debrief.curves, start), "debrief_curves")
    tabs = st.tabs(["By site", "By bus"])
    for tab, of, rows in zip(tabs, ("Site", "Bus"), (debrief.sites, debrief.buses), strict=True):
        with tab, st.container(key=f"debrief_{of}"):
            ends = [(r.name, r.planned_end_min or 0, r.end_min or 0) for r in rows if r.late_min is not None]
            text.line("When each was done, the latest first. The table reads planned → reported.", "small")
            if ends:
                chart(debrief_charts.ends(ends[:MOST_BARS], start), f"debrief_ends_{of}")
            if rows:
                text.grid(debrief.table(rows, of))


def _next_time(debrief: Debrief) -> None:
    def make(lessons: list[str]) -> None:
        with state.reporting_errors():
            state.open_scenario(scenario := next_time(debrief, lessons))
            state.say(f"“{scenario.name}” is a new scenario. No issued plan has changed.")

    known, usual, mark = lessons_of(debrief), advised(debrief), debrief.day.issued.mark
    with st.popover("Use these next time", disabled=not known):
        chosen = [
            key
            for key, words in known.items()
            if st.checkbox(text.without_markdown(words), key in usual, key=f"lesson_{mark}_{key}")
        ]
        if len(known) > len(usual):
            text.line("Fewer people and buses come to an exercise than on the day.", "small")
        st.button("Make a new scenario", type="primary", on_click=make, args=(chosen,), disabled=not chosen)
