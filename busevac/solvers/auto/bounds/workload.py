"""The least driving that moves everyone, with the clock ignored: a bound, shelters and prices."""

import math
from typing import NamedTuple

import numpy as np

from busevac.model.arrays import NO_ROAD, Floats, Ints
from busevac.solvers.core.clock import Clock
from busevac.solvers.core.highs import TOLERANCE, Simplex


class Workload(NamedTuple):
    bound_min: int
    lots: Ints  # people by pickup and shelter, rounded down
    prices: Floats  # a row of the duals that `Pricing` takes


class _Drives:
    """A table of drives, which become columns only once they would pay."""

    def __init__(self, minutes: Ints, *entries: tuple[Ints, Floats | int]) -> None:
        self.minutes = minutes
        self._entries = entries  # rows by origin or by destination, each with its factor
        self._columns = np.full(minutes.shape, -1)

    def add_cheap_ones(self, lp: Simplex) -> bool:
        """The cheapest from each origin and to each destination, at the last duals."""
        costs = self.minutes - sum(lp.duals[rows] * factor for rows, factor in self._entries)
        costs[self._columns >= 0] = 0
        cheap = np.zeros(costs.shape, dtype=bool)
        cheap[np.arange(len(costs)), costs.argmin(axis=1)] = True
        cheap[costs.argmin(axis=0), np.arange(costs.shape[1])] = True
        cheap &= costs < -TOLERANCE
        rows = np.column_stack([np.broadcast_to(rows, costs.shape)[cheap] for rows, _ in self._entries])
        factors = np.column_stack([np.broadcast_to(each, costs.shape)[cheap] for _, each in self._entries])
        owners = np.arange(rows.size) // len(self._entries)
        self._columns[cheap] = lp.add_columns(self.minutes[cheap], owners, rows.ravel(), factors.ravel())
        return bool(cheap.any())

    def seats(self, lp: Simplex) -> Floats:
        return np.where(self._columns >= 0, lp.values[self._columns], 0)


def workload(clock: Clock, people: Ints) -> Workload | None:
    """Single seats flow from depots through pickups and shelters, taken or empty. None if time runs out.

    No seat drives for longer than the plan lasts, so the average seat's minutes are a bound.
    """
    problem = clock.search.problem
    (pickups, shelters), seats = problem.carry_min.shape, problem.buses * problem.seats
    may_stay = [problem.may_stay, problem.first_may_stay]
    upper = np.concatenate([people, np.zeros(pickups), problem.capacity, np.zeros(shelters), seats, may_stay])
    rows = np.arange(len(upper))
    carried, at_pickup, housed, at_origin = np.split(rows[:-2], np.cumsum([pickups, pickups, shelters]))
    leave, arrive = (at_pickup[:, None], 1), (at_origin[:shelters], -1)
    # Where people need places, a full bus has only this share of its seats taken.
    share = (problem.serves * problem.busloads / problem.seats[:, None]).max(axis=0)
    share = np.where(share > 0, share, 1)[:, None]
    taken = _Drives(problem.carry_min, leave, arrive, (carried[:, None], share), (housed, share))
    empty = _Drives(problem.carry_min, leave, arrive)
    fetch_min = np.vstack([problem.shelter_to_pickup, problem.first_pickup_min(waits=False)])
    tables = taken, empty, _Drives(fetch_min, (at_origin[:, None], 1), (at_pickup, -1))

    lp = Simplex(len(rows))
    lp.bound_rows(np.where(rows < 2 * pickups, upper, -np.inf), upper.astype(float))
    longest = max(drives.minutes[drives.minutes < NO_ROAD].max(initial=1) for drives in tables)
    lp.add_columns(20 * longest / share[:, 0], carried, carried, np.ones(pickups))  # left behind
    if problem.may_stay:
        entries = np.column_stack([carried, np.tile(rows[-2:], (pickups, 1))])
        factors = np.column_stack([np.ones((pickups, 2)), problem.first])
        lp.add_columns(np.zeros(pickups), carried.repeat(3), entries.ravel(), factors.ravel())
    while lp.solve(clock):
        if not sum(drives.add_cheap_ones(lp) for drives in tables):
            bound = math.ceil(
                lp.cost / seats.sum() * (1 - TOLERANCE) - 0.1
            )  # well clear of HiGHS's tolerances
            prices = np.concatenate([lp.duals[carried], np.zeros(pickups), -lp.duals[housed].clip(max=0)])
            return Workload(bound, (taken.seats(lp) * share + TOLERANCE).astype(np.int64), prices)
    return None
