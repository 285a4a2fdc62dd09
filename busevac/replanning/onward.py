"""Where a bus can still go from the middle of a leg, and when it would be there."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike

from busevac.model.legs import Leg
from busevac.model.plan import Plan
from busevac.model.revision import Diversion
from busevac.model.scenario import Scenario
from busevac.replanning.whereabouts import Whereabouts, whereabouts
from busevac.streets.routing.drive import Drive
from busevac.streets.routing.fleet_routers import speeds_of
from busevac.streets.travel import DETOUR, Travel, travel_times

Driven = Callable[[Leg], Drive | None]

_TURNING_MIN = 1
_SAME_DEGREES = 3e-5  # about 3 m: a stored route is simplified


class Onward(NamedTuple):
    """The choices of a bus that is in the middle of something."""

    leaves_min: int
    arrivals: dict[str, int]  # when it would be at each site
    diversion: Diversion | None = None


@dataclass(frozen=True)
class RoadsAhead:
    """Today's roads, as the buses find them at `at_min`."""

    scenario: Scenario
    travel: Travel
    at_min: int
    driven: Driven
    _found: dict[Leg, Whereabouts | None] = field(default_factory=dict)
    _rerouted: dict[tuple[str, str, str, int], bool] = field(default_factory=dict)

    def drive_on(self, leg: Leg) -> Onward | None:
        """To where it is bound, by the way it was told; None if that road is lost."""
        leaves, arrives = leg.leaves_min, leg.arrives_min
        if arrives >= self.at_min:
            if (leg.origin, leg.destination) in self.scenario.cut_legs:
                return None
            if where := self.whereabouts(leg):
                if where.is_blocked(has_left=self.has_left(leg)):
                    return None
            elif (today := self._table(leg).get(leg.destination)) is None:
                return None
            elif today > arrives - leaves:
                if leaves >= self.at_min:  # it can still make up for the slower road by leaving sooner
                    leaves = max(self.back_min(leg), min(leaves, leg.bay_min - today))
                arrives = leaves + today
        return Onward(leaves, {leg.destination: arrives}, leg.diversion)

    def divert(self, leg: Leg, sites: Iterable[str]) -> Onward:
        """From where it is. A table knows only sites, so there the bus goes back by the way it came."""
        diversion = Diversion(self.at_min, leg.destination)
        where, is_driving = self.whereabouts(leg), leg.leaves_min < self.at_min
        if where and (is_driving or where.is_by_closed_area):  # the table knows no way from there
            cut, start = self.scenario.cut_legs, self.at_min if is_driving else self.back_min(leg)
            drives = {site: where.onward(site) for site in sites if (leg.origin, site) not in cut}
            arrivals = {site: start + self._minutes(drive) for site, drive in drives.items() if drive}
            if arrivals or is_driving or where.is_in_closed_area:
                diversion = replace(diversion, position=where.position)
                return Onward(min(leg.leaves_min, start), arrivals, diversion)
        leaves, row = self.back_min(leg), self._table(leg)
        arrivals = {site: leaves + minutes for site in sites if (minutes := row.get(site)) is not None}
        return Onward(leaves, arrivals, diversion if leaves > self.at_min and self.has_left(leg) else None)

    def is_rerouted(self, leg: Leg) -> bool:
        """Whether a leg that has not begun must take other streets than its driver was told."""
        if self.has_left(leg) or self.travel.source != "streets" or not self.scenario.closures:
            return False
        if (
            way := (leg.origin, leg.destination, leg.fleet, leg.arrives_min - leg.leaves_min)
        ) not in self._rerouted:
            told, today = self.driven(leg), self.travel.drive(leg.origin, leg.destination, leg.fleet)
            if told and today and is_same_line(told.points, today.points):
                self._rerouted[way] = False
            else:  # a route that nobody knows may lead through a closure
                where = self.whereabouts(leg)
                self._rerouted[way] = where.is_blocked(has_left=False) if where else True
        return self._rerouted[way]

    def has_left(self, leg: Leg) -> bool:
        return leg.leaves_min < self.at_min or leg.diversion is not None

    def back_min(self, leg: Leg) -> int:
        """When the bus could set off anew from the leg's origin."""
        if leg.leaves_min < self.at_min:
            return self.at_min + min(self.at_min, leg.arrives_min) - leg.leaves_min
        return leg.leaves_min if leg.diversion else max(self.at_min, leg.free_min)

    def traced(self, diversion: Diversion, leg: Leg, site: str | None) -> Diversion:
        """With its whole way, once the site is chosen. With none, the bus stops."""
        where = self.whereabouts(leg) if diversion.position and not diversion.points else None
        return replace(diversion, points=where.way_to(site)) if where else diversion

    def _minutes(self, drive: Drive) -> int:
        """With the way from the last street to the site, and the time to stop and turn."""
        off_road_m = max(0, drive.metres - sum(piece.metres for piece in drive.pieces))
        off_road = DETOUR * off_road_m / (speeds_of(self.scenario).minor_kmh * 1000 / 60)
        return math.ceil(drive.minutes + off_road) + _TURNING_MIN

    def _table(self, leg: Leg) -> Mapping[str, int | None]:
        return self.travel.minutes_for(leg.fleet).get(leg.origin, {})

    def whereabouts(self, leg: Leg) -> Whereabouts | None:
        """None without street times, or if nobody knows which streets the bus took."""
        if leg not in self._found:
            self._found[leg] = self._look_for(leg) if self.travel.source == "streets" else None
        return self._found[leg]

    def _look_for(self, leg: Leg) -> Whereabouts | None:
        if (diversion := leg.diversion) and diversion.position in diversion.points:
            points, since, passed = np.array(diversion.points), diversion.at_min, _turning_point(diversion)
            since = max(since, leg.leaves_min)
        elif (drive := self.driven(leg)) and drive.follows_streets:
            points, since, passed = drive.points, leg.leaves_min, 0
        else:
            return None
        share = (self.at_min - since) / max(leg.arrives_min - since, 1)
        return whereabouts(points, passed, share, leg.fleet, self.travel)


