import itertools
import pickle
import threading
from functools import cache

import pytest

from busevac import InputError, NoPlanError, load_scenario, solve
from busevac.case_study.cases import Case, scenario_from_case
from busevac.errors import UndecidedError
from busevac.model.validation import revised
from busevac.solvers import BranchAndBound
from busevac.solvers.study.branch_and_bound.branching import has_quicker_subtour, out_of_order
from busevac.solvers.study.branch_and_bound.partial_plan import PartialPlan, Step
from busevac.solvers.study.common.draft import Draft
from busevac.solvers.study.parts import parts_of
from tests.reference import independent_faults, shared
from tests.solvers.brute_force import brute_force_min, random_scenario
from tests.solvers.support import search_for, solve_until

CHOICES = {part.name: part.choices for part in parts_of(BranchAndBound)}
SWITCHES = list(itertools.product([True, False], repeat=2))


@cache
def solvable(count):
    scenarios = map(random_scenario, range(count))
    return [(scenario, best) for scenario in scenarios if (best := brute_force_min(scenario)) is not None]


def bare_tree(scenario, **parts):
    """A tree with no greedy rule and no starting plan, so that it must reach the optimum by branching."""
    tree = BranchAndBound(**parts).tree(search_for(scenario))
    tree.greedy = lambda draft, stopped: None
    return tree


@pytest.mark.parametrize("seed", range(60))
def test_any_choice_of_parts_proves_the_optimum_or_that_there_is_no_plan(seed):
    combinations = list(itertools.product(*CHOICES.values()))
    scenario, solver = random_scenario(seed), BranchAndBound(*combinations[seed * 37 % len(combinations)])
    if (best := brute_force_min(scenario)) is None:
        with pytest.raises(NoPlanError) as refusal:
            solve(scenario, solver=solver)
        assert not isinstance(refusal.value, UndecidedError)
    else:
        plan = solve(scenario, solver=solver)
        assert (plan.evacuation_min, plan.status) == (best, "optimal")
        assert independent_faults(scenario, plan) == []


@pytest.mark.parametrize("branching", CHOICES["branching"])
@pytest.mark.parametrize(("lexicographic", "subtour"), SWITCHES)
def test_no_rule_or_pruning_loses_the_optimum(branching, lexicographic, subtour):
    for scenario, best in solvable(12):
        parts = {"branching": branching, "lexicographic_pruning": lexicographic, "subtour_pruning": subtour}
        tree = bare_tree(scenario, **parts)
        tree.explore()
        assert (tree.search.best_min, tree.search.bound_min) == (best, best), scenario.name


@pytest.mark.parametrize("lower_bound", CHOICES["lower_bound"])
def test_no_bound_on_the_way_to_an_optimal_plan_exceeds_it(lower_bound):
    for scenario, best in solvable(40):
        solved = search_for(scenario)
        BranchAndBound()(solved)
        tree = BranchAndBound(lower_bound=lower_bound).tree(search_for(scenario))
        free = [iter((tree.plan.group == group).nonzero()[0]) for group in range(len(scenario.fleet))]
        for tour in solved.best:
            index = next(free[tour.role.group])
            for pickup, shelter, _ in tour.loads:
                assert tree.lower_bound(tree.plan.remainder(best + 1)[1]) <= best, scenario.name
                tree.plan.push(Step(index, (pickup, shelter)))


@pytest.mark.parametrize(
    ("lower_bound", "minutes"), [("separate-legs", 29), ("min-cost-flow", 25), ("merged-pickups", 24)]
)
def test_bounds_of_a_single_bus(town, lower_bound, minutes):
    fleet = [{"id": "F1", "depot": "Y1", "count": 1, "seats": 50}]
    tree = BranchAndBound(lower_bound=lower_bound).tree(search_for(revised(town, fleet=fleet)))
    assert tree.lower_bound(tree.plan.remainder(1000)[1]) == minutes


@pytest.mark.parametrize("upper_bound", CHOICES["upper_bound"])
def test_each_greedy_rule_completes_a_partial_plan_and_keeps_its_trips(upper_bound):
    scenario = scenario_from_case(Case())

    def complete(search):
        tree = BranchAndBound(upper_bound=upper_bound).tree(search)
        tree.plan.push(Step(0, (4, 2)))
        draft = tree.plan.draft()
        tree.greedy(draft, lambda: False)
        assert draft.loads[0][0] == (4, 2, 90)
        search.offer(draft.tours())

    assert independent_faults(scenario, solve(scenario, solver=complete)) == []


