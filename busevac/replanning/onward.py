"""Where a bus can still go from the middle of a leg, and when it would be there."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from busevac.day.whereabouts import Whereabouts, whereabouts
from busevac.model.drive_times import in_traffic
from busevac.model.hazard import NEVER
from busevac.model.pace import Pace, pace_of
from busevac.model.plan import Leg
from busevac.model.revision import Diversion
from busevac.model.route import Route
from busevac.model.scenario import Scenario
from busevac.streets.exposure import Exposure, exposure_of
from busevac.streets.routing.drive import Drive
from busevac.streets.routing.fleet_routers import speeds_of
from busevac.streets.travel import DETOUR, Travel

_TURNING_MIN = 1
_DITHERING_MIN = 1  # a way out of lost ground may take so much longer than the shortest


class Onward(NamedTuple):
    """The choices of a bus that is in the middle of something."""

    leaves_min: int
    arrivals: dict[str, int]  # when it would be at each site
    diversion: Diversion | None = None
    keeps_its_way: bool = False
    routes: Mapping[str, Route | None] = {}  # by site, where ground is lost


@dataclass(frozen=True)
class RoadsAhead:
    """Today's roads, as the buses find them at `at_min`."""

    scenario: Scenario
    travel: Travel
    at_min: int
    _found: dict[tuple[Route, float, str], Whereabouts | None] = field(default_factory=dict)
    _rerouted: dict[Route | None, bool] = field(default_factory=dict)

    @cached_property
    def exposure(self) -> Exposure:
        return exposure_of(self.scenario, self.travel.streets)

    def drive_on(self, leg: Leg) -> Onward | None:
        """To where it is bound, by the way it was told; None if that road is lost."""
        leaves, arrives, drives = leg.leaves_min, leg.arrives_min, self.travel.times_for(leg.fleet)
        if arrives >= self.at_min:
            if (leg.origin, leg.destination) in self.scenario.cut_legs or self.is_too_late(leg):
                return None
            if self.travel.source == "streets" and leg.route and leg.route.follows_streets:
                where = self.whereabouts(leg) if self.scenario.closures else None
                if where and where.is_blocked(has_left=self.has_left(leg)):
                    return None
                if drives.changes and not self.has_left(leg):
                    arrives = max(arrives, drives.arrival(leg.origin, leg.destination, leaves) or 0)
            elif (then := drives.arrival(leg.origin, leg.destination, leaves)) is None:
                return None
            elif then > arrives:
                if leaves >= self.at_min and not drives.changes:  # it can make up for that by leaving sooner
                    sooner = leaves - max(self.back_min(leg), min(leaves, leg.bay_min - then + leaves))
                    leaves, then = leaves - sooner, then - sooner
                arrives = then
        return Onward(leaves, {leg.destination: arrives}, leg.diversion, keeps_its_way=True)

    def divert(self, leg: Leg, sites: Iterable[str]) -> Onward:
        """From where it is. A table knows only sites, so there the bus goes back by the way it came."""
        diversion, sites = Diversion(self.at_min, leg.destination), list(sites)
        where, is_driving = self.whereabouts(leg), leg.leaves_min < self.at_min
        leaves, drives = self.back_min(leg), self.travel.times_for(leg.fleet)
        by_table = {s: leaves if s == leg.origin else drives.arrival(leg.origin, s, leaves) for s in sites}
        arrivals = {site: minute for site, minute in by_table.items() if minute is not None}
        is_cornered = self.scenario.loses_ground and not arrivals
        # The table knows no way from a stop that is shut in, or from where a bus was told to stop.
        if where and (
            is_driving or (leg.diversion and leg.diversion.position) or is_cornered or where.is_by_closed_area
        ):
            cut, start = self.scenario.cut_legs, self.at_min if is_driving else leaves
            way = Onward(min(leg.leaves_min, start), {}, replace(diversion, position=where.position))
            way = self._from_the_road(
                way, leg, where, start, [s for s in sites if (leg.origin, s) not in cut]
            )
            if way.arrivals or self.has_left(leg) or where.is_in_closed_area:
                return way
        if is_driving and self._is_cut_off_from_its_origin(leg):
            arrivals = {}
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
            return new._replace(route=self.route(leg.origin, new.destination, leg.fleet, way.leaves_min))
        route = way.routes.get(site or "") or self._joined(leg, new, where.way_to(site))
        return new._replace(diversion=replace(way.diversion, points=route.points), route=route)

    def is_threatened(self, leg: Leg) -> bool:
        """Whether the ground on which the bus is now is ever lost."""
        if not (self.scenario.loses_ground and leg.route):
            return leg.origin in self.scenario.lost_min
        return self.exposure.lost_at(leg.route.position(self._share(leg))) < NEVER

    def refuge(self, leg: Leg) -> Leg | None:
        """The way along the streets to the nearest shelter that is never lost, whatever its places."""
        if not (where := self.whereabouts(leg)):
            return None
        start = self.at_min if leg.leaves_min < self.at_min else self.back_min(leg)
        way = Onward(min(leg.leaves_min, start), {}, Diversion(self.at_min, leg.destination, where.position))
        way = self._from_the_road(way, leg, where, start, self._safe_sites)
        return (
            self.taking(way, leg, min(way.arrivals, key=way.arrivals.__getitem__)) if way.arrivals else None
        )

    def route(self, origin: str, destination: str, fleet: str, leaves_min: int) -> Route | None:
        return self.travel.route(origin, destination, fleet, leaves_min) if self.travel.streets else None

    def is_rerouted(self, leg: Leg) -> bool:
        """Whether a leg that has not begun must take other streets than its driver was told."""
        if self.has_left(leg):
            return False
        if self.is_too_late(leg):
            return True
        if not self.travel.closures:
            return False
        if leg.route not in self._rerouted:
            today = self.route(leg.origin, leg.destination, leg.fleet, leg.leaves_min)
            if leg.route and today and leg.route.is_same_line(today):
                self._rerouted[leg.route] = False
            else:  # a route that nobody knows may lead through a closure
                where = self.whereabouts(leg)
                self._rerouted[leg.route] = where.is_blocked(has_left=False) if where else True
        return self._rerouted[leg.route]

    def is_too_late(self, leg: Leg) -> bool:
        """For its road. The last minute on a driver's sheet counts too, though it may be a little early."""
        if not (self.scenario.loses_ground or self.scenario.travel_later):
            return False
        if self.exposure.meets_min(leg, self.at_min, leg if self._was_just_turned(leg) else None) is not None:
            return True
        drives = self.travel.times_for(leg.fleet)
        if self.has_left(leg) or leg.destination not in drives.later.get(leg.origin, ()):
            return False
        arrives = drives.arrival(leg.origin, leg.destination, leg.leaves_min)
        way, first = (self.travel.way(leg.origin, leg.destination, leg.fleet, t) for t in (leg.leaves_min, 0))
        return arrives is None or (way is not first and arrives > leg.arrives_min)

    def arrival_like(self, leg: Leg, leaves_min: int) -> int:
        """Of the same drive, if it sets off in another minute."""
        minutes = self._pace.drive_min(leg.leaves_min, leg.arrives_min)
        return in_traffic(self.scenario.traffic, leaves_min, minutes)

    def leads_on(self, pickup: str, fleet: str, leaves_min: int, sites: Iterable[str]) -> bool:
        """Whether a bus may stay at the pickup until then, and still has a road to one of the sites."""
        drives = self.travel.times_for(fleet)
        return leaves_min <= self._deadlines.get(pickup, NEVER) and any(
            drives.arrival(pickup, site, leaves_min) is not None for site in sites
        )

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
        if (asked := (leg.route, self._share(leg), leg.fleet)) not in self._found:
            self._found[asked] = whereabouts(*asked, self.travel)
        return self._found[asked]

    def _minutes(self, drive: Drive) -> int:
        """With the way from the last street to the site, and the time to stop and turn."""
        off_road_m = max(0, drive.metres - sum(piece.metres for piece in drive.pieces))
        off_road = DETOUR * off_road_m / (speeds_of(self.scenario).minor_kmh * 1000 / 60)
        return math.ceil(drive.minutes + off_road) + _TURNING_MIN

    def _from_the_road(
        self, way: Onward, leg: Leg, where: Whereabouts, start_min: int, sites: Sequence[str]
    ) -> Onward:
        """With the sites that it reaches. It enters no lost ground, and leaves any by a shortest way."""

        def turned(site: str, drive: Drive) -> Leg:
            arrives = in_traffic(self.scenario.traffic, start_min, self._minutes(drive))
            new = leg._replace(destination=site, leaves_min=way.leaves_min, diversion=way.diversion)
            new = new._replace(arrives_min=arrives, bay_min=arrives, done_min=arrives)
            return new._replace(route=self._joined(leg, new, drive)) if self.scenario.loses_ground else new

        quickest = [turned(site, drive) for site in sites if (drive := where.onward(site))]
        self.exposure.look_at(quickest)
        legs = {new.destination: new for new in quickest if self.exposure.meets_min(new, self.at_min) is None}
        if len(legs) < len(quickest):
            goals = {new.destination for new in quickest}.union(self._safe_sites) - legs.keys()
            from_min = float(self._pace.free(start_min)) + _TURNING_MIN + 1  # as a drive's time is rounded up
            detours = [turned(*found) for found in where.onward_in_time(goals, from_min)]
            self.exposure.look_at(detours)
            out_min = {
                new: max(start_min, self.exposure.out_by_min(new))
                for new in (*quickest, *detours)
                if self.exposure.meets_min(new, self.at_min, new) is None
            }
            last_min = min(out_min.values(), default=0) + _DITHERING_MIN
            for new in sorted(out_min, key=lambda new: (out_min[new] > start_min, new.arrives_min)):
                if out_min[new] <= last_min and new.destination in sites:
                    legs.setdefault(new.destination, new)
        routes = {site: new.route for site, new in legs.items()} if self.scenario.loses_ground else {}
        return way._replace(arrivals={site: new.arrives_min for site, new in legs.items()}, routes=routes)

    def _joined(self, old: Leg, new: Leg, drive: Drive | None) -> Route:
        """As far as the bus has come on the old leg, and then this drive. Its times are free minutes."""
        assert old.route
        pace, (points, shares) = self._pace, old.route.between(0, self._share(old))
        turns = max(0, float(pace.free(self.at_min) - pace.free(new.leaves_min)))
        parts = [(points, shares * pace.drive_min(old.leaves_min, old.arrives_min))]
        minutes = pace.drive_min(new.leaves_min, new.arrives_min)
        if ahead := drive and drive.route():
            parts.append((np.array(ahead.points), turns + ahead.pace * (minutes - turns)))
        return Route.of(parts, minutes, ahead.directions if ahead else ())

    def _is_cut_off_from_its_origin(self, leg: Leg) -> bool:
        """Whether the way that it came is lost before it could be back."""
        line = leg.route or self.travel.route(leg.origin, leg.destination, leg.fleet)
        if not (self.scenario.loses_ground and line):
            return False
        share = self._share(leg)
        back = replace(Route.of([line.between(share, 0)], share), follows_streets=line.follows_streets)
        way = leg._replace(origin="", destination=leg.origin, route=back)
        way = way._replace(leaves_min=self.at_min, arrives_min=self.back_min(leg))
        return self.exposure.meets_min(way, self.at_min) is not None

    def _was_just_turned(self, leg: Leg) -> bool:
        return bool(leg.diversion and leg.diversion.at_min >= self.at_min)

    def _share(self, leg: Leg) -> float:
        return self._pace.share(leg.leaves_min, leg.arrives_min, self.at_min)

    @property
    def _pace(self) -> Pace:
        return pace_of(self.scenario.traffic)

    @cached_property
    def _deadlines(self) -> dict[str, int]:
        return self.scenario.deadlines

    @cached_property
    def _safe_sites(self) -> list[str]:
        lost = self.scenario.lost_min
        return [shelter.id for shelter in self.scenario.shelters if shelter.id not in lost]
