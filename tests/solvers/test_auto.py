"""The default solver as a whole."""

import subprocess
import sys
import threading
from itertools import pairwise
from pathlib import Path

import psutil
import pytest

from benchmarks.instances import generated_city, with_turnouts
from busevac import NoPlanError, load_scenario, solve
from busevac.case_study.cases import Case, scenario_from_case
from busevac.errors import UndecidedError
from busevac.model.validation import revised
from tests.reference import independent_faults, shared, shared_rows
from tests.solvers.brute_force import brute_force_min, random_scenario
from tests.solvers.support import PATIENCE, polished, prove


def with_times(scenario, **rows):
    return revised(scenario, travel_min={**scenario.travel_min, **rows})


@pytest.mark.parametrize("robust", [False, True])
@pytest.mark.parametrize("seed", range(60))
def test_agrees_with_brute_force(seed, robust):
    scenario = random_scenario(seed, robust=robust)
    if (least := brute_force_min(scenario, robust=robust)) is None:
        with pytest.raises(NoPlanError) as refusal:
            prove(scenario, robust=robust)
        assert not isinstance(refusal.value, UndecidedError)
    else:
        plan = prove(scenario, robust=robust)
        assert (plan.evacuation_min, plan.lower_bound_min) == (least, least)


@pytest.mark.parametrize(
    ("name", "robust", "least"),
    [("example", False, 46), ("example", True, 50), ("kathmandu-core", False, 29)],
)
def test_proves_the_reference_scenarios(name, robust, least):
    scenario = load_scenario(shared(f"scenarios/{name}.json"))
    plan = prove(scenario, robust=robust)
    assert (plan.evacuation_min, plan.status) == (least, "optimal")
    assert not independent_faults(scenario, plan)


@pytest.mark.parametrize("column", ["nominal_loads", "nominal_people", "robust_loads"])
@pytest.mark.parametrize("index", [3, 17, 35, 58])
def test_proves_study_cases(index, column):
    row = shared_rows("case-study/optima.csv")[index]
    scenario = scenario_from_case(Case(*(int(row[key]) for key in Case._fields)), loads="loads" in column)
    plan = prove(scenario, robust="robust" in column)
    assert (plan.evacuation_min, plan.status) == (int(row[column]), "optimal")
    assert not independent_faults(scenario, plan)


@pytest.mark.parametrize("name", ["InstanceBEP-2-12-3-6.txt", "BEP-1-6-6-4-i6.txt", "BEP-1-9-9-5-i2.txt"])
def test_reaches_the_benchmark_figures(name):
    [row] = [row for row in shared_rows("bep/reference.csv") if row["file"] == name]
    plan = prove(load_scenario(shared(f"bep/{name}")))
    assert plan.lower_bound_min == plan.evacuation_min <= int(row["to_reach"])


def test_plans_a_city_within_two_percent():
    scenario, close = load_scenario(shared("scenarios/kathmandu-city-25.json")), threading.Event()

    def watch(progress):
        if progress.evacuation_min and progress.lower_bound_min >= 0.98 * progress.evacuation_min:
            close.set()

    plan = prove(scenario, progress=watch, stop=close)
    assert 0.98 * plan.evacuation_min <= plan.lower_bound_min <= plan.evacuation_min <= 118
    assert not independent_faults(scenario, plan)


@pytest.mark.parametrize("robust", [False, True])
def test_has_a_plan_and_a_bound_with_no_time_at_all(robust):
    scenario = with_turnouts(generated_city(20, 15, 100, people=30_000, seats=(30, 55)))
    plan = solve(scenario, robust=robust, time_limit=1e-9)
    assert 0 < plan.lower_bound_min < plan.evacuation_min
    assert not independent_faults(scenario, plan)


def test_progress_only_narrows_the_gap():
    seen = []
    plan = prove(scenario_from_case(Case(buses=100, seats=60)), progress=seen.append)
    assert seen[-1][1:] == (plan.evacuation_min, plan.lower_bound_min)
    for before, after in pairwise(seen):
        assert before.lower_bound_min <= after.lower_bound_min
        assert before.evacuation_min is None or before.evacuation_min >= after.evacuation_min


def test_repeats_its_plan_for_the_same_seed():
    scenario = scenario_from_case(Case())
    assert polished(scenario, seed=5) == polished(scenario, seed=5)


