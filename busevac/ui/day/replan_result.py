"""What the reports mean if nobody is called, and the re-plan that mends it."""

from functools import partial

import streamlit as st

from busevac.issuing.call_list import call_list as calls_of
from busevac.issuing.day import Day
from busevac.issuing.issued import Issued
from busevac.model.words import counted, partial_headline, verdict
from busevac.replanning.changes import remarks
from busevac.reports.logbook import on_the_clock
from busevac.solvers.search import Progress
from busevac.streets.travel import Travel
from busevac.ui.hand_out.issued_plans import file_button, issue, print_button
from busevac.ui.shell import state
from busevac.ui.widgets import text
from busevac.ui.widgets.common import background, bound
from busevac.workbench.desk import Desk
from busevac.workbench.job import Job

_CALLS_A_PAGE = 50


def outlook(day: Day, travel: Travel) -> None:
    text.figures(
        {
            "End by the timetable": day.clock(day.course.plan.evacuation_min),
            "Still to be fetched": f"{day.tally.to_fetch:,}",
            "Unconfirmed": f"{len(day.tally.unconfirmed):,} of {len(day.tally.pickups):,}",
        }
    )
    if travel.label != day.issued.plan.times:
        text.notice(
            f"The plan rests on: {day.issued.plan.times}. A re-plan will rest on: {travel.label}.", "warning"
        )


def replan_choice(desk: Desk, day: Day, travel: Travel) -> Issued | None:
    time_limit = state.session().planner.options.time_limit

    def work(job: Job[tuple[Day, Issued]]) -> tuple[Day, Issued]:
        def report(now: Progress) -> None:
            if now.evacuation_min is not None:
                job.report(f"Best so far: done at {day.clock(now.evacuation_min)}. Looking for better")

        return day, day.replanned(travel, time_limit=time_limit, progress=report, stop=job.stop)

    start = st.button("Re-plan", type="primary", on_click=setattr, args=(desk, "tool", "select"))
    if not (
        found := background("replan", day.question, work, start=start, stop_label="Stop and keep the best")
    ):
        return None
    asked, new = found
    _outcome(desk, day, asked, new)
    return new


def _outcome(desk: Desk, day: Day, asked: Day, new: Issued) -> None:
    def issue_it() -> None:
        with state.reporting_errors():
            asked.note_replan(new)
            if issue(new):
                desk.view, desk.answer = "Calls", None

    plan, replaces = new.plan, new.replaces
    assert replaces
    if since := len(day.log.reports) - len(asked.log.reports):
        text.notice(f"{counted(since, 'report')} came in after this was worked out.", "warning")
    if plan.partial and plan.revision:
        why = plan.revision.why_left_behind
        text.notice("\n".join([f"Partial plan: {partial_headline(plan)}", *why]), "error")
    for remark in remarks(plan, new.scenario):
        text.notice(remark, "warning")
    if not replaces.buses and not replaces.sites:
        text.notice("The plan holds. Nobody need be called.", "good")
        return
    text.line(f"{counted(len(replaces.buses), 'call')}, done {new.clock(plan.evacuation_min)}", "strong")
    file_button("Issue and print the changes", new, "html", "changes", on_click=issue_it, type="primary")
    text.line(verdict(plan), "small")


def street_warnings(new: Issued | None, issued: Issued, travel: Travel) -> None:
    """Those of the re-plan, such as narrow streets, and those that the issued plan did not have."""
    known = set(issued.about.warnings).intersection(travel.warnings)
    shown = new or issued
    own = shown.about.warnings if shown.replaces else ()
    known.update(remarks(shown.plan, shown.scenario) if shown.replaces else ())  # they stand by the result
    for warning in dict.fromkeys((*travel.warnings, *own)):
        if warning not in known:
            text.notice(warning, "warning")


def call_list(desk: Desk, day: Day, new: Issued | None) -> None:
    """Of the re-plan on offer, or else of the chosen plan. Only calls of an issued plan can be ticked off."""
    shown = new or day.issued
    calls = calls_of(shown)
    made = {} if new else day.log.called.get(shown.mark, {})
    with st.container(horizontal=True, vertical_alignment="center"):
        if new:
            text.line("Issue this re-plan before you call anyone.", "strong")
        else:
            text.line(f"{len(made):,} of {counted(len(calls), 'call')} made", "strong")
            print_button("Print the changes again", shown, part="changes")
    for key, who, words in ((call.key, call.who, call.text) for call in calls):
        with st.container(horizontal=True, wrap=False, gap="xsmall"):
            tick = partial(lambda key, on: day.ticked(key, is_made=on), key)
            look = {"label_visibility": "collapsed", "disabled": bool(new)}
            bound(st.checkbox, f"Called {who}", key in made, tick, key=f"call_{shown.mark}_{key}", **look)
            text.headed(who, words + (f" (called at {on_the_clock(made[key])})" if key in made else ""))
