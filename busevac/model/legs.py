"""A plan seen as drives: what maps, timelines, exports and drivers' sheets are made of."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from busevac.model.plan import Plan, Trip, WholeTrip
from busevac.model.problem import Times
from busevac.model.revision import Diversion
from busevac.model.scenario import FleetGroup, Pickup, Scenario


class Leg(NamedTuple):
    """Wait parked from `free_min`, drive, and hold a bay at the destination from `bay_min` to `done_min`."""

    bus: str
    origin: str
    destination: str
    leaves_min: int
    arrives_min: int
    people: int  # on board, so also between the pickups of one trip
    to_shelter: bool
    fleet: str
    free_min: int
    bay_min: int  # after `arrives_min` only if a deadline made it leave, or a re-plan met it on the road
    done_min: int
    diversion: Diversion | None = None
    row: Trip | None = None  # of the people who board at its destination

    @property
    def boarding(self) -> int:
        return self.row.people if self.row else 0

    @property
    def loaded(self) -> bool:
        """Past its trip's first pickup, even if a robust plan finds nobody there in this turnout."""
        return self.to_shelter or self.people > 0

    @property
    def shelter(self) -> str:
        """Where its trip ends."""
        return self.row.shelter if self.row else self.destination


class Traffic(NamedTuple):
    """All the legs from one site to another."""

    origin: str
    destination: str
    to_shelter: bool
    trips: int
    people: int  # on board: only the drives to shelters add up to those carried
    minutes: int


class Halt(NamedTuple):
    """A bus holds a bay here for `stay_min`."""

    site: str
    bay_min: int
    stay_min: int
    aboard: int  # as it comes
    row: Trip  # at a shelter, the trip's last
    at_shelter: bool


def halts_of(
    trip: WholeTrip, scenario: Scenario, group: FleetGroup, pickups: dict[str, Pickup]
) -> list[Halt]:
    halts, aboard = [], 0
    for row in trip:
        stay = scenario.board_min_of(group, pickups.get(row.pickup))
        halts.append(Halt(row.pickup, row.at_pickup_min, stay, aboard, row, False))
        aboard += row.people
    stay = scenario.alight_min_of(group)
    return [*halts, Halt(trip.shelter, trip.at_shelter_min, stay, aboard, trip[-1], True)]


def legs_by_bus(plan: Plan, scenario: Scenario, turnout: str | None = None) -> dict[str, list[Leg]]:
    """A bus waits where it stands, and sets off just in time."""
    groups, pickups = scenario.groups, scenario.pickups_by_id
    underway = {(leg.bus, leg.leg): leg for leg in plan.revision.underway} if plan.revision else {}
    legs: dict[str, list[Leg]] = defaultdict(list)
    for bus, trips in plan.whole_trips(turnout).items():
        first = trips[0][0]
        group = groups[first.fleet]
        place, free = group.depot, max(group.ready_min, scenario.wait_min if first.waits else 0)
        for trip in trips:
            for site, bay, stay, aboard, row, at_shelter in halts_of(trip, scenario, group, pickups):
                drive = plan.drive_min[row][at_shelter] if row in plan.drive_min else bay - free
                deadline, diversion = pickups[place].clear_by_min if place in pickups else None, None
                leaves = bay - drive if deadline is None else max(free, min(bay - drive, deadline))
                if begun := underway.get((bus, len(legs[bus]))):
                    leaves, diversion = begun.leaves_min, begun.diversion
                drove = (place, site, leaves, leaves + drive, aboard, at_shelter, group.id)
                legs[bus].append(
                    Leg(bus, *drove, free, bay, bay + stay, diversion, None if at_shelter else row)
                )
                place, free = site, bay + stay
    return dict(legs)


def drives_of(plan: Plan, scenario: Scenario, times: Times) -> dict[Trip, tuple[int, int]]:
    """A `Plan.drive_min` by these travel times, but for the rows that they have no road for."""
    drives = {}
    for turnout in plan.turnouts:
        for route in legs_by_bus(plan, scenario, turnout).values():
            minutes = times(route[0].fleet)
            for leg, onward in pairwise(route):
                fetch = minutes.get(leg.origin, {}).get(leg.destination)
                carry = minutes.get(onward.origin, {}).get(onward.destination) if onward.to_shelter else 0
                if leg.row and fetch is not None and carry is not None:
                    drives[leg.row] = fetch, carry
    return drives


def by_trip(legs: Sequence[Leg]) -> Iterator[list[Leg]]:
    """One bus's legs, trip by trip: to each of its pickups, and then to the shelter."""
    start = 0
    for end, leg in enumerate(legs, 1):
        if leg.to_shelter:
            yield list(legs[start:end])
            start = end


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
