"""What it would take if there were a bus for every errand: a bound, and shelters for those far away."""

from bisect import bisect_left

import numpy as np

from busevac.model.arrays import NO_ROAD, Ints
from busevac.model.problem import Problem
from busevac.model.sheltering import earliest_at_pickups, most_sheltered
from busevac.solvers.core.clock import Clock


def longest_errand(problem: Problem) -> int:
    """A bus has to get there, the loads have to take turns at the bays, and the last person has to come."""
    problem = problem.with_short_cuts
    stops, people = problem.stops, (problem.people - problem.may_stay).clip(min=0)
    turns = -(-people.max(axis=0) // (problem.largest_bus * stops.bays[: people.shape[1]]))
    onward_min = problem.carry_min[:, problem.capacity > 0].min(axis=1)
    ends = earliest_at_pickups(problem) + (turns - 1) * problem.stay_min + onward_min
    unloaded_min = problem.pickup_to_shelter[:, problem.capacity > 0].min(axis=1) + problem.alight_min
    for turnout, pickup in np.argwhere(people * stops.all_come_min).tolist():
        last_comes = stops.ready(pickup, problem.people.item(turnout, pickup)).searchsorted(
            people[turnout, pickup]
        )
        ends[pickup] = max(ends[pickup], last_comes + unloaded_min[pickup])
    return int(ends[people.any(axis=0)].max(initial=0))


def least_reach(clock: Clock) -> int:
    """The first minute by which everyone can pass the bays and get to a shelter with room."""
    search, problem = clock.search, clock.search.problem.with_short_cuts
    ends = errand_min(problem)

    def suffices(horizon: int) -> bool:
        seats = (ends <= horizon) * problem.people[:, :, None]
        return not clock.left or all(
            everyone.sum() - most_sheltered(people, problem.capacity, room).sum() <= problem.may_stay
            for everyone, people, room in zip(
                problem.people, boarded_by(problem, horizon, ends), seats, strict=True
            )
        )

    if search.best is None or suffices(search.bound_min):
        return search.bound_min
    return search.bound_min + bisect_left(range(search.bound_min, search.best_min), True, key=suffices)


def boarded_by(problem: Problem, horizon: int, ends: Ints | None = None) -> Ints:
    """No more people can pass each pickup's bays and be safe by then (turnout × pickup)."""
    spare_min = horizon - (errand_min(problem) if ends is None else ends).min(axis=1)
    turns = np.where(problem.stay_min, spare_min // problem.stay_min.clip(min=1) + 1, problem.people.max())
    seats = (
        np.minimum(turns, problem.people.max()) * problem.stops.bays[: len(spare_min)] * problem.largest_bus
    )
    return np.minimum(problem.people, np.where(spare_min < 0, 0, seats))


def errand_min(problem: Problem) -> Ints:
    """The earliest end of a trip (pickup × shelter)."""
    if problem.timing:
        pickups, shelters = np.arange(problem.pickups)[:, None], np.arange(len(problem.capacity))
        ends = [
            problem.arrivals(index, pickups, problem.pickups + shelters, leaves[pickups]) + vehicle.alight_min
            for index, (vehicle, leaves) in enumerate(
                zip(problem.vehicles, problem.earliest_by_the_clock, strict=True)
            )
        ]
        return np.where(problem.roads, np.min(ends, axis=0), NO_ROAD)
    return np.where(problem.roads, earliest_at_pickups(problem)[:, None] + problem.carry_min, NO_ROAD)
