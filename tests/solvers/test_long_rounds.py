"""Trips with dozens of stops. The annealing gets steps, not seconds."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.towns import long_rounds
from benchmarks.towns import town as generated_town
from busevac import solve
from busevac.model.tour import Role, Stop, Tour
from busevac.model.validation import revised
from busevac.solvers.auto.construction.greedy import extended
from busevac.solvers.auto.params import DEFAULTS
from busevac.solvers.auto.ruin_recreate.annealing import Annealing
from busevac.solvers.auto.ruin_recreate.conversion import decoded, encoded
from busevac.solvers.auto.ruin_recreate.kernel.steps import walk
from busevac.solvers.core.clock import Clock
from tests.reference import independent_faults
from tests.solvers.support import search_for


def ring(homes, buses):
    """The homes lie ten minutes apart on a circle, and 300 from the yard and the shelter."""
    ids = [f"H{k}" for k in range(homes)]
    apart = [[10 * min((a - b) % homes, (b - a) % homes) for b in range(homes)] for a in range(homes)]
    table = {a: dict(zip(ids, row, strict=True)) | {"D": 300} for a, row in zip(ids, apart, strict=True)}
    spokes = dict.fromkeys(ids, 300)
    return revised(long_rounds("uniform", homes, buses), travel_min=table | {"Y": spokes, "D": spokes})


def trip(homes):
    return (*(Stop(home, (1,)) for home in homes), Stop(0))


def end_after(scenario, stops, steps, **knobs):
    """From one bus that makes these stops."""
    search = search_for(scenario)
    search.offer(tours := [Tour(Role(0), stops), *[Tour(Role(0), ())] * (scenario.buses - 1)])
    params = replace(DEFAULTS.annealing(search.problem), **knobs)
    Annealing(Clock(search), tours, params, np.random.default_rng(0), steps).shorten()
    return search.best_min


def test_a_stretch_that_runs_the_wrong_way_is_turned_round():
    crossed = trip([*range(20), *range(99, 19, -1), *range(100, 200)])
    assert end_after(ring(200, 1), crossed, 300, heat=0) == 600 + 199 * 10


def test_two_trips_become_one():
    assert end_after(ring(200, 1), trip(range(100)) + trip(range(100, 200)), 300, heat=0) == 600 + 199 * 10


def test_idle_buses_take_their_share():
    assert end_after(ring(120, 4), trip(range(120)), 10_000) == 600 + 29 * 10


def test_the_very_first_plan_uses_every_bus():
    plan = solve(long_rounds("clustered", 120, 4), time_limit=1e-9)
    assert len({trip.bus for trip in plan.trips}) == 4


@pytest.mark.parametrize("params", [DEFAULTS.rounds, DEFAULTS.long_rounds], ids=["short", "long"])
@pytest.mark.parametrize("bays", [None, 1])
@pytest.mark.parametrize("kind", ["care", "stops"])
def test_every_limit_holds_however_hot_the_walk(kind, bays, params):
    scenario = revised(generated_town(kind, 40, 6, seed=1, bays=bays), pickups_per_trip=12)
    problem = search_for(scenario).problem
    state = encoded(problem, extended(problem), 5_000, params)
    for seed in range(20):
        walk(state, 100, 100.0, seed)
        tours = decoded(problem, state.routes, state.stops)
        afresh = encoded(problem, tours, 5_000, params)
        assert sorted(decoded(problem, afresh.routes, afresh.stops), key=str) == sorted(tours, key=str)
        assert sorted(afresh.routes["end"]) == sorted(state.routes["end"])
        assert (afresh.stock == state.stock).all() and (afresh.bays == state.bays).all()
    plan = solve(scenario, solver=lambda search: search.offer(extended(problem, tours)))
    assert plan.shares_trips and not independent_faults(scenario, plan)
