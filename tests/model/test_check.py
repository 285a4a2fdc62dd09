from dataclasses import replace

import pytest

from busevac import Plan, Trip, solve
from busevac.model import edits
from busevac.model.check import faults
from busevac.model.validation import revised
from busevac.solvers.search import Bus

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
    with pytest.raises(RuntimeError, match="fails its check"):
        solve(town, solver=lambda search: search.offer([Bus(0, False, [[(0, 0, 50)]])]))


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
