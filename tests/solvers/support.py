"""Ways to search whose results do not depend on the machine's speed."""

import threading
from functools import partial
from unittest.mock import patch

from busevac import solve
from busevac.model.problem import problem_from_scenario
from busevac.solvers.auto import auto
from busevac.solvers.auto.params import FlowParams, Params
from busevac.solvers.search import Search

PATIENCE = 120  # seconds; only a failing test waits for them


def search_for(scenario, *, robust=False):
    return Search(
        problem_from_scenario(scenario, lambda _: scenario.travel_min, robust=robust), time_limit=PATIENCE
    )


prove = partial(solve, time_limit=PATIENCE)  # for a search that ends with a proof


def until(minutes):
    """Options that stop a search at the first plan that is as quick."""
    stop = threading.Event()

    def watch(progress):
        if progress.evacuation_min is not None and progress.evacuation_min <= minutes:
            stop.set()

    return {"time_limit": PATIENCE, "progress": watch, "stop": stop}


def solve_until(scenario, minutes, **options):
    return solve(scenario, **until(minutes), **options)


def polished(scenario, **options):
    """For a case that is proven at once, with all its buses. The clock stands still, so only steps count."""
    seconds = Search.seconds.fget
    standing = property(lambda search: 0.0 if seconds(search) < PATIENCE else seconds(search))
    params = Params(without=frozenset({"worker", "sparing"}), flow=FlowParams(brief_s=PATIENCE))
    with patch.object(Search, "seconds", standing):
        return prove(scenario, solver=partial(auto, params=params), **options)
