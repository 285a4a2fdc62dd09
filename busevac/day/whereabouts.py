"""Finds a bus on today's streets from the line that it was told to drive."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely

from busevac.model.arrays import Flags, Floats, Ints
from busevac.model.closure import Closure
from busevac.model.records import Position
from busevac.model.route import Route, Timed, metres_along
from busevac.streets.closures.matching import arcs_closed_by, closed_area, closed_directions, closed_ground
from busevac.streets.network.stretches import Streets
from busevac.streets.routing.drive import Drive, Piece
from busevac.streets.routing.router import Speeds
from busevac.streets.travel import Travel

_STEP_M = 2


@dataclass(frozen=True, eq=False)
class Whereabouts:
    travel: Travel
    fleet: str
    position: Position
    piece: Piece
    share: float
    arcs: Ints  # of the way ahead, every few metres
    has_turned: bool  # round, on the stretch that it is on

    def is_blocked(self, *, has_left: bool) -> bool:
        """Whether a closure lies ahead. A bus may go on by its best way out, but not set off on one."""
        streets, closures = self._streets, self.travel.closures
        is_closed = closed_directions(closures, streets).ravel()[self.arcs]
        if not (has_left and is_closed.any()):
            return bool(is_closed.any())
        if not (way := self._way_out) or way[0] != self.arcs[0]:
            return True
        return not np.isin(self.arcs[is_closed & self._is_later], way[1:]).all()

    @property
    def is_in_closed_area(self) -> bool:
        return bool(shapely.contains_xy(self._ground, *self._streets.flatten(self.position)))

    @property
    def is_by_closed_area(self) -> bool:
        """In one, or on a stretch that one shuts."""
        return self.is_in_closed_area or self._ground.intersects(self._streets.lines[self.piece.stretch])

    @property
    def _is_later(self) -> Flags:
        """By mark: whether the bus has left its stretch by then."""
        return np.logical_or.accumulate(self.arcs != self.arcs[:1])

    @property
    def _way_out(self) -> tuple[int, ...]:
        return self.travel.way_out(self.piece, self.share, self.fleet, has_turned=self.has_turned)

    @property
    def _ground(self) -> shapely.Geometry:
        return closed_ground(self.travel.closures, self._streets)

    @property
    def _streets(self) -> Streets:
        assert self.travel.streets
        return self.travel.streets

    def onward(self, site: str) -> Drive | None:
        return self.travel.onward(self.piece, self.share, site, self.fleet, has_turned=self.has_turned)

    def onward_in_time(self, sites: Collection[str], free_min: float) -> Iterator[tuple[str, Drive]]:
        return self.travel.onward_in_time(
            self.piece, self.share, sites, self.fleet, free_min, has_turned=self.has_turned
        )

    def way_to(self, site: str | None) -> Drive | None:
        """With no site to go to, the bus stops, but not within a closed area."""
        if not site and self.is_in_closed_area and (way := self._way_out):
            return self.travel.routers[self.fleet].onward(way, self.share, None)
        return self.onward(site) if site else None


def whereabouts(route: Route, share: float, fleet: str, travel: Travel) -> Whereabouts | None:
    """After this share of the route's time. None if its line is on no street."""
    if (streets := travel.streets) is None or not route.follows_streets:
        return None
    along = metres_along(np.array(route.points))
    driven_m, here = np.interp(share, route.pace, along), route.at(share)
    marks, stretches, is_forward = _matched(route, streets)
    if not len(marks):
        return None
    ahead = marks >= driven_m
    now = int(ahead.argmax()) if ahead.any() else -1
    stretch, forward = int(stretches[now]), bool(is_forward[now])
    arcs = 2 * stretches + ~is_forward
    before = arcs[~ahead & (arcs != arcs[now])]
    return Whereabouts(
        travel,
        fleet,
        position=route.position(share),
        piece=Piece(stretch, float(not forward), float(forward), float(streets.metres[stretch]), 0),
        share=streets.lines[stretch].project(shapely.Point(streets.flatten(here)), normalized=True),
        arcs=arcs[ahead],
        has_turned=bool(len(before) and before[-1] // 2 == stretch),
    )


@lru_cache(maxsize=8192)
def closed_spans(route: Route, closure: Closure, streets: Streets) -> list[tuple[float, float]]:
    """The shares of its time at which the route enters a stretch that is closed, and is past the closure."""
    closed, points = arcs_closed_by(closure, streets), np.array(route.points)
    line = shapely.linestrings(streets.flatten(points))
    if not route.follows_streets or not shapely.dwithin(line, streets.lines[closed // 2], _STEP_M).any():
        return []
    (marks, stretches, is_forward), along = _matched(route, streets), metres_along(points)
    is_closed, is_inside = np.isin(2 * stretches + ~is_forward, closed), np.ones(len(marks), dtype=bool)
    if closure.kind == "area":
        is_inside = shapely.contains_xy(
            closed_area(closure, streets), *streets.flatten(_along(points, along, marks)).T
        )
    edges = np.flatnonzero(np.diff(is_closed, prepend=False, append=False)).reshape(-1, 2)
    spans_m = [
        (marks[first] - _STEP_M, max(marks[first:end][is_inside[first:end]], default=marks[first]))
        for first, end in edges
    ]
    return [tuple(np.interp(span, along, route.pace).tolist()) for span in spans_m]


def minutes_along(route: Route, streets: Streets, speeds: Speeds) -> Timed:
    """Its points and those at which its speed changes, by the streets that it follows."""
    along, (marks, stretches, _) = metres_along(points := np.array(route.points)), _matched(route, streets)
    kmh = np.where(streets.main[stretches], *speeds) if len(marks) else np.array([speeds.main_kmh])
    changes = np.flatnonzero(np.diff(kmh))
    metres = np.sort(np.append(along, marks[changes] + _STEP_M / 2))
    steps_kmh = kmh[[0, *(changes + 1)]][
        np.searchsorted(marks[changes], (metres[:-1] + metres[1:] - _STEP_M) / 2)
    ]
    return _along(points, along, metres), np.append(0, np.cumsum(np.diff(metres) / steps_kmh * 0.06))


@lru_cache(maxsize=256)  # many buses share a route
def _matched(route: Route, streets: Streets) -> tuple[Floats, Ints, Flags]:
    """Marks every few metres along a line, with the stretch that it follows there and in which direction."""
    along = metres_along(points := np.array(route.points))

    def at(metres: Floats) -> np.ndarray:
        return np.asarray(shapely.points(streets.flatten(_along(points, along, metres))))

    marks = np.arange(_STEP_M / 2, along[-1], _STEP_M)
    found, stretches = streets.index.query_nearest(at(marks), max_distance=_STEP_M, all_matches=False)
    marks, lines = marks[found], streets.lines[stretches]
    before, after = (shapely.line_locate_point(lines, at(marks + off)) for off in (-_STEP_M / 2, _STEP_M / 2))
    follows = abs(after - before) > 0.8 * _STEP_M  # and does not merely cross it
    return marks[follows], stretches[follows], (after > before)[follows]


def _along(points: Floats, along: Floats, metres: Floats | float) -> Floats:
    return np.stack([np.interp(metres, along, axis) for axis in points.T], axis=-1)
