import math

import pytest

from busevac import NoPlanError, load_scenario, load_streets, solve, travel_times
from busevac.streets.osm_rules.sizes import largest_vehicle
from busevac.streets.sources.map_file import streets_bytes, streets_from_bytes
from tests.reference import shared
from tests.streets.maps import block, errand, group, osm, there_and_back

OPEN, SHUT, THERE, BACK = (12, 12), (22, 22), (12, 22), (22, 12)

REPORTED = {
    11: ["snap_tunnel", "island_far", "busway_left_opposite", "bollard_motor_yes"],
    31: [
        *("island_winding", "maxheight_way", "maxweight", "vehicle_backward_no", "access_semicolon"),
        *("kissing_gate", "impassable", "josm_deleted"),
    ],
    None: ["island_no_bridge"],
}


@pytest.mark.parametrize(("name", "minutes"), [(n, m) for m, names in REPORTED.items() for n in names])
def test_reported_faults(name, minutes):
    scenario = load_scenario(shared(f"failing/streets/{name}.json"))
    travel = travel_times(scenario, load_streets(shared(f"failing/streets/{name}.osm")))
    assert travel.minutes["P"].get("S") == minutes


def tags_in(text):
    return dict(pair.split("=") for pair in text.split())


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ("motor_vehicle=private;forestry", SHUT),
        ("access=agricultural;destination", OPEN),
        ("access=no psv=yes", OPEN),
        ("psv=yes bus=no", SHUT),
        ("motorcar=no hgv=no", OPEN),
        ("highway=busway access=no", OPEN),
        ("motor_vehicle:forward=no", BACK),
        ("access:backward=private", THERE),
        ("vehicle:backward=no bus=yes", OPEN),
        ("oneway:motor_vehicle=yes", THERE),
        ("oneway:motor_vehicle=-1", BACK),
        ("oneway:motor_vehicle=yes oneway:psv=no", OPEN),
        ("oneway=yes bus=yes", THERE),
        ("oneway=yes oneway:bicycle=no", THERE),
        ("oneway=yes busway:right=lane", THERE),
        ("oneway=-1 busway:right=opposite_lane", OPEN),
        ("oneway=yes bus:backward=designated", OPEN),
        ("oneway=yes lanes:psv:backward=1", OPEN),
        ("oneway=yes cycleway=opposite_share_busway", OPEN),
        ("oneway=reversible", SHUT),
        ("oneway=alternating", OPEN),
        ("impassable=yes", SHUT),
        ("status=impassable", SHUT),
        ("smoothness=very_bad", OPEN),
        ("maxheight=10'", SHUT),
        ("maxheight=3.2", OPEN),
        ("maxheight=default maxweight=none", OPEN),
        ("maxwidth=2.2", SHUT),
        ("width=2", SHUT),
        ("maxweight=7.5 maxweight:bus=none", OPEN),
        ("maxweight:backward=7.5", THERE),
    ],
)
def test_a_ways_tags(load, tags, expected):
    assert there_and_back(errand(), load(osm(*block(**tags_in(tags))))) == expected


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ("barrier=gate", OPEN),
        ("barrier=toll_booth", OPEN),
        ("barrier=gate;entrance", OPEN),
        ("barrier=gate access=private", SHUT),
        ("barrier=gate access=private bus=yes", OPEN),
        ("barrier=gate locked=yes", SHUT),
        ("barrier=chain", SHUT),
        ("barrier=something_new", SHUT),
        ("barrier=block foot=yes bicycle=yes", SHUT),
        ("barrier=chain access=yes", OPEN),
        ("barrier=bollard bollard=rising", OPEN),
        ("barrier=bus_trap motor_vehicle=no", OPEN),
        ("barrier=kerb", SHUT),
        ("barrier=kerb kerb=flush", OPEN),
        ("barrier=height_restrictor maxheight=2.2", SHUT),
        ("barrier=height_restrictor maxheight=4", OPEN),
        ("barrier=gate maxwidth:physical=2", SHUT),
    ],
)
def test_a_nodes_tags(load, tags, expected):
    assert there_and_back(errand(), load(osm(*block(), node_tags={(0, 5): tags_in(tags)}))) == expected


def test_the_road_up_to_a_barrier_stays(load):
    streets = load(osm(*block(), node_tags={(0, 5): {"barrier": "bollard"}}))
    assert there_and_back(errand(shelter=(0, 4)), streets) == (5, 5)
    assert there_and_back(errand(shelter=(0, 6)), streets) == (25, 25)


