"""When people come to the pickups, with the curve drawn."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from busevac.model import edits
from busevac.model.arrivals import Curve, within
from busevac.model.assumptions import TYPICAL_ARRIVALS
from busevac.model.scenario import Pickup, Scenario
from busevac.model.stop_edits import with_arrivals
from busevac.ui.shell import state
from busevac.ui.widgets.common import bound, chart
from busevac.views.arrivals_chart import arrivals_chart
from busevac.workbench import figures_help

_LIKE_OTHERS, _THERE, _WITHIN, _TABLE = (
    "As set under Stops",
    "Everyone is there from the start",
    "Evenly, within some minutes",
    "As in a table",
)


def arrivals_editor(pickup: Pickup | None = None) -> None:
    """For one pickup, or else for all that have no arrivals of their own."""
    curve, site = (pickup.arrivals, pickup.id) if pickup else (state.scenario().arrivals, None)
    key = f"arrivals_{site or ''}"
    starts: dict[str, Curve | None] = {_LIKE_OTHERS: None, _THERE: ((0, 100),)} if pickup else {_THERE: None}
    starts |= {_WITHIN: within(30), _TABLE: TYPICAL_ARRIVALS}
    kind = _kind_of(curve) if curve else next(iter(starts))

    def change(new: Curve | None) -> None:
        state.apply(with_arrivals, site, new)

    look: dict[str, Any] = {"options": starts, "help": figures_help.ARRIVALS}
    bound(st.radio, "When people come", kind, lambda new: change(starts[new]), key=f"{key}_kind", **look)
    if not curve or kind == _THERE:
        return
    if kind == _WITHIN:
        look = {"min_value": 1, "step": 5}
        bound(st.number_input, "Within (min)", curve[-1][0], lambda n: change(within(n)), key=key, **look)
    else:
        _table(key, site, curve)
    chart(arrivals_chart(curve, state.scenario().start), f"{key}_chart")


def _table(key: str, site: str | None, curve: Curve) -> None:
    from busevac.ui.table.table_editor import count_column, table_editor
    from busevac.workbench.table_columns import time_column

    def commit(scenario: Scenario, rows: Sequence[edits.Row]) -> Scenario:
        points = sorted((row.get("minute") or 0, row.get("percent") or 0) for row in rows)
        return with_arrivals(scenario, site, tuple(points) or None)

    start = state.scenario().start
    by = count_column("By minute") if start is None else time_column("By", start, "It moves with the start.")
    columns = {"minute": by, "percent": count_column("Percent there", default=100)}
    table_editor(key, [dict(zip(columns, point, strict=True)) for point in curve], columns, commit)


def _kind_of(curve: Curve) -> str:
    end = curve[-1][0]
    return _THERE if not end else _WITHIN if curve == within(end) else _TABLE
