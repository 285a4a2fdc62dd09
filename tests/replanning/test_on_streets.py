"""The direct street runs east from 0 to 10, through junctions at 2 and 8. A bus drives one unit a minute."""

import json
import re
from dataclasses import replace
from itertools import groupby

import pytest

from busevac import NoPlanError, export, load_streets, solve, travel_times
from busevac.day.news import News
from busevac.exports.forms import DEFAULT_START
from busevac.issuing.freezing import issued
from busevac.issuing.handing_out import printed
from busevac.model.edits import change_group, change_site
from busevac.model.legs import legs_by_bus
from busevac.model.revision import Revision
from busevac.model.validation import revised
from busevac.replanning import replan
from busevac.replanning.replan_check import replan_faults
from busevac.streets.closures.closing import toggle_street
from busevac.streets.travel import wants_table
from tests.replanning.changes import changed_buses
from tests.streets.maps import at, errand, osm


@pytest.fixture
def streets(tmp_path):
    (tmp_path / "town.osm").write_bytes(
        osm(
            ([(0, -1), (0, 0), (0, 2)], {"name": "West"}),
            ([(0, 2), (0, 5)], {"name": "Approach"}),
            ([(0, 5), (0, 8)], {"name": "Bridge", "bridge": "yes"}),
            ([(0, 8), (0, 10), (0, 11)], {"name": "East"}),
            ([(0, 5), (-2, 5)], {"name": "Lane"}),
            ([(0, 2), (3, 2), (3, 8), (0, 8)], {"name": "Ring"}),
        )
    )
    return load_streets(tmp_path / "town.osm")


def closed(scenario, streets, east):
    return toggle_street(scenario, streets, at(0, east), 20)


def streets_of(leg):
    return tuple(street for street, _ in groupby(step.street for step in leg.route.directions if step.street))


def replanned(scenario, streets, plan, at_min, **options):
    return replan(scenario, plan, at_min, travel_times(scenario, streets), **options)


def test_a_loaded_bus_is_diverted_from_where_it_is(streets):
    plan = solve(errand(), travel_times(errand(), streets))
    assert plan.evacuation_min == 12
    today = closed(errand(), streets, 6.5)

    new = replanned(today, streets, plan, 2)

    leg = legs_by_bus(new, today)["F-001"][1]
    assert leg.diversion.position == pytest.approx(at(0, 1), abs=1e-6)
    assert (leg.leaves_min, new.evacuation_min) == (0, 2 + 16 + 1)
    assert streets_of(leg) == ("West", "Ring", "East")
    assert leg.route.metres == pytest.approx(1800, abs=5)
    assert changed_buses(plan, new) == ["F-001"]

    again = replanned(today, streets, new, 6)
    assert (legs_by_bus(again, today), changed_buses(new, again)) == (legs_by_bus(new, today), [])


def test_a_closure_behind_a_bus_does_not_stop_it(streets):
    plan = solve(errand(), travel_times(errand(), streets))
    new = replanned(closed(errand(), streets, 3.5), streets, plan, 8)
    assert (new.trips, changed_buses(plan, new)) == (plan.trips, [])


def test_a_diverted_bus_can_be_diverted_again(streets):
    hall = dict(zip(("lat", "lon"), at(0, 0), strict=True), id="H", capacity=10, open=False)
    morning = revised(errand(), shelters=[*errand().shelters, hall])
    plan = solve(morning, travel_times(morning, streets))
    today = closed(morning, streets, 6.5)
    first = replanned(today, streets, plan, 2)
    today = change_site(change_site(today, "D", open=False), "H", open=True)

    second = replanned(today, streets, first, 5)

    leg = legs_by_bus(second, today)["F-001"][1]
    assert (leg.destination, leg.diversion.instead_of) == ("H", "D")
    assert leg.diversion.position == pytest.approx(at(48 / 17 - 1, 2), abs=1e-5)
    assert (leg.diversion.points[0], leg.diversion.points[-1]) == tuple(
        pytest.approx(spot, abs=1e-6) for spot in (at(0, -1), at(0, 0))
    )


def test_a_bus_with_no_shelter_waits_in_its_street(streets):
    plan = solve(errand(), travel_times(errand(), streets))
    stranded = replanned(change_site(errand(), "D", open=False), streets, plan, 4, partial=True)
    assert (stranded.trips, stranded.left_behind) == ((), {"S": 10})
    new = replanned(errand(), streets, stranded, 30)
    assert legs_by_bus(new, errand())["F-001"][1].diversion.position == pytest.approx(at(0, 3), abs=1e-6)
    assert new.evacuation_min == 30 + 8 + 1


def test_an_empty_bus_takes_another_road_to_its_pickup(streets):
    morning = errand(pickup=(0, 10), shelter=(0, 11))
    morning = change_site(morning, "Y", lat=at(0, -1)[0], lon=at(0, -1)[1])
    plan = solve(morning, travel_times(morning, streets))
    today = closed(morning, streets, 6.5)
    new = replanned(today, streets, plan, 2)
    assert [(trip.pickup, trip.at_pickup_min) for trip in new.trips] == [("S", 2 + 15 + 1)]


