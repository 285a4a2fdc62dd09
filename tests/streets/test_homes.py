import pytest

from busevac import InputError, travel_times
from busevac.files.scenario_file import scenario_from_bytes, scenario_json
from busevac.importing import Upload
from busevac.importing.targets.matrix import matrix_csv, minutes_from_matrix
from busevac.model import edits, limits, stop_edits
from busevac.model.validation import revised
from busevac.streets.travel import with_drives_between_pickups
from tests.streets.maps import at, block, errand, group, osm

COAST = {"highway": "", "natural": "coastline"}


def homes(*spots, **fields):
    rows = [dict(zip(("lat", "lon"), at(*spot), strict=True), people=2) for spot in spots]
    pickups = [row | {"id": f"H{k}", "door": {}} for k, row in enumerate(rows, 1)]
    return errand(**{"pickups": pickups, "pickups_per_trip": 4} | fields)


@pytest.mark.parametrize("link", [[([(0, 5), (-4, 5)], {"access": "private"})], []])
def test_a_home_in_a_gated_estate_or_on_a_loose_lane_is_fetched_from_the_nearest_street(load, link):
    streets = load(osm(*block(), ([(-4, 3), (-4, 5), (-4, 7)], {}), *link))
    assert "S" not in travel_times(errand(shelter=(0, 11), pickup=(-4, 4)), streets).minutes["D"]
    travel = travel_times(homes((-4, 4), (0, 2), (-4, 4)), streets)
    assert travel.stops["H1"].position == pytest.approx(at(0, 4))
    assert travel.minutes["H1"]["H2"] == travel.minutes["H2"]["H1"] == 13  # 200 m driven, 400 m × 1.3 walked
    assert travel.minutes["H1"]["H3"] == 0
    assert travel.drive("H2", "H1").points[-1] == pytest.approx(at(0, 4))
    assert "Far from any usable road: H1 (400 m)" in travel.warnings[0] and "a walk" in travel.warnings[0]


def test_a_home_on_an_island_has_no_road(load):
    island = [(-3, 2), (-3, 8), (-5, 8), (-5, 2), (-3, 2)], COAST
    streets = load(osm(*block(), ([(-4, 3), (-4, 7)], {}), ([(-1, -30), (-1, 40)], COAST), island))
    assert "No road to or from H1:" in travel_times(homes((-4, 4), (0, 2)), streets).warnings[0]


def test_a_lane_is_walked_only_if_no_suitable_vehicle_fits_it(load):
    streets = load(osm(*block(), ([(0, 5), (-2, 5)], {"width": "2.2"})))
    scenario = homes((-2, 5), fleet=[group("bus", offers=["stretcher"]), group("van", width_m=2)])

    def walks(scenario):
        stops = {each: travel_times(scenario, streets).stops_for(each) for each in scenario.groups}
        return {each: round(found["H1"].gap_m) for each, found in stops.items() if "H1" in found}

    assert walks(scenario) == {"van": 0}
    assert walks(edits.change_site(scenario, "H1", needs=["stretcher"])) == {"bus": 200, "van": 0}


@pytest.fixture
def on_a_table():
    plain = homes((0, 2), (0, 5), pickups_per_trip=None)
    return revised(edits.with_table(plain, travel_times(plain).minutes, "Survey"), pickups_per_trip=3)


def test_a_table_without_drives_between_pickups_says_so_and_can_get_them(load, on_a_table):
    assert "no drives between its pickups" in travel_times(on_a_table).warnings[0]
    travel = travel_times(with_drives_between_pickups(on_a_table, load(osm(*block()))))
    assert (travel.minutes["H1"], travel.warnings) == (on_a_table.travel_min["H1"] | {"H2": 3}, ())
    assert travel.label == "Survey; between pickups: street times at 6.001 km/h"


def test_drives_between_pickups_outlast_files_and_edits(on_a_table):
    scenario = with_drives_between_pickups(on_a_table, None)
    assert scenario_from_bytes(scenario_json(scenario).encode(), "x") == scenario
    sheet = Upload("times.csv", matrix_csv(scenario, scenario.travel_min))
    assert minutes_from_matrix(sheet, scenario) == scenario.travel_min
    assert edits.change_site(scenario, "H1", people=3).travel_min is scenario.travel_min
    split = stop_edits.split_off(scenario, "H1", 1, "pets").travel_min
    assert (split["H3"]["H1"], split["H1"]["H3"], split["H3"]["H2"], split["H2"]["H3"]) == (0, 0, 4, 4)
    moved = edits.change_site(scenario, "H2", lat=at(0, 3)[0], lon=at(0, 3)[1])
    assert travel_times(moved).minutes["H1"]["H2"] == 2


def test_a_table_that_could_not_be_opened_again_is_refused(on_a_table, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 50)
    with pytest.raises(InputError, match="shorter ids"):
        edits.with_table(on_a_table, on_a_table.travel_min, "Survey")
