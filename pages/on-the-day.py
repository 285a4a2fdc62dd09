"""From an issued plan and the reports of the day to new orders for those who need them."""

from functools import partial

import streamlit as st

from busevac.day.board import at_work
from busevac.day.kinds import Report
from busevac.day.new_sites import put_at
from busevac.errors import InputError
from busevac.issuing.day import Day, log_name, read_stored_news
from busevac.issuing.issued import Issued
from busevac.ui.day import replan_result, report_entry
from busevac.ui.day.board_view import board_view
from busevac.ui.day.calls_view import calls_view
from busevac.ui.day.forecast_entry import fetch_again_button, forecast_entry
from busevac.ui.day.log_view import log_view, new_log_button
from busevac.ui.day.outlook_view import outlook_view
from busevac.ui.day.report_entry import act
from busevac.ui.day.tally_view import tally_view
from busevac.ui.drills.debrief_view import debrief_view
from busevac.ui.drills.exercise_bar import exercise_button, exercise_clock
from busevac.ui.hand_out.issued_plans import choose_issued
from busevac.ui.plan import map_tools
from busevac.ui.shell import navigation, state
from busevac.ui.widgets import text
from busevac.ui.widgets.common import bound, wide_columns
from busevac.ui.widgets.map_widget import Click, show_map
from busevac.views.scene import extent, plan_scene
from busevac.workbench.desk import Desk, Held, first_held

_TOOLS = {"select": "Look", "street": "Close street", "area": "Close area", "forecast": "Forecast"}
_MAP_HEIGHT = 700
_WATCH_S = 2


def show() -> None:
    title = st.container(horizontal=True, vertical_alignment="center", key="title_bar")
    left, right = wide_columns("day", [1, 2])
    with left:
        issued = choose_issued(in_force=True)
    with title:
        text.title(
            "On the day",
            f"{issued.about.title}: version {issued.about.version} ({issued.mark})"
            if issued
            else "On the day",
        )
    if issued is None:
        return
    desk = _desk_of(issued)
    try:
        day = desk.day(issued)
    except InputError as error:
        with left:
            text.notice(str(error), "error")
            new_log_button(issued)
        return
    with title:
        _undo_and_redo(desk, day)
        exercise_button(issued)
    with left:
        _watch(desk, day)
        if day.lacks_turnout:
            report_entry.turnout_field(desk, day)
            return
    held = first_held(day)
    with left.container():
        (exercise_clock if issued.exercise else report_entry.clock_fields)(desk, day)
        report_entry.report_line(desk, day, held)
    start, new = False, None
    with left.container(), state.reporting_errors():  # whatever fails here, the log can still be corrected
        below_the_figures = outlook_view(day)
        with below_the_figures:
            start = replan_result.replan_button(desk, day)
        fetch_again_button(desk, day)
    with right.container(), state.reporting_errors():
        new = replan_result.replan_choice(desk, day, start=start)
    with right.container(), state.reporting_errors():
        _views(desk, day, new, held)


def _desk_of(issued: Issued) -> Desk:
    if issued.mark not in (seen := st.session_state.setdefault("news_read", set())):
        seen.add(issued.mark)
        with state.reporting_errors():
            read_stored_news(issued)
    desk: Desk = st.session_state.setdefault("desks", {}).setdefault(log_name(issued), Desk())
    desk.known_streets = state.known_streets()
    return desk


def _undo_and_redo(desk: Desk, day: Day) -> None:
    last, undone = desk.last_report(day), [r for n in desk.undone[-1:] for r in day.log.reports[n - 1 : n]]
    st.space("stretch")
    undo, redo = (desk, desk.strike, day, last), (desk, desk.put_back, day, *undone)
    st.button("Undo", icon=":material/undo:", on_click=act, args=undo, disabled=not last)
    st.button("Redo", icon=":material/redo:", on_click=act, args=redo, disabled=not undone)


