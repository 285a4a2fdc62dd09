import datetime
import json

import pytest
import shapely

from busevac import InputError, Scenario, export, load_scenario, pack, solve, unpack
from busevac.exports.languages import ENGLISH
from busevac.exports.paper_map import PaperMap
from busevac.forecasts.reach import reach_of
from busevac.model.hazard_edits import closed_from, with_front_at, with_margins, with_outline
from busevac.model.hazard_words import lost_sites
from busevac.model.start_edits import with_start
from busevac.model.validation import revised
from busevac.zones.outline import shape_of

NEAR, FAR = ([(27.7, 85.3), (27.71, 85.3), (27.71, east), (27.7, east)] for east in (85.31, 85.33))
TOWN = Scenario(
    start="08:00",
    pickups=[{"id": id, "people": 1, "lat": 27.705, "lon": lon} for id, lon in (("A", 85.305), ("B", 85.32))],
    closures=[{"kind": "street", "points": [(27.7, 85.3)]}],
)
DRAWN = with_outline(with_outline(TOWN, FAR, 90), NEAR, 30)


def test_drawn_outlines_can_be_timed_again_and_removed():
    near, far = DRAWN.hazard.fronts
    assert lost_sites(DRAWN) == {"A": 20, "B": 80}
    assert lost_sites(with_margins(with_front_at(DRAWN, far, 25), margin_min=0)) == {"A": 25, "B": 25}
    assert with_front_at(with_front_at(DRAWN, far, None), near, None).hazard is None
    with pytest.raises(InputError, match="encloses nothing"):
        with_outline(TOWN, [(27.7, 85.3), (27.7, 85.4), (27.7, 85.5)], 5)


def test_the_hazard_and_closures_keep_their_time_of_day():
    timed = closed_from(DRAWN, DRAWN.closures[0], 45)
    later = with_start(timed, datetime.time(8, 40))
    assert (lost_sites(later), later.closures[0].from_min) == ({"A": -20, "B": 40}, 5)
    assert Scenario.model_validate_json(with_start(later, TOWN.start).model_dump_json()) == timed
    assert with_start(timed, datetime.time(9)).closures[0].from_min is None


def test_the_zone_holds_the_reach_and_its_margin():
    early, whole = (shape_of(reach_of(DRAWN.hazard, minute)) for minute in (30, 90))
    assert early.contains(shapely.Point(85.311, 27.705))
    assert not early.contains(shapely.Point(85.312, 27.705))
    assert whole.contains(shapely.Point(85.331, 27.705))


def test_a_printed_map_names_the_times_that_it_shows():
    def printed(lon):
        sheet = PaperMap([(27.705, lon)], ENGLISH, width=300, height=300)
        sheet.hazards(DRAWN)
        return sheet.svg("")

    assert "09:00" in printed(85.305)
    assert "Shades of red" not in printed(85.5)


def test_a_pack_keeps_the_hazard(tmp_path):
    pack(DRAWN, tmp_path / "town.busevac")
    assert load_scenario(unpack(tmp_path / "town.busevac").path).hazard == DRAWN.hazard


def test_the_geojson_holds_each_front(tmp_path):
    far = {"lat": 27.68, "lon": 85.3}
    sites = {"depots": [{"id": "Y", **far}], "shelters": [{"id": "D", "capacity": 9, **far}]}
    fleet = [{"id": "F", "depot": "Y", "count": 1, "seats": 9}]
    scenario = revised(DRAWN.model_copy(update={"closures": ()}), fleet=fleet, speed_kmh=60, **sites)
    export(path := tmp_path / "plan.geojson", solve(scenario, time_limit=1), scenario)
    fronts = [
        f for f in json.loads(path.read_text("utf-8"))["features"] if f["properties"]["kind"] == "hazard"
    ]
    assert [front["properties"]["reached_min"] for front in fronts] == [30, 90]
    assert shapely.geometry.shape(fronts[0]["geometry"]).bounds == (85.3, 27.7, 85.31, 27.71)
