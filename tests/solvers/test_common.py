"""The parts that the study's solvers share."""

from collections import Counter

import numpy as np
import pytest
from scipy.optimize import linprog

from busevac import load_scenario, solve
from busevac.model.arrays import NO_ROAD
from busevac.model.validation import revised
from busevac.solvers.study.branch_and_bound.partial_plan import PartialPlan
from busevac.solvers.study.common.bound import simple_bound
from busevac.solvers.study.common.driving import merged_pickups, shared_evenly
from busevac.solvers.study.common.riders import allocation, boarded, most_riders
from busevac.solvers.study.common.start import starting_tours
from tests.reference import independent_faults, shared
from tests.solvers.brute_force import brute_force_min, random_scenario
from tests.solvers.support import search_for


@pytest.fixture
def example():
    return load_scenario(shared("scenarios/example.json"))


@pytest.mark.parametrize("robust", [False, True])
def test_the_simple_bound_never_exceeds_the_optimum(robust):
    for seed in range(30 if robust else 80):
        scenario = random_scenario(seed, robust=robust)
        best = brute_force_min(scenario, robust=robust)
        assert best is None or simple_bound(search_for(scenario, robust=robust).problem) <= best, seed


def test_the_simple_bound_sees_that_only_routes_from_the_nearest_pickup_have_time_for_three_trips(example):
    assert simple_bound(search_for(example).problem) == 46


def test_merged_pickups_is_the_optimum_of_the_studys_lp(example):
    problem = search_for(example).problem
    buses, minutes = np.eye(5), problem.carry_min.min(axis=0)
    each_bus, each_shelter = np.kron(buses, np.ones(3)), np.kron(np.ones(5), np.eye(3))
    driving = np.kron(buses, minutes)
    lp = linprog(  # over x, y and the evacuation time
        np.append(np.zeros(30), 1),
        A_ub=np.block(
            [
                [driving, driving, -np.ones((5, 1))],  # (14)
                [-np.ones((1, 15)), np.zeros((1, 16))],  # (15)
                [each_shelter, np.zeros((3, 16))],  # (16)
            ]
        ),
        b_ub=[0] * 5 + [-12, *problem.capacity],
        A_eq=np.block([each_bus, -each_bus, np.zeros((5, 1))]),  # (17)
        b_eq=np.ones(5),
    )
    rest = PartialPlan(problem).remainder(NO_ROAD)[1]
    assert merged_pickups(rest) == np.ceil(lp.fun + problem.depot_to_pickup.min())


def test_a_bus_that_is_ready_too_late_takes_no_share_of_the_work():
    assert shared_evenly(100, seats=np.array([2, 3, 50]), clock=np.array([0, 5, 60])) == 23


def test_allocation_makes_room_for_a_pickup_with_one_road(town):
    shelters = [{"id": site, "capacity": 1} for site in ("D1", "D2", "D3")]
    pickups = [{"id": site, "people": 1} for site in ("S1", "S2", "S3")]
    roads = {"S1": {"D1": 1, "D2": 50, "D3": 50}, "S2": {"D1": 1, "D2": 2}, "S3": {"D1": 1, "D2": 2}}
    problem = search_for(revised(town, shelters=shelters, pickups=pickups, travel_min=roads)).problem
    riders = allocation(problem, problem.people[0], problem.capacity)
    assert riders[0].tolist() == [0, 0, 1]
    assert riders.sum(axis=0).tolist() == riders.sum(axis=1).tolist() == [1, 1, 1]


def test_every_trip_keeps_a_rider_when_seats_are_spare():
    trips = np.array([[2, 1]])
    riders = most_riders(trips, 60 * trips, people=np.array([100]), room=np.array([100, 1]))
    loads = boarded([[(0, 0), (0, 1)], [(0, 0)]], [60, 60], riders, least=1)
    assert loads == [[(0, 0, 60), (0, 1, 1)], [(0, 0, 39)]]


@pytest.mark.parametrize(("start", "leaving", "waiting"), [("two-buses", 1, 1), ("half-and-half", 2, 2)])
def test_a_start_sends_buses_for_the_certain_people_and_holds_the_others(example, start, leaving, waiting):
    tours, complete = starting_tours(search_for(example, robust=True).problem, start)
    assert complete
    roles = Counter(tour.role.turnout for tour in tours)
    assert (roles.pop(None), max(roles.values())) == (leaving, waiting)
    assert sum(len(tour.loads) for tour in tours[:leaving]) == 3 + 3 + 4
    plan = solve(example, solver=lambda search: search.offer(tours), robust=True)
    assert independent_faults(example, plan) == []
