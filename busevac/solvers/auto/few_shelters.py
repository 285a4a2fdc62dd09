"""Which shelters to open when only so many may take people. Most methods then plan for those alone."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from busevac.model.arrays import NO_ROAD, Flags
from busevac.model.problem import Problem
from busevac.model.sheltering import most_in_time
from busevac.model.tour import Tour
from busevac.solvers.core.clock import Clock
from busevac.solvers.core.highs import Program
from busevac.solvers.core.objective import FIRST_WEIGHT
from busevac.solvers.core.residual import Residual

_MOST_LOTS = 10_000
_NOISE = 0.25  # of a trip's minutes, so that a search sees other choices


def within_the_limit(problem: Problem, tours: Sequence[Tour]) -> tuple[Problem, list[Tour]]:
    """The problem at the shelters that these tours use most, and each up to its first trip to another."""
    if not (limit := problem.shelter_limit):
        return problem, list(tours)
    housed = (problem.capacity - Residual(problem, tours).room).sum(axis=0)
    visited = np.isin(np.arange(len(housed)), [shelter for tour in tours for _, shelter, _ in tour.loads])
    last_first = np.lexsort([problem.capacity, limit.favoured, housed + visited, limit.in_use])
    chosen = np.isin(np.arange(len(housed)), last_first[-limit.most :])

    def allowed(tour: Tour) -> Tour:
        is_open = [chosen[trip[-1].site] for trip in tour.whole_trips]
        return tour.first(tour.trip_ends[[*is_open, False].index(False)])

    return problem.only_at(chosen), list(map(allowed, tours))


def favour_shelters(clock: Clock) -> None:
    """For a search that has not begun."""
    problem = clock.search.problem
    if (limit := problem.shelter_limit) and (chosen := located(problem, clock.left)) is not None:
        clock.search.problem = replace(problem, shelter_limit=limit._replace(favoured=chosen))


def located(problem: Problem, seconds: float, rng: np.random.Generator | None = None) -> Flags | None:
    """Capacitated facility location: those that hold the most people, and then take the least driving."""
    assert problem.shelter_limit
    people, quickest = most_in_time(problem).max(axis=0), problem.with_short_cuts
    carry, back = quickest.carry_min, quickest.shelter_to_pickup.T
    minutes = np.where(problem.roads, carry + np.where(back < NO_ROAD, back, 2 * carry), NO_ROAD)
    few = max(_MOST_LOTS // (2 * problem.pickups), 1)
    roomiest = np.where(problem.roads, -problem.capacity, 0)
    is_worth_a_look = (minutes.argsort().argsort() < few) | (roomiest.argsort().argsort() < few)
    pickups, shelters = np.nonzero(problem.roads & is_worth_a_look & (people[:, None] > 0))
    noise = rng.lognormal(0, _NOISE, len(problem.capacity))[shelters] if rng else 1
    costs = noise * minutes[pickups, shelters] / problem.largest_bus[pickups]

    program = Program()
    riders = program.variables(people[pickups], cost=costs)
    penalty = 100 * costs.max(initial=1) * np.where(problem.first, FIRST_WEIGHT, 1)
    carried, housed = program.constraints(people, people), program.constraints(upper=problem.capacity)
    program.add(carried, program.variables(people, cost=penalty))
    program.add(carried[pickups], riders)
    program.add(housed[shelters], riders)
    shut = program.variables(~problem.shelter_limit.in_use, whole=True)
    program.add(housed, shut, problem.capacity)
    program.require((), (shut, 1), least=len(shut) - problem.shelter_limit.most)
    program.require(riders.shape, (riders, 1), (shut[shelters], people[pickups]), most=people[pickups])
    values = program.solve(seconds, optimise=True).values
    return None if values is None else values[shut] < 0.5
