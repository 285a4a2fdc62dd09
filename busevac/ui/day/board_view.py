"""The board of buses."""

import streamlit as st

from busevac.day.board import OVERDUE_MIN, SILENT_MIN, OnTheBoard
from busevac.issuing.day import Day
from busevac.ui.widgets import text

_IN_VIEW = 200  # more would make every report slow


def board_view(day: Day) -> None:
    if not (rows := day.board):
        text.line("No bus has orders.")
        return
    if len(rows) > _IN_VIEW // 10:
        look = {"placeholder": "Find a bus or a site", "label_visibility": "collapsed"}
        wanted = st.text_input("Find a bus or a site", **look).casefold()  # type: ignore[call-overload]
        rows = [row for row in rows if wanted in f"{row.bus} {row.where} {row.next_stop}".casefold()]
    with st.container(key="day_board", height=520 if len(rows) > 12 else "content", border=False):
        text.grid([_line(row, day) for row in rows[:_IN_VIEW]]) if rows else text.line("None is found.")
    text.line(
        f"The first {_IN_VIEW} of {len(rows):,}. "
        * (len(rows) > _IN_VIEW)
        + f"By the reports and the timetable, at {day.clock(day.state.at_min)}. A bus is overdue "
        f"{OVERDUE_MIN} minutes after the stop that follows its last report, "
        f"and silent after {SILENT_MIN} without a word.",
        "small",
    )


def _line(row: OnTheBoard, day: Day) -> dict[str, str]:
    return {
        "Bus": row.bus + f"\n⚠ {row.trouble}" * bool(row.trouble),
        "Where": row.where,
        "On board": f"{row.aboard:,}",
        "Next stop": "–" if row.next_min is None else f"{row.next_stop}, {day.clock(row.next_min)}",
        "Late": f"{row.late_min:,} min" if row.late_min else "–",
        "Last heard": "never" if row.heard_min is None else day.clock(row.heard_min),
    }
