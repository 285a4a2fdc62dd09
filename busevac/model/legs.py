"""A plan seen as drives: what maps, timelines, exports and drivers' sheets are made of."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from busevac.model.plan import Plan, Trip
from busevac.model.scenario import Scenario


class Leg(NamedTuple):
    bus: str
    origin: str
    destination: str
    leaves_min: int
    arrives_min: int
    people: int
    to_shelter: bool


class Traffic(NamedTuple):
    """All the legs from one site to another."""

    origin: str
    destination: str
    to_shelter: bool
    trips: int
    people: int
    minutes: int


def legs_by_bus(plan: Plan, scenario: Scenario, turnout: str | None = None) -> dict[str, list[Leg]]:
    groups = {group.id: group for group in scenario.fleet}
    legs: dict[str, list[Leg]] = defaultdict(list)
    for bus, trips in plan.routes(turnout).items():
        group = groups[trips[0].fleet]
        place, free = group.depot, max(group.ready_min, scenario.wait_min if trips[0].waits else 0)
        for trip in trips:
            boarded = trip.at_pickup_min + scenario.board_min
            legs[bus] += [
                Leg(bus, place, trip.pickup, free, trip.at_pickup_min, 0, to_shelter=False),
                Leg(
                    bus, trip.pickup, trip.shelter, boarded, trip.at_shelter_min, trip.people, to_shelter=True
                ),
            ]
            place, free = trip.shelter, trip.at_shelter_min + scenario.alight_min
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
