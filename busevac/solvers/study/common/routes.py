"""Routes as lists of trips, before anyone is on board.

A bus stands at a *place*: shelter j is place j, and the groups' depots follow the shelters.
"""

from collections.abc import Sequence

import numpy as np

from busevac.model.arrays import NO_ROAD, Ints
from busevac.model.problem import Problem
from busevac.model.tour import Role

SitePair = tuple[int, int]  # pickup, shelter
Route = Sequence[SitePair]


def fetch_minutes(problem: Problem) -> Ints:
    """The empty drive to a pickup (place × pickup)."""
    return np.vstack([problem.shelter_to_pickup, problem.depot_to_pickup])


def depot_place(problem: Problem, group: int) -> int:
    return len(problem.capacity) + group


def bus_groups(problem: Problem) -> Ints:
    """The group of each bus. Buses of one group are neighbours."""
    return np.repeat(np.arange(len(problem.buses)), problem.buses)


def shift_of(role: Role) -> int:
    """Shift 0 leaves now, and shift z + 1 waits for turnout z."""
    return 0 if role.turnout is None else role.turnout + 1


def driving_min(problem: Problem, fetch_min: Ints, place: int, route: Route) -> int:
    minutes = 0
    for pickup, shelter in route:
        minutes += fetch_min.item(place, pickup) + problem.carry_min.item(pickup, shelter)
        place = shelter
    return minutes


def greedy_carry_min(problem: Problem) -> Ints:
    """Carrying times in which a shelter with no road back is the last resort (pickup × shelter)."""
    dead_ends = (problem.shelter_to_pickup >= NO_ROAD).all(axis=1)
    return problem.carry_min + dead_ends * (NO_ROAD // 2)
