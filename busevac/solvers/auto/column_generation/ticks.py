"""Problems in coarser ticks of time, in which no trip takes zero ticks, as route pricing needs."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from busevac.model.arrays import NO_ROAD, Ints
from busevac.model.problem import Problem
from busevac.model.vehicle import Vehicle


def is_exact(problem: Problem, tick: int) -> bool:
    """Whether `pessimistic` changes no time."""
    return tick == 1 and bool(problem.carry_min.all())


def pessimistic(problem: Problem, tick: int) -> Problem:
    """Times rounded up: each of its plans holds for the problem."""
    return _without_instant_trips(retimed(problem, lambda minutes: -(-minutes // tick)))


def optimistic(problem: Problem, tick: int) -> Problem:
    """Times rounded down: each of its bounds holds for the problem.

    Whoever could reach a shelter in no time is let off, and buses may pass through those pickups empty.
    """
    coarse = retimed(problem, lambda minutes: minutes // tick)
    if not (instant := coarse.carry_min == 0).any():
        return _without_instant_trips(coarse)
    fetch = np.vstack([coarse.shelter_to_pickup, coarse.depot_to_pickup])
    shelters = len(problem.capacity)
    for pickup in np.flatnonzero(instant.any(axis=1)):
        onward = (coarse.carry_min[pickup, :, None] + fetch[:shelters]).min(axis=0)
        np.minimum(fetch, fetch[:, [pickup]] + onward, out=fetch)
    return replace(
        coarse,
        people=np.maximum(problem.people - instant @ problem.capacity, 0),
        vehicles=(Vehicle(np.maximum(coarse.carry_min, 1), fetch[:shelters]),),
        vehicle_of=np.zeros_like(problem.vehicle_of),
        depot_to_pickup=fetch[shelters:],
    )


def retimed(problem: Problem, ticks: Callable[[Ints], Ints]) -> Problem:
    def legs(minutes: Ints) -> Ints:
        return np.where(minutes < NO_ROAD, ticks(minutes), NO_ROAD)

    return replace(
        problem.unhindered(),
        depot_to_pickup=legs(problem.depot_to_pickup),
        vehicles=tuple(Vehicle(legs(v.carry_min), legs(v.shelter_to_pickup)) for v in problem.vehicles),
        ready_min=ticks(problem.ready_min),
        wait_min=int(ticks(np.array(problem.wait_min))),
    )


def _without_instant_trips(coarse: Problem) -> Problem:
    slowed = (Vehicle(np.maximum(v.carry_min, 1), v.shelter_to_pickup) for v in coarse.vehicles)
    return replace(coarse, vehicles=tuple(slowed))
