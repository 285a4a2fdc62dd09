"""A hazard on the screen and on paper."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import shapely

from busevac.model.geo import METRES_PER_DEGREE, Box
from busevac.model.hazard import Hazard
from busevac.model.packed_areas import polygons_in

_BANDS_MIN = (0, 60, 120)
_SHADES = ("#d43d35", "#ee7a58", "#f6aa85", "#fbd3b4")


class Band(NamedTuple):
    minute: int
    colour: str
    area: shapely.Geometry  # newly reached by that minute, latitude first


def hazard_scene(hazard: Hazard) -> dict[str, Any]:
    """The browser unpacks the areas."""
    return {
        "fronts": [(front.minute, front.area) for front in hazard.fronts],
        "marginM": hazard.margin_m,
        "marginMin": hazard.margin_min,
    }


def around(hazard: Hazard, box: Box | None) -> Box:
    return Box.around(np.reshape([hazard.box, box or hazard.box], (-1, 2))).grown(200)


@lru_cache(maxsize=16)
def bands(hazard: Hazard, detail_m: int) -> list[Band]:
    """For paper. They are grown by the detail that is dropped, so that no speck is lost."""
    detail = detail_m / METRES_PER_DEGREE
    return [
        band._replace(area=band.area.buffer(detail, quad_segs=1).simplify(detail / 2))
        for band in _exact_bands(hazard)
    ]


@lru_cache(maxsize=2)
def _exact_bands(hazard: Hazard) -> list[Band]:
    found, fronts = [], list(hazard.fronts)
    for by_min, shade in zip((*_BANDS_MIN, fronts[-1].minute), _SHADES, strict=True):
        if polygons := [polygon for front in fronts if front.minute <= by_min for polygon in front.polygons]:
            # Grown by a metre, neighbouring cells become one shape.
            grown = shapely.buffer(polygons_in(polygons), 1 / METRES_PER_DEGREE, join_style="mitre")
            found.append(Band(by_min, shade, shapely.transform(shapely.union_all(grown), np.fliplr)))
        fronts = [front for front in fronts if front.minute > by_min]
    return found
