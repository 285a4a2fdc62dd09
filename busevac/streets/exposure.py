"""Holds stored routes against the hazard itself, and against closures that start at a minute.

It reads nothing that the routing worked out.
"""

import math
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import shapely

from busevac.model.arrays import Flags, Floats, Ints
from busevac.model.check import Fault
from busevac.model.clock import when
from busevac.model.closure import Closure
from busevac.model.drive_times import Speeds
from busevac.model.hazard import NEVER, Hazard
from busevac.model.lost_sites import lost_min, lost_sites
from busevac.model.pace import pace_of
from busevac.model.plan import Leg, Plan
from busevac.model.records import Position
from busevac.model.route import Route, metres_along
from busevac.model.scenario import Scenario
from busevac.streets.closures.matching import arcs_closed_by
from busevac.streets.network.stretches import Streets

_STEP_M, _BLUR_M = 5, 1
_DOUBT_MIN = 0.05  # a stored route is rounded
_TURNING_MIN = 0.2  # a bus that enters a closed street so soon after its turn was on it already


class Spare(NamedTuple):
    """Where on a leg the bus is nearest in time to what is lost."""

    leg: Leg
    minutes: float  # before that place is lost; below 0, the bus is caught
    last_start_min: int  # of this drive by this route
    lost_min: int
    position: Position
    site: str | None  # if it is at one
    closure: Closure | None  # else it is the hazard

    @property
    def is_caught(self) -> bool:
        return self.minutes < -_DOUBT_MIN


class _Marks(NamedTuple):
    """Places close together along those segments of a route that are ever lost."""

    shares: Floats
    lost: Ints
    closures: list[Closure | None]
    entries: Floats  # a closed street has one mark, at its end, and is entered at this share


class _Ground(NamedTuple):
    """All that counts of a scenario."""

    hazard: Hazard | None
    closures: tuple[Closure, ...]
    traffic: Speeds
    sites: tuple[tuple[str, Position], ...]


def exposure_of(scenario: Scenario, streets: Streets | None, legs: Iterable[Leg] = ()) -> "Exposure":
    """Ready for these legs. It is kept, as each report of a day asks about the same routes."""
    closures = tuple(closure for closure in scenario.closures if closure.from_min)
    ground = _Ground(scenario.hazard, closures, scenario.traffic, tuple(scenario.positions.items()))
    exposure = _kept(ground, streets)
    exposure.look_at(legs)
    return exposure


