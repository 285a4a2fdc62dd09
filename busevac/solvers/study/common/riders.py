"""Who rides where: people flow from pickups to shelters (pickup × shelter), then onto single trips."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from busevac.model.arrays import NO_ROAD, Ints
from busevac.model.problem import Problem
from busevac.model.sheltering import most_sheltered
from busevac.model.tour import Role, Tour
from busevac.solvers.study.common.routes import Route, greedy_carry_min

Load = tuple[int, int, int]  # pickup, shelter, and the people of one turnout


def most_riders(least: Ints, most: Ints, people: Ints, room: Ints) -> Ints:
    """The largest flow between `least` and `most`."""
    if (most.sum(axis=1) <= people).all() and (most.sum(axis=0) <= room).all():
        return most.copy()
    return least + most_sheltered(people - least.sum(axis=1), room - least.sum(axis=0), most - least)


def allocation(problem: Problem, people: Ints, room: Ints) -> Ints:
    """Sends people to near shelters, first from the pickup that would lose most by its second choice."""
    carry_min = greedy_carry_min(problem)
    riders = np.zeros_like(carry_min)
    left, free = people.copy(), room.copy()
    minutes = np.pad(np.where(free > 0, carry_min, NO_ROAD), ((0, 0), (0, 1)), constant_values=NO_ROAD)
    choices = np.argpartition(minutes, 1, axis=1)[:, :2]  # the best shelter and the next best
    while True:
        best, second = np.take_along_axis(minutes, choices, axis=1).T
        if not (waiting := (left > 0) & (best < NO_ROAD)).any():
            break
        pickup = np.where(waiting, second - best, -1).argmax()
        shelter = choices[pickup, 0]
        riders[pickup, shelter] = moved = min(left[pickup], free[shelter])
        left[pickup] -= moved
        free[shelter] -= moved
        if not free[shelter]:
            minutes[:, shelter] = NO_ROAD
            stale = (choices == shelter).any(axis=1) & (left > 0)
            choices[stale] = np.argpartition(minutes[stale], 1, axis=1)[:, :2]
    if left.any():  # missing roads: others must make room
        return most_sheltered(people, room, (problem.carry_min < NO_ROAD) * people[:, None], riders)
    return riders


def boarded(routes: Sequence[Route], seats: Sequence[int], riders: Ints, *, least: int) -> list[list[Load]]:
    """Puts `least` riders on every trip, and fills the earlier routes first."""
    trips = Counter(trip for route in routes for trip in route)
    standing = {trip: riders.item(trip) - least * count for trip, count in trips.items()}
    loads: list[list[Load]] = [[] for _ in routes]
    for route, size, loaded in zip(routes, seats, loads, strict=True):
        for trip in route:
            more = min(size - least, standing[trip])
            standing[trip] -= more
            loaded.append((*trip, least + more))
    return loads


def tour_of(problem: Problem, role: Role, turnouts: Sequence[Sequence[Load]]) -> Tour:
    """From one route's loads in each turnout that the role serves."""
    people = (role.people(problem, [load[2] for load in loads]) for loads in zip(*turnouts, strict=True))
    return Tour.of(role, ((pickup, shelter, next(people)) for pickup, shelter, _ in turnouts[0]))
