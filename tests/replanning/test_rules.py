import json
from dataclasses import replace

import pytest

from busevac import InputError, NoPlanError, Plan, Trip, solve
from busevac.day.news import News
from busevac.files.plan_file import plan_from_dict
from busevac.model.edits import change_group, change_site, remove_sites
from busevac.model.legs import legs_by_bus
from busevac.model.revision import Diversion, Revision
from busevac.model.validation import revised
from busevac.replanning import replan
from busevac.replanning.replan_check import replan_faults
from busevac.streets.travel import travel_times
from busevac.verdict.overfull import overfull_findings
from tests.reference import independent_faults
from tests.replanning.changes import changed_buses


def trip(bus, pickup, shelter, people, at_pickup_min, at_shelter_min):
    return Trip(bus, "F1", None, False, pickup, shelter, people, at_pickup_min, at_shelter_min)


# Written by hand, so with ids of its own and no driving times.
RED_1, RED_2, BLUE = (
    trip("red", "S1", "D1", 50, 2, 7),
    trip("red", "S1", "D1", 50, 12, 17),
    trip("blue", "S2", "D2", 30, 3, 9),
)
PLAN = Plan(17, 17, "hand", (RED_1, RED_2, BLUE))


def stored(plan):
    return plan_from_dict(json.loads(json.dumps(plan.to_dict())), "plan.json")


def with_leg(scenario, origin, destination, minutes):
    table = scenario.travel_min
    return revised(scenario, travel_min=table | {origin: table[origin] | {destination: minutes}})


def test_a_withdrawn_bus_delivers_and_stays_out(town):
    new = replan(town, PLAN, 4, without_buses=["red"])
    assert new.routes() == {"red": [RED_1], "blue": [BLUE, trip("blue", "S1", "D1", 50, 18, 23)]}
    assert (new.status, changed_buses(PLAN, new), independent_faults(town, new)) == (
        "optimal",
        ["blue", "red"],
        [],
    )
    assert replan(town, stored(new), 5).trips == new.trips


def test_a_bus_withdrawn_before_its_first_trip_does_not_come_back_under_another_id(town):
    new = replan(town, PLAN, 0, without_buses=["blue"])
    assert list(replan(town, stored(new), 1).routes()) == ["red"]


def test_a_loaded_bus_turns_back_from_a_shut_shelter(town):
    today = change_site(change_site(town, "D2", open=False), "D1", capacity=130)
    new = replan(today, PLAN, 5)
    assert new.routes() == {"red": [RED_1, RED_2], "blue": [trip("blue", "S2", "D1", 30, 3, 15)]}
    leg = legs_by_bus(stored(new), today)["blue"][1]
    assert (leg.leaves_min, leg.diversion) == (7, Diversion(5, "D2"))
    assert independent_faults(today, new) == []

    reopened = replan(with_leg(town, "S2", "D1", None), stored(new), 6)
    assert reopened.routes()["blue"] == [trip("blue", "S2", "D2", 30, 3, 13)]


def test_a_slower_road_delays_a_loaded_bus_but_not_the_past(town):
    today = with_leg(town, "S1", "D1", 8)
    planned = replan(town, PLAN, 0)
    assert replan(today, planned, 4).routes()["red"][0] == RED_1._replace(at_shelter_min=10)
    assert replan(today, planned, 8).routes()["red"] == [RED_1, RED_2._replace(at_shelter_min=20)]


def test_fewer_bays_make_a_loaded_bus_wait(town):
    town = revised(town, alight_min=3)
    both = Plan(
        24, 0, "hand", (RED_1, trip("blue", "S1", "D1", 50, 2, 7), trip("red", "S2", "D2", 30, 18, 24))
    )
    today = change_site(town, "D1", bays=1)
    new = replan(today, both, 5)
    assert sorted(t.at_shelter_min for t in new.trips if t.shelter == "D1") == [7, 10]
    assert independent_faults(today, new) == []


def test_people_in_a_shut_shelter_stay_and_are_reported(town):
    today = change_site(change_site(town, "D1", open=False), "D2", capacity=80)
    new = replan(today, PLAN, 10)
    assert new.routes()["red"] == [RED_1, trip("red", "S1", "D2", 50, 12, 21)]
    assert "School already holds 50 people and is shut" in overfull_findings(new, today)[0].fact


def test_people_on_board_with_no_shelter_are_accounted_for(town):
    today = change_site(with_leg(town, "S2", "D1", None), "D2", open=False)
    with pytest.raises(NoPlanError, match="Bus blue has 30 people from Temple on board"):
        replan(today, PLAN, 5)
    new = replan(today, PLAN, 5, partial=True)
    assert (new.left_behind, new.most_people, new.revision.stranded) == ({"S2": 30}, 100, {"blue": 30})
    assert "30 people from Temple on board blue" in new.revision.why_left_behind[0]
    assert independent_faults(today, new) == []


