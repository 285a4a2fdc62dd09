"""Plans in the making. A tour is one bus's route in every turnout, or a waiting bus's route in one."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise, zip_longest
from typing import NamedTuple

from busevac.model.problem import Bus, Problem, Slot

Ride = tuple[int, int, tuple[int, ...]]  # pickup, shelter, people in each turnout


class Role(NamedTuple):
    """A bus leaves at once and serves every turnout, or waits and serves one."""

    group: int
    turnout: int | None = None  # the one it waits for

    def turnouts(self, problem: Problem) -> Sequence[int]:
        return range(len(problem.people)) if self.turnout is None else (self.turnout,)

    def start_min(self, problem: Problem) -> int:
        return max(problem.ready_min.item(self.group), 0 if self.turnout is None else problem.wait_min)


class Tour(NamedTuple):
    role: Role
    trips: list[Ride]  # a shared trip has a ride for each pickup, all with one shelter and one minute there
    slots: Sequence[Slot] = ()  # one for each ride, or none if the bus never waits
    joined: frozenset[int] = frozenset()  # the places of the rides that continue the trip of the one before

    def first(self, rides: int) -> "Tour":
        joined = self.joined and frozenset(place for place in self.joined if place < rides)
        return Tour(self.role, self.trips[:rides], self.slots[:rides], joined)

    def alights(self, place: int) -> bool:
        """Whether the bus drives to its shelter after this ride's pickup."""
        return place + 1 not in self.joined

    def is_shared(self, place: int) -> bool:
        return place in self.joined or place + 1 in self.joined

    @property
    def whole_trips(self) -> list[range]:
        """The places of each one's rides."""
        starts = [place for place in range(len(self.trips) + 1) if place not in self.joined]
        return [range(*ends) for ends in pairwise(starts)]

    @property
    def key(self) -> tuple[object, ...]:
        return self.role, self.joined, *self.trips, *self.slots


def untimed(tour: Tour) -> Tour:
    return tour._replace(slots=())


def slots_of(problem: Problem, tour: Tour) -> Sequence[Slot]:
    if tour.slots:
        return tour.slots
    vehicle, clock = problem.vehicle(tour.role.group), tour.role.start_min(problem)
    to_pickup, origin, slots, boards = problem.depot_to_pickup, tour.role.group, [], []
    for place, (pickup, shelter, _) in enumerate(tour.trips):
        boards.append(clock := clock + to_pickup.item(origin, pickup))
        if tour.alights(place):
            clock += vehicle.carry_min.item(pickup, shelter)
            slots += [(minute, clock - vehicle.alight_min) for minute in boards]
            to_pickup, origin, boards = vehicle.shelter_to_pickup, shelter, []
        else:
            to_pickup, origin, clock = vehicle.between, pickup, clock + vehicle.stay_min.item(pickup)
    return slots


def drives_of(problem: Problem, tour: Tour) -> list[tuple[int, int]]:
    """For each ride, the minutes of driving to its pickup, and to its shelter if that comes next."""
    to_shelter = problem.vehicle(tour.role.group).pickup_to_shelter
    return [
        (fetch_min(problem, tour, place, pickup), to_shelter.item(pickup, shelter) * tour.alights(place))
        for place, (pickup, shelter, _) in enumerate(tour.trips)
    ]


def arrivals(problem: Problem, tour: Tour) -> list[int]:
    """The minute at which the bus stands empty after each trip."""
    alight_min = problem.vehicle(tour.role.group).alight_min
    return [at_shelter + alight_min for _, at_shelter in slots_of(problem, tour)]


def finish(problem: Problem, tour: Tour) -> tuple[int, int]:
    """When and where the bus is free: at a shelter, or after those a depot."""
    if not tour.trips:
        return tour.role.start_min(problem), len(problem.capacity) + tour.role.group
    return arrivals(problem, tour)[-1], tour.trips[-1][1]


def fetch_min(problem: Problem, tour: Tour, position: int, pickup: int) -> int:
    """The drive to a pickup from where the bus stands before the ride at `position`."""
    if not position:
        return problem.depot_to_pickup.item(tour.role.group, pickup)
    vehicle, (last_pickup, shelter, _) = problem.vehicle(tour.role.group), tour.trips[position - 1]
    if position in tour.joined:
        return vehicle.between.item(last_pickup, pickup)
    return vehicle.shelter_to_pickup.item(shelter, pickup)


def people_in(tours: Iterable[Tour]) -> int:
    """Summed over the turnouts."""
    return sum(sum(people) for tour in tours for *_, people in tour.trips)


def cut_off(problem: Problem, tour: Tour, horizon: int) -> Tour:
    """The tour without the trips that end after `horizon`."""
    return tour.first(bisect_right(arrivals(problem, tour), horizon))


def buses_from_tours(problem: Problem, tours: Iterable[Tour]) -> list[Bus]:
    buses = []
    waiting: dict[int, list[list[Tour]]] = defaultdict(lambda: [[] for _ in problem.people])

    def bus(group: int, waits: bool, by_turnout: Sequence[Tour]) -> Bus:
        routes = [[(p, s, people[z]) for p, s, people in tour.trips] for z, tour in enumerate(by_turnout)]
        slots = [tour.slots for tour in by_turnout]
        return Bus(group, waits, routes, slots if any(slots) else None, by_turnout[0].joined)

    for tour in filter(lambda tour: tour.trips, tours):
        if tour.role.turnout is None:
            buses.append(bus(tour.role.group, False, [tour] * len(problem.people)))
        else:
            waiting[tour.role.group][tour.role.turnout].append(tour)
    for group, by_turnout in waiting.items():
        buses += [
            bus(group, True, ones) for ones in zip_longest(*by_turnout, fillvalue=Tour(Role(group), []))
        ]
    return buses


def tours_from_buses(problem: Problem, buses: Iterable[Bus]) -> list[Tour]:
    tours, nobody = [], (0,) * len(problem.people)
    for group, waits, routes, slots, joined in buses:
        if waits:
            for z, route in enumerate(routes):
                trips = [(p, s, (*nobody[:z], people, *nobody[z + 1 :])) for p, s, people in route]
                tours.append(Tour(Role(group, z), trips, slots[z] if slots else ()))
        else:
            loads = zip(*([load[2] for load in route] for route in routes), strict=True)
            trips = [(p, s, people) for (p, s, _), people in zip(routes[0], loads, strict=True)]
            tours.append(Tour(Role(group), trips, slots[0] if slots else (), joined))
    return tours
