"""Buses with fewer places for a need than seats."""

import random
from functools import cache, partial

import numpy as np
import pytest

from benchmarks.instances import generated_city, with_stops, with_turnouts
from busevac import InputError, NoPlanError, solve
from busevac.errors import UndecidedError
from busevac.model.validation import revised, scenario_from_dict
from busevac.solvers.auto.construction.greedy import extended
from busevac.solvers.auto.methods import Methods
from busevac.solvers.auto.params import DEFAULTS
from busevac.solvers.auto.shared_trips.by_bus import ByBus
from busevac.solvers.auto.shared_trips.by_minute import ByMinute
from busevac.solvers.auto.shared_trips.set_partitioning import settle
from busevac.solvers.auto.strategy import bound_shared_trips
from busevac.solvers.core.clock import Clock
from busevac.solvers.core.result import best_plan
from busevac.solvers.paper_mip import PaperMip
from tests.reference import independent_faults
from tests.solvers.brute_force_rounds import least_minutes, random_rounds
from tests.solvers.brute_force_stops import best_outcome, random_stops
from tests.solvers.support import search_for, solve_until

NEEDS = ["wheelchair", "oxygen"]
# Those that are tried out in a moment, and in which some places are scarce.
SEEDS = {
    "shared": [0, 1, 2, 6, 10, 12, 14, 22, 23, 24, 25, 29, 30, 34, 35, 36],
    "plain": [0, 6, 16, 24, 26, 27, 28, 34, 40],
    "partial": [0, 1, 6, 16, 24, 26, 27, 28],
    "robust": [30],
}


def with_places(scenario, seed, most=2):
    """Some pickups have one need, and some both."""
    rng = random.Random(seed)

    def some(chance):
        return [need for need in NEEDS if rng.random() < chance]

    return revised(
        scenario,
        pickups=[dict(pickup) | {"needs": some(0.45)} for pickup in scenario.pickups],
        shelters=[dict(shelter) | {"offers": NEEDS} for shelter in scenario.shelters],
        fleet=[
            dict(group) | {"offers": NEEDS, "places": {need: rng.randint(1, most) for need in some(0.8)}}
            for group in scenario.fleet
        ],
    )


@cache
def tried(kind, seed):
    """The scenario, the most people who can be carried, and the least minutes for that."""
    if kind == "shared":
        scenario = with_places(random_rounds(seed, limits=seed % 2), seed)
        least = least_minutes(scenario)
        return scenario, 0 if least is None else scenario.people, least
    robust, scarce = kind == "robust", kind == "partial"
    scenario = with_places(random_stops(seed, robust=robust, deadlines=scarce, scarce=scarce), seed)
    return scenario, *best_outcome(scenario, robust=robust)


@pytest.mark.parametrize(("kind", "seed"), [(kind, seed) for kind, seeds in SEEDS.items() for seed in seeds])
def test_agrees_with_brute_force(kind, seed):
    (scenario, most, least), robust = tried(kind, seed), kind == "robust"
    everyone = sum(sum(t.people.values()) for t in scenario.turnouts) if robust else scenario.people
    if most < everyone and kind != "partial":
        with pytest.raises(NoPlanError) as refusal:
            solve(scenario, robust=robust)
        assert not isinstance(refusal.value, UndecidedError)
    else:
        plan = solve(scenario, robust=robust, partial=kind == "partial")
        found = sum(trip.people for trip in plan.trips), plan.evacuation_min, plan.status
        assert found == (most, least, "optimal")
        assert not independent_faults(scenario, plan)


def methods(name, *arguments):
    def run(clock):
        found = Methods(clock.search, DEFAULTS, np.random.default_rng(0))
        getattr(found, name)(clock, *arguments)

    return run


@pytest.mark.parametrize(
    ("kind", "method"),
    [
        ("shared", bound_shared_trips),
        ("shared", partial(settle, formulation=ByBus, most_variables=10_000)),
        ("shared", partial(settle, formulation=ByMinute, most_variables=10_000)),
        *(
            ("plain", methods(f"bound_by_{by}"))
            for by in ("reach", "workload", "subfleets", "columns", "lagrangian")
        ),
    ],
)
def test_each_bound_holds_alone(kind, method):
    for seed in SEEDS[kind]:
        scenario, most, least = tried(kind, seed)
        if most == scenario.people:
            search = search_for(scenario)
            search.best, search.best_min = [], least + 3  # or a bound would stop at the best plan
            method(Clock(search))
            assert search.bound_min <= least, seed


