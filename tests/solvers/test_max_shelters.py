"""At most so many shelters take people."""

import json
from itertools import combinations

import pytest

from benchmarks.districts import district
from busevac import InputError, NoPlanError, replan, solve, travel_times
from busevac.errors import UndecidedError
from busevac.model.check import faults
from busevac.model.validation import revised, scenario_from_dict
from busevac.planning import why_left_behind
from tests.reference import independent_faults, shared
from tests.solvers.brute_force_stops import QUICK_SEEDS, best_outcome, random_stops


def three_halls(most, people=30):
    """One bus of 10 seats. The nearer a hall, the smaller."""
    halls = {"A": (10, 1), "B": (20, 2), "C": (30, 5)}
    times = {"Y": {"S": 1}, "S": {hall: far for hall, (_, far) in halls.items()}}
    return scenario_from_dict(
        {
            "depots": [{"id": "Y"}],
            "fleet": [{"id": "F", "depot": "Y", "count": 1, "seats": 10}],
            "pickups": [{"id": "S", "people": people}],
            "shelters": [{"id": hall, "capacity": places} for hall, (places, _) in halls.items()],
            "travel_min": times | {hall: {"S": far} for hall, (_, far) in halls.items()},
            "max_shelters": most,
        }
    )


def only_at(scenario, shelters):
    others = {shelter.id for shelter in scenario.shelters} - {shelter.id for shelter in shelters}
    table = {
        a: {b: leg for b, leg in row.items() if b not in others} for a, row in scenario.travel_min.items()
    }
    return revised(scenario, travel_min=table)


@pytest.mark.parametrize(("most", "least", "used"), [(1, 26, "C"), (2, 9, "AB"), (3, 9, "AB")])
def test_the_best_choice_is_proven(most, least, used):
    plan = solve(three_halls(most))
    assert (plan.evacuation_min, plan.status) == (least, "optimal")
    assert {trip.shelter for trip in plan.trips} == set(used)


@pytest.mark.parametrize(
    ("kind", "seed"), [(kind, seed) for kind, seeds in QUICK_SEEDS.items() for seed in seeds[:4]]
)
def test_agrees_with_brute_force(kind, seed):
    robust, partial = kind == "robust", kind == "partial"
    free = random_stops(seed, robust=robust, deadlines=kind != "plain", scarce=partial)
    scenario = revised(free, max_shelters=max(1, len(free.shelters) - 1))
    choices = combinations(free.shelters, scenario.max_shelters)
    outcomes = (best_outcome(only_at(free, chosen), robust=robust, horizon=50) for chosen in choices)
    most, least_min = max(outcomes, key=lambda outcome: (outcome[0], -outcome[1]))
    if not partial and most < (sum(sum(t.people.values()) for t in free.turnouts) if robust else free.people):
        with pytest.raises(NoPlanError) as refusal:
            solve(scenario, robust=robust)
        assert not isinstance(refusal.value, UndecidedError)
    else:
        plan = solve(scenario, robust=robust, partial=partial)
        carried = sum(trip.people for trip in plan.trips)
        assert (carried, plan.evacuation_min, plan.status) == (most, least_min, "optimal")
        assert not independent_faults(scenario, plan)


def test_too_few_shelters_are_named_as_the_cause():
    scenario = three_halls(1, people=40)
    with pytest.raises(NoPlanError, match="With 1 shelter at most there is room for 30 people, but 40 need"):
        solve(scenario)
    plan = solve(scenario, partial=True)
    assert (plan.carried, plan.status) == (30, "optimal")
    assert "no more may be used" in why_left_behind(plan, scenario, travel_times(scenario))[0]


def test_the_check_counts_them():
    one = three_halls(1)
    (fault,) = faults(solve(three_halls(2)), one, lambda _: one.travel_min, robust=False)
    assert str(fault) == "it uses 2 shelters, and may use 1"


def test_in_a_replan_those_with_people_count():
    old = solve(three_halls(2))
    first = old.trips[0]
    today = three_halls(2, people=40)
    new = replan(today, old, first.at_shelter_min + 1)
    assert {trip.shelter for trip in new.trips} == {first.shelter, "C"}


def test_the_studys_solvers_decline():
    with pytest.raises(InputError, match="cannot limit the number of shelters"):
        solve(three_halls(2), solver="tabu")


def test_a_district_with_needs_and_missing_roads_keeps_to_the_limit():
    scenario = revised(district(["needs", "missing", "bays"], pickups=18), max_shelters=4)
    assert not independent_faults(scenario, solve(scenario, partial=True, time_limit=1))


def test_proves_a_small_case():
    case = json.loads(shared("hazards/small.jsonl").read_text("utf-8").splitlines()[-2])
    plan = solve(scenario_from_dict(case["scenario"]), time_limit=120)
    assert (plan.evacuation_min, plan.status) == (case["optimum"], "optimal")
