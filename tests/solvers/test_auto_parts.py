"""Each part of the default solver on its own, so that no other part can cover for it."""

import io
import logging
import pickle
import random
import sys
import time
from dataclasses import replace
from functools import cache, partial
from threading import Event
from unittest.mock import Mock

import numpy as np
import pytest

from benchmarks.districts import district
from benchmarks.instances import generated_city
from busevac import solve
from busevac.model.edits import change_site
from busevac.model.problem import problem_from_scenario
from busevac.model.tour import Role, Tour
from busevac.model.validation import revised
from busevac.solvers.auto import auto, worker
from busevac.solvers.auto.bounds.subfleets import subfleet_problems
from busevac.solvers.auto.bounds.workload import workload
from busevac.solvers.auto.column_generation.diving import Diver
from busevac.solvers.auto.construction.greedy import completed
from busevac.solvers.auto.flow.horizon import plan_within
from busevac.solvers.auto.methods import Methods
from busevac.solvers.auto.params import DEFAULTS, METHODS, Params
from busevac.solvers.core.clock import Clock
from busevac.solvers.core.tours import people_in
from busevac.solvers.search import Search
from tests.reference import independent_faults
from tests.solvers.brute_force import brute_force_min, random_scenario
from tests.solvers.support import PATIENCE

CASES = [(seed, robust) for seed in range(100, 122) for robust in (False, True)]


def clock_for(scenario, robust=False):
    problem = problem_from_scenario(scenario, lambda _: scenario.travel_min, robust=robust)
    return Clock(Search(problem, time_limit=PATIENCE))


@cache
def solvable(fine=False):
    """Random cases that have a plan, with its time. `fine` ones count in far too small a unit for pricing."""
    found = []
    for seed, robust in CASES:
        scenario, rng = random_scenario(seed, robust=robust), random.Random(seed)
        if fine:
            rows = scenario.travel_min.items()
            times = {a: {b: leg * 9000 + rng.randrange(40) for b, leg in row.items()} for a, row in rows}
            scenario = revised(scenario, travel_min=times)
        if (least := brute_force_min(scenario, robust=robust)) is not None:
            found.append((scenario, robust, least))
    return found


def checked(scenario, robust, tours):
    """The plan that these tours make; `solve` raises if it fails the check."""
    return solve(scenario, robust=robust, solver=lambda search: search.offer(tours))


def test_the_flow_finds_a_plan_at_the_optimum_and_none_before():
    for scenario, robust, least in solvable():
        clock = clock_for(scenario, robust)
        at, before = (plan_within(clock.search.problem, h, clock, 10**5) for h in (least, least - 1))
        assert checked(scenario, robust, at.tours).evacuation_min == least
        assert before.impossible


def test_the_flow_proves_nothing_when_it_gives_up(town):
    clock = clock_for(town)
    problem = clock.search.problem
    assert plan_within(problem, 15, clock, 1000).impossible
    assert not plan_within(problem, 15, clock, 2).impossible
    assert not plan_within(problem, 15, clock.first(0), 1000).impossible


@pytest.mark.parametrize("fine", [False, True])
def test_relaxations_never_pass_the_optimum(fine):
    close = 0
    for scenario, robust, least in solvable(fine):
        clock = clock_for(scenario, robust)
        workloads = [workload(clock, people) for people in clock.search.problem.people]
        clock.search.prove(max(found.bound_min for found in workloads))
        diver = Diver(
            clock.search,
            np.array([found.prices for found in workloads]),
            DEFAULTS.columns,
            np.random.default_rng(0),
        )
        diver.prove(clock)
        assert clock.search.bound_min <= least
        close += clock.search.bound_min >= 0.9 * least
        if tours := diver.dive(clock, 0):
            assert checked(scenario, robust, tours).evacuation_min >= least >= clock.search.bound_min
    assert close > len(solvable(fine)) / 2


def test_a_dive_with_few_choices_plans_but_proves_nothing():
    scenario = generated_city(14, 12, 200, people=50_000)
    clock = clock_for(scenario)
    found = workload(clock, clock.search.problem.people[0])
    clock.search.prove(found.bound_min)
    tours = Diver(
        clock.search, found.prices[None], replace(DEFAULTS.columns, choices=5), np.random.default_rng(0)
    ).dive(clock, 0.02)
    greedy = checked(scenario, False, completed(clock.search.problem))
    assert checked(scenario, False, tours).evacuation_min < 0.9 * greedy.evacuation_min
    assert clock.search.bound_min == found.bound_min


def with_a_van(town, **fields):
    """The van's three trips from the temple set the end. Its shortest way there is by the market."""
    temple = dict(town.pickups[1]) | {"people": 27, "needs": ["lift"]}
    return revised(
        town,
        fleet=[*town.fleet, {"id": "V", "depot": "Y1", "count": 1, "seats": 9, "offers": ["lift"]}],
        pickups=[town.pickups[0], temple],
        shelters=[town.shelters[0], dict(town.shelters[1]) | {"offers": ["lift"]}],
        travel_min={**town.travel_min, "Y1": {"S1": 2, "S2": 40}},
        **fields,
    )


def test_a_subfleet_keeps_its_short_cuts(town):
    (vans,) = subfleet_problems(clock_for(with_a_van(town)).search.problem)
    assert (vans.people.tolist(), vans.buses.tolist()) == ([[0, 27]], [0, 1])
    assert vans.depot_to_pickup[1, 1] == 2 + 5 + 8