def test_the_four_greedy_rules_make_four_different_plans():
    search = search_for(scenario_from_case(Case(), loads=True))
    search.best_min, plans = 40, set()
    for upper_bound in CHOICES["upper_bound"]:
        draft = Draft.blank(search.problem)
        BranchAndBound(upper_bound=upper_bound).tree(search).greedy(draft, lambda: False)
        plans.add(str(sorted(draft.loads)))
    assert len(plans) == 4


def test_each_rule_and_pruning_shrinks_the_tree(town):
    people = [{"id": "S1", "people": 3}, {"id": "S2", "people": 2}]
    scenario = revised(town, pickups=people, fleet=[{"id": "F1", "depot": "Y1", "count": 2, "seats": 1}])

    def nodes(branching="full", lexicographic=False, subtour=False):
        parts = {"branching": branching, "lexicographic_pruning": lexicographic, "subtour_pruning": subtour}
        tree = bare_tree(scenario, lower_bound="merged-pickups", **parts)
        tree.explore()
        return tree.nodes

    others = (
        nodes("first-buses-first"),
        nodes("least-offset-first"),
        nodes(lexicographic=True),
        nodes(subtour=True),
    )
    assert max(others) < nodes()


def test_lexicographic_pruning_keeps_the_routes_of_a_group_in_order(town):
    plan = PartialPlan(search_for(town).problem)
    assert out_of_order(plan, 1, (0, 0))  # the first bus is still idle
    plan.push(Step(0, (0, 1)))
    assert [out_of_order(plan, 1, trip) for trip in [(0, 0), (0, 1), (1, 0)]] == [True, False, False]


def test_subtour_pruning_drops_the_slower_order_of_two_trips(town):
    plan = PartialPlan(search_for(town).problem)
    plan.push(Step(0, (0, 1)))  # 2 + 9 + 6 + 6 = 23 by way of the market; 3 + 6 + 9 + 9 = 27 by the temple
    plan.push(Step(1, (1, 1)))
    assert not has_quicker_subtour(plan, 0, (1, 1))
    assert has_quicker_subtour(plan, 1, (0, 1))


def test_proves_example_1():
    plan = solve(load_scenario(shared("scenarios/example.json")), solver="branch-and-bound", time_limit=300)
    assert (plan.evacuation_min, plan.status, plan.solver) == (46, "optimal", "branch-and-bound")


def test_the_tree_proves_example_1_with_no_bound_to_start_from():
    tree = BranchAndBound().tree(search_for(load_scenario(shared("scenarios/example.json"))))
    tree.explore()
    assert (tree.search.best_min, tree.search.bound_min) == (46, 46)


def test_reaches_the_optimum_of_a_study_case_in_people_and_repeats_it_from_the_seed():
    scenario = scenario_from_case(Case(seats=60, shelters=4))
    plan, again = (solve_until(scenario, 40, solver="branch-and-bound", seed=3) for _ in range(2))
    assert plan.evacuation_min == 40
    assert plan.trips == again.trips


def test_a_city_that_is_stopped_at_once_has_a_plan():
    city, stop = load_scenario(shared("scenarios/kathmandu-city-25.json")), threading.Event()
    stop.set()
    assert independent_faults(city, solve(city, solver="branch-and-bound", stop=stop)) == []


def test_a_robust_plan_is_left_to_other_solvers(town):
    uncertain = revised(town, turnouts=[{"name": "Few", "people": {"S1": 10}}])
    with pytest.raises(InputError, match="use another solver: auto or tabu"):
        solve(uncertain, solver="branch-and-bound", robust=True)


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"branching": "widest"}, "no branching “widest”. Choose from full, "),
        ({"subtour_pruning": 1}, "True, False"),
    ],
)
def test_an_unknown_part_is_refused_with_the_choices(parts, message):
    with pytest.raises(InputError, match=message):
        BranchAndBound(**parts)


def test_travels_to_a_worker_process():
    solver = BranchAndBound(upper_bound="longest-last", subtour_pruning=False)
    assert pickle.loads(pickle.dumps(solver)) == solver