@st.fragment(run_every=_WATCH_S)
def _watch(desk: Desk, shown: Day) -> None:
    """For another tab's reports, and for the clock."""
    try:
        has_changed = desk.day(shown.issued) is not shown
    except InputError:
        has_changed = True
    if has_changed:
        state.redraw()


def _views(desk: Desk, day: Day, new: Issued | None, held: Held | None) -> None:
    called = new or day.issued
    views = ["Map", "Buses", "Who is still there", "Log", *(["Calls"] if called.replaces else []), "Debrief"]
    view = desk.view if desk.view in views else "Map"
    look = {"options": views, "required": True, "label_visibility": "collapsed"}
    with (bar := st.container(horizontal=True, horizontal_alignment="distribute")):
        bound(st.segmented_control, "View", view, partial(setattr, desk, "view"), key="day_view", **look)
    if view == "Who is still there":
        tally_view(day)
    elif view == "Debrief":
        debrief_view(day)
    elif view == "Buses":
        board_view(day)
    elif view == "Log":
        log_view(desk, day)
    elif view == "Calls":
        calls_view(desk, day, new)
    else:
        with bar:
            _map_tools(desk, day)
        _map(desk, day, new, held.report if held and held.needs_a_click else None)
        replan_result.street_warnings(new or day.issued, day.state.travel)


def _map_tools(desk: Desk, day: Day) -> None:
    scenario = day.stated
    tools = ["street", "area"] * bool(day.streets and scenario.positions)
    if tools := tools + ["forecast"] * bool(
        scenario.hazard or len(scenario.positions) == len(scenario.sites)
    ):
        look = {
            "options": ["select", *tools],
            "format_func": _TOOLS.get,
            "required": True,
            "label_visibility": "collapsed",
        }
        bound(
            st.segmented_control,
            "Map tool",
            desk.tool,
            partial(setattr, desk, "tool"),
            key="day_tool",
            **look,
        )


def _map(desk: Desk, day: Day, new: Issued | None, unplaced: Report | None) -> None:
    streets = day.streets

    def clicked(click: Click) -> None:
        now = desk.day(day.issued)
        if unplaced:
            desk.settle(now, unplaced, put_at(unplaced, click.position))
        elif streets and desk.tool in map_tools.CLOSING_HINTS:
            was, closures = now.stated.closures, map_tools.closed_by(click, now.stated, streets).closures
            changes = [("reopened", c) for c in was if c not in closures]
            for kind, closure in [*changes, *(("closed", c) for c in closures if c not in was)]:
                desk.tell(now, Report(kind=kind, clock_min=now.now_min, closure=closure), insists=True)

    if not day.stated.positions:
        text.line("These sites have no positions, so there is no map.", "small")
        return
    if not streets:
        text.line("To close roads on the map, get the streets under Streets.", "small")
    scenario, plan = (
        (new.scenario, new.plan) if new else (day.state.scenario, day.state.plan(in_service=True))
    )
    with st.container():
        if offered := desk.tool == "forecast" and forecast_entry(desk, day):
            scenario = scenario.model_copy(update={"hazard": offered.hazard})
    scene = plan_scene(scenario, day.state.travel, plan) | {
        "previews": bool(offered),
        "box": at_work(day.state, plan) or extent(scenario, streets, plan),
        "boxOnly": True,
        "frame": day.issued.scenario.name,
        "tool": "move" if unplaced else "select" if desk.tool == "forecast" else desk.tool,
        "hint": f"{day.sentence(unplaced)}: click its place."
        if unplaced
        else map_tools.CLOSING_HINTS.get(desk.tool, ""),
        "minute": day.state.at_min,
        "start": day.start_min % (24 * 60),
        "outcome": "due at shelters",
    }
    show_map(scene, streets, lambda click: act(desk, clicked, click), key="day_map", height=_MAP_HEIGHT)
    text.line("The map follows the timetable. What is confirmed stands under Who is still there.", "small")


if __name__ == "__main__":
    navigation.main()