def test_a_stranded_bus_goes_on_from_where_it_stopped(town):
    shut = change_site(with_leg(town, "S2", "D1", None), "D2", open=False)
    stranded = replan(shut, PLAN, 5, partial=True)
    still = replan(shut, stored(stranded), 8, partial=True)
    assert (changed_buses(stranded, still), still.revision.stranded) == ([], {"blue": 30})
    new = replan(town, stored(still), 10)
    assert new.routes()["blue"] == [BLUE._replace(at_shelter_min=10 + 2 + 6)]


def test_a_busload_is_never_split(town):
    today = change_site(change_site(town, "D2", open=False), "D1", capacity=70)
    new = replan(today, PLAN, 5, partial=True)
    assert (new.revision.stranded, new.left_behind) == ({"blue": 30}, {"S1": 30, "S2": 30})
    assert independent_faults(today, new) == []


def test_people_on_board_get_the_last_places_before_those_to_be_served_first(town):
    today = change_site(change_site(town, "D2", open=False), "S1", first=True)
    new = replan(today, PLAN, 5, partial=True)
    assert (new.left_behind, new.revision.stranded) == ({"S1": 30}, {})


def test_a_bus_that_nobody_waits_for_turns_back(town):
    today = change_site(change_site(town, "S1", people=50), "S2", people=31)
    new = replan(revised(today), PLAN, 10, without_buses=["blue"])
    assert new.routes()["red"] == [RED_1, trip("red", "S2", "D2", 1, 21, 27)]

    called_back = replan(change_site(town, "S1", people=50), PLAN, 10, without_buses=["blue"])
    assert replan(today, stored(called_back), 11).trips == new.trips


def test_a_waiting_bus_is_not_taken_to_be_on_a_road_that_is_gone(town):
    late = trip("blue", "S1", "D1", 50, 12, 17)
    plan = Plan(21, 0, "hand", (RED_1, late, trip("red", "S2", "D2", 30, 15, 21)))
    new = replan(with_leg(town, "Y1", "S1", None), plan, 5)
    assert new.routes()["blue"] == [trip("blue", "S2", "D2", 30, 8, 14)]


def test_the_fleet_can_grow_and_shrink(town):
    more = replan(change_group(town, "F1", count=3), PLAN, 1)
    assert more.routes()["F1-001"] == [trip("F1-001", "S1", "D1", 50, 3, 8)]
    fewer = change_group(town, "F1", count=1)
    assert independent_faults(fewer, replan(fewer, PLAN, 0)) == []
    with pytest.raises(InputError, match="2 buses of F1 are at work"):
        replan(fewer, PLAN, 5)


def test_after_the_end_nothing_is_left_to_plan(town):
    new = replan(town, PLAN, 500, without_buses=["red", "blue"])
    assert (sorted(new.trips), new.evacuation_min, new.status) == (sorted(PLAN.trips), 17, "optimal")


def test_a_robust_plan_needs_its_turnout(town):
    turnouts = [
        {"name": "few", "people": {"S1": 50, "S2": 10}},
        {"name": "many", "people": {"S1": 100, "S2": 50}},
    ]
    town = revised(town, turnouts=turnouts, wait_min=3)
    robust = solve(town, robust=True)
    with pytest.raises(InputError, match=r"Say first which turnout came.*“few” and “many”"):
        replan(town, robust, 5)
    new = replan(town, robust, 5, turnout="many")
    assert (new.robust, new.carried) == (False, 150)
    assert new.evacuation_min <= robust.evacuation_min


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"at_min": -1}, "whole number from 0"),
        ({"without_buses": ["green"]}, "no bus “green”"),
        ({"turnout": "many"}, "no turnout “many”"),
        ({"plan": replace(PLAN, revision=Revision(9))}, "itself made at minute 9"),
        ({"plan": replace(PLAN, trips=(RED_1._replace(pickup="S9"),))}, "the pickup “S9”"),
        ({"plan": replace(PLAN, trips=(RED_1._replace(at_shelter_min=1),))}, "cannot be driven"),
        ({"plan": replace(PLAN, trips=(RED_1._replace(people=51),))}, "50 seats"),
        ({"plan": replace(PLAN, trips=(BLUE._replace(people=31),))}, "Count people from the start"),
    ],
)
def test_wrong_input_is_named(town, changes, complaint):
    with pytest.raises(InputError, match=complaint):
        replan(**{"scenario": town, "plan": PLAN, "at_min": 5} | changes)


@pytest.mark.parametrize(
    ("at_min", "trips", "fault"),
    [
        (10, (RED_1._replace(at_shelter_min=8), RED_2, BLUE), "what red has done is changed"),
        (5, (RED_1._replace(people=49), RED_2, BLUE), "red does not deliver"),
        (10, (RED_1, trip("red", "S2", "D2", 1, 15, 21), BLUE), "red was on its way to S1"),
        (10, (RED_1, BLUE, trip("blue", "S1", "D1", 50, 18, 23)), "blue sets off before minute 10"),
        (5, (RED_1, RED_2._replace(shelter="D2", at_shelter_min=21), BLUE), "D2 is overfull"),
        (5, (RED_1, RED_2._replace(at_shelter_min=16), BLUE), "faster than it can"),
    ],
)
def test_the_check_finds_what_cannot_follow(town, at_min, trips, fault):
    end = max(trip.at_shelter_min for trip in trips)
    new = Plan(end, 0, "hand", trips, revision=Revision(at_min))
    assert any(fault in str(found) for found in replan_faults(new, PLAN, town, travel_times(town)))