def likely_routes(plan: Plan, scenario: Scenario, travel: Travel) -> Driven:
    """For a plan that holds no routes: the one that takes the leg's time, without the newer closures."""

    @cache
    def with_closures(count: int) -> Travel:
        if count >= len(scenario.closures) and not scenario.cut:
            return travel
        then = scenario.model_copy(update={"closures": scenario.closures[:count], "cut": ()})
        return travel_times(then, travel.streets)

    def driven(leg: Leg) -> Drive | None:
        for then in map(with_closures, (plan.closures, 0, len(scenario.closures))):
            minutes = then.minutes_for(leg.fleet).get(leg.origin, {}).get(leg.destination)
            if minutes == leg.arrives_min - leg.leaves_min:
                return then.drive(leg.origin, leg.destination, leg.fleet)
        return None

    return driven


def is_same_line(a: ArrayLike, b: ArrayLike) -> bool:
    return bool(shapely.hausdorff_distance(shapely.linestrings(a), shapely.linestrings(b)) < _SAME_DEGREES)


def drive_of(leg: Leg, travel: Travel) -> Drive | None:
    """The route of a leg. That of a diverted bus is its whole way, with directions from where it turns."""
    diversion = leg.diversion
    if not diversion or diversion.position not in diversion.points:
        return travel.drive(leg.origin, leg.destination, leg.fleet)
    points, turn = np.array(diversion.points), _turning_point(diversion)
    line = points[: turn + 1] if turn else points  # from its stop, it has no way behind it
    where = whereabouts(line, turn, 0, leg.fleet, travel)
    onward = where.onward(leg.destination) if where else None
    return onward._replace(points=points) if onward else Drive(points, follows_streets=True)


def _turning_point(diversion: Diversion) -> int:
    return diversion.points.index(diversion.position)
