"""Trips that call at several pickups."""

from functools import cache, partial

import numpy as np
import pytest

from benchmarks.towns import town as generated_town
from busevac import NoPlanError, load_scenario, replan, solve
from busevac.analysis.fleet_sizing import size_fleet
from busevac.errors import UndecidedError
from busevac.model.arrays import NO_ROAD
from busevac.model.validation import revised, scenario_from_dict
from busevac.planning import one_pickup_finding
from busevac.solvers.auto.methods import Methods
from busevac.solvers.auto.params import DEFAULTS
from busevac.solvers.auto.shared_trips.by_bus import ByBus
from busevac.solvers.auto.shared_trips.by_minute import ByMinute
from busevac.solvers.auto.shared_trips.set_partitioning import settle
from busevac.solvers.auto.strategy import auto, bound_shared_trips
from busevac.solvers.core.clock import Clock
from tests.reference import independent_faults, shared
from tests.solvers.brute_force_rounds import least_minutes, random_rounds
from tests.solvers.support import polished, search_for, solve_until

CASES = [(seed, limits) for seed in range(14) for limits in (False, True)]


@cache
def tried(seed, limits):
    scenario = random_rounds(seed, limits=limits)
    return scenario, least_minutes(scenario)


@pytest.mark.parametrize(("seed", "limits"), CASES)
def test_agrees_with_brute_force(seed, limits):
    scenario, least = tried(seed, limits)
    if least is None:
        with pytest.raises(NoPlanError) as refusal:
            solve(scenario)
        assert not isinstance(refusal.value, UndecidedError)
    else:
        plan = solve(scenario)
        assert (plan.evacuation_min, plan.status) == (least, "optimal")
        assert not independent_faults(scenario, plan)


@pytest.mark.parametrize(
    "method",
    [
        bound_shared_trips,
        lambda clock: Methods(clock.search, DEFAULTS, np.random.default_rng(0)).bound_by_reach(clock),
        partial(settle, formulation=ByBus, most_variables=10_000),
        partial(settle, formulation=ByMinute, most_variables=10_000),
    ],
    ids=["relaxations", "reach", "by bus", "by minute"],
)
def test_each_bound_holds_alone(method):
    for case in CASES:
        scenario, least = tried(*case)
        if least and (search := search_for(scenario)).problem.shares_trips:
            search.best, search.best_min = [], least + 3  # or a bound would stop at the best plan
            method(Clock(search))
            assert search.bound_min <= least, case


def street(far_min=0, **fields):
    """Three homes a minute apart, ten minutes from the yard and the shelter; perhaps a fourth far away."""
    homes = [{"id": f"H{k}", "people": 2} for k in range(3)]
    times = {a["id"]: {b["id"]: 1 for b in homes} | {"D": 10} for a in homes}
    times |= {site: {home["id"]: 10 for home in homes} for site in "YD"}
    if far_min:
        homes, times["Y"]["far"], times["far"] = [*homes, {"id": "far", "people": 1}], far_min, {"D": far_min}
    parts = {"depots": [{"id": "Y"}], "pickups": homes, "shelters": [{"id": "D", "capacity": 9}]}
    fleet = [{"id": "V", "depot": "Y", "count": 4 if far_min else 1, "seats": 6}]
    return scenario_from_dict(parts | {"fleet": fleet, "travel_min": times, "pickups_per_trip": 3} | fields)


@pytest.mark.parametrize(("most", "least"), [(None, 60), (1, 60), (2, 41), (3, 22), (9, 22)])
def test_a_trip_calls_at_no_more_pickups_than_allowed(most, least):
    plan = solve(street(pickups_per_trip=most))
    assert (plan.evacuation_min, plan.status) == (least, "optimal")


@pytest.mark.parametrize("formulation", [ByBus, ByMinute])
def test_one_bus_may_make_many_trips_that_take_no_time(formulation):
    scenario = street()
    times = {site: dict.fromkeys(row, 0) for site, row in scenario.travel_min.items()}
    search = search_for(revised(scenario, travel_min=times, fleet=[dict(scenario.fleet[0]) | {"seats": 2}]))
    settle(Clock(search), formulation, 10_000)
    assert search.bound_min == 0


def test_the_default_solver_shares_trips_with_parameters_too():
    assert solve(street(), solver=partial(auto, params=DEFAULTS)).evacuation_min == 22


def test_fleet_sizing_shares_trips():
    scenario = street()
    scenario = revised(scenario, fleet=[dict(scenario.fleet[0]) | {"count": 3}])
    sizing = size_fleet(solve(scenario), scenario, within_min=22)
    assert (sizing.buses, sizing.minutes) == (1, 22)


def test_a_robust_bound_allows_for_a_trip_that_calls_wherever_the_people_may_be():
    turnouts = [{"name": home, "people": {home: 6}} for home in ("H0", "H1")]
    plan = solve(street(turnouts=turnouts, wait_min=500), robust=True)
    assert (plan.evacuation_min, plan.status) == (40, "feasible")
    assert plan.lower_bound_min <= 21


