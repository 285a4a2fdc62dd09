"""Bays, arrivals, needs, deadlines and partial plans, through `solve`."""

from functools import cache

import pytest

from benchmarks.instances import generated_city, with_stops, with_turnouts
from busevac import InputError, NoPlanError, load_scenario, solve, travel_times
from busevac.errors import UndecidedError
from busevac.model import edits
from busevac.model.legs import legs_by_bus, people_by_site
from busevac.model.validation import revised
from busevac.planning import why_left_behind
from tests.reference import independent_faults, shared
from tests.solvers.brute_force_stops import QUICK_SEEDS, best_outcome, random_stops
from tests.solvers.support import solve_until


@pytest.mark.parametrize(
    ("kind", "seed"), [(kind, seed) for kind, seeds in QUICK_SEEDS.items() for seed in seeds]
)
def test_agrees_with_brute_force(kind, seed):
    robust, partial = kind == "robust", kind == "partial"
    scenario = random_stops(seed, robust=robust, deadlines=kind != "plain", scarce=partial)
    everyone = sum(sum(t.people.values()) for t in scenario.turnouts) if robust else scenario.people
    most, least_min = best_outcome(scenario, robust=robust)
    if most < everyone and not partial:
        with pytest.raises(NoPlanError) as refusal:
            solve(scenario, robust=robust)
        assert not isinstance(refusal.value, UndecidedError)
    else:
        plan = solve(scenario, robust=robust, partial=partial)
        assert (sum(t.people for t in plan.trips), plan.evacuation_min, plan.status) == (
            most,
            least_min,
            "optimal",
        )
        assert not independent_faults(scenario, plan)


@cache
def old_city(name):
    scenario = load_scenario(shared(f"stops/{name}.json"))
    return scenario, solve(scenario, time_limit=120)


@pytest.mark.parametrize(
    ("name", "least"), [("10-bays", 45), ("6-bays", 53), ("3-bays", 83), ("arrivals", 75)]
)
def test_proves_the_old_city(name, least):
    scenario, plan = old_city(name)
    assert (plan.evacuation_min, plan.status) == (least, "optimal")
    assert not independent_faults(scenario, plan)


@pytest.mark.parametrize("name", ["scenarios/kathmandu-core", "stops/6-bays"])
@pytest.mark.parametrize("solver", ["auto", "branch-and-bound", "tabu"])
def test_no_bus_leaves_people_for_a_later_one_while_its_shelter_has_room(name, solver):
    scenario = load_scenario(shared(f"{name}.json"))
    plan = solve(scenario, solver=solver, time_limit=30 if solver == "auto" else 0.3)
    assert not independent_faults(scenario, plan)
    housed, sites = people_by_site(plan.trips), scenario.sites
    for trip in (trip for trip in plan.trips if trip.people < 90):
        later = {
            t.shelter for t in plan.trips if t.pickup == trip.pickup and t.at_pickup_min > trip.at_pickup_min
        }
        assert not later or (
            housed[trip.shelter] == sites[trip.shelter].capacity and trip.shelter not in later
        )


def test_a_bus_waits_before_it_loads_and_sets_off_just_in_time(town):
    scenario = edits.change_site(
        revised(town, alight_min=4, pickups=town.pickups[:1], travel_min=None), "D1", bays=1
    )
    scenario = revised(scenario, travel_min={"Y1": {"S1": 2}, "S1": {"D1": 5}, "D1": {"S1": 5}})
    plan = solve(scenario)
    assert sorted(trip[-2:] for trip in plan.trips) == [(2, 7), (6, 11)]
    assert sorted(legs[0].leaves_min for legs in legs_by_bus(plan, scenario).values()) == [0, 4]


@pytest.mark.parametrize("robust", [False, True])
def test_a_mixed_fleet_has_a_valid_plan_with_no_time_at_all(robust):
    scenario = with_turnouts(
        with_stops(generated_city(12, 9, 60, people=9000, seats=(30, 55)), arrive_min=40), 2
    )
    plan = solve(scenario, robust=robust, time_limit=1e-9)
    assert 40 < plan.lower_bound_min < plan.evacuation_min
    assert not independent_faults(scenario, plan)


