"""All that a hazard reaches, as a zone to evacuate."""

from collections.abc import Callable

import numpy as np
import shapely

from busevac.errors import InputError
from busevac.model.hazard import NEVER, Hazard
from busevac.model.packed_areas import polygons_in
from busevac.model.zone import Zone
from busevac.zones.outline import zone_of

_GAP_M = 600  # nobody is left between two tongues of a hazard that are this close
_SMOOTH_M = 10


def reach_of(hazard: Hazard, by_min: int = NEVER, tell: Callable[[str], object] = str) -> Zone:
    """With the margin. `tell` hears if it had to be simplified."""
    reached = [front.polygons for front in hazard.fronts if front.minute <= by_min]
    if not reached:
        raise InputError("The hazard has not arrived by then. Choose a later time.")
    scale = hazard.box.metres_per_degree[::-1]
    flat = polygons_in(shapely.transform(np.concatenate(reached), lambda xy: xy * scale))
    parts = shapely.get_parts(shapely.union_all(shapely.buffer(flat, 2, join_style="mitre")))
    out_m = hazard.margin_m + _GAP_M / 2 + 4 * _SMOOTH_M
    grown = shapely.union_all(shapely.buffer(shapely.simplify(parts, _SMOOTH_M), out_m))
    closed = grown.buffer(-_GAP_M / 2).simplify(_SMOOTH_M)
    return zone_of(shapely.get_parts(shapely.transform(closed, lambda xy: xy / scale)), tell)
