"""Proofs for small cases, by an integer program that chooses among all trips.

It leaves out the pickups' bays and the people's arrivals. So its verdict that no plan exists holds,
but a plan that it finds may have to wait, and end later.
"""

import numpy as np

from busevac.model.arrays import NO_ROAD
from busevac.model.problem import Problem
from busevac.solvers.auto.shared_trips.by_bus import ByBus
from busevac.solvers.auto.shared_trips.by_minute import ByMinute
from busevac.solvers.auto.shared_trips.enumeration import Candidate, candidates
from busevac.solvers.core.clock import Clock
from busevac.solvers.core.objective import objective

Formulation = type[ByBus] | type[ByMinute]


def settle(clock: Clock, formulation: Formulation, most_variables: int) -> None:
    """Asks for a plan that ends before the best, until there is none or the program is too large."""
    search, horizon = clock.search, NO_ROAD
    while clock.left:
        problem = search.problem
        surely_over = max(_latest_end(problem), search.bound_min)
        if (horizon := min(horizon, search.best_min - 1, surely_over)) < search.bound_min:
            return
        trips = _all_candidates(problem, horizon, most_variables)
        if trips is None or formulation.size(problem, trips, horizon) > most_variables:
            return
        model = formulation(problem, trips, horizon)
        values, impossible, _ = model.program.solve(
            clock.left,
            lambda horizon=horizon: not clock.left or search.best_min <= horizon,  # type: ignore[misc]
            optimise=False,
            lean=True,
            cutoff=horizon * int(problem.buses.sum()) + 0.5,
        )
        if impossible:
            search.prove(NO_ROAD if horizon == surely_over else horizon + 1)
        if values is not None:
            tours = model.tours(model.program.at_a_corner(values).round().astype(np.int64))
            search.offer(tours)
            if (end_min := objective(problem, tours).end_min if tours else horizon) >= NO_ROAD:
                return  # it takes a lost road, which this formulation cannot see
            horizon = min(horizon, end_min) - 1
        elif search.best_min > horizon:
            return


def _all_candidates(problem: Problem, horizon: int, most: int) -> dict[int, list[Candidate]] | None:
    trips = {}
    for group in np.flatnonzero(problem.buses).tolist():
        if (found := candidates(problem, group, horizon, most)) is None:
            return None
        trips[group], most = found, most - len(found)
    return trips


def _latest_end(problem: Problem) -> int:
    """If the program has a solution, it has one that ends by then: each person fetched alone, in turn."""
    tables = [
        problem.first_pickup_min(waits=False),
        *(t for v in problem.vehicles for t in (v.site_to_site, v.between + v.stay_min[:, None])),
    ]
    longest = max(int(table[table < NO_ROAD].max(initial=0)) for table in tables)
    return min(2 * problem.longest_min(longest) * int(problem.people.sum()), NO_ROAD // 2)
