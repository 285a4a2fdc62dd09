"""When a hazard, or an area that closes at a minute, takes each place."""

from functools import lru_cache

import numpy as np
import shapely

from busevac.model.arrays import Ints
from busevac.model.closure import Closure
from busevac.model.hazard import NEVER, Hazard
from busevac.model.records import Position


def lost_min(shapes: object, hazard: Hazard | None, closures: tuple[Closure, ...]) -> Ints:
    """For shapely points or lines, with longitude as x. Closed streets need a map, and do not count."""
    shapes = np.asarray(shapes, dtype=object)
    lost = hazard.lost_min(shapes) if hazard and len(shapes) else np.full(len(shapes), NEVER)
    for closure in closures:
        if closure.kind == "area" and closure.from_min:
            outline, *holes = (np.array(ring)[:, ::-1] for ring in (closure.points, *closure.holes))
            shapely.prepare(area := shapely.make_valid(shapely.Polygon(outline, holes)))
            lost = np.where(shapely.intersects(area, shapes), np.minimum(lost, closure.from_min), lost)
    return lost


@lru_cache(maxsize=16)
def lost_sites(
    sites: tuple[tuple[str, Position], ...], hazard: Hazard | None, closures: tuple[Closure, ...]
) -> dict[str, int]:
    points = shapely.points(np.reshape([position for _, position in sites], (-1, 2))[:, ::-1])
    lost = lost_min(points, hazard, closures).tolist()
    return {site: minute for (site, _), minute in zip(sites, lost, strict=True) if minute < NEVER}
