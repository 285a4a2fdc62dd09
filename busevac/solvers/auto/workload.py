"""The least driving that moves everyone, with the clock ignored: a bound, a choice of shelters, and prices."""

import math
from typing import NamedTuple

import numpy as np

from busevac.problem import NO_ROAD, Floats, Ints
from busevac.solvers.auto.program import TOLERANCE, Simplex
from busevac.solvers.auto.clock import Clock


class Workload(NamedTuple):
    bound_min: int
    lots: Ints  # people by pickup and shelter, rounded down
    prices: Floats  # a row of `Market` prices


def workload(clock: Clock, people: Ints) -> Workload | None:
    """Single seats flow from depots through pickups and shelters, taken or empty. None if time runs out."""
    problem = clock.search.problem
    pickups, shelters = problem.carry_min.shape
    seats = problem.buses * problem.seats
    upper = np.concatenate([people, np.zeros(pickups), problem.capacity, np.zeros(shelters), seats])
    carried, at_pickup, housed, at_origin = np.split(np.arange(len(upper)), np.cumsum([pickups, pickups, shelters]))
    fetch = np.vstack([problem.shelter_to_pickup, problem.first_pickup_min(waits=False)])
    # For each family of drives: its minutes, then the rows that it enters by origin and by destination.
    leave, arrive = (at_pickup[:, None], 1), (at_origin[:shelters], -1)
    families = [
        (problem.carry_min, [leave, arrive, (carried[:, None], 1), (housed, 1)]),
        (problem.carry_min, [leave, arrive]),
        (fetch, [(at_origin[:, None], 1), (at_pickup, -1)]),
    ]

    lp = Simplex(len(upper))
    lp.bound_rows(np.where(np.arange(len(upper)) < 2 * pickups, upper, -np.inf), upper)
    longest = max(minutes[minutes < NO_ROAD].max(initial=1) for minutes, _ in families)
    lp.add_columns(np.full(pickups, 20.0 * longest), carried, carried, np.ones(pickups))  # to leave people behind
    columns, legs = [], []
    while lp.solve(clock):
        for minutes, entries in families:
            cheap = _cheapest(minutes - sum(lp.duals[rows] * factor for rows, factor in entries))
            rows = np.column_stack([np.broadcast_to(rows, minutes.shape)[cheap] for rows, _ in entries])
            factors = np.tile([factor for _, factor in entries], len(rows))
            added = lp.add_columns(minutes[cheap], np.arange(rows.size) // len(entries), rows.ravel(), factors)
            if entries is families[0][1]:
                columns.append(added)
                legs.append(cheap)
        if lp.columns == len(lp.values):
            lots = np.zeros(problem.carry_min.shape)
            np.add.at(lots, tuple(np.hstack(legs)), lp.values[np.concatenate(columns)])
            prices = np.concatenate([lp.duals[carried], np.zeros(pickups), -lp.duals[housed].clip(max=0)])
            bound = math.ceil(lp.cost / seats.sum() * (1 - TOLERANCE) - 0.1)
            return Workload(bound, (lots + TOLERANCE).astype(np.int64), prices)
    return None


def _cheapest(costs: Floats) -> tuple[Ints, ...]:
    """The least entry of each row and of each column, where it is below zero."""
    chosen = np.zeros(costs.shape, dtype=bool)
    chosen[np.arange(len(costs)), costs.argmin(axis=1)] = True
    chosen[costs.argmin(axis=0), np.arange(costs.shape[1])] = True
    return np.nonzero(chosen & (costs < -TOLERANCE))
