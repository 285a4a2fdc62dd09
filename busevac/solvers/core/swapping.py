"""Shares out the people anew among the stops of a plan, so that early buses get places in full shelters."""

from collections.abc import Sequence

import numpy as np

from busevac.model.arrays import Ints
from busevac.model.problem import Problem
from busevac.model.tour import Role, Stop
from busevac.solvers.core.highs import Program
from busevac.solvers.core.objective import FIRST_WEIGHT
from busevac.solvers.core.tours import done_min

_SECONDS = 0.5
_CHANGE_MIN = 0.01  # what it costs to change a load by one, so that none changes for nothing


def earliest_loads(problem: Problem, trips: Sequence[tuple[Role, Sequence[Stop]]], turnout: int) -> list[int]:
    """For each stop at a pickup, the load with which people wait least in all. Every stop and minute stays.

    Each pickup gives up as many people as before. If time runs out, the loads may be the old ones.
    """
    trip, group, pickup, shelter, minute, leaves, loads = np.array(
        [
            (k, role.group, s.site, stops[-1].site, s.minute, done_min(problem, role, s), s.people[turnout])
            for k, (role, stops) in enumerate(trips)
            for s in stops[:-1]
        ]
    ).T
    program, wait_min = Program(), minute * np.where(problem.first[pickup], FIRST_WEIGHT, 1)
    whole, least = bool(problem.needs.any()), 0 if problem.robust else 1
    more = program.variables(problem.seats[group] - loads, cost=wait_min + _CHANGE_MIN, whole=whole)
    fewer = program.variables((loads - least).clip(min=0), cost=_CHANGE_MIN - wait_min, whole=whole)

    def limit(most: Ints, rows: Ints, stops: Ints, *, exactly: bool = False) -> None:
        """The loads of the stops in each row add up to so many at most."""
        spare = most - np.bincount(rows, loads[stops], len(most))
        sums = program.constraints(spare if exactly else -np.inf, spare)[rows]
        program.add(sums, more[stops])
        program.add(sums, fewer[stops], -1)

    every, groups = np.arange(len(loads)), [role.group for role, _ in trips]
    limit(np.bincount(pickup, loads), pickup, every, exactly=True)
    limit(problem.capacity, shelter, every)
    limit(problem.seats[groups], trip, every)
    for has_need, places in zip(problem.needs[pickup].T, problem.places.T, strict=True):
        limit(places[groups], trip[has_need], every[has_need])
    for site in np.flatnonzero(problem.stops.all_come_min).tolist():
        come = problem.stops.ready(site, problem.people.item(turnout, site))
        here = every[(pickup == site) & (leaves < len(come))]
        minutes = np.unique(leaves[here])
        by_then, gone = np.nonzero(minutes[:, None] >= leaves[here])
        limit(come[minutes], by_then, here[gone])
    values = program.solve(_SECONDS, optimise=True).values
    if values is not None and np.allclose(values, values.round(), rtol=0, atol=1e-4):
        loads += (values[more] - values[fewer]).round().astype(np.int64)
    return list(loads.tolist())
