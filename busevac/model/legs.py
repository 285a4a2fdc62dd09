"""A plan's legs: what maps, timelines, exports and drivers' sheets are made of."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from busevac.model.drive_times import DriveTimes, setting_off
from busevac.model.plan import Leg, Plan, Trip, with_loads
from busevac.model.problem import Times
from busevac.model.route import Route
from busevac.model.scenario import Pickup, Scenario


class Traffic(NamedTuple):
    """All the legs from one site to another."""

    origin: str
    destination: str
    to_shelter: bool
    trips: int
    people: int  # on board: only the drives to shelters add up to those carried
    minutes: int


def legs_by_bus(plan: Plan, scenario: Scenario, turnout: str | None = None) -> dict[str, list[Leg]]:
    legs: dict[str, list[Leg]] = defaultdict(list)
    for leg in plan.legs or with_loads(list(_legs_of_the_trips(plan, scenario, turnout))):
        if leg.turnout == turnout:
            legs[leg.bus].append(leg)
    return dict(legs)


def sets_off_min(free_min: int, latest_min: int, origin: Pickup | None) -> int:
    """A bus waits where it stands and sets off just in time, unless its pickup must be clear sooner."""
    deadline = origin.clear_by_min if origin else None
    return latest_min if deadline is None else max(free_min, min(latest_min, deadline))


def by_the_clock(leg: Leg, drives: DriveTimes, origin: Pickup | None, from_min: int = 0) -> Leg:
    """With the drive that gets it to its bay in time, where drives change. Unchanged if there is none."""
    steps, free = drives.steps(leg.origin, leg.destination), max(leg.free_min, from_min)
    found = drives.changes and setting_off(
        steps, drives.traffic, free, leg.bay_min, origin.clear_by_min if origin else None
    )
    return leg._replace(leaves_min=found[0], arrives_min=found[1]) if found else leg


def with_legs(plan: Plan, scenario: Scenario, times: Times) -> Plan:
    """Where trips do not say, a drive took today's time if that fits, else the least that any bus got."""
    if plan.legs:
        return plan
    spans = [leg for turnout in plan.turnouts for leg in _legs_of_the_trips(plan, scenario, turnout)]
    least: dict[tuple[str, str, str], int] = {}
    for leg in spans:
        way = leg.fleet, leg.origin, leg.destination
        least[way] = max(0, min(least.get(way, leg.drive_min), leg.drive_min))

    def minutes(leg: Leg) -> int:
        today = times(leg.fleet).get(leg.origin, {}).get(leg.destination)
        fits = today is not None and today <= leg.drive_min
        return (today or 0) if fits else least[leg.fleet, leg.origin, leg.destination]

    guessed = plan.with_legs(leg._replace(leaves_min=leg.arrives_min - minutes(leg)) for leg in spans)
    timed = replace(plan, drive_min={**guessed.drive_min, **plan.drive_min})
    pickups, since_min = scenario.pickups_by_id, plan.revision.at_min if plan.revision else 0
    return plan.with_legs(
        leg
        if leg.diversion or leg.leaves_min < since_min
        else by_the_clock(leg, DriveTimes.of(times(leg.fleet)), pickups.get(leg.origin), since_min)
        for name in plan.turnouts
        for leg in _legs_of_the_trips(timed, scenario, name)
    )


def _legs_of_the_trips(plan: Plan, scenario: Scenario, turnout: str | None) -> Iterator[Leg]:
    groups, pickups = scenario.groups, scenario.pickups_by_id
    underway = {(leg.bus, leg.leg): leg for leg in plan.revision.underway} if plan.revision else {}
    for bus, trips in plan.whole_trips(turnout).items():
        group, waits = groups[trips[0][0].fleet], trips[0][0].waits
        place, free = group.depot, max(group.ready_min, scenario.wait_min * waits)
        stops = (stop for rows in trips for stop in (*((row, False) for row in rows), (rows[-1], True)))
        for number, (row, to_shelter) in enumerate(stops):
            site, bay = (row.shelter, row.at_shelter_min) if to_shelter else (row.pickup, row.at_pickup_min)
            drive = plan.drive_min[row][to_shelter] if row in plan.drive_min else bay - free
            begun = underway.get((bus, number))
            leaves = begun.leaves_min if begun else sets_off_min(free, bay - drive, pickups.get(place))
            times = free, leaves, leaves + drive, bay, bay + scenario.stay_min_of(group, pickups.get(site))
            leg = Leg(bus, row.fleet, place, site, *times, to_shelter, row.people * (not to_shelter))
            yield leg._replace(turnout=turnout, waits=waits, diversion=begun.diversion if begun else None)
            place, free = site, times[-1]


def by_route(
    legs: Iterable[Leg], apart: Callable[[Leg], object] = lambda _: None
) -> list[tuple[Route, list[Leg]]]:
    """Legs on the same streets between the same sites, whatever their group, unless `apart` differs."""
    by_object, by_line = defaultdict(list), dict[object, tuple[Route, list[Leg]]]()
    for leg in legs:
        by_object[leg.route, leg.origin, leg.destination, apart(leg)].append(leg)
    for (route, *ends), alike in by_object.items():
        if route:
            by_line.setdefault((route.points, *ends), (route, []))[1].extend(alike)
    return list(by_line.values())


def traffic(routes: Iterable[list[Leg]]) -> list[Traffic]:
    between = defaultdict(list)
    for route in routes:
        for leg in route:
            between[leg.origin, leg.destination, leg.to_shelter].append(leg)
    return [
        Traffic(*way, len(legs), sum(leg.people for leg in legs), legs[0].drive_min)
        for way, legs in between.items()
    ]


def people_by_site(trips: Iterable[Trip]) -> Counter[str]:
    """How many board at each pickup and alight at each shelter."""
    people: Counter[str] = Counter()
    for trip in trips:
        people[trip.pickup] += trip.people
        people[trip.shelter] += trip.people
    return people


def moved_by(legs: Iterable[Leg]) -> Counter[str]:
    """The same, at the ends of these legs."""
    people: Counter[str] = Counter()
    for leg in legs:
        people[leg.destination] += leg.people if leg.to_shelter else leg.boarding
    return people
