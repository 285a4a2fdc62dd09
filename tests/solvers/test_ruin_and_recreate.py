"""Ruin and recreate on its own. It gets steps rather than seconds, so no result depends on the clock."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.districts import district
from busevac import load_scenario, solve, travel_times
from busevac.model.legs import people_by_site
from busevac.model.tour import Role, Tour
from busevac.model.validation import revised
from busevac.planning import why_left_behind
from busevac.solvers.auto.construction.greedy import extended
from busevac.solvers.auto.most_people import settle_for_most
from busevac.solvers.auto.params import DEFAULTS
from busevac.solvers.auto.ruin_recreate.annealing import Annealing
from busevac.solvers.auto.ruin_recreate.conversion import decoded, encoded
from busevac.solvers.auto.ruin_recreate.kernel.steps import walk
from busevac.solvers.core.clock import Clock
from busevac.solvers.core.residual import Residual
from busevac.solvers.core.tours import people_in
from busevac.solvers.search import Search
from tests.reference import independent_faults, shared
from tests.solvers.brute_force_stops import QUICK_SEEDS, best_outcome, random_stops
from tests.solvers.support import PATIENCE, search_for

PARAMS = DEFAULTS.ruin_and_recreate
MIXES = [
    "mixed",
    "bays tight missing",
    "bays mixed arrivals deadlines",
    "bays needs first arrivals",
    "robust missing",
    "robust bays mixed arrivals deadlines needs",
]


def annealing(search, tours, steps):
    return Annealing(Clock(search), tours, PARAMS, np.random.default_rng(0), steps)


def shortened(scenario, steps, *, robust=False):
    def solver(search):
        search.offer(tours := extended(search.problem))
        annealing(search, tours, steps).shorten()

    return solve(scenario, solver=solver, robust=robust, time_limit=PATIENCE)


@pytest.mark.parametrize("mix", MIXES)
def test_the_books_are_right_however_hot_the_walk(mix):
    problem = search_for(district(mix.split(), pickups=12), robust="robust" in mix).problem
    state = encoded(problem, start := extended(problem), 400, PARAMS)
    state.goal["end"] = 60
    walk(state, 3000, 500.0, 0)
    tours = decoded(problem, state.routes, state.stops)
    assert sorted(tours, key=str) != sorted(start, key=str)
    left, afresh = Residual(problem, tours), encoded(problem, tours, 400, PARAMS)
    assert (state.stock == np.hstack([left.people, left.room])).all()
    for books in ("stock", "bays", "crowd"):
        assert (getattr(state, books) == getattr(afresh, books)).all()
        assert (getattr(state, books) >= 0).all()


@pytest.mark.parametrize("mix", MIXES)
def test_it_beats_the_greedy_plan_in_every_mix(mix):
    scenario, robust = district(mix.split(), 1, pickups=12), "robust" in mix
    plan, search = shortened(scenario, 10_000, robust=robust), search_for(scenario, robust=robust)
    search.offer(extended(search.problem))
    assert plan.evacuation_min < 0.97 * search.best_min
    assert not independent_faults(scenario, plan)


@pytest.mark.parametrize("kind", ["plain", "deadlines"])
def test_it_reaches_the_brute_force_optimum(kind):
    hits = []
    for seed in QUICK_SEEDS[kind][:10]:
        scenario = random_stops(seed, robust=False, deadlines=kind != "plain", scarce=False)
        most, least_min = best_outcome(scenario, robust=False)
        if most == scenario.people > 0:
            hits.append(shortened(scenario, 5000).evacuation_min == least_min)
    assert np.mean(hits) >= 0.85


def test_it_carries_more_by_giving_a_deadline_the_large_bus(town):
    fleet = [{"id": f"F{seats}", "depot": "Y1", "count": 1, "seats": seats} for seats in (10, 50)]
    scenario = revised(
        town, fleet=fleet, pickups=[town.pickups[0], dict(town.pickups[1]) | {"clear_by_min": 3}]
    )
    search = search_for(scenario)
    start = [Tour.of(Role(0), [(1, 1, (10,))]), Tour.of(Role(1), [(0, 0, (50,))])]
    assert not Residual(search.problem, annealing(search, start, 2000).carry_more(0, 130)).people.any()


def test_hastening_serves_the_first_first_and_drops_needless_trips(town):
    pickups = [town.pickups[0], dict(town.pickups[1]) | {"first": True}]
    search = search_for(revised(town, fleet=[dict(town.fleet[0]) | {"count": 1}], pickups=pickups))
    search.offer([Tour.of(Role(0), [(0, 0, (50,)), (0, 0, (30,)), (0, 0, (20,)), (1, 1, (30,))])])
    annealing(search, search.best_tours, 2000).hasten()
    assert search.best_tours[0].loads == [(1, 1, (30,)), (0, 0, (50,)), (0, 0, (50,))]


def test_it_gives_drivers_their_orders_back():
    search = search_for(district(["bays"], pickups=12))
    search.offer(told := extended(search.problem))
    problem = replace(search.problem, orders=tuple(search.best))
    annealing(search, told, 1000).hasten()
    again = Search(problem, time_limit=PATIENCE)
    again.offer(search.best_tours)
    before = again.objective.orders_changed
    annealing(again, again.best_tours, 30_000).keep_orders()
    assert again.objective.orders_changed < before / 2


@pytest.mark.parametrize("seed", range(6))
def test_no_bus_could_fetch_anyone_whom_a_partial_plan_leaves(seed):
    scenario = district(["bays", "scarce", "deadlines", "needs", "missing"], seed, pickups=12)
    hurried = [dict(p) | {"clear_by_min": p.clear_by_min and p.clear_by_min // 4} for p in scenario.pickups]
    scenario = revised(scenario, pickups=hurried)
    plan = solve(scenario, partial=True, time_limit=1e-9)  # so that only the last passes can see to it
    housed, reasons = people_by_site(plan.trips), why_left_behind(plan, scenario, travel_times(scenario))
    for pickup in (p for p in scenario.pickups if p.id in plan.left_behind):
        has_room = any(
            housed[s.id] < s.capacity
            and s.id in scenario.travel_min[pickup.id]
            and set(pickup.needs) <= set(s.offers)
            for s in scenario.shelters
        )
        assert not has_room or pickup.clear_by_min is not None
        if has_room:
            assert not any(
                "full" in reason or "too few places" in reason
                for reason in reasons
                if f"{pickup.id}:" in reason
            )


@pytest.mark.parametrize(("name", "most"), [("left_behind", 647), ("free_places", 4164)])
def test_places_that_a_deadline_cannot_use_go_to_others(name, most):
    scenario = load_scenario(shared(f"failing/plans/{name}.json"))
    settle_for_most(search := search_for(scenario))
    assert people_in(search.best_tours) == most
