"""What makes one plan better than another."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from busevac.model.problem import Problem
from busevac.model.tour import Tour
from busevac.solvers.core.calls import calls_for, of_every_bus
from busevac.solvers.core.tours import arrival_min, done_min, timed

FIRST_WEIGHT = 100  # how many others a person at a pickup that is served first counts for


class Objective(NamedTuple):
    """Less is better, and an earlier field outweighs all later ones."""

    end_min: int
    orders_changed: int
    trips_changed: int
    lateness: int  # the sum of arrival times, of people and of seats: a needless stop makes it worse
    further_pickups: int
    routes: int
    loaded_wait_min: int


def objective(problem: Problem, tours: Sequence[Tour]) -> Objective:
    end, lateness, further, loaded_wait, routes = problem.settled_end_min, 0, 0, 0, set()
    weights = [FIRST_WEIGHT if first else 1 for first in problem.first.tolist()]
    tours = [timed(problem, tour) for tour in tours if tour.stops]
    for tour in tours:
        role = tour.role
        seats = problem.seats.item(role.group) * len(role.turnouts(problem))
        for *pickups, shelter in tour.whole_trips:
            done = done_min(problem, role, shelter)
            end, further = max(end, done), further + len(pickups) - 1
            loaded_wait += shelter.minute - arrival_min(problem, role, pickups[-1], shelter)
            for pickup, people, _ in pickups:
                lateness += done * (weights[pickup] * sum(people) + seats)
                routes.add((pickup, shelter.site))
    return Objective(end, *_changes(problem, tours), lateness, further, len(routes), loaded_wait)


def _changes(problem: Problem, tours: Sequence[Tour]) -> tuple[int, int]:
    """The orders that change, or where calls are limited those that take one, and the trips that change."""
    if not problem.orders:
        return 0, 0
    before, after = (
        Counter(tour.first(end) for tour in plan for end in tour.trip_ends[1:])
        for plan in (problem.orders, tours)
    )
    if problem.max_calls is not None:
        return calls_for(problem, tours), (before - after).total()
    return (Counter(problem.orders) - Counter(of_every_bus(problem, tours))).total(), (before - after).total()
