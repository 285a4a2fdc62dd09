"""Drives that change with time, through `solve`."""

import json
import random

import numpy as np
import pytest

from benchmarks.districts import district
from busevac import InputError, NoPlanError, load_scenario, solve, travel_times
from busevac.errors import UndecidedError
from busevac.model import edits
from busevac.model.arrays import NO_ROAD
from busevac.model.check import faults
from busevac.model.problem import problem_from_scenario
from busevac.model.validation import revised, scenario_from_dict
from busevac.planning import why_left_behind
from busevac.solvers.auto.construction.greedy import extended
from busevac.solvers.auto.methods import Methods, annealing_from
from busevac.solvers.auto.params import DEFAULTS
from busevac.solvers.core.clock import Clock
from busevac.solvers.core.tours import driven
from busevac.solvers.search import Search
from tests.reference import independent_faults, shared
from tests.solvers.brute_force_rounds import least_minutes, random_rounds
from tests.solvers.brute_force_stops import QUICK_SEEDS, best_outcome, random_stops, roads_at


def with_a_clock(scenario, seed, span=14):
    """Some roads get slower, some quicker, some are lost for a while and some for good."""
    rng = random.Random(seed)

    def steps(minutes):
        starts = sorted(rng.sample(range(span), rng.randint(1, 3)))
        return [[t, rng.choice([None, minutes + 1, minutes + 3, max(minutes - 1, 0)])] for t in starts]

    later = {
        a: {b: steps(minutes) for b, minutes in row.items() if rng.random() < 0.5}
        for a, row in scenario.travel_min.items()
    }
    jam = [[start := rng.randrange(span // 2), rng.choice([30, 50, 70])], [start + span // 2, 100]]
    return revised(scenario, travel_later=later if seed % 3 else {}, traffic=jam if seed % 3 < 2 else ())


def village(**fields):
    """One bus of 10 seats and 20 people. Each drive takes 5 minutes, so it is done at 20."""
    times = {"Y": {"S": 5}, "S": {"D": 5}, "D": {"S": 5}}
    sites = {
        "depots": [{"id": "Y"}],
        "pickups": [{"id": "S", "people": 20}],
        "shelters": [{"id": "D", "capacity": 99}],
    }
    fleet = [{"id": "F", "depot": "Y", "count": 1, "seats": 10}]
    return scenario_from_dict(sites | {"fleet": fleet, "travel_min": times} | fields)


@pytest.mark.parametrize(
    ("kind", "seed"), [(kind, seed) for kind, seeds in QUICK_SEEDS.items() for seed in seeds[:6]]
)
def test_agrees_with_brute_force(kind, seed):
    robust, partial = kind == "robust", kind == "partial"
    scenario = with_a_clock(
        random_stops(seed, robust=robust, deadlines=kind != "plain", scarce=partial), seed
    )
    everyone = sum(sum(t.people.values()) for t in scenario.turnouts) if robust else scenario.people
    most, least_min = best_outcome(scenario, robust=robust, horizon=50)
    if most < everyone and not partial:
        with pytest.raises(NoPlanError) as refusal:
            solve(scenario, robust=robust)
        assert not isinstance(refusal.value, UndecidedError)
    else:
        plan = solve(scenario, robust=robust, partial=partial)
        carried = sum(trip.people for trip in plan.trips)
        assert (carried, plan.evacuation_min, plan.status) == (most, least_min, "optimal")
        assert not independent_faults(scenario, plan)


@pytest.mark.parametrize("seed", range(6))
def test_every_form_of_the_question_has_one_answer(seed):
    scenario = with_a_clock(random_stops(seed), seed)
    drives = (travel := travel_times(scenario)).times_for(scenario.fleet[0].id)
    problem = problem_from_scenario(scenario, travel.minutes_for)
    sites = [site.id for site in (*scenario.pickups, *scenario.shelters)]
    for a, b in np.argwhere(problem.drive_tables[0, : len(sites)] < NO_ROAD).tolist():
        due = [t + roads_at(scenario, sites[a], t).get(sites[b], NO_ROAD - t) for t in range(25)]
        assert problem.arrivals(0, a, b, np.arange(25)).tolist() == due == sorted(due)
        assert [drives.arrival(sites[a], sites[b], t) for t in range(25)] == [
            minute if minute < NO_ROAD else None for minute in due
        ]
        assert drives.latest_start(sites[a], sites[b], 20) == max(
            (t for t in range(25) if due[t] <= 20), default=None
        )


def test_the_compiled_searches_keep_to_the_clock():
    scenario = with_a_clock(district(["bays", "mixed"], 1, pickups=8), 1, span=80)
    problem = problem_from_scenario(scenario, travel_times(scenario).minutes_for)
    search, rng = Search(problem, time_limit=120), np.random.default_rng(1)
    search.start_from(extended(problem))
    annealing = annealing_from(Clock(search), search.best_tours, DEFAULTS.annealing(problem), rng, 500)
    dived = Methods(search, DEFAULTS, rng)._lagrangian().dive(Clock(search))
    for tours in annealing.carry_more(0, scenario.people), dived:
        assert any(tour.stops for tour in tours)
        assert [driven(problem, tour) for tour in tours] == tours


@pytest.mark.parametrize("seed", [1, 2, 3, 4, 5, 6, 8, 9, 10, 14])
def test_shared_trips_agree_with_brute_force(seed):
    scenario = with_a_clock(random_rounds(seed, limits=seed % 2), seed, span=30)
    if (least := least_minutes(scenario)) is None:
        with pytest.raises(NoPlanError) as refusal:
            solve(scenario)
        assert not isinstance(refusal.value, UndecidedError)
    else:
        plan = solve(scenario)
        assert (plan.lower_bound_min, plan.evacuation_min) == (least, least)
        assert not independent_faults(scenario, plan)


def test_traffic_slows_a_bus_in_mid_drive():
    plan = solve(village(traffic=[[7, 50], [21, 100]]))
    assert [(leg.leaves_min, leg.arrives_min) for leg in plan.legs] == [(0, 5), (5, 13), (13, 22), (22, 27)]


def test_a_bus_leaves_before_its_road_is_lost_and_waits_at_the_far_end():
    scenario = village(travel_later={"D": {"S": [[12, None]]}}, arrivals=[[0, 50], [40, 50], [40, 100]])
    back = solve(scenario).legs[2]
    assert (back.leaves_min, back.arrives_min, back.bay_min) == (11, 16, 40)


def test_the_check_finds_a_drive_on_a_lost_road():
    plan, today = solve(village()), village(travel_later={"S": {"D": [[15, None]]}})
    (fault,) = faults(plan, today, travel_times(today).minutes_for, robust=False)
    assert str(fault) == "F-001 sets off from S to D after the road is lost"


def test_those_whom_no_bus_reaches_in_time_are_named():
    scenario = village(travel_later={"S": {"D": [[5, None]]}})
    with pytest.raises(NoPlanError, match="lost before a bus can fetch the 20 people at S"):
        solve(scenario)
    scenario = village(travel_later={"D": {"S": [[10, None]]}})
    plan = solve(scenario, partial=True)
    assert (plan.carried, plan.status) == (10, "optimal")
    (why,) = why_left_behind(plan, scenario, travel_times(scenario))
    assert why.startswith("10 stay at S: too few buses get there before the roads are lost.")


@pytest.mark.parametrize("solver", ["tabu", "branch-and-bound"])
def test_the_studys_solvers_decline(solver):
    with pytest.raises(InputError, match="cannot plan drives that change with time"):
        solve(village(traffic=[[5, 50]]), solver=solver)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"traffic": [[5, 4]]}, "greater than or equal to 5"),
        ({"traffic": [[5, 50], [5, 60]]}, "rising minutes"),
        ({"travel_later": {"S": {"D": [[9, 3], [2, None]]}}}, "rising minutes"),
        ({"travel_later": {"S": {"X": [[9, 3]]}}}, "travel_later names the site “X”"),
    ],
)
def test_wrong_changes_are_refused(fields, words):
    with pytest.raises(InputError, match=words):
        village(**fields)


