"""Quick plans: send people to near shelters, then let the bus that is free first fetch the next load."""

import heapq
from collections.abc import Sequence

import numpy as np

from busevac.model.arrays import NO_ROAD, Flags, Ints
from busevac.model.feasibility import most_sheltered
from busevac.model.problem import Problem
from busevac.solvers.auto.remainder import Remainder
from busevac.solvers.auto.tours import Tour, arrivals

LAST_RESORT = NO_ROAD // 4
NEVER = 2 * NO_ROAD


def completed(
    problem: Problem, tours: Sequence[Tour] = (), *, lots: Ints | None = None, waits: bool = False
) -> list[Tour] | None:
    """A tour for every bus: these ones extended, and new ones. None if they get stuck, which proves nothing.

    `lots` suggests how many people go from each pickup to each shelter in each turnout.
    """
    left = Remainder(problem, tours)
    dead_end = (problem.shelter_to_pickup[:, problem.people.any(axis=0)] == NO_ROAD).all(axis=1)
    roads = problem.carry_min < NO_ROAD
    if lots is None:
        minutes = np.where(roads, problem.carry_min + dead_end * LAST_RESORT, NEVER)
        lots = np.array(
            [_near_shelters(*turnout, minutes) for turnout in zip(left.people, left.room, strict=True)]
        )
    for turnout in np.flatnonzero((lots.sum(axis=2) < left.people).any(axis=1)):
        people = left.people[turnout]
        lots[turnout] = most_sheltered(people, left.room[turnout], roads * people[:, None], lots[turnout])
    if lots.sum() < left.people.sum():
        return None
    return _dispatched(problem, [*tours, *left.idle_tours(waits=waits)], lots, dead_end)


def _near_shelters(people: Ints, room: Ints, minutes: Ints) -> Ints:
    """People by pickup and shelter. Whoever has furthest to go chooses first; some may find no place."""
    lots, room, closed = np.zeros_like(minutes), room.copy(), (room == 0) * NEVER
    queue = [(-(minutes[pickup] + closed).min(), pickup, people[pickup]) for pickup in np.flatnonzero(people)]
    heapq.heapify(queue)
    while queue:
        priority, pickup, waiting = heapq.heappop(queue)
        choices = minutes[pickup] + closed
        if choices[shelter := choices.argmin()] < NEVER:
            lots[pickup, shelter] = lot = min(waiting, room[shelter])
            room[shelter] -= lot
            closed[shelter] = 0 if room[shelter] else NEVER
            if waiting > lot:
                heapq.heappush(queue, (priority, pickup, waiting - lot))
    return lots


def _dispatched(problem: Problem, tours: list[Tour], lots: Ints, dead_end: Flags) -> list[Tour] | None:
    pickups, shelters = np.nonzero(lots.any(axis=0))
    waiting, carry = lots[:, pickups, shelters].T.tolist(), problem.carry_min[pickups, shelters]
    fetch = np.vstack([problem.shelter_to_pickup, problem.depot_to_pickup])
    # Long trips go first, so that short ones can even out the finish. The last row is for any turnout.
    order = np.where(lots[:, pickups, shelters] > 0, dead_end[shelters] * LAST_RESORT - carry, NEVER)
    order = np.vstack([order, order.min(axis=0)])
    tours = [Tour(role, list(trips)) for role, trips in tours]
    free = [(*_finish(problem, tour), index) for index, tour in enumerate(tours)]
    heapq.heapify(free)
    while free and len(waiting):
        clock, place, index = heapq.heappop(free)
        role, trips = tours[index]
        scores = fetch[place].take(pickups) + order[-1 if role.turnout is None else role.turnout]
        if scores.item(lot := int(scores.argmin())) > 2 * LAST_RESORT:
            continue
        load = [0] * len(lots)
        for turnout in role.turnouts(problem):
            load[turnout] = min(waiting[lot][turnout], problem.seats.item(role.group))
            waiting[lot][turnout] -= load[turnout]
            if load[turnout] and not waiting[lot][turnout]:
                order[turnout, lot] = NEVER
                order[-1, lot] = order[:-1, lot].min()
        pickup, shelter = pickups.item(lot), shelters.item(lot)
        trips.append((pickup, shelter, tuple(load)))
        heapq.heappush(free, (clock + fetch.item(place, pickup) + carry.item(lot), shelter, index))
    return None if any(map(any, waiting)) else tours


def _finish(problem: Problem, tour: Tour) -> tuple[int, int]:
    """When and where the bus is free: at a shelter, or after those a depot."""
    if not tour.trips:
        return tour.role.start_min(problem), len(problem.capacity) + tour.role.group
    return arrivals(problem, tour)[-1], tour.trips[-1][1]