def test_a_bus_calls_at_no_further_pickup_where_that_gains_nothing():
    plan = polished(street(far_min=30))
    assert (plan.evacuation_min, plan.shares_trips) == (60, False)


@pytest.mark.parametrize("options", [{"solver": "tabu"}, {"solver": "branch-and-bound"}, {"robust": True}])
def test_those_who_keep_to_one_pickup_say_so_and_claim_no_more(options):
    scenario = street(turnouts=[{"name": "all", "people": {"H0": 2, "H1": 2, "H2": 2}}])
    plan = solve(scenario, time_limit=0.5, **options)
    assert (plan.evacuation_min, plan.status) == (60, "feasible")
    assert 20 <= plan.lower_bound_min <= 22
    assert "one pickup a trip" in one_pickup_finding(plan, scenario).fact
    assert not one_pickup_finding(solve(scenario), scenario)


@pytest.mark.parametrize("solver", ["auto", "tabu", "branch-and-bound"])
def test_a_pickups_own_boarding_time_counts_where_it_is_longer(solver):
    scenario = street(pickups_per_trip=None, board_min=2)
    stays = [
        dict(p) | {"board_min": stay, "bays": 1}
        for p, stay in zip(scenario.pickups, (15, 1, None), strict=True)
    ]
    plan = solve(scenario := revised(scenario, pickups=stays), solver=solver, time_limit=1)
    assert plan.evacuation_min == 60 + 15 + 2 + 2
    assert not independent_faults(scenario, plan)


def test_a_home_that_can_be_left_only_by_way_of_another_is_fetched():
    scenario = street()
    scenario = revised(scenario, travel_min=scenario.travel_min | {"H0": {"H1": 1}})
    assert solve(scenario).evacuation_min == 22
    with pytest.raises(NoPlanError, match="one pickup a trip"):
        solve(scenario, solver="tabu", time_limit=0.3)


def test_a_bound_past_the_end_of_any_plan_does_not_stop_the_proof_that_there_is_none():
    scenario = street()
    homes = [dict(p) | {"people": int(p.id == "H1")} for p in scenario.pickups]
    search = search_for(revised(scenario, pickups=homes, travel_min=scenario.travel_min | {"Y": {"H0": 10}}))
    search.prove(100)
    settle(Clock(search), ByBus, 10_000)
    assert search.bound_min == NO_ROAD


def test_a_replan_keeps_no_order_whose_shelter_has_ceased_to_suit_its_first_home():
    scenario = street()
    times = {site: row | {"E": 15} for site, row in scenario.travel_min.items()} | {"Y": {"H0": 10}}
    homes = [dict(p) | {"needs": ["lift"] * (p.id == "H0")} for p in scenario.pickups]
    near, far = ({"id": shelter, "capacity": 9, "offers": ["lift"]} for shelter in "DE")
    fleet = [dict(scenario.fleet[0]) | {"offers": ["lift"]}]
    scenario = revised(scenario, travel_min=times, pickups=homes, fleet=fleet, shelters=[near, far])
    plan = replan(revised(scenario, shelters=[near | {"offers": []}, far]), solve(scenario), 0)
    assert (plan.evacuation_min, {trip.shelter for trip in plan.trips}) == (27, {"E"})


def test_a_partial_plan_shares_trips_to_meet_its_deadlines():
    scenario = street()
    homes = [dict(p) | {"clear_by_min": 11} for p in scenario.pickups]
    plan = solve(scenario := revised(scenario, pickups=homes), partial=True, time_limit=6)
    assert (plan.carried, plan.evacuation_min) == (4, 21)
    assert not independent_faults(scenario, plan)


def test_a_town_with_every_limit_gets_a_valid_plan_that_beats_single_pickups():
    scenario = generated_town("care", 30, 4, bays=1)
    homes = [
        dict(p) | {"bays": 1, "clear_by_min": None if k % 9 else 90} for k, p in enumerate(scenario.pickups)
    ]
    scenario = revised(scenario, pickups=homes, arrivals=[[0, 50], [30, 100]])
    single = solve(revised(scenario, pickups_per_trip=1), time_limit=0.5).evacuation_min
    plan = solve_until(scenario, 0.7 * single)
    assert plan.evacuation_min <= 0.7 * single
    assert not independent_faults(scenario, plan)


def test_proves_paipote():
    plan = solve(scenario := load_scenario(shared("rounds/paipote.json")), time_limit=120)
    assert (plan.evacuation_min, plan.status) == (485, "optimal")
    assert not independent_faults(scenario, plan)


def test_the_very_first_plan_shares_trips():
    scenario = generated_town("care", 60, 6, bays=2)
    single = solve(revised(scenario, pickups_per_trip=1), time_limit=1e-9)
    plan = solve(scenario, time_limit=1e-9)
    assert plan.evacuation_min < 0.7 * single.evacuation_min
    assert not independent_faults(scenario, plan)
