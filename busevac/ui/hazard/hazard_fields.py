"""Fields for a hazard's margins and outlines, for a closure's time, and for the traffic."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import streamlit as st

from busevac.errors import InputError
from busevac.importing.model import Unreadable
from busevac.model import edits, limits
from busevac.model.hazard import MAX_MARGIN_M, Front, Hazard
from busevac.model.hazard_edits import with_front_at, with_margins
from busevac.model.hazard_words import margins_line
from busevac.model.scenario import Scenario
from busevac.model.validation import revised
from busevac.ui.shell import state
from busevac.ui.widgets import text
from busevac.ui.widgets.common import bound
from busevac.workbench.table_columns import time_column


def minute_field(
    label: str, minute: int | None, change: Callable[[int | None], object], key: str, **look: Any
) -> None:
    """Typed as a time of day if the scenario has a start, and else in minutes."""
    start = state.scenario().start
    column = time_column(label, start, "")

    def changed(typed: str) -> None:
        try:
            change(column.read(typed.strip()))
        except Unreadable as error:
            raise InputError(str(error)) from None

    bound(st.text_input, label + " (minute)" * (start is None), column.text(minute), changed, key=key, **look)


def margins(hazard: Hazard) -> None:
    with st.container(horizontal=True):
        for label, field, step, most in (
            ("Keep away (m)", "margin_m", 50, MAX_MARGIN_M),
            ("Be gone before (min)", "margin_min", 5, limits.ARRIVAL_MINUTES),
        ):
            value, change = round(getattr(hazard, field)), partial(_change_margin, field)
            look = {"min_value": 0, "max_value": max(most, value), "step": step, "width": 160}
            bound(st.number_input, label, value, change, key=field, **look)
    text.line(margins_line(hazard), "small")


def _change_margin(field: str, value: int) -> None:
    state.apply(with_margins, **{field: value})


def outlines(hazard: Hazard) -> None:
    for number, front in enumerate(hazard.fronts, 1):
        with st.container(horizontal=True, wrap=False, vertical_alignment="bottom"):
            label, key = f"Outline {number} is reached at", f"front_{number}_{hash(front.area)}"
            minute_field(label, max(0, front.minute), partial(_retime, front), key, width=230)
            st.button("Remove", f"remove_{key}", on_click=state.apply, args=(with_front_at, front, None))


def _retime(front: Front, minute: int | None) -> None:
    if minute is None:
        raise InputError("Say when this outline is reached, or remove it.")
    state.apply(with_front_at, front, minute)


def traffic() -> None:
    from busevac.ui.table.table_editor import count_column, table_editor

    def commit(scenario: Scenario, rows: Sequence[edits.Row]) -> Scenario:
        steps = sorted(
            (row.get("minute") or 0, row.get("percent")) for row in rows if row.get("percent") is not None
        )
        return revised(scenario, traffic=steps)

    start = state.scenario().start
    text.line("While cars fill the streets, all buses are slower. Each row holds until the next.", "small")
    by = (
        count_column("From minute")
        if start is None
        else time_column("From", start, "It moves with the start.")
    )
    columns = {"minute": by, "percent": count_column("Percent of usual speed", default=100)}
    rows = [dict(zip(columns, step, strict=True)) for step in state.scenario().traffic or ()]
    table_editor("traffic", rows, columns, commit)