def test_a_few_vans_bound_a_district_on_their_own():
    scenario = district(["bays", "needs"], 3, pickups=16)
    scenario = revised(scenario, fleet=[*scenario.fleet[:-1], dict(scenario.fleet[-1]) | {"count": 1}])
    off = frozenset({"Lagrangian bound", "worker"})
    plan = solve(scenario, solver=partial(auto, params=Params(without=off)), time_limit=PATIENCE)
    assert plan.status == "optimal"
    last_min = max(trip.at_shelter_min for trip in plan.trips)
    assert last_min in [trip.at_shelter_min for trip in plan.trips if trip.fleet == "V"]


def test_the_vans_people_may_stay_in_a_bound_for_a_partial_plan(town):
    scenario = with_a_van(town)
    scenario = revised(
        scenario, shelters=[dict(s) | {"capacity": 50 * (s.id == "D2")} for s in scenario.shelters]
    )
    plan = solve(scenario, partial=True)
    assert (plan.carried, plan.lower_bound_min, plan.evacuation_min) == (50, 11, 11)


RUNS = {
    "simple bounds": Methods.bound_by_reach,
    "workload": Methods.bound_by_workload,
    "subfleets": Methods.bound_by_subfleets,
    "single seats": Methods.bound_by_seats,
    "shared trips": Methods.bound_by_trips,
    "set partitioning": lambda methods, clock: methods.settle_by_trips(clock, 10_000),
    "column generation": Methods.bound_by_columns,
    "Lagrangian bound": Methods.bound_by_lagrangian,
    "Lagrangian dive": Methods.dive,
    "ruin and recreate": Methods.shorten,
    "flow": lambda methods, clock: methods.settle_by_flow(clock, 10_000),
    "polish": Methods.hasten,
}


@pytest.mark.parametrize("is_on", [True, False])
@pytest.mark.parametrize("method", sorted({*METHODS} - {"worker", "sparing"}))
def test_any_method_can_be_switched_off(town, method, is_on):
    """Its first plan or bound stops the search. The worker and the sparing have tests of their own."""
    scenario = with_a_van(
        town, pickups_per_trip=2 if method in ("single seats", "shared trips", "set partitioning") else 1
    )
    if method == "Lagrangian dive":
        scenario = change_site(revised(scenario, board_min=1), "S1", bays=1)
    search = Search(clock_for(scenario).search.problem, time_limit=PATIENCE, stop=(heard := Event()))
    if method != "ruin and recreate":  # it offers only what is better
        search.offer(completed(search.problem))
    params = Params(without=frozenset(() if is_on else {method}), many_trips=0)
    methods = Methods(search, params, np.random.default_rng(0))
    if method == "column generation":  # it starts from these prices
        methods.bound_by_workload(Clock(search))
    search.offer = search.prove = lambda _: heard.set()
    RUNS[method](methods, Clock(search))
    assert heard.is_set() == is_on


@pytest.mark.parametrize("without", [(), ("worker",)])
def test_the_worker_can_be_switched_off(town, monkeypatch, without):
    monkeypatch.setattr(worker, "launch", launch := Mock(side_effect=OSError))
    worker._host(clock_for(town), b"", Params(without=frozenset(without), worker_delay_s=0), Event())
    assert launch.called != bool(without)


def test_a_plan_comes_with_every_method_switched_off(caplog):
    caplog.set_level(logging.INFO, "busevac")
    scenario, params = district(["bays", "needs"], pickups=5), Params(without=frozenset(METHODS))
    assert not independent_faults(
        scenario, solve(scenario, solver=partial(auto, params=params), time_limit=0.1)
    )
    assert {message.split(", by ")[1] for message in caplog.messages} == {"simple bounds", "greedy"}


def test_params_name_what_is_wrong():
    with pytest.raises(ValueError, match="no method “magic”"):
        Params(without=frozenset({"magic"}))
    with pytest.raises(ValueError, match="blink is 2"):
        replace(DEFAULTS.ruin_and_recreate, blink=2)


def waiting_for_the_worker(search, params=Params(worker_delay_s=0), until=lambda: False):  # noqa: B008
    search.offer(completed(search.problem))
    with worker.worker(Clock(search), params):
        while not search.done and not until():
            time.sleep(0.01)


def test_the_worker_sends_plans_and_proofs(town):
    plan = solve(town, solver=waiting_for_the_worker, time_limit=PATIENCE)
    assert plan.lower_bound_min == plan.evacuation_min == solve(town).evacuation_min


def test_the_workers_plan_and_bound_count_only_if_they_leave_no_more_people(town):
    ours = clock_for(town).search
    ours.offer(completed(ours.problem))
    theirs = Search(ours.problem, time_limit=PATIENCE)
    theirs.start_from([Tour.of(Role(0), [(0, 0, (50,))])])
    news = worker._News(theirs.best, "", 7, "", (0, 0))
    assert worker._take(ours, io.BytesIO(pickle.dumps(news._replace(bound_min=0))))
    assert people_in(ours.best_tours) == 130
    assert worker._take(theirs, io.BytesIO(pickle.dumps(news._replace(tours=[]))))
    assert theirs.bound_min == 0


def test_a_crash_of_the_worker_is_logged(town, caplog):
    broken = Params(worker_delay_s=0, columns=None)
    solve(
        town,
        solver=partial(waiting_for_the_worker, params=broken, until=lambda: caplog.text),
        time_limit=PATIENCE,
    )
    assert "second process ended with code 1" in caplog.text
    assert "AttributeError" in caplog.text


@pytest.mark.filterwarnings("error")
def test_the_search_goes_on_if_no_worker_can_start(town, monkeypatch, tmp_path, caplog):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "no-python"))
    assert solve(town, solver=partial(waiting_for_the_worker, until=lambda: caplog.text)).trips
    assert "uses one core" in caplog.text
