"""Where a bus can still go from the middle of a leg, and when it would be there."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from busevac.day.whereabouts import Whereabouts, whereabouts
from busevac.model.plan import Leg
from busevac.model.revision import Diversion
from busevac.model.route import Route
from busevac.model.scenario import Scenario
from busevac.streets.routing.drive import Drive
from busevac.streets.routing.fleet_routers import speeds_of
from busevac.streets.travel import DETOUR, Travel

_TURNING_MIN = 1


class Onward(NamedTuple):
    """The choices of a bus that is in the middle of something."""

    leaves_min: int
    arrivals: dict[str, int]  # when it would be at each site
    diversion: Diversion | None = None
    keeps_its_way: bool = False


@dataclass(frozen=True)
class RoadsAhead:
    """Today's roads, as the buses find them at `at_min`."""

    scenario: Scenario
    travel: Travel
    at_min: int
    _found: dict[tuple[Route, float, str], Whereabouts | None] = field(default_factory=dict)
    _rerouted: dict[Route | None, bool] = field(default_factory=dict)

    def drive_on(self, leg: Leg) -> Onward | None:
        """To where it is bound, by the way it was told; None if that road is lost."""
        leaves, arrives = leg.leaves_min, leg.arrives_min
        if arrives >= self.at_min:
            if (leg.origin, leg.destination) in self.scenario.cut_legs:
                return None
            if self.travel.source == "streets" and leg.route and leg.route.follows_streets:
                where = self.whereabouts(leg) if self.scenario.closures else None
                if where and where.is_blocked(has_left=self.has_left(leg)):
                    return None
            elif (today := self._table(leg).get(leg.destination)) is None:
                return None
            elif today > arrives - leaves:
                if leaves >= self.at_min:  # it can still make up for the slower road by leaving sooner
                    leaves = max(self.back_min(leg), min(leaves, leg.bay_min - today))
                arrives = leaves + today
        return Onward(leaves, {leg.destination: arrives}, leg.diversion, keeps_its_way=True)

    def divert(self, leg: Leg, sites: Iterable[str]) -> Onward:
        """From where it is. A table knows only sites, so there the bus goes back by the way it came."""
        diversion = Diversion(self.at_min, leg.destination)
        where, is_driving = self.whereabouts(leg), leg.leaves_min < self.at_min
        # The table knows no way from a stop that is shut in, or from where a bus was told to stop.
        if where and (is_driving or (leg.diversion and leg.diversion.position) or where.is_by_closed_area):
            cut, start = self.scenario.cut_legs, self.at_min if is_driving else self.back_min(leg)
            drives = {site: where.onward(site) for site in sites if (leg.origin, site) not in cut}
            arrivals = {site: start + self._minutes(drive) for site, drive in drives.items() if drive}
            if arrivals or self.has_left(leg) or where.is_in_closed_area:
                diversion = replace(diversion, position=where.position)
                return Onward(min(leg.leaves_min, start), arrivals, diversion)
        leaves, row = self.back_min(leg), {**self._table(leg), leg.origin: 0}
        arrivals = {site: leaves + minutes for site in sites if (minutes := row.get(site)) is not None}
        return Onward(leaves, arrivals, diversion if leaves > self.at_min and self.has_left(leg) else None)

    def taking(self, way: Onward, leg: Leg, site: str | None) -> Leg:
        """The leg by this way, once its site is chosen. With none, the bus stops."""
        arrives = way.arrivals[site] if site else max(self.at_min, way.leaves_min)
        new = leg._replace(leaves_min=way.leaves_min, arrives_min=arrives, diversion=way.diversion)
        if way.keeps_its_way and site:
            return new
        new = new._replace(destination=site or leg.destination)
        if way.keeps_its_way:
            return self.taking(self.divert(leg, []), leg, None)
        if not (way.diversion and way.diversion.position and leg.route and (where := self.whereabouts(leg))):
            return new._replace(route=self.route(leg.origin, new.destination, leg.fleet))
        points, shares = leg.route.between(0, leg.share_at(self.at_min))
        parts, turns = [(points, shares * leg.drive_min)], max(0, self.at_min - way.leaves_min)
        if ahead := (drive := where.way_to(site)) and drive.route():
            parts.append((np.array(ahead.points), turns + ahead.pace * (new.drive_min - turns)))
        route = Route.of(parts, new.drive_min, ahead.directions if ahead else ())
        return new._replace(diversion=replace(way.diversion, points=route.points), route=route)

    def route(self, origin: str, destination: str, fleet: str) -> Route | None:
        return self.travel.route(origin, destination, fleet) if self.travel.streets else None

    def is_rerouted(self, leg: Leg) -> bool:
        """Whether a leg that has not begun must take other streets than its driver was told."""
        if self.has_left(leg) or not self.scenario.closures:
            return False
        if leg.route not in self._rerouted:
            today = self.route(leg.origin, leg.destination, leg.fleet)
            if leg.route and today and leg.route.is_same_line(today):
                self._rerouted[leg.route] = False
            else:  # a route that nobody knows may lead through a closure
                where = self.whereabouts(leg)
                self._rerouted[leg.route] = where.is_blocked(has_left=False) if where else True
        return self._rerouted[leg.route]

    def has_left(self, leg: Leg) -> bool:
        return leg.leaves_min < self.at_min or leg.diversion is not None

    def back_min(self, leg: Leg) -> int:
        """When the bus could set off anew from the leg's origin."""
        if leg.leaves_min < self.at_min:
            return self.at_min + min(self.at_min, leg.arrives_min) - leg.leaves_min
        return leg.leaves_min if leg.diversion else max(self.at_min, leg.free_min)

    def whereabouts(self, leg: Leg) -> Whereabouts | None:
        """None without street times, or if nobody knows which streets the bus took."""
        if not leg.route or self.travel.source != "streets":
            return None
        if (asked := (leg.route, leg.share_at(self.at_min), leg.fleet)) not in self._found:
            self._found[asked] = whereabouts(*asked, self.travel)
        return self._found[asked]

    def _minutes(self, drive: Drive) -> int:
        """With the way from the last street to the site, and the time to stop and turn."""
        off_road_m = max(0, drive.metres - sum(piece.metres for piece in drive.pieces))
        off_road = DETOUR * off_road_m / (speeds_of(self.scenario).minor_kmh * 1000 / 60)
        return math.ceil(drive.minutes + off_road) + _TURNING_MIN

    def _table(self, leg: Leg) -> Mapping[str, int | None]:
        return self.travel.minutes_for(leg.fleet).get(leg.origin, {})
