"""A bound that takes no search: the pickup that takes longest to clear, were it the only one."""

import numpy as np

from busevac.model.problem import Problem
from busevac.model.sheltering import earliest_at_pickups


def longest_errand(problem: Problem) -> int:
    """A bus has to get there, the loads have to take turns at the bays, and the last person has to come."""
    stops, people = problem.stops, (problem.people - problem.may_stay).clip(min=0)
    turns = -(-people.max(axis=0) // (problem.largest_bus * stops.bays[: people.shape[1]]))
    onward_min = problem.carry_min[:, problem.capacity > 0].min(axis=1)
    ends = earliest_at_pickups(problem) + (turns - 1) * problem.board_min + onward_min
    unloaded_min = problem.pickup_to_shelter[:, problem.capacity > 0].min(axis=1) + problem.alight_min
    for turnout, pickup in np.argwhere(people * stops.all_come_min).tolist():
        last_comes = stops.ready(pickup, problem.people.item(turnout, pickup)).searchsorted(
            people[turnout, pickup]
        )
        ends[pickup] = max(ends[pickup], last_comes + unloaded_min[pickup])
    return int(ends[people.any(axis=0)].max(initial=0))
