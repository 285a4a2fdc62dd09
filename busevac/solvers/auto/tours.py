"""Plans in the making. A tour is one bus's route in every turnout, or a waiting bus's route in one."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from busevac.feasibility import most_sheltered
from busevac.problem import NO_ROAD, Ints, Problem
from busevac.solvers.auto.roles import Role
from busevac.solvers.search import Bus, Load, Search, trip_ends

Leg = tuple[int, int]  # pickup, shelter
Trip = tuple[int, int, tuple[int, ...]]  # pickup, shelter, people in each turnout


class Tour(NamedTuple):
    role: Role
    trips: list[Trip]


def roles(problem: Problem) -> list[Role]:
    waits_for = range(len(problem.people)) if problem.robust else ()
    return [
        Role(g, turnout) for turnout in (None, *waits_for) for g in np.flatnonzero(problem.buses).tolist()
    ]


def usable_carry_min(problem: Problem) -> Ints:
    """`Problem.carry_min` without the trips that would have to run empty, where that is forbidden."""
    if problem.robust:
        return problem.carry_min
    return np.where(np.outer(problem.people[0], problem.capacity) > 0, problem.carry_min, NO_ROAD)


def buses_from_tours(problem: Problem, tours: Iterable[Tour]) -> list[Bus]:
    turnouts = range(len(problem.people))
    buses = []
    waiting: dict[int, list[list[list[Load]]]] = defaultdict(lambda: [[] for _ in turnouts])
    for (group, turnout), trips in tours:
        if trips and turnout is None:
            buses.append(Bus(group, False, [[(p, s, people[z]) for p, s, people in trips] for z in turnouts]))
        elif trips and turnout is not None:
            waiting[group][turnout].append([(p, s, people[turnout]) for p, s, people in trips])
    for group, by_turnout in waiting.items():
        buses += [Bus(group, True, routes) for routes in zip_longest(*by_turnout, fillvalue=[])]
    return buses


def tours_from_buses(problem: Problem, buses: Iterable[Bus]) -> list[Tour]:
    tours, turnouts = [], range(len(problem.people))
    for group, waits, routes in buses:
        if not waits:
            trips = [(*loads[0][:2], tuple(load[2] for load in loads)) for loads in zip(*routes, strict=True)]
            tours.append(Tour(Role(group), trips))
            continue
        for turnout, route in enumerate(routes):
            trips = [(p, s, tuple(people * (z == turnout) for z in turnouts)) for p, s, people in route]
            tours.append(Tour(Role(group, turnout), trips))
    return tours


def offer(search: Search, tours: Iterable[Tour] | None) -> None:
    if tours is not None:
        search.offer(buses_from_tours(search.problem, tours))


def loaded(problem: Problem, routes: Sequence[tuple[Role, Sequence[Leg]]]) -> list[Tour] | None:
    """The routes with everyone on board, or None if they lack the seats."""
    least = 0 if problem.robust else 1
    trips = np.zeros((len(problem.people), *problem.carry_min.shape), dtype=np.int64)
    spare = np.zeros_like(trips)
    for role, legs in routes:
        for leg, count in Counter(legs).items():
            trips[role.turnouts(problem), *leg] += count
            spare[role.turnouts(problem), *leg] += count * (problem.seats[role.group] - least)
    people, room = problem.people - least * trips.sum(axis=2), problem.capacity - least * trips.sum(axis=1)
    if min(people.min(), room.min()) < 0:
        return None
    riders = np.array([most_sheltered(*turnout) for turnout in zip(people, room, spare, strict=True)])
    if riders.sum() < people.sum():
        return None

    def board(role: Role, leg: Leg) -> Trip:
        on_board = [0] * len(riders)
        for turnout in role.turnouts(problem):
            extra = min(riders.item(turnout, *leg), problem.seats.item(role.group) - least)
            riders[turnout, *leg] -= extra
            on_board[turnout] = least + extra
        return *leg, tuple(on_board)

    return [Tour(role, [board(role, leg) for leg in legs]) for role, legs in routes]


def arrivals(problem: Problem, tour: Tour) -> list[int]:
    """The minute at which the bus stands empty after each trip."""
    bus = Bus(tour.role.group, tour.role.turnout is not None, ())
    return trip_ends(problem, bus, tour.trips)  # type: ignore[arg-type]


def cut_off(problem: Problem, tour: Tour, horizon: int) -> Tour:
    """The tour without the trips that end after `horizon`."""
    return Tour(tour.role, tour.trips[: bisect_right(arrivals(problem, tour), horizon)])
