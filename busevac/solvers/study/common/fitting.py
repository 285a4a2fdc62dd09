"""The study's solvers know no bays, arrivals or kinds of vehicle. Their routes are fitted afterwards."""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import TypeVar

import numpy as np

from busevac.errors import InputError
from busevac.model.arrays import NO_ROAD
from busevac.model.problem import Problem
from busevac.model.vehicle import Vehicle
from busevac.solvers.core.compaction import compacted
from busevac.solvers.search import Search

Solver = TypeVar("Solver")


def in_the_studys_model(method: Callable[[Solver, Search], None]) -> Callable[[Solver, Search], None]:
    """It plans for the quickest vehicle on each leg, so its bounds hold."""

    @wraps(method)
    def fitted(solver: Solver, search: Search) -> None:
        problem = search.problem
        if obstacle := _beyond_the_model(problem):
            raise InputError(f"The study's solvers cannot {obstacle}. Use the automatic one, auto.")
        if not problem.hindered and len(problem.vehicles) == 1:
            method(solver, search)
        else:
            quickest = Vehicle(problem.carry_min, problem.shelter_to_pickup)
            plain = replace(
                problem.unhindered(), vehicles=(quickest,), vehicle_of=np.zeros_like(problem.buses)
            )
            method(solver, search.variant(plain, relaxes=True))
        if search.best:
            search.replace(compacted(problem, search.best_tours, search.seconds_left))

    return fitted


def _beyond_the_model(problem: Problem) -> str | None:
    if problem.orders or problem.stops.settled:
        return "keep the orders of an earlier plan"
    if (problem.stops.clear_by_min[problem.people.any(axis=0)] < NO_ROAD).any():
        return "clear a pickup by a deadline"
    if (problem.serves & (problem.busloads < problem.seats[:, None]) & problem.people.any(axis=0)).any():
        return "plan with buses that have fewer places for a need, such as wheelchairs, than seats"
    for vehicle in map(problem.vehicle, np.flatnonzero(problem.buses).tolist()):
        for own, any_bus in (
            (vehicle.carry_min, problem.carry_min),
            (vehicle.shelter_to_pickup, problem.shelter_to_pickup),
        ):
            if ((own < NO_ROAD) != (any_bus < NO_ROAD)).any():
                return "plan with buses that differ in whom they may carry or in where they may drive"
    return None
