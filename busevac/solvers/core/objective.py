"""What makes one plan better than another."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from busevac.model.problem import Problem
from busevac.solvers.core.calls import calls_for
from busevac.solvers.core.tours import Tour, slots_of, tours_from_buses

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
    end, lateness, loaded_wait, routes = problem.settled_end_min, 0, 0, set()
    weights = [FIRST_WEIGHT if first else 1 for first in problem.first.tolist()]
    for tour in tours:
        vehicle = problem.vehicle(tour.role.group)
        seats = problem.seats.item(tour.role.group) * len(tour.role.turnouts(problem))
        rides = zip(tour.trips, slots_of(problem, tour), strict=True)
        for place, ((pickup, shelter, people), (boards, alights)) in enumerate(rides):
            done = alights + vehicle.alight_min
            end = max(end, done)
            lateness += done * (weights[pickup] * sum(people) + seats)
            loaded_wait += (done - boards - vehicle.carry_min.item(pickup, shelter)) * tour.alights(place)
            routes.add((pickup, shelter))
    further = sum(len(tour.joined) for tour in tours)
    return Objective(end, *_changes(problem, tours), lateness, further, len(routes), loaded_wait)


def _changes(problem: Problem, tours: Sequence[Tour]) -> tuple[int, int]:
    if not problem.orders:
        return 0, 0
    old = tours_from_buses(problem, problem.orders)
    new = [tour._replace(slots=slots_of(problem, tour)) for tour in tours if tour.trips]
    driving = Counter(tour.role.group for tour in new)
    idle = Counter(
        {Tour(role, []).key: problem.buses.item(role.group) - driving[role.group] for role, *_ in old}
    )
    orders = Counter(tour.key for tour in old) - Counter(tour.key for tour in new) - idle
    before, after = (
        Counter(tour.first(trips + 1).key for tour in plan for trips in range(len(tour.trips)))
        for plan in (old, new)
    )
    return orders.total() if problem.max_calls is None else calls_for(problem, tours), (
        before - after
    ).total()