class Exposure:
    def __init__(self, ground: _Ground, streets: Streets | None) -> None:
        self._hazard, self._closures, self._streets = ground.hazard, ground.closures, streets
        self._pace, self._positions = pace_of(ground.traffic), dict(ground.sites)
        self._loses_ground = bool(ground.hazard or ground.closures)
        self._lost = lost_sites(ground.sites, ground.hazard, ground.closures) if self._loses_ground else {}
        self._lines: dict[object, Route] = {}
        self._marks: WeakKeyDictionary[Route, _Marks | None] = WeakKeyDictionary()

    def look_at(self, legs: Iterable[Leg]) -> None:
        """It is much quicker for many at once."""
        if self._loses_ground:
            routes = [
                route for route in dict.fromkeys(map(self._route, legs)) if route and route not in self._marks
            ]
            self._marks.update(zip(routes, self._marks_along(routes), strict=True))

    def spare(self, leg: Leg, from_min: float = -math.inf, *, may_escape: bool = True) -> Spare | None:
        """Of what the bus does from `from_min` on. None if nothing there is ever lost.

        A bus that was turned on lost ground may leave that, but enter none.
        """
        self.look_at([leg])
        escapes = may_escape and bool(
            leg.diversion and leg.diversion.position and leg.diversion.at_min >= from_min
        )
        pace, spares = self._pace, list[tuple[float, int, Position, str | None, Closure | None]]()
        last_start, minutes = float(NEVER), pace.drive_min(leg.leaves_min, leg.arrives_min)
        for site, until, counts in (
            (leg.origin, leg.leaves_min, leg.leaves_min >= from_min and not escapes),
            (leg.destination, leg.done_min, leg.bay_min >= from_min),
        ):
            if site in self._lost and counts:
                spares.append((self._lost[site] - until, self._lost[site], self._positions[site], site, None))
        if leg.origin in self._lost:
            last_start = self._lost[leg.origin]
        if leg.destination in self._lost:
            comes_by = self._lost[leg.destination] - (leg.done_min - leg.bay_min)
            last_start = min(last_start, float(pace.real(pace.free(comes_by) - minutes)))
        if (route := self._route(leg)) and (marks := self._marks.get(route)):
            passes = self._passes(leg, marks.shares)
            ahead = passes >= from_min
            if escapes and leg.diversion:
                ahead &= ~self._way_out(leg, marks, leg.diversion.at_min)
            if (ahead := ahead & (marks.lost < NEVER)).any():
                k = int(np.where(ahead, marks.lost - passes, np.inf).argmin())
                where = route.position(marks.shares[k])
                spares.append((marks.lost[k] - passes[k], int(marks.lost[k]), where, None, marks.closures[k]))
                last_start = min(
                    last_start,
                    float(pace.real((pace.free(marks.lost) - marks.shares * minutes)[ahead].min())),
                )
        if not spares:
            return None
        least, *place = min(spares, key=lambda spare: spare[0])
        return Spare(leg, float(least), math.floor(last_start + _DOUBT_MIN), *place)  # type: ignore[arg-type]

    def caught(
        self, legs: Iterable[Leg], from_min: float = -math.inf, *, may_escape: bool = True
    ) -> list[Spare]:
        """The first time that each bus is."""
        first: dict[str, Spare] = {}
        for leg in legs if self._loses_ground else ():
            if (
                leg.bus not in first
                and (spare := self.spare(leg, from_min, may_escape=may_escape))
                and spare.is_caught
            ):
                first[leg.bus] = spare
        return list(first.values())

    def meets_min(self, leg: Leg, from_min: float, escaping: Leg | None = None) -> float | None:
        """When the bus first is on lost ground from that minute on, until it arrives.

        `escaping` is the leg as it was told. As far as that led out of lost ground, the bus may follow it.
        """
        self.look_at([leg])
        turned = (
            escaping.diversion if escaping and escaping.diversion and escaping.diversion.position else None
        )
        ends = [(leg.origin, leg.leaves_min)] * (not turned) + [(leg.destination, leg.arrives_min - 1)]
        minutes = [float(then) for site, then in ends if from_min <= then > self._lost.get(site, NEVER)]
        if (route := self._route(leg)) and (marks := self._marks.get(route)):
            passes = self._passes(leg, marks.shares)
            is_met = (passes >= from_min) & (passes > marks.lost + _DOUBT_MIN)
            if escaping and turned:
                is_met &= ~self._way_out(escaping, marks, turned.at_min)
            minutes += np.maximum(self._passes(leg, marks.entries), marks.lost)[is_met].tolist()
        return max(from_min, min(minutes)) if minutes else None

    def out_by_min(self, leg: Leg) -> float:
        """When the bus is on lost ground for the last time on its route, if ever."""
        if not ((route := self._route(leg)) and (marks := self._marks.get(route))):
            return -math.inf
        passes = self._passes(leg, marks.shares)
        return float(passes[passes > marks.lost + _DOUBT_MIN].max(initial=-math.inf))

    def lost_at(self, position: Position) -> int:
        return int(self._lost_min([shapely.Point(position[::-1])])[0])

    def _way_out(self, leg: Leg, marks: _Marks, turned_min: int) -> Flags:
        """The marks until a bus that was turned in this minute is off the lost ground that it was on."""
        passes, is_street = self._passes(leg, marks.shares), marks.entries < marks.shares
        is_out = np.logical_or.accumulate((passes >= turned_min) & (passes <= marks.lost))
        was_on_it = self._passes(leg, marks.entries) <= max(turned_min, leg.leaves_min) + _TURNING_MIN
        return np.where(is_street, was_on_it, ~is_out)

    def _passes(self, leg: Leg, shares: Floats) -> Floats:
        pace = self._pace
        return pace.real(pace.free(leg.leaves_min) + shares * pace.drive_min(leg.leaves_min, leg.arrives_min))

    def place(self, spare: Spare, scenario: Scenario) -> str:
        """To follow “is”. A street would tell where a home is, so only the drive is named there."""
        labels, leg, streets = scenario.labels, spare.leg, self._streets
        if spare.site:
            return f"at {labels[spare.site]}"
        way, name = f"between {labels[leg.origin]} and {labels[leg.destination]}", ""
        if streets and leg.route and leg.route.follows_streets and not scenario.homes:
            name = streets.names[streets.index.nearest(shapely.Point(streets.flatten(spare.position)))]
        return f"on {name}, {way}" if name else way

    def _route(self, leg: Leg) -> Route | None:
        ends = self._positions.get(leg.origin), self._positions.get(leg.destination)
        if leg.route or not (ends[0] and ends[1]):
            return leg.route
        return self._lines.setdefault(ends, Route((ends[0], ends[1]), 0, False, (), (0, 1)))

    def _marks_along(self, routes: list[Route]) -> Iterator[_Marks | None]:
        """Only a route's segments that are ever lost are looked at closely, and each only once."""
        if not routes:
            return
        lines = (np.array(route.points) for route in routes)
        ends = np.vstack([np.hstack([line[:-1], line[1:]]) for line in lines])
        _, kept, numbers = np.unique(ends.view("V32"), return_index=True, return_inverse=True)  # as bytes
        segments = ends[kept].reshape(-1, 2, 2)
        is_met = self._lost_min(shapely.linestrings(segments[..., ::-1])) < NEVER
        met = np.flatnonzero(is_met).tolist()
        steps = [np.linspace(0, 1, int(metres_along(segments[k])[-1] / _STEP_M) + 2) for k in met]
        points = [
            segments[k, 0] + np.outer(step, np.diff(segments[k], axis=0))
            for k, step in zip(met, steps, strict=True)
        ]
        lost = self._lost_min(shapely.points(np.vstack([np.zeros((0, 2)), *points])[:, ::-1]))
        close = dict(
            zip(
                met,
                zip(steps, np.split(lost, np.cumsum([len(step) for step in steps])), strict=False),
                strict=True,
            )
        )
        firsts = np.cumsum([len(route.points) - 1 for route in routes])[:-1]
        for route, own in zip(routes, np.split(numbers.ravel(), firsts), strict=True):
            pace, marks = route.pace, list[tuple[Floats, Ints]]()
            for k in np.flatnonzero(is_met[own]).tolist():
                along, lost = close[own[k]]
                marks.append((pace[k] + along * (pace[k + 1] - pace[k]), lost))
            closed = list(self._closed_along(route))
            by_hazard = sum(len(shares) for shares, _ in marks)
            marks += [(np.array([share]), np.array([closure.from_min])) for _, share, closure in closed]
            if not marks:
                yield None
                continue
            shares, lost = map(np.concatenate, zip(*marks, strict=True))
            entries = np.append(shares[:by_hazard], [entry for entry, *_ in closed])
            yield _Marks(shares, lost, [*[None] * by_hazard, *(c for *_, c in closed)], entries)

    def _lost_min(self, shapes: object) -> Ints:
        return lost_min(shapes, self._hazard, self._closures)

    def _closed_along(self, route: Route) -> Iterator[tuple[float, float, Closure]]:
        """The shares of its time at which the route first and last drives on each closed street."""
        if not (streets := self._streets) or not route.follows_streets:
            return
        line, ahead = shapely.linestrings(flat := streets.flatten(route.points)), None
        for closure in (each for each in self._closures if each.kind == "street"):
            for arc in arcs_closed_by(closure, streets).tolist():
                if not shapely.dwithin(stretch := streets.lines[arc // 2], line, _BLUR_M):
                    continue
                marks = np.arange(0, line.length, 2 * _BLUR_M)
                ahead = shapely.line_interpolate_point(line, marks) if ahead is None else ahead
                is_near = shapely.dwithin(stretch, ahead, _BLUR_M)
                gains = np.diff(shapely.line_locate_point(stretch, ahead)) * (-1 if arc % 2 else 1)
                follows = np.flatnonzero(is_near[1:] & is_near[:-1] & (gains > 1.6 * _BLUR_M))
                if len(follows) >= 3:  # fewer only cross it
                    along = np.append(0, np.hypot(*np.diff(flat, axis=0).T).cumsum())
                    first, last = np.interp(marks[follows[[0, -1]]], along, route.pace).tolist()
                    yield first, last, closure


_kept = lru_cache(maxsize=8)(Exposure)


def exposure_faults(plan: Plan, scenario: Scenario, streets: Streets | None) -> Iterator[Fault]:
    """Of what is still to be driven."""
    at_min = plan.revision.at_min if plan.revision else -math.inf
    exposure = exposure_of(scenario, streets, legs := [leg for leg in plan.legs if leg.done_min >= at_min])
    for spare in exposure.caught(legs, at_min):
        leg, lost = spare.leg, when(scenario.start, max(spare.lost_min, 0))
        words = f"{leg.bus} is {exposure.place(spare, scenario)} after {lost}, when that is lost"
        yield Fault("closure", words, leg.bay_min, leg.destination, leg.bus)
