"""Starting an exercise, and its clock."""

import datetime
from functools import partial

import streamlit as st

from busevac.day.clock_times import clock_min_of, on_the_clock, time_of
from busevac.drills import playing
from busevac.drills.exercise import start_exercise
from busevac.drills.field import truth_for
from busevac.issuing import archive
from busevac.issuing.day import Day
from busevac.issuing.issued import Issued
from busevac.ui.day.report_entry import act
from busevac.ui.hand_out.issued_plans import choose
from busevac.ui.shell import state
from busevac.ui.widgets import text
from busevac.ui.widgets.common import advanced, bound
from busevac.workbench.desk import Desk

_PACES = {0: "Pause", 1: "Run", 5: "×5", 20: "×20"}


def exercise_button(issued: Issued) -> None:
    def start() -> None:
        asked = st.session_state
        with state.reporting_errors():
            truth = truth_for(issued, asked.exercise_seed) if asked.exercise_alone else None
            copy = start_exercise(issued, asked[f"exercise_start_{issued.mark}"], truth)
            choose(archive.store(copy).name)

    with st.popover("Exercise", icon=":material/school:", key=f"exercise_{issued.mark}"):
        text.line("Practise on a copy. The real plan and its log stay as they are.")
        st.time_input("Its buses start at", issued.start, key=f"exercise_start_{issued.mark}", step=300)
        why = "Drivers and marshals report by themselves. Buses run late, one breaks down, and a crowd comes."
        st.toggle("The computer plays the field", key="exercise_alone", help=why)
        with advanced():
            st.number_input(
                "Seed", 0, 10**9, 1, key="exercise_seed", help="The same seed plays the same day."
            )
        st.button("Start an exercise", type="primary", on_click=start)
        if issued.exercise and (real := archive.current(issued.exercise.of)):
            st.button("Back to the real plan", on_click=choose, args=(real.path.name,))


def exercise_clock(desk: Desk, day: Day) -> None:
    """In place of the real day's."""
    drill = playing.drill_of(day)

    def set_clock(time: datetime.time | None) -> None:
        if time:
            act(desk, playing.set_to, day, clock_min_of(time, day.now_min))

    with st.container(horizontal=True, vertical_alignment="bottom", key="exercise_clock"):
        look = {"step": 60, "help": "The exercise's own time. Set it forward to skip ahead.", "width": 110}
        bound(st.time_input, "It is now", time_of(day.now_min), set_clock, key="exercise_time", **look)
        pace = drill.pace if drill.since else 0
        paces = {
            "options": _PACES,
            "format_func": _PACES.get,
            "label_visibility": "collapsed",
            "required": True,
        }
        run = partial(act, desk, playing.at_pace, day)
        bound(st.segmented_control, "Clock", pace if pace in _PACES else 1, run, key="exercise_pace", **paces)
    with st.container(key="exercise_news"):  # always there, so that the report line keeps what is typed
        news = playing.unanswered(day)[-3:] if drill.truth else []
        if lines := [f"{on_the_clock(report.clock_min)} {day.sentence(report)}" for report in news]:
            text.notice("\n".join(["From the field:", *lines]), "warning")
        elif drill.truth and not drill.since and day.now_min == day.start_min:
            text.line("Press Run, and the field begins to report. Drivers obey only ticked calls.", "small")