def test_the_check_finds_a_withdrawn_bus_at_work(town):
    new = replace(PLAN, revision=Revision(5, withdrawn=("red",)))
    assert list(map(str, replan_faults(new, PLAN, town, travel_times(town)))) == [
        "red is withdrawn, yet it makes another trip"
    ]


@pytest.mark.parametrize(
    ("change", "rule"), [({"clear_by_min": 1}, "deadline"), ({"needs": ["lift"]}, "needs")]
)
def test_a_fault_in_the_past_hides_none_that_comes_later(town, change, rule):
    today = change_site(town, "S1", **change)

    def found(at_min):
        new = replace(PLAN, revision=Revision(at_min))
        return [(f.rule, f.bus, f.minute) for f in replan_faults(new, PLAN, today, travel_times(today))]

    assert found(8)[0] == (rule, "red", 12)
    assert found(18) == []


def test_a_crowded_stop_in_the_past_hides_none_that_comes_later(town):
    today = change_site(change_group(town, "F1", board_min=1), "S1", bays=1)
    trips = tuple(trip(bus, "S1", "D1", 25, m, m + 6) for bus in ("red", "blue") for m in (2, 20))
    plan = Plan(26, 0, "hand", trips, left_behind={"S2": 30}, most_people=100, revision=Revision(8))
    found = replan_faults(plan, plan, today, travel_times(today))
    assert [(fault.rule, fault.site, fault.minute) for fault in found] == [("bays", "S1", 20)]


def test_news_make_the_scenario_as_it_stands(town):
    assert News.none(town, 5).applied_to(town) == town
    news = News(5, (), ("D2",), cut=(("S1", "D1"),), more_people={"S2": -10}, more_buses={"F1": 1})
    today = news.applied_to(town)
    assert (today.people, today.buses, list(today.places.values())) == (120, 3, [100, 0])
    assert (today.travel_min["S1"], today.travel_min["D1"]) == ({"D2": 9}, {"S2": 8})


def test_a_shelter_that_opens_on_the_day_takes_a_diverted_bus(town):
    hall = town.shelters[1].model_copy(update={"id": "D3", "name": "Hall", "lat": 10.006})
    today = News(5, (), ("D2",), new_shelters=(hall,)).applied_to(town)
    assert [trip.shelter for trip in replan(today, PLAN, 5).routes()["blue"]] == ["D3"]


@pytest.mark.parametrize("at_min", [0, 5])
def test_a_cut_road_to_a_moved_site_is_not_driven(town, at_min):
    morning = change_site(change_site(town, "D2", capacity=200), "D1", lon=20.006)
    old = solve(morning)
    assert ("S1", "D1") in {(trip.pickup, trip.shelter) for trip in old.trips}
    today = News(at_min, (), (), cut=(("S1", "D1"),)).applied_to(morning)
    new = replan(today, old, at_min)
    ahead = [leg for legs in legs_by_bus(new, today).values() for leg in legs if leg.arrives_min > at_min]
    assert {"S1", "D1"} not in [{leg.origin, leg.destination} for leg in ahead]


def test_a_cut_names_sites_that_exist(town):
    assert remove_sites(revised(town, cut=[("S1", "D1"), ("S1", "D2")]), ["D1"]).cut == (("S1", "D2"),)
    with pytest.raises(InputError, match="cut names the site “D9”"):
        revised(town, cut=[("S1", "D9")])


@pytest.mark.parametrize("at_min", range(0, 30, 2))
@pytest.mark.parametrize("news", [{}, {"cut": (("S1", "D1"),)}, {"shut": ("D1",)}], ids=str)
def test_a_robust_plan_with_an_empty_trip_is_replanned(town, at_min, news):
    morning = change_site(town, "D2", capacity=200)
    morning = revised(morning, turnouts=[{"name": "Night", "people": {"S1": 50, "S2": 30}}])
    trips = (RED_1._replace(people=0), RED_2, BLUE, trip("blue", "S2", "D2", 0, 15, 21))
    robust = Plan(21, 0, "hand", tuple(trip._replace(turnout="Night") for trip in trips))
    today = replace(News.none(morning, at_min), **news).applied_to(morning)
    new = replan(today, robust, at_min, turnout="Night")
    assert (new.carried, new.revision.stranded) == (80, {})
    assert all(trip.people or trip.at_pickup_min < at_min for trip in new.trips)
    assert replan(today, stored(new), at_min + 1, turnout="Night").carried == 80
