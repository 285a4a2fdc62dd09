"""Which of the shelters that are not in use a re-plan should do without."""

import time
from collections import Counter
from dataclasses import replace

import numpy as np

from busevac.model.sheltering import most_sheltered
from busevac.model.tour import Tour
from busevac.replanning.again import LARGE_GAIN, Replanner
from busevac.replanning.rest import Rest
from busevac.solvers.auto.construction.greedy import extended
from busevac.solvers.auto.construction.valid_orders import still_valid
from busevac.solvers.core.objective import objective
from busevac.solvers.core.tours import people_in


def needless_shelters(rest: Rest, unused: list[str]) -> list[str]:
    """Everyone finds a place without them. The others are few: large ones, near to those who lack one."""
    problem, ids = rest.problem, [shelter.id for shelter in rest.today.shelters]
    people, is_open = problem.people[0], ~np.isin(ids, unused)
    if not unused or not problem.roads.any():
        return unused
    seats = problem.roads * people[:, None]
    for load in rest.aboard.values():  # a busload stays together
        seats[load] *= problem.capacity >= people[load].sum()
    while True:
        lots = most_sheltered(people, problem.capacity * is_open, seats)
        moves = most_sheltered(people, problem.capacity, seats, lots.copy()) * ~is_open
        if not (lacking := moves.sum(axis=1)).any():
            return [shelter for shelter, opens in zip(ids, is_open, strict=True) if not opens]
        could_go = lacking[:, None] * (seats > 0) * ~is_open
        minutes = (could_go * problem.with_short_cuts.carry_min).sum(axis=0) / could_go.sum(axis=0).clip(
            min=1
        )
        is_open[(np.minimum(could_go.sum(axis=0), problem.capacity) / (minutes + 1)).argmax()] = True


def useless_shelters(planner: Replanner, max_calls: int | None, unused: list[str], until: float) -> list[str]:
    """By quick plans, it gains little to open them too. `until` is a time of the monotonic clock."""
    if not unused or not planner.rest.problem.roads.any():
        return unused

    def quick(shut: list[str]) -> tuple[list[Tour], int]:
        problem = replace(planner, shut=shut).problem(max_calls)
        start = [] if max_calls is None else still_valid(problem)
        tours = extended(problem, start) if problem.roads.any() else []
        return tours, objective(problem, tours).end_min

    best, soonest = quick([])
    shelters, housed = planner.rest.today.shelters, Counter[str]()
    for _, shelter, (people,) in (load for tour in best for load in tour.loads):
        housed[shelters[shelter].id] += people
    by_use, count = sorted(unused, key=lambda shelter: -housed[shelter]), 0
    while count < len(by_use) and housed[by_use[count]]:
        tours, end_min = quick(by_use[count:])
        is_as_good = people_in(tours) >= people_in(best) and end_min - soonest <= LARGE_GAIN * end_min
        if is_as_good or (count and time.monotonic() > until):
            break
        count += 1 + count // 2
    return by_use[count:] if count else unused
