"""A quick plan: send people to near shelters, then let the bus that is free first fetch the next load."""

import heapq
from collections.abc import Sequence

import numpy as np

from busevac.feasibility import most_sheltered
from busevac.problem import NO_ROAD, Flags, Ints, Problem
from busevac.solvers.auto.tours import Role, Tour


def idle_tours(problem: Problem, tours: Sequence[Tour] = (), *, waits: bool = False) -> list[Tour]:
    """An empty tour for each place in the fleet that `tours` leave open."""
    free = np.repeat(problem.buses[:, None], len(problem.people), axis=1)
    for role, _ in tours:
        free[role.group, role.turnouts(problem)] -= 1
    early = free.min(axis=1) * (not waits)
    counts = {Role(group): count for group, count in enumerate(early.tolist())}
    counts |= {Role(g, z): count for (g, z), count in np.ndenumerate(free - early[:, None])}
    return [Tour(role, []) for role, count in counts.items() for _ in range(count)]


def completed(problem: Problem, tours: Sequence[Tour]) -> list[Tour] | None:
    """The tours, extended until everyone is carried. None if they get stuck, which proves nothing."""
    dead_end = (problem.shelter_to_pickup[:, problem.people.any(axis=0)] == NO_ROAD).all(axis=1)
    minutes = problem.carry_min + dead_end * (NO_ROAD // 2)
    people, room = _left_over(problem, tours)
    lots = np.array(
        [_near_shelters(*turnout, minutes, problem) for turnout in zip(people, room, strict=True)]
    )
    return _dispatched(problem, tours, lots, dead_end) if lots.sum() == people.sum() else None


def _left_over(problem: Problem, tours: Sequence[Tour]) -> tuple[Ints, Ints]:
    people, room = problem.people.copy(), np.tile(problem.capacity, (len(problem.people), 1))
    if trips := [trip for tour in tours for trip in tour.trips]:
        pickups, shelters, loads = map(np.array, zip(*trips, strict=True))
        np.subtract.at(people.T, pickups, loads)
        np.subtract.at(room.T, shelters, loads)
    return people, room


def _near_shelters(people: Ints, room: Ints, minutes: Ints, problem: Problem) -> Ints:
    """People by pickup and shelter. Whoever would have furthest to go chooses first."""
    roads = problem.carry_min < NO_ROAD
    lots, people_left, room_left = np.zeros_like(minutes), people.copy(), room.copy()
    choices = np.where(roads & (room > 0), minutes, 2 * NO_ROAD)
    while (waiting := np.flatnonzero(people_left)).size and room_left.any():
        nearest = choices[waiting].argmin(axis=1)
        for index in np.argsort(-choices[waiting, nearest], kind="stable").tolist():
            pickup, shelter = waiting[index], nearest[index]
            if choices[pickup, shelter] == 2 * NO_ROAD and room_left[shelter]:
                return most_sheltered(people, room, roads * people[:, None], start=lots)
            lot = min(people_left[pickup], room_left[shelter])
            lots[pickup, shelter] += lot
            people_left[pickup] -= lot
            room_left[shelter] -= lot
        if (choices[waiting, nearest] == 2 * NO_ROAD).any():
            return most_sheltered(people, room, roads * people[:, None], start=lots)
        choices[:, room_left == 0] = 2 * NO_ROAD
    return lots


def _dispatched(problem: Problem, tours: Sequence[Tour], lots: Ints, dead_end: Flags) -> list[Tour] | None:
    pickups, shelters = np.nonzero(lots.any(axis=0))
    left, carry = lots[:, pickups, shelters].T.tolist(), problem.carry_min[pickups, shelters]
    fetch = np.vstack([problem.shelter_to_pickup, problem.depot_to_pickup])[:, pickups]
    # Long trips go first, so that short ones can even out the finish; dead ends go last.
    order = dead_end[shelters] * (NO_ROAD // 4) - carry
    orders = {z: np.where(lots[z, pickups, shelters] > 0, order, 2 * NO_ROAD) for z in range(len(lots))}
    any_order = order.copy()
    tours = [Tour(role, list(trips)) for role, trips in tours]
    free = [(*_finish(problem, tour), index) for index, tour in enumerate(tours)]
    heapq.heapify(free)
    while free and len(left):
        clock, place, index = heapq.heappop(free)
        role, trips = tours[index]
        scores = fetch[place] + (any_order if role.turnout is None else orders[role.turnout])
        lot = int(scores.argmin())
        if scores.item(lot) > NO_ROAD // 2:
            continue
        load = [0] * len(lots)
        for z in role.turnouts(problem):
            load[z] = min(left[lot][z], problem.seats.item(role.group))
            left[lot][z] -= load[z]
            if not left[lot][z]:
                orders[z][lot] = 2 * NO_ROAD
        if not any(left[lot]):
            any_order[lot] = 2 * NO_ROAD
        trips.append((pickups.item(lot), shelters.item(lot), tuple(load)))
        heapq.heappush(free, (clock + fetch.item(place, lot) + carry.item(lot), shelters.item(lot), index))
    return None if any(map(any, left)) else tours


def _finish(problem: Problem, tour: Tour) -> tuple[int, int]:
    clock, place = tour.role.start_min(problem), len(problem.capacity) + tour.role.group
    for pickup, shelter, _ in tour.trips:
        if place < len(problem.capacity):
            clock += problem.shelter_to_pickup.item(place, pickup)
        else:
            clock += problem.depot_to_pickup.item(tour.role.group, pickup)
        clock, place = clock + problem.carry_min.item(pickup, shelter), shelter
    return clock, place
