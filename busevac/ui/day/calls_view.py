"""The call list, to be read aloud and ticked off."""

from functools import partial

import streamlit as st

from busevac.day.clock_times import on_the_clock
from busevac.issuing.call_list import call_list, whom_to_call
from busevac.issuing.day import Day
from busevac.issuing.issued import Call, Issued
from busevac.ui.day.report_entry import act
from busevac.ui.hand_out.issued_plans import print_at_once, print_button
from busevac.ui.widgets import text
from busevac.ui.widgets.common import bound
from busevac.workbench.desk import Desk

_A_PAGE = 100  # more would make every tick slow


def calls_view(desk: Desk, day: Day, new: Issued | None) -> None:
    """Of the re-plan on offer, or else of the chosen plan. Only those of an issued plan can be ticked off."""
    shown = new or day.issued
    calls, made = call_list(shown), day.log.called.get(shown.mark, {})
    if new:
        text.notice("Issue the re-plan before you call anyone.")
    else:
        text.headed(
            f"{len(made):,} of {len(calls):,} called", f"{whom_to_call(shown)}, the most urgent first"
        )
        with st.container(horizontal=True):
            print_button("Print the call list", shown, part="calls")
            print_button("Print the changes again", shown, part="changes")
        if desk.to_print == shown.mark:
            print_at_once(shown, "changes", then=partial(setattr, desk, "to_print", None))
    pages = {
        first: f"{first + 1}–{min(first + _A_PAGE, len(calls))}" for first in range(0, len(calls), _A_PAGE)
    }
    first = 0
    if len(pages) > 1:
        first = (
            st.pills("Calls", pages, default=0, format_func=pages.__getitem__, key=f"calls_{shown.mark}") or 0
        )
    with st.container(key="day_calls", gap=None):
        for call in calls[first : first + _A_PAGE]:
            if new:
                text.headed(call.who, call.text)
            else:
                _to_tick(desk, day, call, made.get(call.key))


def _to_tick(desk: Desk, day: Day, call: Call, made_min: int | None) -> None:
    with st.container(horizontal=True, wrap=False, gap="xsmall"):
        label, key = text.without_markdown(f"Called {call.who}"), f"call_{day.issued.mark}_{call.key}"
        tick = partial(act, desk, day.tick, call.key)
        bound(st.checkbox, label, made_min is not None, tick, key=key, label_visibility="collapsed")
        if made_min is None:
            text.headed(call.who, call.text)
        else:
            text.line(f"{call.who}, called at {on_the_clock(made_min)}: {call.text}", "small")