@pytest.mark.parametrize(
    ("key", "text", "amount"),
    [
        *(("maxheight", text, 3.5) for text in ("3.5", "3,5", "3.5 m", "3.5m", "350 cm", "4;3.5")),
        *(("maxheight", text, 3.505) for text in ("11'6\"", "11' 6''", "11 ft 6 in", "11′6″", "11.5 feet")),
        *(("maxheight", text, math.inf) for text in ("none", "default", "unsigned", "0", "")),
        *(("maxweight", text, 7.5) for text in ("7.5", "7,5 t", "7.5T", "7500 kg", "7,500 kg", "7.5 tonnes")),
        ("maxweight", "10 st", 9.072),
        ("maxweight", "10000 lbs", 4.536),
    ],
)
def test_units(key, text, amount):
    assert min(largest_vehicle({key: text})) == amount


def test_each_group_gets_the_streets_that_fit_it(load):
    fleet = [group("coach"), group("mini", height_m=2.4), group("van", height_m=2), group("big", weight_t=19)]
    travel = travel_times(errand(fleet=fleet), load(osm(*block(maxheight="2.5"))))
    assert [travel.minutes_for(each["id"])["S"]["D"] for each in fleet] == [22, 12, 12, 22]
    assert travel.minutes_for("mini") is travel.minutes_for("van")
    assert travel.minutes_for("big") is travel.minutes
    assert (travel.drive("S", "D", "coach").streets, travel.drive("S", "D", "van").streets) == (
        ("Ring",),
        ("Direct",),
    )


@pytest.mark.parametrize(("lane", "coach"), [({"maxwidth": "2.3"}, {}), ({}, {"main_roads_only": True})])
def test_a_minibus_serves_a_lane_that_a_coach_cannot(load, lane, coach):
    streets = load(osm(*block(), ([(0, 11), (-5, 11)], lane)))
    scenario = errand(shelter=(-5, 11), fleet=[group("coach", **coach), group("mini", width_m=2)])
    travel = travel_times(scenario, streets)
    assert "D" not in travel.minutes_for("coach")["S"]
    assert travel.minutes_for("mini")["S"]["D"] == 17
    assert not travel.warnings
    assert any("“coach” cannot reach" in note and "School" in note for note in travel.notes)
    assert {trip.fleet for trip in solve(scenario, travel).trips} == {"mini"}


def test_a_site_that_no_group_can_reach_is_named(load):
    streets = load(osm(*block(), ([(0, 11), (-1, 11)], {"maxweight": "3.5"}), ([(-1, 11), (-5, 11)], {})))
    scenario = errand(shelter=(-5, 11))
    travel = travel_times(scenario, streets)
    assert "No fleet group can reach Market and School" in travel.warnings[0]
    with pytest.raises(NoPlanError):
        solve(scenario, travel)


def test_a_groups_choice_of_roads_replaces_the_scenarios(load):
    scenario = errand(main_roads_only=True, fleet=[group("F"), group("mini", main_roads_only=False)])
    streets = load(osm(*block()))
    assert (there_and_back(scenario, streets), there_and_back(scenario, streets, "mini")) == (SHUT, OPEN)


def test_minor_streets_are_slower_only_where_the_scenario_says_so(load):
    streets = load(osm(*block()))
    assert there_and_back(errand(minor_speed_kmh=4.001), streets) == (17, 17)
    assert there_and_back(errand(minor_speed_kmh=2), streets) == SHUT
    assert there_and_back(errand(minor_speed_kmh=50), streets) == OPEN
    assert travel_times(errand(minor_speed_kmh=2), streets).label.endswith("2 on minor streets")


def test_bays_cost_a_minute_on_the_street(load):
    shelter = errand().shelters[0].model_dump() | {"bays": 2}
    travel = travel_times(errand(shelters=[shelter]), load(osm(*block())))
    assert (travel.minutes["Y"]["S"], travel.minutes["S"]["D"], travel.minutes["D"]["S"]) == (0, 13, 13)


