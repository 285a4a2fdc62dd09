import numpy as np
import pytest

from benchmarks.instances import generated_city
from busevac import InputError, NoPlanError, solve
from busevac.model import limits
from busevac.model.feasibility import require_feasible, why_they_stay
from busevac.model.problem import problem_from_scenario
from busevac.model.sheltering import most_sheltered
from busevac.model.validation import revised
from tests.solvers.brute_force import brute_force_min, random_scenario


def obstacle(scenario, *, robust=False, **rows):
    problem = problem_from_scenario(scenario, lambda _: scenario.travel_min | rows, robust=robust)
    try:
        require_feasible(problem, scenario)
    except NoPlanError as error:
        return str(error)
    return None


def test_counts_the_missing_places(town):
    scenario = revised(town, shelters=[town.shelters[0], {**dict(town.shelters[1]), "open": False}])
    assert obstacle(scenario) == (
        "Shelters hold 100 people but 130 need a place. Add 30 places or another shelter."
    )


def test_a_partial_plan_with_no_shelter_at_all_says_why(town):
    scenario = revised(town, shelters=[], travel_min={"Y1": {"S1": 2, "S2": 3}})
    problem = problem_from_scenario(scenario, lambda _: scenario.travel_min)
    assert "shelter" in " ".join(why_they_stay(problem, scenario, {"S1": 100, "S2": 30}, {}))


def test_asks_for_buses(town):
    assert "no buses for 130 people" in obstacle(revised(town, fleet=[]))


def test_names_a_pickup_with_no_way_out(town):
    assert "No road leads from Temple" in obstacle(town, S2={})


def test_names_a_pickup_that_no_bus_reaches(town):
    assert obstacle(town, Y1={"S1": 2}) is None  # by way of a shelter
    assert "No bus can reach Temple" in obstacle(town, Y1={"S1": 2}, D1={"S1": 5}, D2={})


def test_only_a_robust_plan_may_pass_through_an_empty_pickup(town):
    scenario = revised(
        town,
        pickups=[{**dict(town.pickups[0]), "people": 0}, town.pickups[1]],
        turnouts=[{"name": "Few", "people": {"S2": 30}}],
    )
    assert "No bus can reach Temple" in obstacle(scenario, Y1={"S1": 2})
    assert obstacle(scenario, robust=True, Y1={"S1": 2}) is None


def test_names_the_shelters_that_are_too_small_for_their_side_of_town(town):
    message = obstacle(town, S1={"D2": 9})
    assert message.startswith("The 100 people at Market can reach only Park. Add 40 places there")


def test_names_the_turnout(town):
    turnouts = [{"name": "Few", "people": {"S1": 10}}, {"name": "Many", "people": {"S1": 200}}]
    assert obstacle(revised(town, turnouts=turnouts), robust=True).startswith(
        "With head count “Many”: Shelters"
    )


@pytest.mark.parametrize("robust", [False, True])
def test_never_refuses_a_scenario_that_has_a_plan(robust):
    scenarios = [random_scenario(seed, robust=robust) for seed in range(150)]
    refused = [scenario for scenario in scenarios if obstacle(scenario, robust=robust)]
    assert len(refused) > 10
    assert all(brute_force_min(scenario, robust=robust) is None for scenario in refused)


def test_moves_people_to_make_room_for_those_with_no_choice():
    people, room, seats = np.array([5, 4]), np.array([6, 9]), np.array([[9, 9], [9, 0]])
    assert most_sheltered(people, room, seats, np.array([[5, 0], [1, 0]])).tolist() == [[2, 3], [4, 0]]


def test_answers_one_bus_for_a_hundred_thousand_people():
    plan = solve(generated_city(6, 5, 1, people=100_000, depots=1), time_limit=0.5)
    assert sum(trip.people for trip in plan.trips) == 100_000
    assert plan.lower_bound_min > 0


@pytest.mark.parametrize(("buses", "limit"), [(1, limits.TRIPS_PER_BUS), (1000, limits.TRIPS)])
def test_refuses_too_many_trips(buses, limit):
    with pytest.raises(InputError, match=f"the limit is {limit:,}"):
        solve(generated_city(3, 2, buses, people=limit + 1, depots=1, seats=(1,)))
