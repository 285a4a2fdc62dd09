"""People by area or by point: the one form to which every source of population is read."""

from typing import Any, NamedTuple, Self

import numpy as np
import shapely
from numpy.typing import NDArray

from busevac.model.arrays import Flags, Floats, Ints

Shapes = NDArray[Any]


class Counts(NamedTuple):
    shapes: Shapes
    people: Floats  # NaN where a grid has no figure

    @classmethod
    def joined(cls, *several: Self) -> Self:
        return cls(*map(np.concatenate, zip(*several, strict=True)))

    @property
    def is_point(self) -> Flags:
        return shapely.get_dimensions(self.shapes) == 0

    def only(self, chosen: Flags | Ints) -> Self:
        return type(self)(self.shapes[chosen], self.people[chosen])

    def inside(self, region: shapely.Geometry) -> Self:
        return self.split(np.array([region]))[0]

    def split(self, regions: Shapes) -> tuple[Self, Ints]:
        """Cuts each area by its share in each region. Returns the pieces, and the region of each."""
        shapely.prepare(regions)
        region, source = shapely.STRtree(self.shapes).query(regions, "intersects")
        pieces, people = self.shapes[source], self.people[source]
        is_cut = ~self.is_point[source] & ~shapely.contains_properly(regions[region], pieces)
        whole = shapely.area(pieces[is_cut])
        pieces[is_cut] = shapely.intersection(pieces[is_cut], regions[region[is_cut]])
        people[is_cut] *= shapely.area(pieces[is_cut]) / whole
        is_kept = ~is_cut | (shapely.area(pieces) > 0)
        return type(self)(pieces, people).only(is_kept), region[is_kept]

    def outside(self, region: shapely.Geometry) -> Self:
        shapely.prepare(region)
        rest = self.only(~shapely.covers(region, self.shapes))
        is_cut = shapely.intersects(region, rest.shapes)
        whole = shapely.area(rest.shapes[is_cut])
        rest.shapes[is_cut] = shapely.difference(rest.shapes[is_cut], region)
        rest.people[is_cut] *= shapely.area(rest.shapes[is_cut]) / whole
        return rest.only(~shapely.is_empty(rest.shapes))
