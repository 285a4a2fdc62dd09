"""Few calls and few shelters."""

from dataclasses import replace

import numpy as np
import pytest

from busevac.errors import TooFewCalls
from busevac.model.edits import change_site
from busevac.model.problem import problem_from_scenario
from busevac.model.tour import Role, Stop, Tour
from busevac.model.validation import scenario_from_dict
from busevac.planning import searched
from busevac.solvers.auto.construction.greedy import extended
from busevac.solvers.auto.construction.valid_orders import still_valid
from busevac.solvers.auto.methods import Methods
from busevac.solvers.auto.params import DEFAULTS
from busevac.solvers.core.calls import calls_for
from busevac.solvers.core.clock import Clock
from busevac.solvers.search import Search
from tests.solvers.support import PATIENCE, polished, until


def square(people, buses, shelters=(1000,), **times):
    """Every drive takes five minutes, unless `times` say otherwise."""
    pickups = [{"id": f"S{k}", "people": count} for k, count in enumerate(people)]
    sheltering = [{"id": f"D{k}", "capacity": places} for k, places in enumerate(shelters)]
    ids = ["Y", *(site["id"] for site in (*pickups, *sheltering))]
    table = {a: dict.fromkeys(ids, 5) | times.get(a, {}) for a in ids}
    fleet = [{"id": "F", "depot": "Y", "count": buses, "seats": 10}]
    parts = {"depots": [{"id": "Y"}], "pickups": pickups, "shelters": sheltering, "fleet": fleet}
    return scenario_from_dict(parts | {"travel_min": table})


def one_trip(pickup, people, boards, alights):
    return Tour(Role(0), (Stop(pickup, (people,), boards), Stop(0, (), alights)))


def told_one_trip_each(scenario, calls, load=10):
    problem = problem_from_scenario(scenario, lambda _: scenario.travel_min)
    order = one_trip(0, load, 5, 10)
    return replace(problem, orders=(order,) * scenario.buses, max_calls=calls)


@pytest.mark.parametrize(
    ("trip", "calls"), [((0, 10, 5, 10), 0), ((0, 3, 9, 14), 0), ((0, 10, 4, 10), 1), ((1, 10, 5, 10), 1)]
)
def test_other_stops_and_earlier_ones_take_a_call_but_later_ones_and_other_loads_do_not(trip, calls):
    problem = told_one_trip_each(square([10, 10], 1), 1)
    assert calls_for(problem, [one_trip(*trip)]) == calls
    assert calls_for(problem, []) == 1


@pytest.mark.parametrize(("calls", "end"), [(1, 50), (2, 30), (4, 20)])
def test_more_calls_end_sooner(calls, end):
    scenario = square([40, 40], 4)
    search = searched(problem := told_one_trip_each(scenario, calls), scenario, **until(end))
    assert (search.best_min, calls_for(problem, search.best_tours)) == (end, calls)


def test_too_few_calls_name_enough():
    scenario = square([40, 40], 4)
    with pytest.raises(TooFewCalls) as refusal:
        searched(told_one_trip_each(scenario, 0), scenario, time_limit=PATIENCE)
    assert refusal.value.enough == 1


@pytest.mark.parametrize("people", [25, 40])
def test_other_head_counts_need_no_call(people):
    scenario = square([people], 4)
    assert searched(told_one_trip_each(scenario, 0, load=8), scenario, time_limit=PATIENCE).best_min == 10


def test_a_first_plan_uses_few_shelters_where_that_ends_as_soon():
    nearer = {f"S{k}": {f"D{k}": 4} for k in range(1, 4)}
    plan = polished(square([20] * 4, 8, [100] * 4, **nearer))
    assert (plan.evacuation_min, len({trip.shelter for trip in plan.trips})) == (10, 1)


def test_the_one_who_is_called_fetches_those_to_be_served_first_before_others():
    scenario = change_site(square([20, 10, 10], 2), "S2", first=True)
    search = Search(problem := told_one_trip_each(scenario, 1), time_limit=PATIENCE)
    search.offer(extended(problem, still_valid(problem)))
    Methods(search, DEFAULTS, np.random.default_rng(0)).keep_orders(Clock(search))
    boards = [pickup.minute for tour in search.best for pickup, _ in tour.rides if pickup.site == 2]
    assert (search.best_min, boards) == (30, [5])


def test_nobody_drives_far_for_fewer_shelters_though_the_end_would_allow_it():
    plan = polished(square([10, 50], 6, [100, 100], S0={"D0": 90, "D1": 99}, S1={"D0": 25}))
    assert sorted({trip.at_shelter_min for trip in plan.trips}) == [10, 95]