def test_edits_keep_the_changes_that_still_hold():
    scenario = village(travel_later={"S": {"D": [[8, 6], [30, None]]}, "Y": {"S": [[3, None]]}})
    assert edits.change_site(scenario, "D", name="School").travel_later == scenario.travel_later
    assert edits.with_sites(scenario, "shelter", []).travel_later == {"Y": {"S": ((3, None),)}}
    slower = edits.with_table(scenario, {"S": {"D": 9}}, "")
    assert slower.travel_later == {"S": {"D": ((8, 9), (30, None))}}
    assert travel_times(revised(scenario, cut=[("S", "D")])).times_for("F").arrival("S", "D", 10) is None


@pytest.mark.parametrize("line", [0, 4, 5])
def test_proves_small_cases(line):
    case = json.loads(shared("hazards/small.jsonl").read_text("utf-8").splitlines()[line])
    scenario = scenario_from_dict(case["scenario"])
    plan = solve(scenario, partial="people" in case, time_limit=120)
    assert (plan.carried if plan.partial else plan.evacuation_min) == case.get("people", case.get("optimum"))
    assert plan.status == "optimal"
    assert not independent_faults(scenario, plan)


def test_paradise_is_planned_ahead_of_its_fire():
    scenario = load_scenario(shared("hazards/paradise-table.json"))
    plan = solve(scenario, partial=True, time_limit=0.5)
    assert plan.carried <= 1688 and plan.most_people >= 1680
    assert not independent_faults(scenario, plan)
