import itertools
import pickle

import numpy as np
import pytest

from busevac import InputError, load_scenario, solve
from busevac.case_study.cases import Case, scenario_from_case
from busevac.model.tour import Role, Tour
from busevac.model.validation import revised
from busevac.solvers import TabuSearch
from busevac.solvers.study.common.start import starting_tours
from busevac.solvers.study.tabu.bus_moves import bus_moves
from busevac.solvers.study.tabu.scoring import Moves, Objective, Penalties
from busevac.solvers.study.tabu.solution import Solution
from busevac.solvers.study.tabu.walk import Walk
from tests.reference import independent_faults, shared
from tests.solvers.brute_force import brute_force_min, random_scenario
from tests.solvers.support import PATIENCE, search_for, solve_until


@pytest.fixture
def example():
    return load_scenario(shared("scenarios/example.json"))


def walk_for(scenario, *, robust, steps=0):
    search = search_for(scenario, robust=robust)
    tours, complete = starting_tours(search.problem)
    if complete:
        search.offer(tours)
    walk = Walk(search, Solution(search.problem, tours), "overtime")
    for _ in range(steps):
        walk.step()
    return walk


@pytest.mark.parametrize("robust", [False, True])
@pytest.mark.parametrize("start", ["half-and-half", "two-buses"])
def test_finds_the_brute_force_optimum(start, robust):
    for seed in range(15 if robust else 40):
        scenario = random_scenario(seed, robust=robust)
        if (best := brute_force_min(scenario, robust=robust)) is not None:
            plan = solve_until(scenario, best, solver=TabuSearch(start), robust=robust)
            assert plan.lower_bound_min <= plan.evacuation_min == best, seed
            assert independent_faults(scenario, plan) == []


@pytest.mark.parametrize("time_term", ["overtime", "evacuation-time"])
@pytest.mark.parametrize("start", ["half-and-half", "two-buses"])
def test_finds_50_on_example_2(example, start, time_term):
    plan = solve_until(example, 50, solver=TabuSearch(start, time_term), robust=True)
    assert (plan.evacuation_min, plan.solver) == (50, "tabu")
    assert independent_faults(example, plan) == []


def test_reaches_the_optimum_of_a_robust_study_case_and_repeats_it_from_the_seed():
    scenario = scenario_from_case(Case(buses=100, shelters=4), loads=True)
    plan, again = (solve_until(scenario, 40, solver="tabu", robust=True, seed=3) for _ in range(2))
    assert plan.evacuation_min == 40
    assert plan.trips == again.trips


def test_improves_a_city_and_its_plan_holds():
    city = load_scenario(shared("scenarios/kathmandu-city-25.json"))
    start_min = walk_for(city, robust=False).search.best_min
    plan = solve_until(city, start_min - 5, solver="tabu")
    assert plan.evacuation_min <= start_min - 5
    assert independent_faults(city, plan) == []


def test_ends_by_itself_when_it_meets_its_bound(town):
    fleet = [{"id": "F1", "depot": "Y1", "count": 3, "seats": 50}]
    plan = solve(revised(town, fleet=fleet), solver="tabu", time_limit=PATIENCE)
    assert (plan.evacuation_min, plan.status) == (9, "optimal")


@pytest.mark.parametrize("robust", [False, True])
@pytest.mark.parametrize("seed", [0, 1, 3, 4, 5, 6])
def test_bulk_evaluation_agrees_with_making_each_move(seed, robust):
    walk = walk_for(random_scenario(seed, robust=robust), robust=robust, steps=15)
    solution, slots = walk.solution, walk.sample(walk.solution, walk.search.best_min)
    replacements = slots.replacements(detours=True)
    for moves in (replacements, slots.swaps(), slots.shelter_swaps()):
        for index in range(0, moves.rows.shape[1], 3):
            after = solution.copy()
            after.apply(moves.make(index))
            assert after.end_min[moves.rows[:, index]].tolist() == moves.ends[:, index].tolist()
            if moves is replacements:  # exact for people left behind and for buses
                assert (after.faults() - solution.faults())[::2].tolist() == moves.faults[::2, index].tolist()


