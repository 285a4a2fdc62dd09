"""Whatever shows a plan agrees with the orders that it was made from."""

import csv
import json
from collections import Counter
from dataclasses import replace

from hypothesis import given, settings

from busevac import Trip, travel_times
from busevac.analysis import bottlenecks
from busevac.analysis.crowds import crowd_at
from busevac.analysis.half_empty import half_empty_finding
from busevac.analysis.inquiry import Inquiry
from busevac.analysis.queues import peaks
from busevac.analysis.safety import safe_over_time
from busevac.analysis.trials import Trial
from busevac.commands.planning_flags import summary
from busevac.day.routes import with_routes
from busevac.exports.data import data_file
from busevac.files.plan_file import plan_from_dict
from busevac.model import edits
from busevac.model.legs import legs_by_bus, with_legs
from busevac.model.plan import by_trip
from busevac.model.validation import revised
from busevac.verdict.comparison import Planned
from busevac.verdict.judging import verdict_of
from busevac.views import colours, plan_charts
from busevac.views.scene import plan_scene
from tests.shared_trips import rounds, timed

few = settings(max_examples=20)


def all_trips(orders):
    return [trip for route in orders.values() for trip in route]


@few
@given(rounds())
def test_legs_follow_the_orders_also_after_json_and_without_the_times_of_drives(case):
    scenario, travel, plan, orders = case
    read = plan_from_dict(json.loads(data_file("json", verdict_of(plan, scenario, travel), travel)), "plan")
    routes = legs_by_bus(read, scenario)
    assert read == plan and routes == legs_by_bus(plan, scenario)
    for bus, route in orders.items():
        for (loads, shelter), legs in zip(route, by_trip(routes[bus]), strict=True):
            assert {leg.destination: leg.boarding for leg in legs} == loads | {shelter: 0}
            assert [leg.loaded for leg in legs] == [False] + [True] * len(loads)
            assert {leg.shelter for leg in legs} == {shelter}
    assert (
        with_legs(replace(plan, drive_min={}, legs=()), scenario, travel.minutes_for).drive_min
        == plan.drive_min
    )


@few
@given(rounds())
def test_playback_takes_and_sets_down_everyone_once_and_lines_have_their_shelters_colour(case):
    scenario, travel, plan, orders = case
    scene, palette = plan_scene(scenario, travel, plan), colours.shelter_colours(scenario)
    taken = Counter()
    for timetable, route in zip(scene["buses"], orders.values(), strict=True):
        carried, shelters = 0, [shelter for loads, shelter in route for _ in range(len(loads) + 1)]
        for (line, _, site, *_, aboard, boarding, alighting), shelter in zip(
            timetable, shelters, strict=True
        ):
            assert aboard == carried and alighting == (aboard if site == shelter else 0)
            assert scene["routes"][line]["colour"] == (palette[shelter] if aboard else colours.INK)
            carried += boarding - alighting
            taken[site] += boarding
    assert all(len(line["points"]) >= 2 for line in scene["routes"])
    assert taken == Counter({pickup.id: pickup.people for pickup in scenario.pickups})


@few
@given(rounds())
def test_questions_count_trips_and_buses_not_rows_and_know_a_pickups_own_time(case):
    scenario, travel, plan, orders = case
    trips = all_trips(orders)
    assert Planned("", verdict_of(plan, scenario, travel)).figures()["Trips"] == str(len(trips))
    assert f", {len(trips)} trip" in summary(verdict := verdict_of(plan, scenario, travel))
    assert not verdict.of_kind("one_pickup")
    assert verdict_of(replace(plan, solver="tabu"), scenario, travel).of_kind("one_pickup")
    assert max(safe_over_time(plan.trips, scenario).items()) == (plan.evacuation_min, scenario.people)
    visits = Counter(site for loads, shelter in trips for site in (*loads, shelter))
    assert all(peak.buses <= visits[peak.site] for peak in peaks(plan, scenario))
    for pickup in scenario.pickups:
        stay = max(scenario.board_min, pickup.board_min or 0)
        leaves = [row.at_pickup_min + stay for row in plan.trips if row.pickup == pickup.id]
        assert crowd_at(pickup.id, plan, scenario).last_bus_min == max(leaves, default=None)


@settings(max_examples=8)
@given(rounds())
def test_the_timeline_fills_each_buses_day_and_calls_no_loaded_drive_empty(case):
    scenario, _, plan, _ = case
    routes = legs_by_bus(plan, scenario)
    bars = plan_charts.timeline(routes, scenario).data
    loaded = sum(leg.arrives_min - leg.leaves_min for legs in routes.values() for leg in legs if leg.people)
    assert sum(sum(bar.x) for bar in bars if bar.name.startswith("To ")) == loaded
    assert sum(sum(bar.x) for bar in bars) == sum(legs[-1].done_min for legs in routes.values())