@pytest.mark.parametrize(
    "name", ["ford_node", "ford_way", "4wd_only", "weight_conditional", "conditional_none_first"]
)
def test_reported_ways_round(name):
    scenario = load_scenario(shared(f"failing/streets/{name}.json"))
    travel = travel_times(scenario, load_streets(shared(f"failing/streets/{name}.osm")))
    assert solve(scenario, travel).evacuation_min == 15


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({"ford": "seasonal", "bus": "yes"}, SHUT),
        ({"ford": "no", "4wd_only": "no"}, OPEN),
        ({"bridge": "low_water_crossing"}, SHUT),
        ({"bridge": "yes", "flood_prone": "yes"}, SHUT),
        ({"tidal": "yes"}, SHUT),
        ({"bridge": "yes", "tidal": "no", "flood_prone": "no"}, OPEN),
        ({"flood_prone": "yes"}, OPEN),
        ({"access:conditional": "no @ (Mo-Fr 07:00-09:00; 2019 Dec 24 off)"}, SHUT),
        ({"access:conditional": "no @ (2019 Mar-Jun); no @ (Mo-Fr)"}, SHUT),
        ({"access:conditional": "no @ 2019 Mar-Jun; Mo-Fr 07:00-09:00"}, SHUT),
        ({"access:conditional": "yes @ (2019 Mar-Jun), no @ (Mo-Fr)"}, SHUT),
        ({"access:conditional": "no @ 2019 Mar-Jun; destination @ Su"}, OPEN),
        ({"maxweight:conditional": "7.5 @ (2019 Dec 24; 22:00-06:00)"}, SHUT),
        ({"oneway:conditional": "yes @ (2019 Dec 24, Sa 07:00-09:00)"}, THERE),
        ({"access:conditional": "no @ (Mo-Fr 2000-2025)"}, SHUT),
        ({"access:conditional": "no @ (2019-2021 Mo-Fr 0700-2000)"}, OPEN),
        ({"ice_road": "yes"}, SHUT),
        ({"maxweight:conditional": "none @ (Su); 7.5 @ (Mo-Fr 22:00-06:00; Sa)"}, SHUT),
        ({"maxheight:forward:conditional": "3 @ (06:00-20:00)"}, BACK),
        ({"maxweight:conditional": "3.5 @ hgv"}, OPEN),
        ({"vehicle:conditional": "no @ (weight > 7.5 t AND 22:00-06:00)"}, SHUT),
        ({"vehicle:conditional": "no @ (weight>15)"}, OPEN),
        ({"vehicle:conditional": "no @ (weight>=15)"}, SHUT),
        ({"vehicle:conditional": "no @ (weight>7.5)", "psv": "yes"}, OPEN),
        ({"vehicle:conditional": "no @ (weight>7.5); yes @ bus"}, OPEN),
        ({"access:conditional": "destination @ Su; no @ (Mo-Fr 07:00-09:00)"}, SHUT),
        ({"access:conditional": "no @ (2019 Mar 01-2019 Jun 30)"}, OPEN),
        ({"oneway:conditional": "yes @ (07:00-09:00)"}, THERE),
        ({"access:conditional": "yes @ (06:00-22:00)"}, OPEN),
        ({"vehicle:conditional": "no @ (delivery AND 11:00-19:00)"}, OPEN),
        ({"vehicle:conditional": "no @ (07:00-19:00)", "bus:conditional": "yes @ (07:00-19:00)"}, OPEN),
    ],
)
def test_fords_and_conditions(load, tags, expected):
    assert there_and_back(errand(), load(osm(*block(**tags)))) == expected


@pytest.mark.parametrize("tag", ["flood_prone=yes", "tidal=yes", "bridge=low_water_crossing"])
def test_a_crossing_that_is_mapped_as_a_node(load, tag):
    assert there_and_back(errand(), load(osm(*block(), node_tags={(0, 5): tags_in(tag)}))) == SHUT


def test_a_weekly_ban_beside_a_past_date_sends_the_bus_round():
    scenario = load_scenario(shared("failing/harm/standing_ban.json"))
    travel = travel_times(scenario, load_streets(shared("failing/harm/standing_ban.osm")))
    assert solve(scenario, travel).evacuation_min == 22


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        *((tags, True) for tags in ("width=3", "lanes=1", "lanes=2 width=5", "oneway=alternating")),
        *((tags, False) for tags in ("lanes=2", "lanes=1 width=7", "lanes=1 oneway=yes", "lit=yes")),
    ],
)
def test_single_lanes(load, tags, expected):
    streets = load(osm(*block(**tags_in(tags))))
    assert streets.names[streets.single_lane].tolist() == ["Direct"] * expected


@pytest.mark.parametrize(
    ("tags", "is_named"),
    [
        ({"access:conditional": "no @ (22:00-06:00)"}, True),
        ({"oneway:conditional": "yes @ (07:00-09:00)"}, True),
        ({"access:conditional": "no @ (22:00-06:00)", "access": "private"}, False),
        ({"maxspeed:conditional": "30 @ (22:00-06:00)"}, False),
    ],
)
def test_a_street_that_a_timed_rule_closes_is_named(load, tags, is_named):
    kept = streets_from_bytes(streets_bytes(load(osm(*block(**tags)))))
    assert any("at any hour: Direct" in note for note in travel_times(errand(), kept).notes) == is_named
