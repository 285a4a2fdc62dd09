"""Where reports are typed: as one line, or in a form. Questions about them are asked here too."""

import datetime
from collections.abc import Callable, Collection
from importlib.resources import files
from typing import Any

import streamlit as st

from busevac.day.clock_times import clock_min_of, time_of
from busevac.day.kinds import KINDS, Report
from busevac.day.shorthand import EXAMPLES, report_of, sites_for
from busevac.errors import InputError
from busevac.issuing.day import Day
from busevac.model import limits
from busevac.ui.shell import state
from busevac.ui.widgets import text
from busevac.ui.widgets.common import bound
from busevac.workbench.desk import Desk, Held

_LINE, _MOST_WAITING = "day_line", 100
_ASSETS = {
    kind: (files("busevac.ui.day") / f"report_line.{kind}").read_text("utf-8") for kind in ("js", "css")
}


def act(desk: Desk, action: Callable[..., object], *args: Any, **options: Any) -> None:
    """A refusal stands where the dispatcher is looking, below the line."""
    with state.reporting_errors():
        try:
            action(*args, **options)
        except InputError as refusal:
            desk.answer = str(refusal), "error"


def clock_fields(desk: Desk, day: Day) -> None:
    def set_clock(time: datetime.time | None) -> None:
        if time:
            desk.set_clock(minute := clock_min_of(time, day.now_min))
            if minute < desk.day(day.issued).now_min:
                desk.answer = "The log has a later report. To add an earlier one, type its time too.", "info"

    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        why = "Reports get this time, and new orders hold from it."
        look = {"step": 60, "help": why, "width": 130}
        bound(st.time_input, "It is now", time_of(day.now_min), set_clock, key="day_clock", **look)
        follow = lambda on: setattr(desk, "follows_clock", on)  # noqa: E731
        bound(st.toggle, "Follow the clock", bool(desk.follows_clock), follow, key="day_follows")


def turnout_field(desk: Desk, day: Day) -> None:
    def choose(name: str) -> None:
        act(desk, desk.tell, day, Report(kind="turnout", clock_min=day.now_min, text=name))

    look = {"options": day.issued.plan.turnouts, "placeholder": "Choose one"}
    bound(st.selectbox, "Which head count applies?", None, choose, key="day_turnout", **look)
    text.notice("This plan is for several head counts. Say first which one applies.")


def report_line(desk: Desk, day: Day, held: Held | None) -> None:
    def typed() -> None:
        with state.reporting_errors():
            desk.hear(day.issued, st.session_state[_LINE].get("lines") or [])

    line = st.components.v2.component("report_line", js=_ASSETS["js"], css=_ASSETS["css"])
    line(
        key=_LINE, data={"heard": desk.heard[-_MOST_WAITING:], "refused": desk.refused}, on_lines_change=typed
    )
    with st.container(key="day_answer"):  # always there, so that what follows keeps its place
        if desk.answer:
            text.notice(*desk.answer)
        if held:
            _question(desk, day, held)
    with st.container(horizontal=True, vertical_alignment="center"):
        with st.popover("What can I type?", type="tertiary"):
            text.grid([{"Type": line, "Meaning": meaning} for line, meaning in EXAMPLES.items()])
            text.line("A bus's number and the beginning of a name are enough.", "small")
        has_form = st.toggle("Use a form", key="day_has_form")
    if has_form:
        titles = {name: kind.title for name, kind in KINDS.items() if _is_offered(name, day)}
        kind = st.selectbox("What happened?", titles, format_func=titles.__getitem__, key="day_kind")
        report_form(desk, day, kind)


def report_form(desk: Desk, day: Day, kind: str, old: Report | None = None) -> None:
    """For a new report of this kind, or to correct an `old` one."""
    key, keys = f"day_form_{kind}_{old.number if old else f'new{len(desk.own)}'}", {}

    def field(name: str, widget: Callable[..., Any], label: str, value: Any, **look: Any) -> None:
        keys[name] = f"{key}_{name}"
        if widget is st.selectbox:
            names = look["options"]
            look |= {"index": list(names).index(value) if value in names else None, "format_func": names.get}
        else:
            look["default" if widget is st.multiselect else "value"] = value
        widget(label, key=keys[name], **look)

    def tell() -> None:
        now, values = desk.day(day.issued), {name: st.session_state[key] for name, key in keys.items()}
        time = values.pop("time")
        clock_min = clock_min_of(time, old.clock_min if old else now.now_min) if time else now.now_min
        report = report_of(kind=kind, clock_min=clock_min, **_gathered(kind, values, day, old))
        desk.tell(now, report, [old.number] if old else [])

    with st.form(key):
        for name in KINDS[kind].asks:
            _fields(name, kind, day, old, field)
        when = "When" if old or kind == "started" else "When, if not now"
        field("time", st.time_input, when, time_of(old.clock_min) if old else None, step=60)
        with st.container(horizontal=True):
            label = "Save the correction" if old else "Add to the log"
            st.form_submit_button(label, type="primary", on_click=act, args=(desk, tell))
            if old:
                st.form_submit_button("Cancel", on_click=setattr, args=(desk, "correcting", None))