def test_prefers_early_arrivals_among_equally_quick_plans(town):
    # The temple sets the end, whatever the other buses do.
    scenario = revised(
        with_times(town, Y1={"S1": 2, "S2": 90}, D1={"S1": 5}, D2={"S1": 9}),
        fleet=[{"id": "F1", "depot": "Y1", "count": 4, "seats": 50}],
    )
    trips = sorted((trip.at_shelter_min, trip.shelter, trip.people) for trip in polished(scenario).trips)
    assert trips == [(7, "D1", 50), (7, "D1", 50), (96, "D2", 30)]


def test_makes_no_needless_trips_when_there_is_time_to_spare():
    city = generated_city(12, 8, 400, people=20_000, depots=1)
    remote = {site: {**row, "S0": 900} for site, row in city.travel_min.items() if "S0" in row}
    plan = polished(with_times(city, **remote))
    fewest = sum(-(-pickup.people // 60) for pickup in city.pickups)
    assert plan.status == "optimal"
    assert len(plan.trips) <= fewest + len(city.shelters)  # a full shelter may split one load
    assert max(trip.at_shelter_min for trip in plan.trips if trip.pickup != "S0") < 300


def test_a_short_cut_carries_somebody(town):
    scenario = revised(
        with_times(town, Y1={"S1": 1, "S2": 50}, S1={"D1": 1}, D1={"S2": 1}, S2={"D2": 1}),
        pickups=[{"id": "S1", "people": 2}, {"id": "S2", "people": 60}],
    )
    plan = polished(scenario)
    assert (plan.evacuation_min, plan.status) == (4, "optimal")
    assert [trip.people for trip in plan.trips if trip.pickup == "S1"] == [1, 1]


def test_a_shelter_at_the_pickup_still_needs_a_bus(town):
    scenario = revised(
        with_times(town, Y1={"S1": 20, "S2": 3}, S1={"D1": 0}, D1={"S1": 0, "S2": 8}),
        fleet=[{"id": "F1", "depot": "Y1", "count": 1, "seats": 10}],
    )
    plan = prove(scenario)
    assert plan.lower_bound_min == plan.evacuation_min == 3 + 5 * 6 + 9  # the temple thrice, then the market


def test_keeps_a_dead_end_for_last(town):
    one_bus = [{"id": "F1", "depot": "Y1", "count": 1, "seats": 50}]
    plan = prove(revised(with_times(town, D2={}), fleet=one_bus))
    assert (plan.status, [trip.shelter for trip in plan.trips]) == ("optimal", ["D1", "D1", "D2"])


def test_proves_that_dead_ends_strand_the_buses(town):
    with pytest.raises(NoPlanError, match="stranded"):
        prove(with_times(town, D1={}, D2={}))


def test_stops_on_request_and_leaves_nothing_running(capfd):
    threads, stop, workers = set(threading.enumerate()), threading.Event(), []
    others = set(psutil.Process().children())

    def stop_once_the_worker_runs():
        while not workers and not stop.wait(0.05):
            workers.extend(set(psutil.Process().children()) - others)
        stop.set()

    watcher = threading.Thread(target=stop_once_the_worker_runs)
    watcher.start()
    plan = solve(generated_city(100, 60, 1000, people=300_000), time_limit=600, stop=stop)
    stop.set()
    watcher.join()
    assert plan.trips
    assert workers
    assert not any(process.is_running() for process in workers)
    assert set(threading.enumerate()) <= threads
    assert capfd.readouterr() == ("", "")


def test_python_exits_cleanly_in_the_midst_of_a_solve():
    program = """
import threading
from benchmarks.instances import generated_city
from busevac import solve
from busevac.solvers.core import exit_guard

threading.Thread(target=solve, args=(generated_city(100, 60, 1000, people=300_000),), daemon=True).start()
while len(exit_guard._stops) < 2:  # the search, and HiGHS
    pass
"""
    root = Path(__file__).parents[2]
    ended = subprocess.run([sys.executable, "-c", program], cwd=root, capture_output=True, timeout=100)
    assert (ended.returncode, ended.stdout, ended.stderr) == (0, b"", b"")


def test_a_caller_may_have_used_highs_with_other_threads():
    program = f"""
import functools, highspy, busevac
from busevac.solvers.auto import auto
from busevac.solvers.auto.params import Params

highs = highspy.Highs()
highs.setOptionValue("output_flag", False)
highs.setOptionValue("threads", 2)
highs.addVar(0, 1)
highs.run()
scenario = busevac.load_scenario({str(shared("scenarios/kathmandu-core.json"))!r})
alone = functools.partial(auto, params=Params(without=frozenset(["worker"])))
plan = busevac.solve(scenario, solver=alone, time_limit={PATIENCE})
print(plan.evacuation_min, plan.status)
"""
    ended = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert ended.stdout == "29 optimal\n"
