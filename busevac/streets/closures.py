"""Matches closures, which are positions, to the stretches of a network."""

from collections.abc import Iterable

import numpy as np
import shapely

from busevac.model.arrays import Flags, Ints
from busevac.model.closure import Closure
from busevac.model.records import Position
from busevac.streets.network import Streets

MATCH_M = 25  # how far a street may have moved between two maps
_SAME_STREET_M = 0.5  # maps sometimes hold one street twice


def stretches_closed_by(closure: Closure, streets: Streets) -> Ints:
    points = streets.flatten(closure.points)
    if closure.kind == "area":
        return streets.index.query(shapely.make_valid(shapely.Polygon(points)), predicate="intersects")
    point = shapely.Point(points[0])
    nearest, metres = streets.index.query_nearest(point, max_distance=MATCH_M, return_distance=True)
    if not len(nearest):
        return nearest
    return streets.index.query(point, predicate="dwithin", distance=metres[0] + _SAME_STREET_M)


def closed_stretches(closures: Iterable[Closure], streets: Streets) -> Flags:
    closed = np.zeros(len(streets.ends), dtype=bool)
    for closure in closures:
        closed[stretches_closed_by(closure, streets)] = True
    return closed


def stretch_near(position: Position, streets: Streets, within_m: float) -> int | None:
    found = streets.index.query_nearest(shapely.Point(streets.flatten(position)), max_distance=within_m)
    return int(found[0]) if len(found) else None


def closure_of(stretch: int, streets: Streets) -> Closure:
    """Marked at its middle, where no other street can be mistaken for it."""
    lat, lon = streets.shape(stretch, 0.5, 0.5)[0].round(7).tolist()
    return Closure(kind="street", points=((lat, lon),), name=str(streets.names[stretch]))
