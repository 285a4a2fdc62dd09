"""A new scenario with what a day has taught."""

from collections.abc import Collection, Sequence
from statistics import mean
from typing import Any

from busevac.drills.debrief import Debrief
from busevac.drills.measures import Timed
from busevac.errors import InputError
from busevac.model.scenario import Scenario
from busevac.model.spread import Figure, in_words
from busevac.model.validation import revised

LESSONS = ("boarding", "speed", "turnout", "buses", "delays", "no-shows")


def lessons_of(debrief: Debrief) -> dict[str, str]:
    """Those on which there are reports, in words. A bus that was not heard from may still have come."""
    found = {
        key: f"{figure.name}: {figure.words(figure.reported)} (planned: {figure.words(figure.planned)})"
        for key, figure in debrief.figures.items()
        if key in LESSONS and key != "buses" and figure.reported is not None
    }
    more = [f"{more:+,} in {group}" for group, more in debrief.more_buses.items() if more]
    found |= {"buses": f"Buses: {', '.join(more)}"} if more else {}
    for key in "delays", "no-shows":
        if facts := [in_words(*figure) for figure in _spread(debrief, [key]).items()]:
            found[key] = f"For the likely time: {'; '.join(facts)}"
    return found


def advised(debrief: Debrief) -> list[str]:
    """Few residents and buses come to an exercise, so a real plan must not count on as few."""
    known = lessons_of(debrief)
    if debrief.day.issued.exercise:
        return [key for key in known if key not in ("turnout", "buses", "no-shows")]
    return [key for key in known if not (key == "no-shows" and "buses" in known)]  # or they count twice


def next_time(debrief: Debrief, lessons: Collection[str] | None = None) -> Scenario:
    """The day's mishaps stay out of it, and so does who was not at home."""
    first = debrief.day.line[0]
    scenario = first.scenario
    if not (lessons := set(advised(debrief) if lessons is None else lessons) & set(lessons_of(debrief))):
        raise InputError("The reports tell none of these figures, so the scenario would be the same.")
    source = "INVENTED figures" if debrief.caution else "exercise" if first.exercise else "the day"
    changes: dict[str, Any] = {"name": f"{scenario.name[:250]}, after {source} ({first.mark})"}
    fleet, pickups = {g.id: dict(g) for g in scenario.fleet}, {p.id: dict(p) for p in scenario.pickups}
    if "boarding" in lessons:
        stays = debrief.boardings
        changes["board_min"] = _minutes(stays, scenario.board_min)
        for rows, field in ((fleet, "fleet"), (pickups, "site")):
            for id, row in rows.items():
                if row["board_min"] is not None:
                    own = [stay for stay in stays if getattr(stay, field) == id]
                    row["board_min"] = _minutes(own, row["board_min"])
    if "speed" in lessons:
        changes |= _at_speed(scenario, debrief.figures["speed"].reported or scenario.speed_kmh)
    for site, people in debrief.turnout.items() if "turnout" in lessons else ():
        if not pickups[site]["door"]:
            pickups[site]["people"] = people
    for group, more in debrief.more_buses.items() if "buses" in lessons else ():
        fleet[group]["count"] = max(0, fleet[group]["count"] + more)
    measured_in = "" if debrief.caution else f"the debrief of {first.mark}"
    changes["spread"] = scenario.spread.with_figures(_spread(debrief, lessons), measured_in)
    return revised(scenario, fleet=[*fleet.values()], pickups=[*pickups.values()], **changes)


def _spread(debrief: Debrief, lessons: Collection[str]) -> dict[Figure, int]:
    figures = debrief.spread.items()
    return {
        name: n for name, n in figures if ("no-shows" if name == "absent_percent" else "delays") in lessons
    }


def _minutes(stays: Sequence[Timed], planned: int) -> int:
    return int(mean(stay.took_min for stay in stays) + 0.5) if stays else planned


def _at_speed(scenario: Scenario, speed_kmh: float) -> dict[str, Any]:
    """A table's times change by as much."""
    speed_kmh = min(200, max(1, round(speed_kmh, 1)))
    slowness, minor = scenario.speed_kmh / speed_kmh, scenario.minor_speed_kmh
    changes: dict[str, Any] = {"speed_kmh": speed_kmh}
    changes["minor_speed_kmh"] = minor and min(200, max(1, round(minor / slowness, 1)))
    if scenario.travel_min is not None and slowness != 1:
        changes["travel_min"] = {
            origin: {site: minutes and max(1, round(minutes * slowness)) for site, minutes in row.items()}
            for origin, row in scenario.travel_min.items()
        }
        source = scenario.travel_source[:250] or "Times from the scenario's table"
        changes["travel_source"] = f"{source}, times {slowness:.2f} as reported"
    return changes
