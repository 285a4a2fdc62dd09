"""A zone's people in small blocks, which is how they are walked to pickups."""

from typing import NamedTuple, Self

import numpy as np
import shapely

from busevac.model.arrays import Floats, Ints
from busevac.zones.counts import Counts, Shapes
from busevac.zones.outline import area_m2, box_of

_BLOCKS = 6_000  # a zone has about this many, unless they would be larger or smaller than the next line says
_BLOCK_M = (50, 150)


class Homes(NamedTuple):
    positions: Floats
    people: Ints

    @classmethod
    def from_text(cls, text: str) -> Self:
        table = np.array(text.replace(";", " ").split(), float).reshape(-1, 3)
        return cls(table[:, :2], table[:, 2].astype(np.int64))

    @property
    def text(self) -> str:
        rows = zip(self.positions.tolist(), self.people.tolist(), strict=True)
        return "".join(f"{lat:.5f} {lon:.5f} {people};" for (lat, lon), people in rows)


class Lattice:
    """Square blocks over a zone."""

    def __init__(self, outline: shapely.Geometry) -> None:
        self.outline, box = outline, box_of(outline)
        self.block_m = float(np.clip(np.sqrt(area_m2(outline) / _BLOCKS), *_BLOCK_M))
        self._corner = np.array([box.west, box.south])
        self._step = self.block_m / box.metres_per_degree[::-1]

    @property
    def blocks(self) -> Shapes:
        spans = self._block_of(shapely.bounds(shapely.get_parts(self.outline)).reshape(-1, 2, 2))
        cells = [np.mgrid[x0 : x1 + 1, y0 : y1 + 1].reshape(2, -1).T for (x0, y0), (x1, y1) in spans]
        low = self._corner + np.unique(np.vstack(cells), axis=0) * self._step
        blocks = np.asarray(shapely.box(*low.T, *(low + self._step).T))
        return blocks[shapely.intersects(self.outline, blocks)]

    def homes(self, counts: Counts) -> Homes:
        """Each block's people stand at their centre. They are made whole so that the sum stays true."""
        counts = counts.only(counts.people > 0)
        is_large = shapely.area(counts.shapes) > 1.5 * self._step.prod()
        pieces = Counts.joined(counts.only(~is_large), counts.only(is_large).split(self.blocks)[0])
        centres = shapely.get_coordinates(shapely.centroid(pieces.shapes))
        block = np.unique(self._block_of(centres), axis=0, return_inverse=True)[1].ravel()
        people = np.bincount(block, pieces.people)
        lon, lat = (np.bincount(block, pieces.people * axis) for axis in centres.T)
        whole = np.diff(np.floor(np.cumsum(people) + 0.5), prepend=0).astype(np.int64)
        return Homes(np.column_stack([lat, lon])[whole > 0] / people[whole > 0, None], whole[whole > 0])

    def _block_of(self, points: Floats) -> Ints:
        return np.floor((points - self._corner) / self._step).astype(np.int64)
