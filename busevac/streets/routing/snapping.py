"""Where each site meets the street."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely

from busevac.model.arrays import Flags, Floats, Ints
from busevac.model.records import Position
from busevac.model.scenario import Scenario
from busevac.streets.closures.matching import closed_stretches
from busevac.streets.network.stretches import Streets
from busevac.streets.routing.profile import profiles_of
from busevac.streets.routing.turns import OpenRoads, roads_for

NEAR_M = 100  # to a street: as good as on it
FAR_M = 250  # from a road: the planner is warned, and the gap counts as driving
UNREACHABLE_M = 2_000  # from a road: no bus gets there
_SAME_SPOT_M = 0.05
_SCRAP_M = 100  # a network shorter than this is a flaw of the map


class Stop(NamedTuple):
    position: Position
    gap_m: float  # from its site
    spots: tuple[tuple[int, float], ...] = ()  # stretch, and share of its length; several at a junction


class _Kerbs(NamedTuple):
    """The points of several stretches that are nearest to one site."""

    stretches: Ints
    shares: Floats
    gaps_m: Floats

    def where(self, chosen: Flags) -> "_Kerbs":
        return _Kerbs(self.stretches[chosen], self.shares[chosen], self.gaps_m[chosen])


@lru_cache(maxsize=16)
def stops_at(
    roads: OpenRoads, positions: tuple[Position, ...], homes: frozenset[Position]
) -> tuple[Stop | None, ...]:
    """A site stops on the network that most sites lie on, if it is near; else on the one it lies on itself.

    People are brought out of a home to that network, however far. Closures play no part, so that a site
    on a closed street is cut off, not quietly moved.
    """
    kerbs = _kerbs_near(roads, positions)
    common = _common_network(roads, kerbs)
    stops: list[Stop | None] = []
    for position, near in zip(positions, kerbs, strict=True):
        joined = near.where(roads.networks[near.stretches] == common)
        if position in homes and not len(joined.stretches):
            joined = _kerbs_on(roads, common, position, near)
        stops.append(_nearest(roads, joined if len(joined.stretches) else near))
    return tuple(stops)


def stopping_places(
    streets: Streets, scenario: Scenario, near: Sequence[Position], *, every_group: bool = False
) -> Flags:
    """By stretch: where some fleet group, or every one, can stop on the network that `near` lies on."""
    closed = closed_stretches(scenario.closures, streets)
    sample = np.asarray(near)[:: len(near) // 100 + 1]
    places = []
    for vehicle in set(profiles_of(scenario).values()):
        roads = roads_for(streets, vehicle).without(closed.repeat(2))
        common = _common_network(roads, _kerbs_near(roads, sample))
        places.append(_can_stop(roads) & (roads.networks == common))
    return np.all(places, axis=0) if every_group else np.any(places, axis=0)


def _can_stop(roads: OpenRoads) -> Flags:
    streets, networks = roads.streets, roads.networks
    metres = np.bincount(networks + 1, streets.metres * (networks >= 0))
    usable = (networks >= 0) & (metres[networks + 1] >= min(_SCRAP_M, metres.max()))
    return usable & (streets.metres > 0) & ~(streets.bridge | streets.tunnel | streets.motorway)


def _kerbs_near(roads: OpenRoads, positions: Sequence[Position] | Floats) -> list[_Kerbs]:
    """For each position, the places on its side of any water at which it might well have its stop."""
    streets, usable = roads.streets, np.flatnonzero(_can_stop(roads))
    if not len(usable):
        return [_Kerbs(usable, np.zeros(0), np.zeros(0))] * len(positions)
    index, found = shapely.STRtree(streets.lines[usable]), []
    for position in np.asarray(positions):
        point = shapely.Point(streets.flatten(position))
        nearest, (gap_m, *_) = index.query_nearest(point, return_distance=True)
        if gap_m > UNREACHABLE_M:
            found.append(_kerbs(streets, usable[nearest], point))
            continue
        for reach_m in (2 * gap_m + FAR_M, UNREACHABLE_M):
            kerbs = _kerbs(streets, usable[index.query(point, "dwithin", reach_m)], point)
            kerbs = kerbs.where(~streets.water.lies_between(position, streets.position(*kerbs[:2])))
            if len(kerbs.stretches):
                kerbs = kerbs.where(_within_a_walk(streets, kerbs))
                break
        found.append(kerbs)
    return found


def _kerbs_on(roads: OpenRoads, network: int, position: Position, own: _Kerbs) -> _Kerbs:
    """Those of a network to which one can walk: over dry land, or by some way from one's own street."""
    streets, point = roads.streets, shapely.Point(roads.streets.flatten(position))
    near = streets.index.query(point, "dwithin", UNREACHABLE_M)
    kerbs = _kerbs(streets, near[_can_stop(roads)[near] & (roads.networks[near] == network)], point)
    if not len(kerbs.stretches):
        return kerbs
    dry = ~streets.water.lies_between(np.array(position), streets.position(*kerbs[:2]))
    own_land = streets.land[own.stretches[own.gaps_m.argsort()[:1]]]
    return kerbs.where(dry if dry.any() else streets.land[kerbs.stretches] == next(iter(own_land), -1))


def _kerbs(streets: Streets, stretches: Ints, point: shapely.Point) -> _Kerbs:
    lines = streets.lines[stretches]
    shares = shapely.line_locate_point(lines, point, normalized=True)
    return _Kerbs(stretches, shares, shapely.distance(lines, point))


def _within_a_walk(streets: Streets, kerbs: _Kerbs) -> Flags:
    """People go farther where some way leads there, if only a path or through a gate."""
    land = streets.land[kerbs.stretches]
    nearest = kerbs.gaps_m.argmin()
    return kerbs.gaps_m <= 2 * kerbs.gaps_m[nearest] + np.where(land == land[nearest], FAR_M, NEAR_M)


def _common_network(roads: OpenRoads, kerbs: list[_Kerbs]) -> int:
    """The network near the most sites; among equals, the nearest to them."""
    gaps = defaultdict(list)
    for near in kerbs:
        networks = roads.networks[near.stretches]
        for network in np.unique(networks).tolist():
            gaps[network].append(near.gaps_m[networks == network].min())
    return max(gaps, key=lambda network: (len(gaps[network]), -sum(gaps[network]), network), default=-1)


def _nearest(roads: OpenRoads, kerbs: _Kerbs) -> Stop | None:
    if not len(kerbs.stretches):
        return None
    best = kerbs.gaps_m.argmin()
    ties = kerbs.where(kerbs.gaps_m <= kerbs.gaps_m[best] + _SAME_SPOT_M)
    position = roads.streets.position(kerbs.stretches[best], kerbs.shares[best])
    apart = roads.streets.flatten(roads.streets.position(*ties[:2])) - roads.streets.flatten(position)
    ties = ties.where(np.hypot(*apart.T) <= _SAME_SPOT_M)
    spots = tuple(zip(ties.stretches.tolist(), ties.shares.tolist(), strict=True))
    return Stop((float(position[0]), float(position[1])), float(kerbs.gaps_m[best]), spots)
