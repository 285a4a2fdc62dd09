"""Shared by the tests of the study's solvers."""

import threading

from busevac import solve
from busevac.model.problem import problem_from_scenario
from busevac.solvers.search import Search

PATIENCE = 120  # seconds; only a failing test waits for them


def search_for(scenario, *, robust=False):
    return Search(
        problem_from_scenario(scenario, lambda _: scenario.travel_min, robust=robust), time_limit=PATIENCE
    )


def solve_until(scenario, minutes, **options):
    """Stops at the first plan that is as quick, so that the result does not depend on the machine's speed."""
    stop = threading.Event()

    def watch(progress):
        if progress.evacuation_min is not None and progress.evacuation_min <= minutes:
            stop.set()

    return solve(scenario, time_limit=PATIENCE, progress=watch, stop=stop, **options)
