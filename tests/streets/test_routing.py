import numpy as np
import pytest

from busevac import InputError, NoPlanError, load_scenario, load_streets, solve, travel_times
from busevac.model import edits
from busevac.model.geo import metres_between
from busevac.model.validation import revised
from busevac.streets.closures import closing
from tests.reference import shared
from tests.streets.maps import at, block, errand, osm, there_and_back


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({}, (12, 12)),
        ({"oneway": "yes"}, (12, 22)),
        ({"oneway": "-1"}, (22, 12)),
        ({"junction": "roundabout"}, (12, 22)),
        ({"oneway": "yes", "oneway__bus": "no"}, (12, 12)),
        ({"access": "private"}, (22, 22)),
        ({"access": "no", "bus": "yes"}, (12, 12)),
        ({"bus": "no"}, (22, 22)),
        ({"highway": "steps"}, (22, 22)),
        ({"highway": "pedestrian"}, (22, 22)),
        ({"highway": "pedestrian", "psv": "yes"}, (12, 12)),
        ({"highway": "service", "service": "parking_aisle"}, (22, 22)),
    ],
)
def test_tags_decide_where_a_bus_drives(load, tags, expected):
    assert there_and_back(errand(), load(osm(*block(**tags)))) == expected


def test_bollards_and_clipped_nodes_cut_a_street(load):
    assert there_and_back(errand(), load(osm(*block(), node_tags={(0, 5): {"barrier": "bollard"}}))) == (
        22,
        22,
    )
    assert there_and_back(errand(), load(osm(*block(), missing=[(0, 5)]))) == (22, 22)


def test_main_roads_and_speed(load):
    streets = load(osm(*block()))
    assert there_and_back(errand(main_roads_only=True), streets) == (22, 22)
    assert there_and_back(errand(speed_kmh=15), streets) == (5, 5)  # 4.8, rounded up


def test_sites_snap_to_the_street_itself_and_obey_its_direction(load):
    scenario, streets = errand(pickup=(0.3, 3), shelter=(-0.3, 7)), load(osm(*block(oneway="yes")))
    assert there_and_back(scenario, streets) == (4, 26)
    travel = travel_times(scenario, streets)
    back = travel.drive("D", "S")
    assert travel.minutes["Y"]["S"] == 0
    assert back.streets == ("Direct", "Ring", "Direct")
    assert metres_between(back.points[:-1], back.points[1:]).sum() == pytest.approx(2600, abs=1)


def test_a_site_does_not_snap_to_a_street_without_a_way_out(load):
    trap = ([(0, 11), (0, 13)], {"oneway": "yes"})
    assert there_and_back(errand(shelter=(0, 13)), load(osm(*block(), trap))) == (12, 12)


def test_far_sites_are_named_and_their_gap_counts(load):
    streets = load(osm(*block()))
    travel = travel_times(errand(shelter=(0, 21)), streets)
    assert (travel.minutes["S"]["D"], travel.beyond) == (12 + 13, ("D",))
    assert "Beyond the street map: School" in travel.warnings[0]
    assert there_and_back(errand(shelter=(0, 50)), streets) == (None, None)
    assert not travel_times(edits.leave_out(errand(shelter=(0, 50)), ["D"]), streets).warnings
    inside = travel_times(errand(shelter=(1, 5), main_roads_only=True), streets)
    assert "Far from any usable road: School (400 m)" in inside.warnings[0]


def test_streets_of_another_town_are_refused(load):
    with pytest.raises(InputError, match="No site lies near"):
        travel_times(errand(pickup=(900, 0), shelter=(901, 0)), load(osm(*block())))


def test_a_closure_reroutes_outlives_its_map_and_can_be_lifted(load):
    streets = load(osm(*block()))
    closed = closing.toggle_street(errand(), streets, at(0.1, 2), 30)
    assert closed.closures[0].name == "Direct"
    assert there_and_back(closed, streets) == (22, 22)
    redrawn = load(osm(*block()[1:], ([(0, 0), (0.1, 4), (0.1, 6), (0, 10)], {})), "newer.osm")
    assert there_and_back(closed, redrawn) == (22, 22)
    assert closing.toggle_street(closed, streets, at(0, 8), 30).closures == ()
    with pytest.raises(InputError, match="no street at that spot"):
        closing.toggle_street(closed, streets, at(2, 5), 30)


def test_a_closed_area_names_the_site_that_it_cuts_off(load):
    area = {"kind": "area", "points": [at(-1, 9), at(6, 9), at(6, 9.5), at(-1, 9.5)]}
    scenario = closing.close(errand(), area)
    travel = travel_times(scenario, load(osm(*block())))
    assert "Cut off by closed roads: Market and School" in travel.warnings[0]
    with pytest.raises(NoPlanError, match="Market"):
        solve(scenario, travel)
    with pytest.raises(InputError, match="lies in a closed area"):
        closing.toggle_street(scenario, travel.streets, at(0, 9), 30)


def test_a_closure_that_matches_no_street_is_pointed_out(load):
    scenario = closing.close(errand(), {"kind": "street", "points": [at(2, 5)]})
    assert "lies at 1 closure" in travel_times(scenario, load(osm(*block()))).warnings[0]


def test_a_table_is_kept_on_request_and_says_that_it_ignores_closures(load):
    table = {"Y": {"S": 1}, "S": {"D": 99}}
    scenario = revised(errand(travel_min=table), closures=[{"kind": "street", "points": [at(0, 5)]}])
    travel = travel_times(scenario, load(osm(*block())), keep_table=True)
    assert travel.minutes == table
    assert "Roads are closed" in travel.warnings[0]


def test_kathmandu_street_times_are_near_the_published_ones():
    scenario = load_scenario(shared("scenarios/kathmandu-core.json"))
    travel = travel_times(scenario, load_streets(shared("streets/kathmandu.osm.bz2")))
    gaps = [abs(travel.minutes[a][b] - scenario.travel_min[a][b]) for a, b in scenario.legs]
    assert 0 < np.mean(gaps) < 3
    assert solve(scenario, travel).status == "optimal"


def test_helsinki_needs_nothing_but_its_street_file():
    streets = load_streets(shared("streets/Helsinki.osm.pbf"))
    scenario = revised(errand(), speed_kmh=15)
    for site, (lat, lon) in {
        "Y": (60.1700, 24.9400),
        "S": (60.1675, 24.9500),
        "D": (60.1760, 24.9480),
    }.items():
        scenario = edits.change_site(scenario, site, lat=lat, lon=lon)
    travel = travel_times(scenario, streets)
    assert solve(scenario, travel).status == "optimal"
    assert "Unioninkatu" in travel.drive("S", "D").streets
    assert not travel.warnings
