"""The start of the evacuation, and a pickup's deadline."""

import streamlit as st

from busevac.errors import InputError
from busevac.importing.model import Unreadable
from busevac.model import edits
from busevac.model.clock import Start
from busevac.model.scenario import Pickup
from busevac.model.start_edits import has_deadlines, typed_start, with_start
from busevac.ui.shell import state
from busevac.ui.widgets.common import bound
from busevac.workbench.table_columns import deadline_column


def start_field(key: str) -> None:
    start = state.scenario().start
    bound(
        st.text_input,
        "The evacuation starts at",
        "" if start is None else f"{start:%H:%M}",
        lambda typed: change_start(typed_start(typed)),
        key=f"start_{key}",
        placeholder="Such as 08:00",
        help="With a start, times are typed and shown by the clock. Without, in minutes from the start.",
        width=210,
    )


def change_start(start: Start) -> None:
    before = state.scenario()
    state.commit(with_start(before, start))
    if has_deadlines(before) and before.start is not None and start != before.start:
        what = "Deadlines and the hazard" if before.hazard else "Deadlines"
        state.say(
            f"{what} now count in minutes from the start."
            if start is None
            else f"{what} keep their times of day, so the time left for them has changed.",
            "info",
        )


def deadline_field(pickup: Pickup) -> None:
    column = deadline_column(state.scenario().start)

    def change(typed: str) -> None:
        try:
            state.apply(edits.change_site, pickup.id, clear_by_min=column.read(typed.strip()))
        except Unreadable as error:
            raise InputError(str(error)) from None

    look = {"placeholder": "No deadline", "help": column.help, "key": f"site_{pickup.id}_clear_by_min"}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        start_field("card")
        bound(st.text_input, column.label, column.text(pickup.clear_by_min), change, **look)
