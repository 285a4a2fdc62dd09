"""No bus leaves with empty seats while people wait for a later one."""

from dataclasses import replace

import pytest

from busevac import load_plan, load_scenario, replan
from busevac.model.legs import people_by_site
from busevac.model.tour import Role, Stop, Tour
from busevac.model.validation import revised, scenario_from_dict
from busevac.solvers.core.calls import calls_for
from busevac.solvers.core.compaction import compacted
from tests.reference import independent_faults, shared
from tests.solvers.support import search_for

A, B, X, Y = 0, 1, 0, 1


def problem_of(a, b=0, x=999, van=None, **fields):
    """Pickups A and B, shelters X and Y, and buses of 60 seats. Every drive takes 10 minutes."""
    parts = {
        "depots": [{"id": "D"}],
        "pickups": [{"id": "A", "people": a, "needs": ["lift"]}, {"id": "B", "people": b}],
        "shelters": [
            {"id": site, "capacity": room, "offers": ["lift"]} for site, room in (("X", x), ("Y", 999))
        ],
        "fleet": [{"id": "F", "depot": "D", "count": 3, "seats": 60, "offers": ["lift"]} | (van or {})],
        "travel_min": {origin: dict.fromkeys("ABXY", 10) for origin in "DABXY"},
    }
    return search_for(scenario_from_dict(parts | fields)).problem


def bus(*trips):
    """A trip is a pickup and its people, perhaps more of those, and a shelter."""
    stops = []
    for *boardings, shelter in trips:
        stops += [Stop(pickup, (people,)) for pickup, people in boardings] + [Stop(shelter)]
    return Tour(Role(0), tuple(stop.at(10 * k) for k, stop in enumerate(stops, 1)))


@pytest.mark.parametrize("max_calls", [None, 0])
def test_a_driver_who_is_not_called_takes_a_full_load_and_keeps_every_stop(max_calls):
    told = [bus([(A, 1), X], [(A, 60), X], [(A, 30), X])]
    problem = replace(problem_of(91), orders=tuple(told), max_calls=max_calls)
    tours = compacted(problem, told, 9)
    assert tours == [bus([(A, 60), X], [(A, 30), X], [(A, 1), X])]
    assert not calls_for(problem, tours)


def test_people_move_up_from_a_later_bus_that_would_take_all_who_have_come():
    problem = problem_of(100, arrivals=[[0, 0], [5, 50], [45, 50], [50, 100]])
    tours = compacted(problem, [bus([(A, 1), X], [(A, 49), X], [(A, 50), X])], 9)
    assert [people for _, _, (people,) in tours[0].loads] == [50, 50]


def test_shared_trips_fill_up_as_far_as_their_places_allow():
    problem = problem_of(9, 70, van={"places": {"lift": 5}}, pickups_per_trip=2)
    tours = compacted(problem, [bus([(A, 4), (B, 20), X], [(A, 5), (B, 50), X])], 9)
    assert tours == [bus([(A, 5), (B, 55), X], [(A, 4), (B, 15), X])]


def test_a_late_bus_gives_up_its_places_in_a_full_shelter_to_an_early_one():
    tours = [bus([(A, 1), X], [(A, 60), Y], [(B, 60), X]), bus([(B, 60), Y], [(B, 1), Y])]
    assert compacted(problem_of(61, 121, x=61), tours, 9) == [
        bus([(A, 60), X], [(A, 1), Y], [(B, 1), X]),
        bus([(B, 60), Y], [(B, 60), Y]),
    ]


@pytest.mark.parametrize("max_calls", [None, 8])
@pytest.mark.parametrize("news", ["buses out", "more people"])
def test_a_replan_of_a_district_leaves_no_crowd_beside_empty_seats(news, max_calls):
    scenario, old = load_scenario(shared("day/district.json")), load_plan(shared("day/district.plan.json"))
    out = sorted({trip.bus for trip in old.trips})[:3] if news == "buses out" else []
    if not out:
        more = [dict(p) | {"people": p.people + 200 * (p.id == "Z2")} for p in scenario.pickups]
        scenario = revised(scenario, pickups=more)
    plan = replan(scenario, old, 30, without_buses=out, max_calls=max_calls, time_limit=0.3)
    assert not independent_faults(scenario, plan)
    housed = people_by_site(plan.trips)
    for trip in (trip for trip in plan.trips if trip.at_pickup_min > 45 and trip.people < 60):
        # A later bus keeps one person if it would take a call to cancel its stop.
        later = {
            other.shelter
            for other in plan.trips
            if other.pickup == trip.pickup and other.at_pickup_min > trip.at_pickup_min and other.people > 1
        }
        is_full = housed[trip.shelter] == scenario.places[trip.shelter]
        assert not later or (is_full and trip.shelter not in later), trip
