import json

import numpy as np
import pytest
import shapely

from busevac import InputError, load_population
from busevac.zones.counting import count_people
from busevac.zones.counts import Counts
from busevac.zones.kept_populations import keep
from busevac.zones.outline import adjusted, area_m2, drawn_zone, shape_of, zone_of
from busevac.zones.population import Listing, Population
from busevac.zones.wards import toggled, wards_of

# With more decimals than a zone keeps.
WEST = shapely.Polygon([(85.3, 27.7), (85.310000049, 27.7), (85.312345678, 27.71), (85.3, 27.71)])
EAST = shapely.Polygon([(85.310000049, 27.7), (85.32, 27.7), (85.32, 27.71), (85.312345678, 27.71)])
WARDS = Counts(np.array([WEST, EAST]), np.array([100.0, 200.0]))
IN_WEST, IN_EAST = (27.705, 85.305), (27.705, 85.318)


def clicked(zone, *positions):
    for position in positions:
        zone = zone_of(parts) if (parts := toggled(zone, WARDS, position)) else None
    return zone


def test_clicks_add_wards_and_take_them_out_without_slivers():
    both = clicked(None, IN_WEST, IN_EAST)
    assert [len(rings) for rings in both.parts] == [1]
    assert area_m2(shape_of(both)) == pytest.approx(area_m2(WEST | EAST), rel=1e-4)
    assert shapely.hausdorff_distance(shape_of(clicked(both, IN_WEST)), EAST) < 1e-6
    assert clicked(both, IN_WEST, IN_EAST) is None


def test_a_ward_that_is_partly_in_a_drawn_zone_is_added_whole():
    drawn = drawn_zone([(27.701, 85.295), (27.701, 85.306), (27.709, 85.306), (27.709, 85.295)])
    grown = shape_of(clicked(drawn, IN_WEST))
    assert grown.area == pytest.approx((shape_of(drawn) | WEST).area, rel=1e-4)


def test_a_click_outside_every_ward_says_so():
    with pytest.raises(InputError, match="no ward there"):
        clicked(None, (27.8, 85.3))


def test_cells_and_points_are_no_wards():
    points = Counts(shapely.centroid(WARDS.shapes), WARDS.people)
    assert wards_of(Population(Listing("cells", WARDS, is_grid=True))) is None
    assert wards_of(Population(Listing("homes", points))) is None
    assert wards_of(Population(Listing("homes", points), Listing("census", WARDS))) is WARDS


def test_a_count_knows_its_wards_also_from_a_kept_census(tmp_path):
    rows = [("Hill", 1, WEST, 100), ("Dale", 1, EAST, 200)]
    features = [
        {"type": "Feature", "geometry": shape.__geo_interface__}
        | {"properties": {"town": town, "ward": ward, "osm_id": f"relation/{people}", "population": people}}
        for town, ward, shape, people in rows
    ]
    (tmp_path / "wards.json").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    census = keep(load_population(tmp_path / "wards.json")).open()
    both = adjusted(clicked(None, IN_WEST, IN_EAST), total=600)
    assert count_people(both, census, None).wards == (("Hill, Ward 1", 200), ("Dale, Ward 1", 400))
    assert count_people(clicked(None, IN_EAST), census, None).wards == (("Dale, Ward 1", 200),)
