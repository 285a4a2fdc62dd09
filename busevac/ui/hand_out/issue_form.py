"""When the evacuation starts, and the button that issues its plan."""

import datetime
from functools import partial

import streamlit as st

from busevac.errors import InputError
from busevac.issuing import archive
from busevac.issuing.freezing import issued
from busevac.model.start_edits import has_deadlines
from busevac.model.validation import revised
from busevac.model.words import duration
from busevac.streets.travel import Travel
from busevac.ui.hand_out.issued_plans import file_button, issue
from busevac.ui.shell import state
from busevac.ui.sites.deadline_fields import change_start
from busevac.ui.widgets import text
from busevac.ui.widgets.common import bound
from busevac.verdict.verdict import Verdict
from busevac.workbench.start import next_start, proposed_start

_FAR_OFF = datetime.timedelta(hours=6)  # as when a scenario was prepared for another day


def issue_form(verdict: Verdict, travel: Travel) -> None:
    earlier, now = archive.issued_as(verdict.plan, state.scenario()), datetime.datetime.now()
    start = _start([entry.start for entry in earlier], now)
    if any(entry.start == start for entry in earlier):
        return
    if start < now.replace(second=0, microsecond=0):
        text.notice("That start is past. The sheets would send people to buses that have gone.", "warning")
    bound(
        st.text_input,
        "Name on the sheets",
        state.scenario().name,
        _rename,
        max_chars=300,
        key="name_on_sheets",
    )
    label = "Issue it again, for this start" if earlier else "Issue this plan"
    is_stopped = bool(verdict.of_level("stops"))
    if st.button(label, type="secondary" if earlier else "primary", width="stretch", disabled=is_stopped):
        # Not in a callback, so that it comes after the fields' own changes.
        if issue(frozen := issued(verdict.plan, state.scenario(), travel, start.time(), date=start.date())):
            st.rerun()
        file_button("Print it all the same", frozen, "html", width="stretch")
    text.line("This makes the sheets. Each bears the plan's mark, a short code, and never changes.", "small")


def _start_soon(time: datetime.time) -> None:
    with state.reporting_errors():
        change_start(time)


def _rename(name: str) -> None:
    if not name.strip():
        raise InputError(f"The sheets need a name, so it is still “{state.scenario().name}”.")
    state.apply(revised, name=name.strip())


def _start(issued_for: list[datetime.datetime], now: datetime.datetime) -> datetime.datetime:
    """The scenario's, or what was typed; else the one that it was issued for, if that is still to come."""
    typed = st.session_state.setdefault("start", {}).setdefault(state.session().workspace.path, {})
    start = next((start for start in issued_for if start >= now), None) or proposed_start(now)
    if time := state.scenario().start or typed.get("time"):
        start = next_start(time, now)

    def change(time: datetime.time) -> None:
        scenario = state.scenario()
        # Deadlines typed as minutes must not be tied to the clock by a start that may yet be put off.
        if scenario.start is None and has_deadlines(scenario):
            typed["time"] = time
        else:
            change_start(time)

    start = datetime.datetime.combine(typed.get("date") or start.date(), start.time())
    with st.container(horizontal=True):
        bound(st.time_input, "The evacuation starts at", start.time(), change, key="start_time", step=300)
        bound(st.date_input, "On the day", start.date(), partial(typed.__setitem__, "date"), key="start_date")
    if state.scenario().hazard and state.scenario().start is None:
        text.notice(
            f"The hazard's minutes will count from {start:%H:%M}. If they were meant to count from another "
            "time, give that as the start under Zone → Hazard.",
            "warning",
        )
    if state.scenario().start and "date" not in typed and not issued_for and start - now > _FAR_OFF:
        soon = proposed_start(now).time()
        text.notice(f"The scenario's start is {duration((start - now).seconds // 60)} from now.", "warning")
        st.button(f"Start at {soon:%H:%M} instead", on_click=_start_soon, args=(soon,))
    return start
