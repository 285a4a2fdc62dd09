"""The way that a leg takes, and where on it the bus is at any time."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely

from busevac.model.arrays import Floats
from busevac.model.geo import metres_between
from busevac.model.records import Position

_SAME_DEGREES = 3e-5  # about 3 m: a route is simplified
_DECIMALS = 6
_BEHIND_M = 20  # less of a step is no longer worth telling

Timed = tuple[Floats, Floats]  # points, and the minute at which the bus passes each


class Direction(NamedTuple):
    """Do the `action`, then drive so far along the street."""

    action: str
    street: str
    metres: int


@dataclass(frozen=True, eq=False)
class Route:
    points: tuple[Position, ...]
    metres: int
    follows_streets: bool
    directions: tuple[Direction, ...]
    shares: tuple[float, ...]  # of the leg's time that is over at each point; an earlier release kept none

    @staticmethod
    def of(parts: Sequence[Timed], minutes: float, directions: tuple[Direction, ...] = ()) -> "Route":
        """Along streets, for a leg that takes so many minutes."""
        points, times = (np.concatenate(column) for column in zip(*parts, strict=True))
        shares = np.maximum.accumulate(times / max(minutes, 1e-9)).clip(0, 1).round(_DECIMALS)
        is_new = np.append(
            True, np.diff(np.column_stack([points.round(_DECIMALS), shares]), axis=0).any(axis=1)
        )
        is_new[-1] |= is_new.sum() < 2
        points, shares = points[is_new], shares[is_new]
        metres = round(metres_along(points)[-1])
        return Route(as_positions(points), metres, True, directions, tuple(shares.tolist()))

    @cached_property
    def pace(self) -> Floats:
        """Its shares, or else those of an even speed."""
        along = metres_along(np.array(self.points))
        return np.array(self.shares) if self.shares else along / max(along[-1], 1e-9)

    def at(self, shares: Floats | float) -> Floats:
        pace = self.pace
        return np.stack([np.interp(shares, pace, axis) for axis in np.transpose(self.points)], axis=-1)

    def position(self, share: float) -> Position:
        return as_positions(self.at(share)[None])[0]

    def between(self, start: float, end: float) -> Timed:
        """From one share to another, also backwards. The times are shares too, counted from `start`."""
        pace = self.pace
        inner = np.flatnonzero((min(start, end) < pace) & (pace < max(start, end)))[
            :: 1 if start < end else -1
        ]
        points = np.vstack([self.at(start), np.array(self.points)[inner], self.at(end)])
        return points, abs(np.array([start, *pace[inner], end]) - start)

    def rest(self, share: float) -> "Route":
        """From there on, without the directions that lie behind the bus."""
        rest, ahead = Route.of([self.between(share, 1)], 1 - share), list[Direction]()
        for step in reversed(self.directions):
            if (left := rest.metres - sum(it.metres for it in ahead)) < _BEHIND_M:
                break
            is_begun = step.metres > left + _BEHIND_M
            ahead.insert(0, Direction("Go straight on", step.street, left) if is_begun else step)
        return replace(rest, follows_streets=self.follows_streets, directions=tuple(ahead))

    def share_near(self, position: Position) -> float:
        steps = np.hypot(*np.diff(self.points, axis=0).T)
        along = shapely.LineString(self.points).project(shapely.Point(position))
        return float(np.interp(along, np.append(0, steps.cumsum()), self.pace))

    def is_same_line(self, other: "Route") -> bool:
        if self is other:
            return True
        lines = (shapely.linestrings(route.points) for route in (self, other))
        return bool(shapely.hausdorff_distance(*lines) < _SAME_DEGREES)

    def to_list(self) -> list[Any]:
        return [getattr(self, field.name) for field in fields(Route)]


class LazyRoute(Route):
    """Worked out when it is first looked at, as most plans of a search are never drawn."""

    def __init__(self, find: Callable[[], Route]) -> None:
        vars(self)["_find"] = find

    def __getattr__(self, name: str) -> Any:
        if name not in Route.__dataclass_fields__:
            raise AttributeError(name)
        vars(self).update(vars(self._find()))
        return vars(self)[name]

    def __reduce__(self) -> tuple[type[Route], tuple[Any, ...]]:
        return Route, tuple(self.to_list())


def metres_along(points: Floats) -> Floats:
    return np.append(0, np.cumsum(metres_between(points[:-1], points[1:])))


def as_positions(points: Floats) -> tuple[Position, ...]:
    return tuple((lat, lon) for lat, lon in points.round(_DECIMALS).tolist())
