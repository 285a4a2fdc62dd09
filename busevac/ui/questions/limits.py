"""What holds the plan back, and where its buses pile up."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from busevac.analysis.bottlenecks import PERCENT, Bottlenecks
from busevac.analysis.inquiry import Inquiry
from busevac.analysis.queues import ROOM_FOR_BUSES, parked, parking_finding, peaks, queue_finding
from busevac.ui.widgets import text
from busevac.ui.widgets.common import chart
from busevac.views.question_charts import pile_ups


def inputs(_: Inquiry, last: Mapping[str, Any]) -> dict[str, Any]:
    percent = st.number_input(
        "Try adding (%)",
        min_value=1,
        max_value=500,
        value=last.get("percent", PERCENT),
        key="percent",
        step=5,
        width=200,
        help="More buses, more room at a full shelter, earlier arrivals or later deadlines.",
    )
    return {"percent": percent}


def show(_: Bottlenecks, inquiry: Inquiry) -> None:
    plan, scenario = inquiry.plan, inquiry.scenario
    if not (found := peaks(plan, scenario)):
        return
    st.subheader("Where buses pile up")
    if crowding := queue_finding(found, scenario):
        text.notice(str(crowding), "warning")
    if parking := parking_finding(parked(plan, scenario), scenario):
        text.line(parking.fact)
    chart(pile_ups(found, scenario, ROOM_FOR_BUSES), "pile_ups")