def test_trips_are_changed_added_removed_swapped_and_handed_over(example):
    walk = walk_for(example, robust=True)
    walk.solution.apply({0: walk.solution.routes[0][:-1]})  # leaves someone for a further trip
    solution, slots = walk.solution, walk.sample(walk.solution, walk.search.best_min)

    def growth(moves):
        made = map(moves.make, range(moves.rows.shape[1]))
        return {
            tuple(sorted(len(route) - solution.size[row] for row, route in move.items())) for move in made
        }

    assert growth(slots.replacements(detours=False)) == {(0,), (1,), (-1,)}
    assert growth(slots.swaps()) == {(0, 0), (-1, 1)}


def test_buses_are_removed_added_and_change_roles(example):
    solution = walk_for(example, robust=True).solution
    solution.apply({0: solution.routes[0][:-1]})
    before, changes = solution.faults(), []
    for moves in bus_moves(solution, np.random.default_rng(0)):
        after = solution.copy()
        after.apply(moves.make(0))
        changes.append((after.driving - solution.driving)[0].tolist())  # leaving now, waiting in each turnout
        assert (after.faults() - before)[::2].tolist() == moves.faults[::2, 0].tolist()
    assert changes == [[-1, 0, 0], [0, -1, -1], [0, 1, 1], [-1, 1, 1], [1, -1, -1]]
    assert solution.faults().tolist() == before.tolist()


def test_passes_through_each_kind_of_fault_and_never_returns_to_a_listed_solution(example):
    walk, faults, visited = walk_for(example, robust=True), 0, []
    for _ in range(250):
        walk.step()
        faults += walk.solution.faults()
        visited.append(str(sorted(zip(walk.solution.shift.tolist(), walk.solution.routes, strict=True))))
    assert faults.all()
    stays = [solution for solution, _ in itertools.groupby(visited)]
    assert len(set(stays)) == len(stays) > 200


def test_restarts_from_the_best_plan_after_idle_iterations(example):
    walk = walk_for(example, robust=True, steps=1)
    while walk.tabu:
        walk.step()
    assert walk.solution.routes == walk.best.routes
    assert walk.best.end_min.max() == walk.search.best_min
    assert walk.penalties.weights.tolist() == walk.penalties.first.tolist()


def test_each_penalty_follows_its_own_fault(town):
    penalties = Penalties(search_for(town).problem, trip_min=10)
    penalties.adapt(np.array([7, 0, 1]))
    assert np.sign(penalties.weights - penalties.first).tolist() == [1, -1, 1]


def ranking(town, time_term, best_min, ends, left_behind):
    """The order of made-up moves that give the town's two buses, which end at 17 and 9, these ends."""
    tours = [Tour.of(Role(0), [(0, 0, (50,))] * 2), Tour.of(Role(0), [(1, 1, (30,))])]
    solution = Solution(search_for(town).problem, tours)
    faults = np.array([[people, 0, 0] for people in left_behind]).T
    moves = Moves(np.array([[0, 1]] * len(ends)).T, np.array(ends).T, faults, make=int)
    return list(Objective(solution, np.ones(3), time_term, best_min - 1, best_min).ranked([moves]))


@pytest.mark.parametrize("time_term", ["overtime", "evacuation-time"])
def test_equal_neighbours_go_by_the_variance_of_route_lengths(town, time_term):
    ends = [(20, 12), (20, 19)] if time_term == "evacuation-time" else [(20, 12), (16, 16)]
    assert ranking(town, time_term, 10, ends, left_behind=[0, 0]) == [1, 0]


def test_a_new_best_plan_comes_before_a_cheaper_faulty_one(town):
    assert ranking(town, "evacuation-time", 17, [(5, 5), (16, 16)], left_behind=[1, 0]) == [1, 0]
    assert ranking(town, "evacuation-time", 16, [(5, 5), (16, 16)], left_behind=[1, 0]) == [0, 1]


def test_an_unknown_start_is_refused_and_a_known_one_travels_to_a_worker_process():
    with pytest.raises(InputError, match="Choose from half-and-half, two-buses"):
        TabuSearch(start="random")
    assert pickle.loads(pickle.dumps(TabuSearch("two-buses"))) == TabuSearch("two-buses")
