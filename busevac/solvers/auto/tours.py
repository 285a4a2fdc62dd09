"""Plans in the making. A tour is one bus's route in every turnout, or a waiting bus's route in one."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable
from itertools import zip_longest
from typing import NamedTuple

from busevac.model.problem import Problem
from busevac.solvers.auto.roles import Role
from busevac.solvers.search import Bus, Load, Search, trip_ends

Trip = tuple[int, int, tuple[int, ...]]  # pickup, shelter, people in each turnout


class Tour(NamedTuple):
    role: Role
    trips: list[Trip]


def arrivals(problem: Problem, tour: Tour) -> list[int]:
    """The minute at which the bus stands empty after each trip."""
    return trip_ends(problem, Bus(tour.role.group, tour.role.turnout is not None, ()), tour.trips)


def cut_off(problem: Problem, tour: Tour, horizon: int) -> Tour:
    """The tour without the trips that end after `horizon`."""
    return Tour(tour.role, tour.trips[: bisect_right(arrivals(problem, tour), horizon)])


def offer(search: Search, tours: Iterable[Tour] | None) -> None:
    if tours is not None:
        search.offer(buses_from_tours(search.problem, tours))


def buses_from_tours(problem: Problem, tours: Iterable[Tour]) -> list[Bus]:
    turnouts, buses = range(len(problem.people)), []
    waiting: dict[int, list[list[list[Load]]]] = defaultdict(lambda: [[] for _ in turnouts])
    for role, trips in filter(lambda tour: tour.trips, tours):
        routes = [[(p, s, people[z]) for p, s, people in trips] for z in role.turnouts(problem)]
        if role.turnout is None:
            buses.append(Bus(role.group, False, routes))
        else:
            waiting[role.group][role.turnout] += routes
    for group, by_turnout in waiting.items():
        buses += [Bus(group, True, routes) for routes in zip_longest(*by_turnout, fillvalue=())]
    return buses


def tours_from_buses(problem: Problem, buses: Iterable[Bus]) -> list[Tour]:
    tours, nobody = [], (0,) * len(problem.people)
    for group, waits, routes, _ in buses:
        if waits:
            for z, route in enumerate(routes):
                trips = [(p, s, (*nobody[:z], people, *nobody[z + 1 :])) for p, s, people in route]
                tours.append(Tour(Role(group, z), trips))
        else:
            loads = zip(*([load[2] for load in route] for route in routes), strict=True)
            trips = [(p, s, people) for (p, s, _), people in zip(routes[0], loads, strict=True)]
            tours.append(Tour(Role(group), trips))
    return tours
