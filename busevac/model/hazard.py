"""A danger that spreads: a fire, a flood or a tsunami. Shapes have longitude as x and latitude as y."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Annotated, Self

import numpy as np
import shapely
from pydantic import AfterValidator, Field, model_validator

from busevac.model import limits
from busevac.model.arrays import NO_ROAD, Floats, Ints
from busevac.model.geo import Box
from busevac.model.packed_areas import PATTERN, Shapes, packed, polygons_in, unpacked
from busevac.model.records import Minutes, Name, Position, Record, Whole

NEVER = NO_ROAD  # the minute of what the hazard does not reach
MAX_FRONTS = 3_000
MAX_LETTERS = 4_000_000  # of all fronts: about a million corners
MAX_MARGIN_M = 10_000


class Front(Record):
    """Ground that the hazard has reached by a minute of the plan. It need not repeat earlier fronts."""

    minute: Annotated[Whole, Field(ge=-limits.MINUTES, le=limits.MINUTES)]
    area: Annotated[str, Field(pattern=PATTERN, max_length=MAX_LETTERS, repr=False)]

    @classmethod
    def of(cls, minute: int, shapes: object) -> Self:
        """From one shapely polygon, or several."""
        return cls(minute=minute, area=packed(polygons_in(shapes)))

    @property
    def polygons(self) -> Shapes:
        return _polygons(self.area)


class Hazard(Record):
    """A place is lost `margin_min` before the hazard first comes within `margin_m` of it, and stays lost."""

    name: Name = ""
    fronts: Annotated[
        tuple[Front, ...],
        Field(min_length=1, max_length=MAX_FRONTS),
        AfterValidator(lambda fronts: tuple(sorted(fronts, key=lambda front: front.minute))),
    ]
    margin_m: Annotated[float, Field(ge=0, le=MAX_MARGIN_M)] = 100
    margin_min: Minutes = 10

    @property
    def label(self) -> str:
        return self.name.strip() or "The hazard"

    @property
    def polygons(self) -> Shapes:
        return np.concatenate([front.polygons for front in self.fronts])

    @property
    def box(self) -> Box:
        west, south, east, north = shapely.total_bounds(self.polygons).tolist()
        return Box(south, west, north, east)

    def lost_min(self, shapes: object) -> Ints:
        """For each shapely point or line, the minute at which it is lost, with both margins; else NEVER."""
        reached = self.reached_min(shapes, self.margin_m)
        return np.where(reached == NEVER, NEVER, reached - self.margin_min)

    def lost_at(self, positions: Iterable[Position]) -> Ints:
        """As `lost_min`, for (latitude, longitude) pairs."""
        return self.lost_min(shapely.points(np.reshape(list(positions), (-1, 2))[:, ::-1]))

    def reached_min(self, shapes: object, within_m: float = 0) -> Ints:
        """For each shape, the minute at which the hazard first comes so near it; else NEVER."""
        scale, areas = _in_metres(tuple(front.area for front in self.fronts))
        flat = shapely.transform(np.atleast_1d(np.asarray(shapes, object)), lambda xy: xy * scale)
        near_m = within_m * 1.01 + 1  # the flat map and the rounded corners must not err towards danger
        tree, minutes = shapely.STRtree(flat), np.full(len(flat), NEVER)
        for front, polygons in zip(self.fronts, areas, strict=True):
            boxes = shapely.box(*(shapely.bounds(polygons) + near_m * np.array([-1, -1, 1, 1])).T)
            nearby = tree.query(boxes)[1]
            unreached = np.unique(nearby[minutes[nearby] == NEVER])
            near = shapely.STRtree(flat[unreached]).query(polygons, "dwithin", near_m)[1]
            minutes[unreached[near]] = front.minute
        return minutes

    def for_a_start(self, later_min: int) -> Self:
        """The same hazard, in the minutes of a plan that starts so much later."""
        fronts = tuple(f.model_copy(update={"minute": f.minute - later_min}) for f in self.fronts)
        return self.model_copy(update={"fronts": fronts})

    @model_validator(mode="after")
    def _is_on_the_map(self) -> Self:
        if sum(len(front.area) for front in self.fronts) > MAX_LETTERS:
            raise ValueError("the hazard's outlines are too detailed; load its forecast again")
        box = self.box
        if max(-box.south, box.north) > 90 or max(-box.west, box.east) > 180:
            raise ValueError("the hazard's outlines are damaged; load its forecast again")
        return self


@lru_cache(maxsize=2 * MAX_FRONTS)
def _polygons(area: str) -> Shapes:
    return unpacked(area)


@lru_cache(maxsize=4)
def _in_metres(areas: tuple[str, ...]) -> tuple[Floats, list[Shapes]]:
    _, south, _, north = shapely.total_bounds(np.concatenate([_polygons(area) for area in areas]))
    scale = np.minimum(*(Box(lat, 0, lat, 0).metres_per_degree for lat in (south, north)))[::-1]
    return scale, [shapely.transform(_polygons(area), lambda xy: xy * scale) for area in areas]