def on_fire(scenario, *spans):
    areas = [[at(-0.5, a), at(-0.5, b), at(0.5, b), at(0.5, a)] for a, b in spans]
    return revised(scenario, closures=[{"kind": "area", "name": "Fire", "points": p} for p in areas])


def way_ahead(plan, scenario):
    """Of a diverted bus."""
    diversion = legs_by_bus(plan, scenario)["F-001"][1].diversion
    return diversion.points[diversion.points.index(diversion.position) :]


@pytest.fixture
def plan(streets):
    """At minute 8 its bus is on the bridge, at 7."""
    return solve(errand(), travel_times(errand(), streets))


@pytest.mark.parametrize("span", [(5.5, 6.5), (5.5, 7.2)], ids=["past it", "nearly out of it"])
def test_a_bus_drives_on_from_a_fire_on_its_own_stretch(streets, plan, span):
    new = replanned(on_fire(errand(), span), streets, plan, 8)
    assert (new.trips, changed_buses(plan, new)) == (plan.trips, [])


def test_a_bus_that_is_leaving_a_closed_street_is_not_turned_again(streets, plan):
    today = closed(errand(), streets, 6.5)
    first = replanned(today, streets, plan, 8)
    assert changed_buses(plan, first) == ["F-001"]
    assert changed_buses(first, replanned(today, streets, first, 9)) == []


@pytest.mark.parametrize("span", [(7.3, 7.7), (6.9, 7.8)], ids=["before it", "just inside it"])
def test_a_bus_turns_back_from_a_fire_ahead(streets, plan, span):
    today = on_fire(errand(), span)
    here, then, *_ = way_ahead(replanned(today, streets, plan, 8), today)
    assert then[1] < here[1]


def test_a_bus_past_a_fire_is_diverted_by_the_way_round(streets, plan):
    hall = dict(zip(("lat", "lon"), at(0, 0), strict=True), id="H", capacity=10)
    today = on_fire(
        change_site(revised(errand(), shelters=[*errand().shelters, hall]), "D", open=False), (6, 6.5)
    )
    new = replanned(today, streets, plan, 8)
    assert max(lat for lat, _ in way_ahead(new, today)) == pytest.approx(at(3, 0)[0], abs=1e-6)
    assert streets_of(new.legs[1]) == (
        "Bridge",
        "Ring",
        "West",
    )


def test_a_bus_between_two_fires_stops(streets, plan):
    new = replanned(on_fire(errand(), (6, 6.5), (7.3, 7.7)), streets, plan, 8, partial=True)
    assert new.revision.stranded == {"F-001": 10}


def test_a_bus_deep_in_a_fire_is_led_out_by_the_shortest_way(streets, plan):
    """It is at 4. Both ends of its stretch burn, and the Ring leaves the fire 2.5 away."""
    today = on_fire(errand(), (1.5, 7.5))
    new = replanned(today, streets, plan, 5)
    assert streets_of(new.legs[1])[-2:] == ("Ring", "East")
    assert changed_buses(new, replanned(today, streets, new, 6)) == []


def test_a_bus_on_the_shortest_way_out_drives_on(streets, plan):
    today = on_fire(errand(), (0.5, 5.3))
    assert changed_buses(plan, replanned(today, streets, plan, 5)) == []


def test_a_bus_leaves_a_fire_through_another_that_overlaps_it(streets, plan):
    today = on_fire(errand(), (0.5, 4.5), (4.4, 5.3))
    assert replanned(today, streets, plan, 5).trips == plan.trips


def test_a_bus_that_is_boarding_in_a_fire_is_led_out(streets):
    morning = revised(errand(), board_min=5)
    today = on_fire(morning, (-1.5, 2.2))
    new = replanned(today, streets, solve(morning, travel_times(morning, streets)), 2)
    leg = legs_by_bus(new, today)["F-001"][1]
    assert (leg.leaves_min, leg.arrives_min, leg.people) == (5, 5 + 12 + 1, 10)
    assert way_ahead(new, today)[-1] == pytest.approx(at(0, 11), abs=1e-6)


def test_a_bus_that_is_boarding_beside_a_fire_drives_away_from_it(streets):
    morning = revised(errand(pickup=(0, 1)), board_min=5)
    today, plan = on_fire(morning, (-0.5, 0.5)), solve(morning, travel_times(morning, streets))
    new = replanned(today, streets, plan, plan.trips[0].at_pickup_min + 2)
    assert streets_of(new.legs[1]) == ("West", "Approach", "Bridge", "East")