@few
@given(rounds())
def test_files_count_everyone_once_and_nothing_holds_personal_details(case):
    scenario, travel, plan, orders = case
    files = {
        form: data_file(form, verdict_of(plan, scenario, travel), travel).decode("utf-8-sig")
        for form in ("csv", "geojson")
    }
    head, *rows = csv.reader(files["csv"].splitlines())
    assert head == [*Trip._fields, "pickup_name", "shelter_name", "times"]
    assert [row[4] for row in rows] == [pickup for loads, _ in all_trips(orders) for pickup in loads]
    features = [feature["properties"] for feature in json.loads(files["geojson"])["features"]]
    ends = [way for way in features if way.get("to_shelter")]
    assert (
        sum(way["people"] for way in ends) == sum(f.get("sheltered", 0) for f in features) == scenario.people
    )
    assert sum(way["trips"] for way in ends) == len(all_trips(orders))
    assert [site["id"] for site in features if site.get("approximate")] == ["H0"]
    scene = json.dumps(plan_scene(scenario, travel, plan, bus=plan.trips[0].bus))
    assert "Zq" not in "".join(
        [*files.values(), scene, summary(verdict_of(plan, scenario, travel)), str(plan.to_dict())]
    )
    routed = verdict_of(with_routes(plan, scenario, travel), scenario, travel)
    homes = {home.id for home in scenario.homes}
    for leg in json.loads(data_file("json", routed, travel))["legs"]:
        assert ("route" in leg) == homes.isdisjoint([leg["origin"], leg["destination"]])


@few
@given(rounds())
def test_a_followed_bus_has_its_stops_numbered_in_order(case):
    scenario, travel, plan, orders = case
    bus, route = next(iter(orders.items()))
    calls = plan_scene(scenario, travel, plan, bus=bus)["calls"]
    stops = [site for loads, shelter in route for site in (*loads, shelter)]
    assert {n: site for site, numbers in calls.items() for n in numbers} == dict(enumerate(stops, 1))


def test_homes_are_small_marks_that_shrink_no_shelter(town):
    homes = [
        {"id": f"H{k}", "lat": 10, "lon": 20 + k / 1e4, "people": 2, "door": {"approximate": k == 0}}
        for k in range(250)
    ]
    scenario = revised(town, pickups=[town.pickups[0], *homes], travel_min=None)
    sites = {site["id"]: site for site in plan_scene(scenario, None, None)["sites"]}
    assert sites["H1"]["size"] < 8 and sites["D1"]["size"] == 22
    assert sites["D1"]["rank"] < sites["H1"]["rank"]
    assert [id for id, site in sites.items() if site.get("approximate")] == ["H0"]


def test_several_pickups_a_trip_are_offered_only_where_many_trips_run_half_empty(town):
    def note(scenario, *loads):
        orders = {"F1-1": [({pickup: people}, "D1") for pickup, people in loads]}
        return half_empty_finding(timed(scenario, travel_times(scenario), orders), scenario)

    light, full = [("S1", 25), ("S2", 5), ("S2", 5)], [("S1", 26)]
    assert note(town, *light, *full).fact.startswith("3 of 4 trips")
    assert not note(town, *light, *full * 13)
    assert not note(town, *[("S2", 5)] * 3)
    assert not note(edits.with_pickups_per_trip(town, 2), *light)


def test_turning_shared_trips_off_holds_for_every_group(town):
    assert edits.with_pickups_per_trip(edits.change_group(town, "F1", pickups_per_trip=3), 1) == town


def test_a_trip_that_fills_its_calls_is_tried_with_more_and_a_one_pickup_solver_flatters_no_trial(town):
    class Quick(Inquiry):
        def trial(self, scenario, *_, **__):
            return Trial(10 - scenario.pickups_per_trip_of(scenario.fleet[0]), 0)

    scenario = revised(town, pickups_per_trip=2, travel_min=None)
    travel = travel_times(scenario)
    plan = timed(scenario, travel, {"F1-1": [({"S1": 20, "S2": 30}, "D1")]})
    gains = bottlenecks.answer(Quick(scenario, travel, replace(plan, solver="tabu"))).gains
    assert [(gain.what, gain.minutes) for gain in gains if gain.helps] == [("1 more pickup a trip", 1)]
