import json
from dataclasses import replace

import pytest

from busevac import Plan, Trip, solve, travel_times
from busevac.files.plan_file import plan_from_dict
from busevac.model import edits
from busevac.model.check import faults
from busevac.model.tour import Role, Tour
from busevac.model.validation import revised
from tests.shared_trips import timed

TRIPS = (
    Trip("A", "F1", None, False, "S1", "D1", 50, 2, 7),
    Trip("A", "F1", None, False, "S1", "D1", 50, 12, 17),
    Trip("B", "F1", None, False, "S2", "D2", 30, 3, 9),
)
PLAN = Plan(17, 17, "test", TRIPS)


def found(plan, scenario, robust=False):
    return " | ".join(map(str, faults(plan, scenario, lambda _: scenario.travel_min, robust=robust)))


def test_a_sound_plan_has_no_faults(town):
    assert found(PLAN, town) == ""


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"people": 29}, "29 people leave S2"),
        ({"people": 51}, "on 50 seats"),
        ({"people": 0}, "takes 0 people"),
        ({"shelter": "D1", "at_shelter_min": 11}, "D1 is overfull"),
        ({"at_pickup_min": 2}, "faster than it can"),
        ({"at_shelter_min": 8}, "faster than it can"),
        ({"at_shelter_min": 18}, "ends at 18"),
        ({"bus": "A", "waits": True}, "two roles"),
    ],
)
def test_a_wrong_trip_is_caught(town, change, fault):
    assert fault in found(replace(PLAN, trips=(*TRIPS[:2], TRIPS[2]._replace(**change))), town)


def test_faults_of_the_whole_plan_are_caught(town):
    assert "bound of 18" in found(replace(PLAN, lower_bound_min=18), town)
    assert "3 buses of F1" in found(replace(PLAN, trips=(TRIPS[0]._replace(bus="C"), *TRIPS[1:])), town)
    assert "no road" in found(PLAN, revised(town, travel_min=town.travel_min | {"D1": {}}))


def test_an_early_bus_cannot_know_the_turnout(town):
    people = {"S1": 100, "S2": 30}
    scenario = revised(town, turnouts=[{"name": name, "people": people} for name in "ab"])
    trips = [trip._replace(turnout=name) for name in "ab" for trip in TRIPS]
    assert found(replace(PLAN, trips=tuple(trips)), scenario, robust=True) == ""
    trips[-1] = trips[-1]._replace(at_shelter_min=10)
    assert "depends on the turnout" in found(replace(PLAN, trips=tuple(trips)), scenario, robust=True)


def test_solve_never_hands_out_a_faulty_plan(town):
    overfull = Tour.of(Role(0), [(0, 0, (100,)), (1, 1, (30,))])
    with pytest.raises(RuntimeError, match="fails its check"):
        solve(town, solver=lambda search: search.offer([overfull]))


@pytest.mark.parametrize(
    ("site", "change", "fault"),
    [
        ("S1", {"clear_by_min": 11}, "after it must be clear"),
        ("S1", {"arrivals": [[0, 0], [4, 49], [12, 100]]}, "than have come"),
        ("S2", {"needs": ["lift"]}, "lacks what S2 needs"),
    ],
)
def test_what_a_pickup_asks_is_checked(town, site, change, fault):
    assert fault in found(PLAN, edits.change_site(town, site, **change))


def test_bays_are_held_for_a_groups_own_time(town):
    trips = (
        *(
            trip._replace(bus=bus, at_pickup_min=m, at_shelter_min=m + 8)
            for bus, m, trip in (("A", 2, TRIPS[0]), ("B", 4, TRIPS[1]))
        ),
    )
    plan = Plan(12, 0, "test", trips, left_behind={"S2": 30}, most_people=100)
    scenario = edits.change_site(town, "S1", bays=1)
    assert found(plan, edits.change_group(scenario, "F1", board_min=2)) == ""
    assert "2 buses stand at S1" in found(plan, edits.change_group(scenario, "F1", board_min=3))
    assert "no plan carries more than 99" in found(replace(plan, most_people=99), scenario)
    assert "names “S9”" in found(replace(plan, left_behind={"S9": 1}), scenario)


@pytest.fixture
def sharing(town):
    """70 people at two pickups that lie 4 minutes apart, and one bay at the school."""
    table = town.travel_min | {"S1": {"S2": 4, "D1": 5}, "S2": {"S1": 4, "D1": 8}}
    scenario = revised(town, travel_min=table, pickups_per_trip=2, board_min=1, alight_min=2)
    scenario = edits.change_site(edits.change_site(scenario, "S1", people=40), "D1", bays=1)
    return edits.change_group(scenario, "F1", seats=70)


def shared(scenario, *loads):
    return timed(
        scenario, travel_times(scenario), {f"F1-{k}": [(load, "D1")] for k, load in enumerate(loads)}
    )


def test_a_shared_trip_has_one_set_of_seats_and_so_many_pickups(sharing):
    plan = shared(sharing, {"S1": 40, "S2": 30})
    assert found(plan, sharing) == ""
    assert found(plan, edits.change_group(sharing, "F1", seats=50)) == "F1-0 carries 70 people on 50 seats"
    too_many = "F1-0 calls at 2 pickups on one trip, and may call at 1"
    assert found(plan, revised(sharing, pickups_per_trip=None)) == too_many
    assert found(plan, edits.change_group(sharing, "F1", pickups_per_trip=1)) == too_many


def test_a_shared_trip_needs_a_road_and_each_pickups_own_time(sharing):
    plan = shared(sharing, {"S1": 40, "S2": 30})
    assert "no road" in found(plan, revised(sharing, travel_min=sharing.travel_min | {"S1": {"D1": 5}}))
    assert "faster than it can" in found(plan, edits.change_site(sharing, "S1", board_min=2))
    assert "D1 lacks what S1 needs" in found(plan, edits.change_site(sharing, "S1", needs=["lift"]))


def test_a_trip_calls_at_a_pickup_once(sharing):
    calls = (("S1", 20, 2), ("S2", 30, 7), ("S1", 20, 12))
    plan = Plan(20, 0, "", tuple(Trip("A", "F1", None, False, at, "D1", n, m, 18) for at, n, m in calls))
    assert found(plan, revised(sharing, pickups_per_trip=3)) == "A calls twice at one pickup on one trip"


def test_each_shared_trip_holds_one_bay_at_the_shelter(sharing):
    plan = shared(sharing, {"S1": 20, "S2": 15}, {"S1": 20, "S2": 15})
    assert found(plan, sharing) == "2 buses stand at D1 at minute 16, and it has 1 bays"
    assert found(plan, edits.change_site(sharing, "D1", bays=2)) == ""


def test_trips_that_take_no_time_are_told_apart_also_through_json(sharing):
    table = {origin: dict.fromkeys(row, 0) for origin, row in sharing.travel_min.items()}
    instant = edits.change_group(
        revised(sharing, travel_min=table, board_min=0, alight_min=0), "F1", seats=50
    )
    together = shared(instant, {"S1": 40, "S2": 30})
    apart = replace(together, joined=frozenset(), legs=())
    for plan, trips, fault in ((together, 1, "F1-0 carries 70 people on 50 seats"), (apart, 2, "")):
        read = plan_from_dict(json.loads(json.dumps(plan.to_dict())), "plan")
        assert (read.trip_count(), found(read, instant)) == (trips, fault)
    assert "joined" not in apart.to_dict()
