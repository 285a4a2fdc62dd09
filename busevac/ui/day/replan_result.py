"""The choice of re-plans, and issuing the chosen one."""

from functools import partial
from typing import Any

import streamlit as st

from busevac.day.clock_times import on_the_clock
from busevac.issuing.call_list import whom_to_call
from busevac.issuing.day import Day
from busevac.issuing.issued import Issued
from busevac.model.words import counted
from busevac.streets.travel import Travel
from busevac.ui.plan.findings import headline
from busevac.ui.shell import state
from busevac.ui.widgets import text
from busevac.ui.widgets.common import background, bound
from busevac.workbench.desk import Desk
from busevac.workbench.offer import Offer, offer_for

_SEARCH_S = 15  # the buses move on meanwhile
_FRESH_MIN = 1
_CALLING = (
    ("notice_min", "Notice, min", 0, "New orders hold only after so many minutes, to allow for the calls."),
    ("callers", "People ringing", 1, "Each makes a call a minute."),
)


def replan_button(desk: Desk, day: Day) -> bool:
    travel, is_needed = day.state.travel, not day.outlook_once_called.holds
    look: dict[str, Any] = {"on_click": setattr, "args": (desk, "tool", "select")}
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        for name, label, least, why in _CALLING:
            field = {"min_value": least, "max_value": 60, "help": why, "width": 125}
            bound(
                st.number_input,
                label,
                getattr(desk, name),
                partial(setattr, desk, name),
                key=f"day_{name}",
                **field,
            )
        start = st.button("Re-plan", type="primary" if is_needed else "secondary", **look)
    if day.issued.plan.times not in ("", travel.label):
        text.line(f"The plan rests on: {day.issued.plan.times}. A re-plan rests on: {travel.label}.", "small")
    return start


def replan_choice(desk: Desk, day: Day, *, start: bool) -> Issued | None:
    """The chosen one, if it changes anything."""
    seconds = min(state.session().planner.options.time_limit, _SEARCH_S)
    work = partial(offer_for, day, seconds, notice_min=desk.notice_min)
    offer = background(
        "replan", (day.question, desk.notice_min), work, start=start, stop_label="Stop and keep the best"
    )
    if not offer:
        return None
    offer.callers = desk.callers
    _choose(offer)
    plan, replaces = offer.new.plan, offer.new.replaces
    if (verdict := offer.new.verdict).caveats:
        headline(verdict, "replan", f"by {offer.new.clock(plan.evacuation_min)}")
    for finding in verdict.of_kind("in_the_hazard", "overfull"):
        text.notice(str(finding), "warning")
    if not replaces or not (replaces.buses or replaces.sites):
        text.line("This changes no sheet, so there is nothing to issue.")
        return None
    rings, now_min = offer.rings[offer.chosen], offer.day.now_min - offer.day.start_min
    soon = sum(ring.calls[0].is_due(now_min) for ring in rings)
    text.line(
        f"{counted(soon, 'call')} now and {len(rings) - soon:,} later, to {whom_to_call(offer.new)}.", "small"
    )
    if lags := offer.lags(offer.chosen):
        enough = offer.enough_callers
        advice = f"It takes {enough:,} people, or more notice" if enough else "Re-plan with more notice"
        text.notice(
            f"With {counted(offer.callers, 'person', 'people')} ringing, {counted(len(lags), 'call')} "
            f"would be up to {max(lags):,} min late. {advice}.",
            "warning",
        )
    _issue_button(desk, day, offer)
    return offer.new


def _choose(offer: Offer) -> None:
    labels = [
        text.without_markdown(
            choice.label(offer.day.stated, offer.day.clock)
            + " (too many to ring in time)" * bool(offer.lags(n))
        )
        for n, choice in enumerate(offer.choices)
    ]
    look = {"options": range(len(labels)), "format_func": labels.__getitem__}
    choose = partial(setattr, offer, "picked")
    bound(
        st.radio,
        "How many drivers to call",
        offer.chosen,
        choose,
        key=f"day_choice_{id(offer)}_{offer.callers}",
        **look,
    )


def _issue_button(desk: Desk, day: Day, offer: Offer) -> None:
    asked, new = offer.day, offer.new

    def issue_it() -> None:
        with state.reporting_errors():
            asked.issue(new)
            desk.view, desk.call_list, desk.answer, desk.to_print = "Calls", "Now", None, new.mark

    reports = len(day.log.reports) - len(asked.log.reports)
    if reports or day.now_min > asked.now_min + _FRESH_MIN:
        since = f", before the last {counted(reports, 'report')}" if reports else ""
        text.notice(
            f"This was worked out at {on_the_clock(asked.now_min)}{since}. Re-plan if in doubt.", "warning"
        )
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Issue and print the changes", icon=":material/download:", on_click=issue_it, type="primary"
        )
        if new.plan.status == "optimal":  # the bound of a quick search says little
            text.line(new.verdict.proof, "small")


def street_warnings(shown: Issued, travel: Travel) -> None:
    """Those of a re-plan, such as narrow streets, and those that the reports have brought since."""
    legs = {
        (leg.origin, leg.destination) for routes in shown.legs.values() for r in routes.values() for leg in r
    }
    told = shown.verdict.findings
    today = [finding for finding in travel.findings(set().union(*legs), legs) if finding not in told]
    for finding in (*today, *(shown.verdict.of_kind("narrow_street", "closure") if shown.replaces else ())):
        if finding.level != "note":
            text.notice(str(finding), "warning")
