"""Lower bounds from the work that is left: no bus ends sooner than if all shared it evenly.

Work is in seat-minutes, so the bounds hold for split loads and for buses of any size.
"""

import math
from typing import NamedTuple

import numpy as np

from busevac.problem import NO_ROAD, Flags, Floats, Ints, Problem
from busevac.solvers.study.routes import bus_groups, fetch_minutes

MOST_ROUNDS = 6  # trips of a bus that are counted one by one
ROUNDING = 1e-7  # a relative error of floats must not lift a bound by a whole minute


class Remainder(NamedTuple):
    """What further trips must do, and the buses that can make them."""

    need: Ints  # pickup: the people that they carry at least
    room: Ints  # shelter: the people that they may bring at most
    fetch_min: Ints  # place × pickup; NO_ROAD where no further trip can drive
    carry_min: Ints  # pickup × shelter; likewise
    seats: Ints  # bus
    place: Ints  # bus
    clock: Ints  # bus


def simple_bound(problem: Problem) -> int:
    """Holds for robust plans too: they serve each turnout, and may drive through any site."""
    group, fetch_min = bus_groups(problem), fetch_minutes(problem)
    buses = problem.seats[group], len(problem.capacity) + group, problem.ready_min[group]
    remainders = [
        Remainder(need, problem.capacity, fetch_min, problem.carry_min, *buses) for need in problem.people
    ]
    return max(bound(rest) for rest in remainders for bound in (separate_legs, merged_pickups, whole_trips))


def separate_legs(rest: Remainder) -> int:
    """Everyone rides to their nearest shelter with room, on a bus that came from the nearest shelter."""
    needy = rest.need > 0
    if not needy.any():
        return 0
    back_min = rest.fetch_min[: len(rest.room)].min(axis=0)
    carry_min = rest.carry_min[:, rest.room > 0].min(axis=1, initial=NO_ROAD)
    if (slowest := (_earliest_min(rest, back_min) + carry_min)[needy].max()) >= NO_ROAD:
        return NO_ROAD
    back_min = np.where(back_min < NO_ROAD, back_min, 0)
    # A bus's first drive replaces a way back. Its clock takes the difference.
    head_start = (rest.fetch_min - back_min).min(axis=1)[rest.place]
    trips = -(-rest.need // rest.seats.max())
    seats = np.maximum(rest.need, trips * rest.seats.min())
    work = seats[needy].astype(float) @ (back_min + carry_min)[needy]
    return max(int(slowest), shared_evenly(work, rest.seats, rest.clock + head_start))


def merged_pickups(rest: Remainder) -> int:
    """The study's LP (13)–(19), where all pickups are one. Filling the nearest shelters first solves it."""
    need = int(rest.need.sum())
    if not need:
        return 0
    carry_min = rest.carry_min.min(axis=0)
    nearest = np.argsort(carry_min)
    filled = np.minimum(np.cumsum((rest.room * (carry_min < NO_ROAD))[nearest]), need)
    if filled[-1] < need:
        return NO_ROAD
    back_min = int(rest.fetch_min[: len(rest.room)].min()) % NO_ROAD  # with no way back, none is counted
    work = np.diff(filled, prepend=0).astype(float) @ carry_min[nearest] + need * back_min
    head_start = rest.fetch_min.min(axis=1)[rest.place] - back_min
    return shared_evenly(work, rest.seats, rest.clock + head_start)


def whole_trips(rest: Remainder) -> int:
    """The minute by which the buses can have brought enough seats, if each made the quickest trips there are.

    With few trips a bus it beats the averages, in which a bus may make part of a trip.
    """
    need = int(rest.need.sum())
    if not need or not len(rest.seats):
        return NO_ROAD if need else 0
    rounds = min(need // int(rest.seats.sum()) + 2, MOST_ROUNDS)
    ends = (rest.clock + quickest_min(rest.fetch_min, rest.carry_min, rounds)[:, rest.place]).ravel()
    seats = np.concatenate([rest.seats] * rounds)
    seats[-len(rest.seats) :] = need  # the last round stands for all later ones
    order = ends.argsort()
    return min(int(ends[order[seats[order].cumsum().searchsorted(need)]]), NO_ROAD)


def quickest_min(fetch_min: Ints, carry_min: Ints, rounds: int) -> Ints:
    """The least time for one trip, for two, and so on (round × place)."""
    table = np.zeros((rounds + 1, len(fetch_min)), dtype=np.int64)
    for trips in range(rounds):
        from_pickup = (carry_min + table[trips, : carry_min.shape[1]]).min(axis=1)
        table[trips + 1] = (fetch_min + from_pickup).min(axis=1, initial=NO_ROAD)
    return table[1:]


def shared_evenly(work: float, seats: Ints, clock: Ints) -> int:
    """The minute by which buses that are free from `clock` on have done `work` seat-minutes."""
    able: Flags = clock < NO_ROAD // 2
    if not able.any():
        return NO_ROAD
    order = np.argsort(clock[able])
    seats, clock = seats[able][order], clock[able][order]
    levels: Floats = (work + np.cumsum(seats * clock.astype(float))) / np.cumsum(seats)
    return math.ceil(levels.min() * (1 - ROUNDING) - ROUNDING)


def _earliest_min(rest: Remainder, back_min: Ints) -> Ints:
    """No bus is at a pickup sooner, whether it drives straight there or makes other trips first."""
    free_min = np.full(len(rest.fetch_min), NO_ROAD)
    np.minimum.at(free_min, rest.place, rest.clock)
    straight_min = (free_min[:, None] + rest.fetch_min).min(axis=0)
    return np.minimum(straight_min, (straight_min + rest.carry_min.min(axis=1)).min() + back_min)
