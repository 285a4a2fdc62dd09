"""Those who are on board keep their places in a re-plan."""

import pytest

from busevac import NoPlanError, replan, solve
from busevac.model.check import faults
from busevac.model.validation import revised, scenario_from_dict
from tests.reference import independent_faults


def street(*homes, places=2):
    """Homes two minutes apart, as people and their needs, and a van of 8 seats. Other drives take 10."""
    pickups = [{"id": f"H{k}", "people": people, "needs": needs} for k, (people, needs) in enumerate(homes)]
    ids = [pickup["id"] for pickup in pickups]
    times = {a: dict.fromkeys(ids, 2) | {"D": 10} for a in ids}
    times |= {"Y": {site: 10 + k for k, site in enumerate(ids)}, "D": dict.fromkeys(ids, 10)}
    van = {"id": "V", "depot": "Y", "count": 1, "seats": 8, "offers": W, "places": {"wheelchair": places}}
    sites = {
        "depots": [{"id": "Y"}],
        "pickups": pickups,
        "shelters": [{"id": "D", "capacity": 99, "offers": W}],
    }
    return scenario_from_dict(sites | {"fleet": [van], "travel_min": times, "pickups_per_trip": 6})


W = ["wheelchair"]


def test_the_check_counts_places_over_a_whole_trip():
    plan, fewer = solve(street((1, W), (3, []), (1, W))), street((1, W), (3, []), (1, W), places=1)
    (fault,) = faults(plan, fewer, lambda _: fewer.travel_min, robust=False)
    assert str(fault) == "V-001 carries 2 people who need one of its 1 special places"


@pytest.mark.parametrize("at_min", [11, 13, 15])
@pytest.mark.parametrize(("wheelchairs", "least"), [(1, 26), (2, 44)])
def test_a_van_on_its_round_has_only_the_places_that_are_left(at_min, wheelchairs, least):
    homes = [(1, W), (3, []), (1, [])]
    old = solve(street(*homes, (0, W)))
    today = street(*homes, (wheelchairs, W))
    new = replan(today, old, at_min)
    assert not independent_faults(today, new)
    if at_min < 15:  # by then it has set off for the shelter
        assert (new.evacuation_min, new.status) == (least, "optimal")


def test_without_a_call_a_van_takes_no_more_than_its_places():
    old = solve(street((1, W), (3, [])))
    assert replan(street((2, W), (3, [])), old, 5, max_calls=0).carried == 5
    with pytest.raises(NoPlanError):
        replan(street((3, W), (3, [])), old, 5, max_calls=0)


def test_a_van_that_is_already_over_its_places_takes_no_more_and_delivers():
    old = solve(street((3, W), (1, W), (1, []), places=4))
    new = replan(street((3, W), (1, W), (1, [])), old, 11)
    assert new.carried == 5
    assert not [trip for trip in new.trips if trip.pickup == "H1" and trip.at_pickup_min < 20]


def test_without_a_call_the_earlier_bus_takes_the_people_who_came_as_well():
    scenario = revised(street((8, []), (0, [])), pickups_per_trip=None)
    scenario = revised(scenario, pickups=[{"id": "H0", "people": 17}, {"id": "H1", "people": 0}])
    old = solve(scenario)
    fewer = revised(scenario, pickups=[{"id": "H0", "people": 12}, {"id": "H1", "people": 0}])
    assert [trip.people for trip in replan(fewer, old, 5, max_calls=0).trips] == [8, 3, 1]
