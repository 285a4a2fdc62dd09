"""Quick plans: send people to near shelters, then let the bus that is free first fetch the next load."""

import heapq
from collections.abc import Sequence

import numpy as np

from busevac.model.arrays import NO_ROAD, Flags, Ints
from busevac.model.problem import Problem
from busevac.model.sheltering import most_in_time, most_sheltered
from busevac.model.tour import Tour
from busevac.solvers.auto.construction.scheduler import (
    LAST_RESORT,
    NEVER,
    RANK_MIN,
    ListScheduler,
    served_once,
)
from busevac.solvers.auto.few_shelters import within_the_limit
from busevac.solvers.core.residual import Residual
from busevac.solvers.core.tours import people_in


def completed(
    problem: Problem, tours: Sequence[Tour] = (), *, lots: Ints | None = None, waits: bool = False
) -> list[Tour] | None:
    """A tour for every bus: these ones extended, and new ones. None if they get stuck, which proves nothing.

    `lots` suggests how many people go from each pickup to each shelter in each turnout.
    """
    tours = extended(problem, tours, lots=lots, waits=waits)
    return tours if people_in(tours) == problem.people.sum() else None


def extended(
    problem: Problem, tours: Sequence[Tour] = (), *, lots: Ints | None = None, waits: bool = False
) -> list[Tour]:
    """Like `completed`, but it leaves behind those whom no bus could fetch after its last trip.

    Each new trip calls at one pickup.
    """
    problem, tours = within_the_limit(problem.unshared, tours)
    left = Residual(problem, tours)
    dead_end = (problem.shelter_to_pickup[:, problem.people.any(axis=0)] == NO_ROAD).all(axis=1)
    people = (most_in_time(problem) - (problem.people - left.people)).clip(min=0)
    if lots is None:
        minutes = np.where(problem.roads, problem.carry_min + dead_end * LAST_RESORT, NEVER)
        lots = np.array(
            [
                _near_shelters(*turnout, minutes, served_once(problem))
                for turnout in zip(people, left.room, strict=True)
            ]
        )
    lots = lots * problem.roads
    for z in np.flatnonzero((lots.sum(axis=2) < people).any(axis=1)):
        seats = problem.roads * people[z, :, None]
        if problem.first.any():  # a flow that grows never drops anyone
            lots[z] = most_sheltered(people[z] * problem.first, left.room[z], seats)
        lots[z] = most_sheltered(people[z], left.room[z], seats, lots[z])
    tours = ListScheduler(problem, [*tours, *left.idle_tours(waits=waits)], lots, dead_end).run()
    if problem.timing and people_in(tours) < problem.people.sum():
        tours = ListScheduler(problem, tours, _lots_on_lasting_roads(problem, tours), dead_end).run()
    if (
        people_in(tours) < problem.people.sum()
    ):  # the places of those who were not fetched are free for others
        left = Residual(problem, tours)
        lots = np.minimum(left.people[:, :, None], left.room[:, None]) * problem.roads
        tours = ListScheduler(problem, tours, lots, dead_end).run()
    return tours


def _lots_on_lasting_roads(problem: Problem, tours: Sequence[Tour]) -> Ints:
    """For those who are left. A bus on such a road is never stranded."""
    assert problem.timing
    left, pickups, sites = Residual(problem, tours), problem.pickups, sum(problem.carry_min.shape)
    lasts = (problem.timing.last_start >= NO_ROAD) & (problem.drive_tables < NO_ROAD)
    both_ways = (lasts[:, :pickups, pickups:] & lasts[:, pickups:sites, :pickups].swapaxes(1, 2)).any(axis=0)
    minutes, once = np.where(problem.roads & both_ways, problem.carry_min, NEVER), served_once(problem)
    return np.array(
        [_near_shelters(*each, minutes, once) for each in zip(left.people, left.room, strict=True)]
    )


def _near_shelters(people: Ints, room: Ints, minutes: Ints, once: Flags) -> Ints:
    """People by pickup and shelter. Whoever has furthest to go chooses first; some may find no place."""
    lots, room, closed = np.zeros_like(minutes), room.copy(), (room == 0) * NEVER
    furthest = minutes[:, room > 0].min(axis=1, initial=NEVER) + once * NEVER
    queue = [(-furthest[pickup], pickup, people[pickup]) for pickup in np.flatnonzero(people)]
    heapq.heapify(queue)
    while queue:
        priority, pickup, waiting = heapq.heappop(queue)
        choices = minutes[pickup] + closed
        if once[pickup]:  # a split would take another bus
            choices += RANK_MIN * (room < waiting)
        if choices[shelter := choices.argmin()] < NEVER:
            lots[pickup, shelter] = lot = min(waiting, room[shelter])
            room[shelter] -= lot
            closed[shelter] = 0 if room[shelter] else NEVER
            if waiting > lot:
                heapq.heappush(queue, (priority, pickup, waiting - lot))
    return lots