def _is_offered(kind: str, day: Day) -> bool:
    if kind in ("closed", "forecast", "turnout"):  # the map closes roads, and takes forecasts
        return False
    return bool(day.stated.closures if kind == "reopened" else sites_for(KINDS[kind].sites, day.stated))


def _fields(name: str, kind: str, day: Day, old: Report | None, field: Callable[..., None]) -> None:
    scenario, asked, value = day.stated, KINDS[kind], getattr(old, name, None)
    empty = "Choose or type" if name in asked.needs else "All buses" if kind == "late" else "As planned"
    count = {"min_value": 0, "max_value": limits.PEOPLE}
    match name:
        case "bus":
            field(name, st.selectbox, "Bus", value, options={b: b for b in day.buses}, placeholder=empty)
        case "site" | "other":
            labels, label = scenario.labels, "Site" if asked.sites == "any" else asked.sites.capitalize()
            sites = {site.id: labels[site.id] for site in sites_for(asked.sites, scenario)}
            field(
                name,
                st.selectbox,
                "And" if name == "other" else label,
                value,
                options=sites,
                placeholder=empty,
            )
        case "group":
            groups = {g.id: f"{g.id}, {scenario.labels[g.depot]}" for g in scenario.fleet}
            field(name, st.selectbox, "Fleet group", value, options=groups, placeholder=empty)
        case "amount":
            field(
                name,
                st.number_input,
                asked.amount,
                value,
                **count | {"min_value": -limits.PEOPLE * asked.signed},
            )
        case "trip" if old:
            field(name, st.number_input, "Trip", value, min_value=1, placeholder=empty)
        case "by_min":
            field(name, st.time_input, "Clear by", None if value is None else time_of(value), step=60)
        case "closure":
            closures = dict(enumerate(closure.label for closure in scenario.closures))
            field(name, st.selectbox, "Road", None, options=closures, placeholder=empty)
        case "text":
            field(name, st.text_input, "Note", value or "")
        case "pickup":
            door = value and value.door
            field("text", st.text_input, "Address", door.address if door else "")
            field("people", st.number_input, "People", value.people if value else 1, **count)
            for detail, label in {
                "resident": "Resident",
                "phone": "Phone",
                "note": "Note for the driver",
            }.items():
                field(detail, st.text_input, label, getattr(door, detail, ""))
        case "shelter":
            field("name", st.text_input, "Name", value.name if value else "")
            where = "A street, a site nearby, or nothing for a click on the map"
            field("text", st.text_input, "Where", (old and old.text) or "", placeholder=where)
            field("capacity", st.number_input, "Places", value.capacity if value else 100, **count)
    if name in ("pickup", "shelter") and (offers := sorted({o for g in scenario.fleet for o in g.offers})):
        words = "needs" if name == "pickup" else "offers"
        had = [word for word in getattr(value, words, ()) if word in offers]
        field(words, st.multiselect, words.capitalize(), had, options=offers, placeholder="Nothing special")


def _gathered(kind: str, values: dict[str, Any], day: Day, old: Report | None) -> dict[str, Any]:
    """The form's values as a report's fields."""
    if values.get("by_min"):
        return values | {"by_min": clock_min_of(values["by_min"], day.now_min)}
    if values.get("closure") is not None:
        return {"closure": day.stated.closures[values["closure"]]}
    if not (name := {"new_address": "pickup", "new_shelter": "shelter"}.get(kind)):
        return values
    where, was = values.pop("text"), getattr(old, name, None)
    site: dict[str, Any] = (was.model_dump(exclude_unset=True) if was else {"id": "new"}) | values
    if name == "pickup":
        details = {detail: site.pop(detail) for detail in ("resident", "phone", "note")}
        site["door"] = site.get("door", {}) | details | {"address": where}
    if old and where != (old.text or ""):
        site |= {"lat": None, "lon": None}
    return {name: site, "text": where, "site": old and old.site}


def _question(desk: Desk, day: Day, held: Held) -> None:
    def button(label: str, instead: Report | None, replaces: Collection[int] = ()) -> None:
        st.button(label, on_click=act, args=(desk, desk.settle, day, held.report, instead, replaces))

    with st.container(key="day_question"):
        what = "Where is it?" if held.needs_a_click else "Is this right?"
        more = f" ({len(day.log.asked) - 1} more to answer)" * (len(day.log.asked) > 1)
        text.headed(f"Not logged yet{more}", f"{day.sentence(held.report)}. {what}")
        for question in held.questions[:4]:
            text.line(question.text, "note")
        with st.container(horizontal=True, gap="xsmall"):
            answers = [answer for question in held.questions for answer in question.answers]
            against = [question.against for question in held.questions if question.against]
            for label, instead in answers:
                button(label, instead)
            if against and not answers:
                label = f"Replace report {', '.join(map(str, against[:4]))}{' …' * (len(against) > 4)}"
                button(label, held.report, against)
            if all(question.both_can_hold for question in held.questions):
                button("Keep both" if against else "Log it", held.report)
            button("Drop the new report", None)