def test_the_studys_solvers_say_what_they_cannot_honour(town):
    urgent = edits.change_site(town, "S2", clear_by_min=5)
    with pytest.raises(InputError, match="cannot clear a pickup by a deadline"):
        solve(urgent, solver="tabu")
    with pytest.raises(InputError, match="makes no partial plans"):
        solve(town, solver="tabu", partial=True)
    vans = [*town.fleet, {"id": "V", "depot": "Y1", "count": 1, "seats": 9, "offers": ["lift"]}]
    care = edits.change_site(
        edits.change_site(revised(town, fleet=vans), "S2", needs=["lift"]), "D2", offers=["lift"]
    )
    with pytest.raises(InputError, match="whom they may carry"):
        solve(care, solver="branch-and-bound")
    assert {(t.fleet, t.shelter) for t in solve(care).trips if t.pickup == "S2"} == {("V", "D2")}


@pytest.mark.parametrize(
    ("site", "change", "error", "why"),
    [
        (
            "S2",
            {"needs": ["oxygen"]},
            "Temple need “oxygen”, which no bus offers",
            "30 stay at Temple: no bus offers “oxygen”",
        ),
        ("S2", {"clear_by_min": 2}, "Temple must be clear by minute 2, but no bus", "before minute 3"),
        (
            "S2",
            {"clear_by_min": 5, "arrivals": [[0, 0], [10, 100]]},
            "not everyone has come",
            "15 stay at Temple",
        ),
        ("D2", {"capacity": 20}, "Add 10 places", "the shelters are full. Add 10 places"),
    ],
)
def test_what_is_impossible_is_explained_by_name(town, site, change, error, why):
    scenario = edits.change_site(town, site, **change)
    with pytest.raises(NoPlanError, match=error):
        solve(scenario)
    plan = solve(scenario, partial=True)
    assert plan.status == "optimal"
    assert why in " ".join(why_left_behind(plan, scenario, travel_times(scenario)))


def test_deadlines_that_only_clash_with_each_other_are_named(town):
    scenario = edits.change_site(edits.change_site(town, "S1", clear_by_min=3), "S2", clear_by_min=3)
    with pytest.raises(NoPlanError, match="Market by minute 3 and Temple by minute 3"):
        solve(scenario)
    assert solve(scenario, partial=True).left_behind == {"S2": 30}
    first = solve(edits.change_site(scenario, "S2", first=True), partial=True)
    assert (first.left_behind, first.most_people, first.status) == ({"S1": 50}, 100, "feasible")


def test_those_to_be_served_first_get_the_places(town):
    scarce = edits.change_site(edits.change_site(town, "D2", open=False), "D1", capacity=50)
    assert solve(scarce, partial=True).left_behind == {"S1": 50, "S2": 30}
    assert solve(edits.change_site(scarce, "S2", first=True), partial=True).left_behind == {"S1": 80}


def test_a_cut_off_pickup_leaves_the_others_their_proven_plan():
    scenario = load_scenario(shared("scenarios/kathmandu-core.json"))
    rows = scenario.travel_min.items()
    scenario = revised(
        scenario, travel_min={a: {b: leg for b, leg in row.items() if b != "S4"} for a, row in rows}
    )
    plan = solve(scenario, partial=True)
    assert (plan.carried, plan.left_behind, plan.status) == (11_035, {"S4": 1801}, "optimal")
    assert why_left_behind(plan, scenario, travel_times(scenario)) == [
        "1,801 stay at Kesharmahal: no road leads there. Reopen a road or move the pickup."
    ]
    assert not independent_faults(scenario, plan)


def test_a_city_meets_deadlines_that_the_greedy_plan_misses():
    city = load_scenario(shared("stops/city.json"))
    scenario = revised(
        city, pickups=[*(dict(p) | {"clear_by_min": 105} for p in city.pickups[:5]), *city.pickups[5:]]
    )
    assert not independent_faults(scenario, solve_until(scenario, 1000))
