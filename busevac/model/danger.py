"""Which places lie in a zone, or too near it."""

from functools import lru_cache

import numpy as np
import shapely

from busevac.model.geo import Box
from busevac.model.records import Position
from busevac.model.zone import Part


@lru_cache(maxsize=16)
def within(parts: tuple[Part, ...], margin_m: float, positions: tuple[Position, ...]) -> tuple[bool, ...]:
    """For each position: whether it is in one of the parts, on its edge, or at most `margin_m` from it."""
    scale = Box.around(parts[0][0]).metres_per_degree
    rings = ([np.multiply(ring, scale) for ring in part] for part in parts)
    areas = shapely.make_valid([shapely.Polygon(outline, holes) for outline, *holes in rings])
    points = shapely.points(np.reshape(positions, (-1, 2)) * scale)
    near = shapely.STRtree(points).query(areas, "dwithin", margin_m + 0.01)[1]
    return tuple(np.isin(np.arange(len(positions)), near).tolist())
