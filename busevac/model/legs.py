"""A plan seen as drives: what maps, timelines, exports and drivers' sheets are made of."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from busevac.model.plan import Plan, Trip
from busevac.model.revision import Diversion
from busevac.model.scenario import Scenario


class Leg(NamedTuple):
    """Wait parked from `free_min`, drive, and hold a bay at the destination from `bay_min` to `done_min`."""

    bus: str
    origin: str
    destination: str
    leaves_min: int
    arrives_min: int
    people: int
    to_shelter: bool
    fleet: str
    free_min: int
    bay_min: int  # after `arrives_min` only if a deadline made it leave, or a re-plan met it on the road
    done_min: int
    diversion: Diversion | None = None


class Traffic(NamedTuple):
    """All the legs from one site to another."""

    origin: str
    destination: str
    to_shelter: bool
    trips: int
    people: int
    minutes: int


def legs_by_bus(plan: Plan, scenario: Scenario, turnout: str | None = None) -> dict[str, list[Leg]]:
    """A bus waits where it stands, and sets off just in time."""
    groups, deadlines = scenario.groups, {pickup.id: pickup.clear_by_min for pickup in scenario.pickups}
    underway = {(leg.bus, leg.leg): leg for leg in plan.revision.underway} if plan.revision else {}
    legs: dict[str, list[Leg]] = defaultdict(list)
    for bus, trips in plan.routes(turnout).items():
        group = groups[trips[0].fleet]
        place, free = group.depot, max(group.ready_min, scenario.wait_min if trips[0].waits else 0)
        for trip in trips:
            fetch, carry = plan.drive_min.get(trip, (None, None))
            for site, bay, drive, stay, loaded in (
                (trip.pickup, trip.at_pickup_min, fetch, scenario.board_min_of(group), False),
                (trip.shelter, trip.at_shelter_min, carry, scenario.alight_min_of(group), True),
            ):
                drive = bay - free if drive is None else drive
                deadline, diversion = deadlines.get(place), None
                leaves = bay - drive if deadline is None else max(free, min(bay - drive, deadline))
                if begun := underway.get((bus, len(legs[bus]))):
                    leaves, diversion = begun.leaves_min, begun.diversion
                drove = (place, site, leaves, leaves + drive, trip.people * loaded, loaded)
                legs[bus].append(Leg(bus, *drove, group.id, free, bay, bay + stay, diversion))
                place, free = site, bay + stay
    return dict(legs)


def traffic(routes: Iterable[list[Leg]]) -> list[Traffic]:
    between = defaultdict(list)
    for route in routes:
        for leg in route:
            between[leg.origin, leg.destination, leg.to_shelter].append(leg)
    return [
        Traffic(*way, len(legs), sum(leg.people for leg in legs), legs[0].arrives_min - legs[0].leaves_min)
        for way, legs in between.items()
    ]


def people_by_site(trips: Iterable[Trip]) -> Counter[str]:
    """How many board at each pickup and alight at each shelter."""
    people: Counter[str] = Counter()
    for trip in trips:
        people[trip.pickup] += trip.people
        people[trip.shelter] += trip.people
    return people