def test_a_bus_with_no_shelter_stops_outside_the_fire(streets, plan):
    today = on_fire(change_site(errand(), "D", open=False), (0.5, 5.3))
    new = replanned(today, streets, plan, 5, partial=True)
    assert new.revision.underway[0].diversion.points[-1] == pytest.approx(at(0, 8), abs=1e-6)
    frozen = issued(new, today, travel_times(today, streets), DEFAULT_START, replacing=plan)
    order = frozen.replaces.calls[0].text
    assert re.match(r"First leave the closed area, for the junction [\d,]+ m to the east\. ", order)
    assert order.partition(". ")[0] in printed(frozen, "html").decode()
    later = replanned(change_site(today, "D", open=True), streets, new, 20)
    assert way_ahead(later, today)[0] == pytest.approx(at(0, 8), abs=1e-6)


@pytest.mark.parametrize("knows_the_old_plan", [True, False])
def test_geojson_draws_the_way_that_a_bus_took(streets, plan, tmp_path, knows_the_old_plan):
    today = on_fire(errand(), (3, 4))
    new, path = replanned(today, streets, plan, 8), tmp_path / "plan.geojson"
    export(path, new, today, travel_times(today, streets), replacing=plan if knows_the_old_plan else None)
    (route,) = [
        f for f in json.loads(path.read_bytes())["features"] if f["properties"].get("destination") == "D"
    ]
    assert max(lat for _, lat in route["geometry"]["coordinates"]) == pytest.approx(at(0, 0)[0], abs=1e-5)


def test_the_check_finds_a_route_into_a_closure(streets, plan):
    def found(new, today):
        return [(f.rule, f.bus) for f in replan_faults(new, plan, today, travel_times(today, streets))]

    driving_on = replace(plan, revision=Revision(8))
    turned = replanned(on_fire(errand(), (7.3, 7.7)), streets, plan, 8)
    assert found(driving_on, on_fire(errand(), (6, 6.5))) == []
    assert found(driving_on, on_fire(errand(), (7.3, 7.7))) == [("closure", "F-001")]
    assert found(driving_on, closed(errand(), streets, 9)) == [("closure", "F-001")]
    assert found(turned, on_fire(errand(), (6, 6.5))) == [("closure", "F-001")]
    assert found(driving_on, revised(errand(), cut=[("D", "S")])) == [("closure", "F-001")]


def test_the_new_sheet_keeps_a_bus_on_its_way_round_an_older_closure(streets):
    today = on_fire(errand(), (6, 6.5))
    travel = travel_times(today, streets)
    old = solve(today, travel)
    frozen = issued(replan(today, old, 2, travel), today, travel, DEFAULT_START, replacing=old)
    assert "Ring" in [step.street for step in frozen.plan.legs[1].route.directions]
    assert frozen.replaces.buses == ()


def test_a_cut_outlasts_the_closing_of_a_street(streets):
    hall = dict(zip(("lat", "lon"), at(0, 0), strict=True), id="H", capacity=10)
    table = {"Y": {"S": 0}, "S": {"D": 12, "H": 1}}
    morning = revised(errand(), shelters=[*errand().shelters, hall], travel_min=table)
    cut = News(0, (), (), cut=(("S", "H"),)).applied_to(morning)
    today = News(0, closed(cut, streets, 6.5).closures, ()).applied_to(cut)
    travel = travel_times(today, streets, keep_table=wants_table(today))
    assert travel.source == "streets"
    assert [trip.shelter for trip in replan(today, solve(morning), 0, travel).trips] == ["D"]
    assert "the road is cut" in travel.warnings[-1]


def test_an_empty_trip_goes_round_a_closure_too(streets, plan):
    today = revised(closed(errand(), streets, 6.5), turnouts=[{"name": "Nobody", "people": {}}])
    robust = replace(plan, trips=(plan.trips[0]._replace(turnout="Nobody", people=0),))
    new = replanned(today, streets, robust, 2, turnout="Nobody")
    assert max(lat for lat, _ in way_ahead(new, today)) == pytest.approx(at(3, 0)[0], abs=1e-6)


def test_a_closed_road_on_a_later_leg_is_a_call_that_names_both_roads(streets):
    morning = revised(errand(), board_min=5)
    plan, today = solve(morning, travel_times(morning, streets)), closed(morning, streets, 6.5)
    with pytest.raises(NoPlanError, match="Allow 1 call"):
        replanned(today, streets, plan, 0, max_calls=0)
    new = replanned(today, streets, plan, 0, max_calls=1)
    frozen = issued(new, today, travel_times(today, streets), DEFAULT_START, replacing=plan)
    assert (
        frozen.replaces.calls[0].text
        == "Bridge is closed. From Market at 08:05, take your passengers to School by West, Ring and East; "
        "then stand by."
    )


def test_a_bus_breaks_down_at_its_place_on_the_streets(streets):
    today = change_group(errand(), "F", count=2)
    plan = solve(today, travel_times(today, streets))
    new = replanned(today, streets, plan, 6, broken_down=["F-001"])
    frozen = issued(new, today, travel_times(today, streets), DEFAULT_START, replacing=plan)
    assert frozen.scenario.positions["F-001@6"] == pytest.approx(at(0, 5), abs=1e-4)
    assert [(row.bus, row.pickup) for row in new.trips] == [("F-002", "F-001@6")]
