"""The places that could be pickups, and what to call them."""

import itertools
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
import shapely
from scipy.spatial import KDTree

from busevac.errors import InputError
from busevac.model.arrays import Flags, Floats, Ints
from busevac.model.geo import Box, compass, heading_of
from busevac.model.scenario import Scenario
from busevac.model.words import listed
from busevac.model.zone import BusStop
from busevac.streets.network.stretches import Streets
from busevac.streets.routing.snapping import NEAR_M, stopping_places
from busevac.zones.walking import Walks, spots_along, stretches_in

_KERB_M = 25  # between the places tried along a street
_PIER_M = 60  # land with a shore this near on both sides is a pier or a dam
_CORNER_M = 100  # a side street this near is part of a place's name
_LANDMARK_M = 1_000  # a place on a nameless street is named after one this near


class Places(NamedTuple):
    positions: Floats
    main: Flags  # on a main road
    origin: Ints  # its stretch, or its number among the bus stops

    def only(self, chosen: Flags | Ints) -> Self:
        return type(self)(self.positions[chosen], self.main[chosen], self.origin[chosen])


def kerbs(streets: Streets, scenario: Scenario, box: Box, homes: Floats) -> Places:
    """Along every street where the fleet can stop and, if there is any such, a crowd can wait."""
    stretches = _stoppable(streets, scenario, box, homes)
    spots, stretch = spots_along(
        streets, stretches, (streets.metres[stretches] // _KERB_M).astype(int).clip(1)
    )
    places = Places(spots.round(6), streets.main[stretch], stretch)
    has_room = _has_room(streets, places)
    return places.only(has_room) if has_room.any() else places


def served_stops(
    streets: Streets, scenario: Scenario, box: Box, homes: Floats, stops: Sequence[BusStop]
) -> Places:
    stretches = _stoppable(streets, scenario, box, homes)
    positions = np.array([(stop.lat, stop.lon) for stop in stops])
    index = shapely.STRtree(streets.lines[stretches])
    stop, stretch = index.query_nearest(shapely.points(streets.flatten(positions)), NEAR_M, all_matches=False)
    if not len(stop):
        raise InputError(
            f"None of your bus stops ({stop_labels(stops)}) lies near the zone and within {NEAR_M} m of a "
            "street where the buses can stop. Use other stops, or let busevac choose along the streets."
        )
    return Places(positions[stop], streets.main[stretches[stretch]], stop)


def stop_labels(stops: Sequence[BusStop]) -> str:
    return listed([stop.name or f"the one at {stop.lat:.5f}, {stop.lon:.5f}" for stop in stops])


def thinned(
    places: Places, streets: Streets, walks: Walks, homes: Floats, walk_m: float, most: int
) -> Places:
    """About `most` of the places, evenly spread, and any others that a home needs to have one in reach."""
    if (on_foot := walks.lead_to(places.positions)).any():
        places = places.only(on_foot)
    flat = streets.flatten(places.positions)
    nearest = walks.nearest(places.positions, walk_m)
    is_useful = KDTree(streets.flatten(homes)).query(flat)[0] <= walk_m
    is_useful[nearest.place] = True
    # Of each square, a long and named stretch is kept: it has room for bays, and people can find it.
    order = np.lexsort((-streets.metres[places.origin], streets.names[places.origin] == ""))
    kept = order = order[is_useful[order]]
    square_m = float(_KERB_M)
    while len(kept) > most:
        square_m *= 1.15
        squares = np.column_stack([flat[order] // square_m, places.main[order]])
        kept = order[np.unique(squares, axis=0, return_index=True)[1]]
    metres = walks.nearest(places.positions[kept], walk_m).metres
    is_let_down = metres > np.where(nearest.metres <= walk_m, walk_m, nearest.metres + walk_m / 4)
    return places.only(np.union1d(kept, nearest.place[is_let_down]))


def street_names(streets: Streets, positions: Floats) -> list[str]:
    """By the street and its nearest corner. Only streets count that people see and walk on."""
    is_known = (streets.names != "") & ~streets.tunnel & _is_for_crowds(streets)
    lines, names = streets.lines[is_known], streets.names[is_known].tolist()
    index = shapely.STRtree(lines)
    motorways = shapely.STRtree(streets.lines[streets.motorway & ~streets.tunnel & ~streets.bridge])

    def name_at(spot: shapely.Point) -> str:
        near = index.query(spot, "dwithin", _CORNER_M)
        near = near if len(near) else index.query_nearest(spot, _LANDMARK_M)
        ways = shapely.shortest_line(lines[near], spot)
        across = motorways.query(ways, "crosses")[0]
        order = [k for k in np.argsort(shapely.length(ways), kind="stable") if k not in across]
        if not order:
            return "Unnamed street"
        name, way = names[near[order[0]]], ways[order[0]]
        if way.length > _CORNER_M:
            side = compass(float(heading_of(np.diff(way.coords, axis=0)[0])))
            return f"Unnamed street {round(way.length, -1):.0f} m {side} of {name}"
        if way.length > _KERB_M:
            return f"Near {name}"
        own = shapely.union_all([lines[k] for k in near if names[k] == name])
        corners = (names[k] for k in near[order] if names[k] != name and shapely.dwithin(own, lines[k], 1))
        return f"{name} at {corner}" if (corner := next(corners, None)) else name

    return [name_at(shapely.Point(flat)) for flat in streets.flatten(positions)]


def told_apart(names: Sequence[str], taken: Sequence[str] = ()) -> list[str]:
    """Pickups of one name get numbers, in brackets so that nobody looks for that house."""
    uses, given = Counter(names), list(taken)
    for name in names:
        options = (f"{name[:290]} ({number})" for number in itertools.count(1 if uses[name] > 1 else 2))
        is_free = uses[name] == 1 and name not in given
        given.append(name if is_free else next(option for option in options if option not in given))
    return given[len(taken) :]


def _is_for_crowds(streets: Streets) -> Flags:
    return ~streets.motorway & (True if streets.room_to_wait is None else streets.room_to_wait)


def _has_room(streets: Streets, places: Places) -> Flags:
    has_room = _is_for_crowds(streets)[places.origin]
    spots = shapely.points(streets.flatten(places.positions))
    has_room[shapely.STRtree(streets.lines[streets.roundabout]).query(spots, "dwithin", _KERB_M)[0]] = False
    for angle in np.radians([0, 45, 90, 135]):
        step = _PIER_M * np.array([np.cos(angle), np.sin(angle)]) / streets.box.metres_per_degree
        shores = [streets.water.has_shore(places.positions, places.positions + way) for way in (step, -step)]
        has_room &= ~(shores[0] & shores[1])
    return has_room


def _stoppable(streets: Streets, scenario: Scenario, box: Box, homes: Floats) -> Ints:
    """Where every bus can stop, so that none stands idle; failing that, where some can."""
    stretches = stretches_in(streets, box)
    near = [(lat, lon) for lat, lon in homes[:: len(homes) // 200 + 1].tolist()]
    for every_group in (True, False):
        if (
            found := stretches[stopping_places(streets, scenario, near, every_group=every_group)[stretches]]
        ).size:
            return found
    raise InputError(
        f"No bus can stop on the streets of “{streets.label}” near the zone. Load streets that cover it, "
        "reopen closed roads, or use smaller buses."
    )
