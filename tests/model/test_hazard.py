import numpy as np
import pytest
import shapely
from pydantic import ValidationError

from busevac.model.geo import METRES_PER_DEGREE
from busevac.model.hazard import NEVER, Front, Hazard

M = 1 / METRES_PER_DEGREE
FIRE = Hazard(
    fronts=[Front.of(30, shapely.box(0, 0, 0.02, 0.01)), Front.of(-5, shapely.box(0, 0, 0.01, 0.01))]
)


def test_a_place_is_lost_a_margin_before_the_hazard_comes_near():
    places = [(0.005, 0.005), (0.005, 0.01 + 95 * M), (0.005, 0.01 + 105 * M), (0.005, 0.02 + 105 * M)]
    assert FIRE.lost_at(places).tolist() == [-15, -15, 20, NEVER]
    assert FIRE.for_a_start(later_min=10).lost_at(places).tolist() == [-25, -25, 10, NEVER]
    assert FIRE.lost_at([]).tolist() == []


def test_a_line_is_lost_with_its_first_part():
    assert FIRE.lost_min([shapely.LineString([(0.015, -1), (0.015, 1)])]).tolist() == [20]


@pytest.mark.parametrize("centre", [(-121.6, 39.7), (179.5, -41), (0, 0)])
def test_outlines_and_holes_are_kept_to_a_metre(centre):
    discs = shapely.buffer(shapely.points(np.random.default_rng(0).normal(centre, 0.05, (20, 2))), 0.01)
    rings = shapely.difference(discs, shapely.buffer(discs, -0.004))
    kept = Front.model_validate_json(Front.of(0, rings).model_dump_json()).polygons
    assert shapely.get_num_interior_rings(kept).tolist() == [1] * 20
    assert shapely.hausdorff_distance(kept, rings).max() < M


@pytest.mark.parametrize("area", ["", "??? ;", "??????", "<b>", "~~~~~^????? ;"])
def test_damaged_outlines_are_refused(area):
    with pytest.raises(ValidationError):
        Hazard(fronts=[{"minute": 0, "area": area}])
