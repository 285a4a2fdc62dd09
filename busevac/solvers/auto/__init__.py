"""The default solver: a greedy plan, then the exact flow over time."""

from dataclasses import replace

import numpy as np

from busevac.problem import NO_ROAD
from busevac.solvers.auto.flow import plan_within
from busevac.solvers.auto.greedy import completed, idle_tours
from busevac.solvers.auto.tours import buses_from_tours
from busevac.solvers.search import Search


def auto(search: Search) -> None:
    problem = search.problem
    search.prove(int(problem.carry_min.min(axis=1)[problem.people.any(axis=0)].max()))
    for waits in {False, problem.robust}:
        if tours := completed(problem, idle_tours(problem, waits=waits)):
            search.offer(buses_from_tours(problem, tours))
    if search.best is None:
        legs = ("depot_to_pickup", "pickup_to_shelter", "shelter_to_pickup")
        zeros = {leg: getattr(problem, leg) // NO_ROAD * NO_ROAD for leg in legs}
        timeless = replace(
            problem, **zeros, ready_min=np.zeros_like(problem.buses), board_min=0, alight_min=0, wait_min=0
        )
        tours, impossible = plan_within(timeless, 0, most_drives=200_000, time_limit=search.seconds_left)
        if not tours:
            return search.prove(NO_ROAD * impossible)
        search.offer(buses_from_tours(problem, tours))
    while not search.done:
        horizon = (search.bound_min + search.best_min - 1) // 2
        tours, impossible = plan_within(problem, horizon, most_drives=50_000, time_limit=search.seconds_left)
        if impossible:
            search.prove(horizon + 1)
        elif tours:
            search.offer(buses_from_tours(problem, tours))
        else:
            return None
    tours, _ = plan_within(problem, search.best_min, most_drives=5_000, early_arrivals=True, time_limit=1.0)
    if tours:
        search.offer(buses_from_tours(problem, tours))
    return None
