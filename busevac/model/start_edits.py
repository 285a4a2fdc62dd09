"""The start of the evacuation, and deadlines as times of day."""

import datetime

from busevac.errors import InputError
from busevac.model.clock import DAY_MIN, Start, clock, minute_of_day, time_of_day
from busevac.model.limits import MINUTES
from busevac.model.scenario import Scenario
from busevac.model.validation import revised
from busevac.model.words import site_names

_JUST_BEFORE_MIN = 6 * 60  # a deadline this little before the start is past; nobody means the next day's


def has_deadlines(scenario: Scenario) -> bool:
    """Whether anything is bound to a time of day."""
    minutes = [*(p.clear_by_min for p in scenario.pickups), *(c.from_min for c in scenario.closures)]
    return bool(scenario.hazard or scenario.travel_later) or any(minute is not None for minute in minutes)


def with_start(scenario: Scenario, start: Start) -> Scenario:
    """When a start moves, deadlines, closures and the hazard keep their time of day.

    A first start, or none, leaves their minutes.
    """
    if start is None or scenario.start is None:
        return revised(scenario, start=start)
    later = (minute_of_day(start) - minute_of_day(scenario.start) + DAY_MIN // 2) % DAY_MIN - DAY_MIN // 2
    due = {p.id: p.clear_by_min for p in scenario.pickups if p.clear_by_min is not None}
    if past := {id: minute for id, minute in due.items() if minute < later}:
        raise InputError(
            f"A start at {start:%H:%M} is too late for {site_names(scenario, past, most=3)}, to be empty by "
            f"{clock(scenario.start, min(past.values()))}. Change or remove such deadlines first."
        )
    pickups = [dict(p) | {"clear_by_min": due[p.id] - later} if p.id in due else p for p in scenario.pickups]
    return danger_sooner(revised(scenario, start=start, pickups=pickups), later)


def danger_sooner(scenario: Scenario, minutes: int) -> Scenario:
    """For a plan that starts so much later, the hazard, timed closures and a table's changes come sooner."""
    if not (minutes and (scenario.loses_ground or scenario.travel_later)):
        return scenario
    later = {
        a: {
            b: tuple({min(max(0, t - minutes), MINUTES): m for t, m in steps}.items())
            for b, steps in row.items()
        }
        for a, row in scenario.travel_later.items()
    }
    closures = [
        dict(c) | {"from_min": min(c.from_min - minutes, MINUTES) if c.from_min > minutes else None}
        if c.from_min
        else c
        for c in scenario.closures
    ]
    return revised(
        scenario,
        closures=closures,
        travel_later=later,
        hazard=scenario.hazard and scenario.hazard.for_a_start(minutes),
    )


def typed_start(text: str) -> Start:
    if not text.strip():
        return None
    if not (found := time_of_day(text)):
        raise InputError(f"“{text[:40]}” is no time of day. Write the start like 08:00 or 14:30.")
    return found[0]


def minutes_until(time: datetime.time, day: int | None, start: Start) -> int:
    """Without a day, it is the next time that the clock shows this."""
    if start is None:
        raise InputError(f"{time:%H:%M} is a time of day, so first say when the evacuation starts.")
    minutes = minute_of_day(time) - minute_of_day(start)
    minutes = minutes % DAY_MIN if day is None else minutes + (day - 1) * DAY_MIN
    if minutes < 0 or (day is None and minutes >= DAY_MIN - _JUST_BEFORE_MIN):
        later = clock(start, minutes % DAY_MIN)
        raise InputError(
            f"{time:%H:%M} is before the start at {start:%H:%M}. If it is later, write “{later}”."
        )
    return minutes
