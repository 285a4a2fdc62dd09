"""The areas of a census, of which a zone can be put together."""

from collections.abc import Sequence

import numpy as np
import shapely

from busevac.errors import InputError
from busevac.model.geo import Box
from busevac.model.records import Position
from busevac.model.zone import Zone
from busevac.zones.counts import Counts
from busevac.zones.outline import shape_of
from busevac.zones.population import Listing, Population

ELSEWHERE = "Elsewhere"
_GRID = 1e-7  # degrees, to which a zone's corners are rounded
_SLIVER = 1e-5  # about a metre
_WHOLE = 0.98  # of a ward; neighbours overlap a little
_MOST_DRAWN = 1500
_MOST_LISTED = 200  # more areas than this in one zone are blocks, not wards
_LEAST_SHARE = 0.01  # of its own people and of the zone's; a ward with less only brushes the zone


def wards_of(population: Population) -> Counts | None:
    """None for a grid or for points."""
    census = population.census or population.source
    if not isinstance(census, Listing) or census.is_grid or census.counts.is_point.any():
        return None
    return census.counts


def people_by_ward(population: Population, counts: Counts, people: int) -> tuple[tuple[str, int], ...]:
    """Shares out a zone's `people` as its `counts` lie. Nothing if the population names no wards."""
    census, wards = population.census or population.source, wards_of(population)
    if not (wards and isinstance(census, Listing) and census.ward_names):
        return ()
    counts = counts.only(counts.people > 0)
    piece, ward = shapely.STRtree(wards.shapes).query(shapely.point_on_surface(counts.shapes), "intersects")
    ward_of = np.full(len(counts.people), len(wards.people))
    ward_of[piece] = ward
    found = np.bincount(ward_of, counts.people, len(wards.people) + 1)
    brushed = np.flatnonzero(found[:-1] < _LEAST_SHARE * np.minimum(wards.people, found.sum()))
    found[-1], found[brushed] = found[-1] + found[brushed].sum(), 0
    listed, names = np.flatnonzero(found >= 0.5), [*census.ward_names, ELSEWHERE]
    if len(listed) > _MOST_LISTED or not found[:-1].any():
        return ()
    return tuple(zip((names[k] for k in listed), shared_out(people, found[listed].tolist()), strict=True))


def shared_out(people: int, weights: Sequence[float]) -> list[int]:
    """Whole numbers that keep their sum."""
    ends = np.floor(np.cumsum(weights) * people / sum(weights) + 0.5)
    return [int(share) for share in np.diff(ends, prepend=0)]


def borders(wards: Counts, around: Box) -> list[list[Position]]:
    """Of a country's wards, only the nearest."""
    middle = shapely.Point(around.centre[::-1])
    nearest = np.argsort(shapely.distance(shapely.envelope(wards.shapes), middle))[:_MOST_DRAWN]
    shapes = shapely.simplify(wards.shapes[nearest], 5 * _SLIVER)
    rings = shapely.get_rings(shapely.get_parts(shapes))
    return [np.fliplr(shapely.get_coordinates(ring)).round(5).tolist() for ring in rings]


def toggled(zone: Zone | None, wards: Counts, at: Position) -> list[shapely.Geometry]:
    """The zone's parts without the ward at this place, if it holds all of that ward; else with it."""
    there = wards.shapes[shapely.intersects_xy(wards.shapes, at[1], at[0])]
    if not len(there):
        raise InputError("The census has no ward there. Click inside one of the purple borders.")
    ward = shapely.make_valid(min(there, key=shapely.area), method="structure", keep_collapsed=False)
    ward, now = shapely.set_precision(ward, _GRID), shape_of(zone) if zone else shapely.Polygon()
    is_in = shapely.intersection(now, ward).area >= _WHOLE * ward.area
    changed = (shapely.difference if is_in else shapely.union)(now, ward, grid_size=_GRID)
    return [part for part in shapely.get_parts(changed) if not part.buffer(-_SLIVER).is_empty]
