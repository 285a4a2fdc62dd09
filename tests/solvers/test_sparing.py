"""A plan uses no more buses than its end needs."""

from functools import partial

import pytest

from busevac import solve
from busevac.model.validation import scenario_from_dict
from busevac.solvers.auto.params import Params
from busevac.solvers.auto.strategy import auto

WASTEFUL = partial(auto, params=Params(without=frozenset({"sparing"})))


def far_and_near(fleet=({"count": 9, "seats": 10},), extra=(), **near):
    """The far pickup takes a bus for 20 minutes, in which another can fetch all six loads of the near one."""
    return scenario_from_dict(
        {
            "depots": [{"id": "Y"}],
            "fleet": [{"id": f"F{k}", "depot": "Y", **group} for k, group in enumerate(fleet)],
            "pickups": [{"id": "far", "people": 10}, {"id": "near", "people": 60, **near}],
            "shelters": [{"id": "D", "capacity": 100}],
            "travel_min": {"Y": {"far": 10, "near": 1}, "D": {"far": 10, "near": 1}}
            | {"far": {"D": 10}, "near": {"D": 1}},
            **dict(extra),
        }
    )


def test_buses_that_the_end_does_not_need_stay_at_the_depot():
    plan = solve(far_and_near())
    assert (plan.evacuation_min, plan.buses, plan.status) == (20, 2, "optimal")
    assert solve(far_and_near(), solver=WASTEFUL).buses == 7


@pytest.mark.parametrize("urgent", [{"first": True}, {"clear_by_min": 15}])
def test_no_urgent_pickup_waits_to_spare_a_bus(urgent):
    plan = solve(far_and_near(**urgent))
    assert {trip.at_pickup_min for trip in plan.trips if trip.pickup == "near"} == {1}


def test_a_robust_plan_spares_buses_too():
    turnouts = [{"name": name, "people": {"far": 10, "near": n}} for name, n in (("few", 20), ("many", 60))]
    plan = solve(far_and_near(extra={"turnouts": turnouts}), robust=True)
    assert (plan.evacuation_min, plan.buses) == (20, 2)


def test_a_partial_plan_carries_as_many_with_fewer_buses():
    plan = solve(far_and_near(extra={"shelters": [{"id": "D", "capacity": 65}]}), partial=True)
    assert (plan.carried, plan.evacuation_min, plan.buses) == (65, 20, 2)


def test_each_need_keeps_its_vehicle():
    fleet = {"count": 4, "seats": 10}, {"count": 6, "seats": 6, "offers": ["wheelchair"]}
    shelters = [{"id": "D", "capacity": 100, "offers": ["wheelchair"]}]
    plan = solve(far_and_near(fleet, {"shelters": shelters}, needs=["wheelchair"]))
    assert plan.buses_by_group == {"F0": 1, "F1": 1}
