"""When the evacuation starts, and the button that issues its plan."""

import datetime
from functools import partial

import streamlit as st

from busevac.issuing import archive
from busevac.issuing.freezing import issued
from busevac.streets.travel import Travel
from busevac.ui.hand_out.issued_plans import file_button, issue
from busevac.ui.shell import state
from busevac.ui.widgets import text
from busevac.ui.widgets.common import bound, setting
from busevac.verdict.verdict import Verdict
from busevac.workbench.start import next_start, proposed_start


def issue_form(verdict: Verdict, travel: Travel) -> None:
    earlier, now = archive.issued_as(verdict.plan, state.scenario()), datetime.datetime.now()
    start = _start([entry.start for entry in earlier], now)
    if any(entry.start == start for entry in earlier):
        return
    if start < now.replace(second=0, microsecond=0):
        text.notice("That start is past. The sheets would send people to buses that have gone.", "warning")
    setting(st.text_input, "Name on the sheets", "name", max_chars=300, key="name_on_sheets")
    label = "Issue it again, for this start" if earlier else "Issue this plan"
    is_stopped = bool(verdict.of_level("stops"))
    if st.button(label, type="secondary" if earlier else "primary", width="stretch", disabled=is_stopped):
        # Not in a callback, so that it comes after the fields' own changes.
        if issue(frozen := issued(verdict.plan, state.scenario(), travel, start.time(), date=start.date())):
            st.rerun()
        file_button("Print it all the same", frozen, "html", width="stretch")
    text.line("This makes the sheets. Each bears the plan's mark, a short code, and never changes.", "small")


def _start(issued_for: list[datetime.datetime], now: datetime.datetime) -> datetime.datetime:
    """What the planner has typed; else the start that it was issued for, while that is still to come."""
    typed = st.session_state.setdefault("start", {}).setdefault(state.session().workspace.path, {})
    start = next((start for start in issued_for if start >= now), None) or proposed_start(now)
    if time := typed.get("time"):
        start = next_start(time, now)
    start = datetime.datetime.combine(typed.get("date") or start.date(), start.time())
    with st.container(horizontal=True):
        change = partial(typed.__setitem__, "time")
        bound(st.time_input, "The evacuation starts at", start.time(), change, key="start_time", step=300)
        bound(st.date_input, "On the day", start.date(), partial(typed.__setitem__, "date"), key="start_date")
    return start