def care_home(walking=0, places=2, **fields):
    """Eleven wheelchair users, and others next door. All drives take 10 minutes, but for that one."""
    pickups = [{"id": "W", "people": 11, "needs": ["wheelchair"]}, {"id": "S", "people": walking}]
    times = {"Y": {"W": 10, "S": 10}, "W": {"D": 10, "S": 0}, "S": {"D": 10}, "D": {"W": 10, "S": 10}}
    van = {"id": "V", "depot": "Y", "count": 1, "seats": 11, "offers": ["wheelchair"]}
    parts = {
        "depots": [{"id": "Y"}],
        "pickups": pickups[: 1 + bool(walking)],
        "shelters": [{"id": "D", "capacity": 99, "offers": ["wheelchair"]}],
        "fleet": [van | {"places": {"wheelchair": places}}],
        "travel_min": times if walking else {"Y": {"W": 10}, "W": {"D": 10}, "D": {"W": 10}},
    }
    return scenario_from_dict(parts | fields)


@pytest.mark.parametrize("solver", ["auto", "branch-and-bound", "tabu", PaperMip()])
def test_eleven_wheelchair_users_take_six_trips_on_two_places(solver):
    plan = solve_until(care_home(), 120, solver=solver)
    assert (sorted(trip.people for trip in plan.trips), plan.evacuation_min) == ([1, 2, 2, 2, 2, 2], 120)


@pytest.mark.parametrize(("per_trip", "walking", "least"), [(1, 22, 160), (2, 55, 120), (2, 56, 140)])
def test_others_take_the_other_seats(per_trip, walking, least):
    scenario = care_home(walking, pickups_per_trip=per_trip)
    plan = solve(scenario)
    assert (plan.evacuation_min, plan.status) == (least, "optimal")
    assert not independent_faults(scenario, plan)


@pytest.mark.parametrize("solver", ["branch-and-bound", "tabu", PaperMip()])
def test_the_studys_solvers_decline_where_a_bus_takes_more_of_some_than_of_others(solver):
    with pytest.raises(InputError, match="fewer places for a need"):
        solve(care_home(22), solver=solver)


def test_places_make_no_offer_and_an_offer_needs_a_place():
    unoffered = revised(care_home(), fleet=[dict(care_home().fleet[0]) | {"offers": []}])
    for scenario in unoffered, care_home(places=0):
        with pytest.raises(NoPlanError, match="need the offer, and more than 0 places"):
            solve(scenario)


def test_the_bound_for_shared_trips_counts_places():
    """Six homes with one wheelchair user each take three trips, however near to each other they are."""
    homes = [{"id": f"H{k}", "people": 1, "needs": ["wheelchair"] * (k > 0)} for k in range(7)]
    near = {home["id"]: 0 for home in homes}
    times = dict.fromkeys(near, near | {"D": 10}) | dict.fromkeys("YD", dict.fromkeys(near, 10))
    search = search_for(care_home(pickups=homes, travel_min=times, pickups_per_trip=8))
    bound_shared_trips(Clock(search))
    assert search.bound_min == 60


@pytest.mark.parametrize("kind", ["plain", "stops", "robust"])
def test_a_town_with_places_has_valid_plans_all_the_way(kind):
    city = generated_city(12, 5, 20, people=1500, seats=(12, 30))
    city = with_places(with_stops(city, arrive_min=30) if kind == "stops" else city, 1, most=9)
    city = with_turnouts(city, 2) if kind == "robust" else city
    search, faults = search_for(city, robust=kind == "robust"), []
    found = Methods(search, DEFAULTS, np.random.default_rng(0))
    search.offer(extended(search.problem))
    for name in "bound_by_workload", "dive", "shorten", "hasten":
        getattr(found, name)(Clock(search).first(0.3))
        faults += independent_faults(city, best_plan(search, city, "auto", ""))
    assert not faults
