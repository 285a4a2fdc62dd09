"""The Lagrangian relaxation on its own, so that the exact flow cannot cover for it."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from benchmarks.districts import district
from busevac import load_scenario, solve
from busevac.model.validation import revised
from busevac.solvers.auto.bounds.simple import longest_errand
from busevac.solvers.auto.construction.greedy import completed
from busevac.solvers.auto.lagrangian.dual_function import DualFunction
from busevac.solvers.auto.lagrangian.duals import Duals, rounded
from busevac.solvers.auto.lagrangian.relaxation import Lagrangian
from busevac.solvers.auto.lagrangian.schedule import Schedule
from busevac.solvers.auto.lagrangian.subproblem import Window
from busevac.solvers.auto.params import DEFAULTS
from busevac.solvers.core.clock import Clock
from busevac.solvers.search import Search
from tests.reference import independent_faults, shared
from tests.solvers.brute_force_stops import QUICK_SEEDS, best_outcome, random_stops
from tests.solvers.support import PATIENCE, search_for


def lagrangian(problem, minutes):
    lots = np.zeros_like(problem.roads)
    return Lagrangian(problem, minutes, lots, DEFAULTS.lagrangian, np.random.default_rng(0))


def greedy(search):
    search.offer(completed(search.problem))


def bound_and_dive(search, rounds=4):
    greedy(search)
    search.prove(longest_errand(search.problem))
    method = lagrangian(search.problem, search.best_min + 10)
    method.prove(Clock(search), rounds)
    search.offer(completed(search.problem, method.dive(Clock(search))))


@pytest.mark.parametrize(("robust", "may_stay"), [(False, 0), (True, 0), (False, 150)])
def test_the_gradient_is_that_of_the_smoothed_function(robust, may_stay):
    scenario = district(["bays", "mixed", "arrivals", "robust"], pickups=4)
    problem = replace(search_for(scenario, robust=robust).problem, may_stay=may_stay)
    schedule, prices, rng = Schedule(problem), Duals(problem, 81), np.random.default_rng(0)
    prices.all[:] = rng.random(prices.all.size) * 0.05
    prices.people += 0.05
    dual = DualFunction(
        schedule, Window(0, 80, np.linspace(0, 5, 81)), prices, [None] * len(schedule.roles.examples)
    )
    before, gradient = dual.smoothed()
    for part in (prices.people, prices.cuts, prices.later, prices.places, prices.staying, prices.bays):
        old = prices.all.copy()
        part += rng.random(part.shape) * (part > 0) * 1e-7
        assert dual.smoothed()[0] - before == pytest.approx(gradient @ (prices.all - old), rel=0.01, abs=1e-9)
        prices.all[:] = old


def test_no_way_to_split_a_crowd_breaks_a_rounding_cut():
    rng = np.random.default_rng(0)
    for people, divisor, trips in rng.integers(1, [200, 70, 8], (500, 3)):
        loads = rng.multinomial(people, rng.dirichlet(np.ones(trips)))
        assert rounded(loads, people, divisor).sum() >= rounded(people, people, divisor) - 1e-9


@pytest.mark.parametrize("kind", QUICK_SEEDS)
def test_bounds_never_pass_the_brute_force_optimum(kind):
    robust, raised = kind == "robust", 0
    for seed in QUICK_SEEDS[kind][:10]:
        scenario = random_stops(seed, robust=robust, deadlines=kind != "plain", scarce=kind == "partial")
        (most, least_min), problem = (
            best_outcome(scenario, robust=robust),
            search_for(scenario, robust=robust).problem,
        )
        if most and (most == problem.people.sum() or not robust):
            staying = int(problem.people.sum()) - most
            search = Search(replace(problem, may_stay=staying, first_may_stay=staying), time_limit=PATIENCE)
            search.prove(before := least_min // 2)
            lagrangian(search.problem, least_min + 5).prove(Clock(search), 6)
            assert search.bound_min <= least_min
            raised += search.bound_min > before
    assert raised


def test_the_cuts_know_that_a_small_bus_is_no_fraction_of_a_large_one(town):
    """70 seats are enough for 70 people only if the large bus need not serve both pickups."""
    fleet = [
        {"id": f"F{seats}", "depot": "Y1", "count": count, "seats": seats}
        for seats, count in ((50, 1), (10, 3))
    ]
    pickups = [dict(pickup) | {"people": 35} for pickup in town.pickups]
    search = search_for(revised(town, fleet=fleet, pickups=pickups))
    lagrangian(search.problem, 40).prove(Clock(search), 6)
    assert search.bound_min > 9  # when the last first trip ends


def test_it_comes_close_to_a_known_optimum():
    scenario = load_scenario(shared("stops/small-buses.json"))
    plan = solve(scenario, solver=bound_and_dive, time_limit=PATIENCE)
    assert (
        68
        <= plan.lower_bound_min
        <= 71
        <= plan.evacuation_min
        < solve(scenario, solver=greedy).evacuation_min - 8
    )
    assert not independent_faults(scenario, plan)


def test_it_dives_with_mixed_fleets_arrivals_and_turnouts():
    scenario = district(["bays", "mixed", "arrivals", "robust"], pickups=3)
    plan = solve(scenario, solver=partial(bound_and_dive, rounds=0), robust=True, time_limit=PATIENCE)
    assert plan.evacuation_min < solve(scenario, solver=greedy, robust=True).evacuation_min
    assert not independent_faults(scenario, plan)
