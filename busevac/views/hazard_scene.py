"""A hazard on the screen and on paper."""

from functools import lru_cache
from typing import Any

import numpy as np
import shapely

from busevac.model.geo import Box
from busevac.model.hazard import Hazard
from busevac.model.packed_areas import polygons_in

_BANDS_MIN = (0, 60, 120)
_SHADES = ("#d9534a", "#f08c6c", "#f9bfa0", "#fde6d2")


def hazard_scene(hazard: Hazard) -> dict[str, Any]:
    """The browser unpacks the areas."""
    return {
        "fronts": [(front.minute, front.area) for front in hazard.fronts],
        "marginM": hazard.margin_m,
        "marginMin": hazard.margin_min,
    }


def around(hazard: Hazard, box: Box | None) -> Box:
    return Box.around(np.reshape([hazard.box, box or hazard.box], (-1, 2))).grown(200)


@lru_cache(maxsize=4)
def bands(hazard: Hazard) -> list[tuple[int, str, shapely.MultiPolygon]]:
    """For paper: a few minutes, each with its colour and the ground newly reached by then, latitude first."""
    found, fronts = [], list(hazard.fronts)
    for by_min, shade in zip((*_BANDS_MIN, fronts[-1].minute), _SHADES, strict=True):
        if polygons := [polygon for front in fronts if front.minute <= by_min for polygon in front.polygons]:
            # Grown by a metre, neighbouring cells become one shape.
            grown = shapely.buffer(polygons_in(polygons), 1e-5, join_style="mitre")
            area = shapely.multipolygons(polygons_in(shapely.union_all(grown)))
            found.append((by_min, shade, shapely.transform(area, np.fliplr)))
        fronts = [front for front in fronts if front.minute > by_min]
    return found
