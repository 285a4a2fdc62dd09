"""Who is still there, and who has come."""

import streamlit as st

from busevac.day.clock_times import on_the_clock
from busevac.day.tally import AtPickup
from busevac.issuing.day import Day
from busevac.model.words import counted, listed
from busevac.ui.widgets import text

_IN_VIEW = 60
_SAID = {"clear": "clear", "collected": "collected", "not_home": "not at home", "refused": "refused"}


def ending(day: Day) -> None:
    """Once no bus has more to do. A timetable that has run out is no proof that everyone is out."""
    tally, labels = day.tally, day.stated.labels
    if day.is_finished:
        text.notice(
            "Finished: every pickup and door is confirmed, and every bus has set its people down.", "good"
        )
    elif day.state.has_run_out and not tally.is_finished:
        text.notice(f"Not finished. The timetable has run out, but {_why_not_finished(day)}", "warning")
    if stayed := [f"{labels[row.pickup.id]} ({_said(row)})" for row in tally.pickups if row.stayed]:
        text.notice(f"Not fetched: {listed(stayed)}.", "warning")


def _why_not_finished(day: Day) -> str:
    tally = day.tally
    if tally.on_buses:
        return f"{counted(tally.on_buses, 'person is', 'people are')} still on a bus."
    if names := listed([day.stated.labels[row.pickup.id] for row in tally.unconfirmed], most=12):
        return f"nobody has confirmed {names}. Ask there, and report each as clear or collected."
    return (
        f"nobody has confirmed that {listed(tally.unheard, most=6)} reached a shelter. "
        "Report each arrival, or “all arrived” once the shelters confirm it."
    )


def tally_view(day: Day) -> None:
    tally, labels = day.tally, day.stated.labels
    text.line(
        "Confirmed is what someone has reported. The rest is only what the timetable says by now.", "small"
    )
    rows = sorted(tally.pickups, key=lambda row: (row.is_settled, not row.stayed))
    if len(rows) > _IN_VIEW:
        wanted = st.text_input("Find a pickup or a door").casefold()
        rows = [row for row in rows if wanted in f"{labels[row.pickup.id]} {_door(row)}".casefold()]
    stops = [
        {
            "Pickup": _with_id(row.pickup.id, labels[row.pickup.id]),
            "To fetch": f"{row.to_fetch:,}",
            "Fetched, confirmed": f"{row.confirmed:,}",
            "Fetched by the timetable": f"{row.assumed:,}",
            "State": _state(row),
        }
        for row in rows
        if not row.pickup.door
    ]
    doors = [
        {
            "Door": _with_id(row.pickup.id, labels[row.pickup.id]),
            "Who": _door(row),
            "To fetch": f"{row.to_fetch:,}",
            "State": _state(row),
        }
        for row in rows
        if row.pickup.door
    ]
    shelters = [
        {
            "Shelter": _with_id(row.shelter.id, labels[row.shelter.id]) + " (shut)" * (not row.shelter.open),
            "Arrived, confirmed": f"{row.confirmed:,}",
            "Arrived by the timetable": f"{row.assumed:,}",
            "On the way": f"{row.on_the_way:,}",
            "Places": f"{row.shelter.capacity:,}",
        }
        for row in tally.shelters
        if day.state.stops_at[row.shelter.id] or row.shelter.id not in day.issued.scenario.sites
    ]
    for name, table in {"pickups": stops, "doors": doors, "shelters": shelters}.items():
        if table:
            tall = len(table) > _IN_VIEW // 4
            with st.container(key=f"day_{name}", height=420 if tall else "content", border=tall):
                text.grid(table)


def _with_id(site: str, label: str) -> str:
    """The id is the quickest to type."""
    return label if label.split()[0] == site or label.endswith(f"({site})") else f"{site} · {label}"


def _door(row: AtPickup) -> str:
    door = row.pickup.door
    return ", ".join(filter(None, [door.resident, door.address, door.phone])) if door else ""


def _said(row: AtPickup) -> str:
    last = row.last_count
    return (
        _SAID.get(last.kind, f"{last.amount:,} waiting" if last.amount else "clear") if last else "collected"
    )


def _state(row: AtPickup) -> str:
    last = row.last_count
    said = f"{_said(row)} at {on_the_clock(last.clock_min)}" if last and last.kind != "more_people" else ""
    if row.stayed:
        return f"Not fetched: {said}"
    if row.is_settled:
        return f"✓ {said if last and not last.amount else 'collected'}"
    return f"Unconfirmed; {said}" if said else "Unconfirmed"
