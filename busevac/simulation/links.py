"""The streets that a plan uses, and no others, as one-way links from junction to junction."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
import shapely

from busevac.errors import InputError
from busevac.model.plan import Leg
from busevac.model.scenario import Scenario
from busevac.streets.network.stretches import Streets
from busevac.streets.travel import Travel

Point = tuple[float, float]  # metres north and east, as `Streets.flatten` gives them
Way = tuple[
    str, str, str, int
]  # origin, destination, fleet group, and a minute at which it is the one to take
_Step = tuple[Point, Point]

_ON_THE_LINE_M = 0.2


class Street(NamedTuple):
    name: str
    main: bool


class Link(NamedTuple):
    points: tuple[Point, ...]
    street: Street


class UsedRoads(NamedTuple):
    routes: dict[Way, list[Link]]
    gates: dict[str, Point]  # where each site meets its street
    drives: Counter[Way]  # how often each way is driven
    ways: dict[Leg, Way]

    @property
    def links(self) -> list[Link]:
        return list(dict.fromkeys(link for route in self.routes.values() for link in route))


def roads_of(legs: Iterable[Leg], scenario: Scenario, travel: Travel, streets: Streets) -> UsedRoads:
    alike, ways = dict[object, Way](), dict[Leg, Way]()
    for leg in legs:
        way = leg.origin, leg.destination, leg.fleet, leg.leaves_min
        ways[leg] = alike.setdefault((*way[:3], travel.route(*way)), way)
    drives = Counter(ways.values())
    paths = {way: _path(way, scenario, travel, streets) for way in drives}
    gates: dict[str, Point] = {}
    for (origin, destination, *_), path in paths.items():
        # A larger vehicle may stop on another street. It drives on to the gate, to share the same bays.
        ends = gates.setdefault(origin, path[0]), gates.setdefault(destination, path[-1])
        path[:] = _without_repeats([ends[0], *path, ends[1]])
    paths = _cut_at({end for path in paths.values() for end in (path[0], path[-1])}, paths)
    street_of = _streets_under(_steps(paths), streets)
    junctions = _junctions(paths.values(), street_of)
    return UsedRoads(
        {way: _links(path, junctions, street_of) for way, path in paths.items()}, gates, drives, ways
    )


def _path(way: Way, scenario: Scenario, travel: Travel, streets: Streets) -> list[Point]:
    drive = travel.drive(*way)
    if drive is None or not drive.follows_streets:
        origin, destination = (scenario.labels[site] for site in way[:2])
        raise InputError(
            f"No open street of {streets.label} leads from {origin} to {destination}, where the plan sends "
            "a bus. Check the positions and closed roads, load a larger map, or plan with street times."
        )
    return [(north, east) for north, east in streets.flatten(drive.points).round(1).tolist()]


def _without_repeats(points: Iterable[Point]) -> list[Point]:
    return [point for point, _ in groupby(points)]


def _steps(paths: Mapping[Way, list[Point]]) -> list[_Step]:
    return list(dict.fromkeys(step for path in paths.values() for step in pairwise(path)))


def _cut_at(gates: set[Point], paths: dict[Way, list[Point]]) -> dict[Way, list[Point]]:
    """A bus that only passes a gate must meet the buses that queue there."""
    steps, spots = _steps(paths), sorted(gates)
    if not steps:
        return paths
    index = shapely.STRtree(shapely.linestrings(np.array(steps)))
    passed = defaultdict(list)
    for spot, step in index.query(shapely.points(spots), "dwithin", _ON_THE_LINE_M).T.tolist():
        passed[steps[step]].append(spots[spot])

    def cut(start: Point, end: Point) -> list[Point]:
        between = (gate for gate in passed.get((start, end), ()) if gate not in (start, end))
        return [*sorted(between, key=lambda gate: np.hypot(*np.subtract(gate, start))), end]

    return {
        way: [path[0], *(point for step in pairwise(path) for point in cut(*step))]
        for way, path in paths.items()
    }


def _streets_under(steps: list[_Step], streets: Streets) -> dict[_Step, Street]:
    middles = shapely.points(np.reshape(steps, (-1, 2, 2)).mean(axis=1))
    stretches = streets.index.nearest(middles)
    found = map(Street, streets.names[stretches].tolist(), streets.main[stretches].tolist())
    return dict(zip(steps, found, strict=True))


def _junctions(paths: Iterable[list[Point]], street_of: Mapping[_Step, Street]) -> set[Point]:
    """Where routes begin, end, meet, part, turn back or come to another street."""
    neighbours, streets = defaultdict(set), defaultdict(set)
    for step, street in street_of.items():
        for point, other in (step, step[::-1]):
            neighbours[point].add(other)
            streets[point].add(street)
    junctions = {point for point in neighbours if len(neighbours[point]) != 2 or len(streets[point]) > 1}
    for path in paths:
        junctions.update(
            [path[0], path[-1]], (b for a, b, c in zip(path, path[1:], path[2:], strict=False) if a == c)
        )
        for start, end in pairwise(k for k, point in enumerate(path) if point in junctions):
            if path[start] == path[end]:  # SUMO has no link that ends where it began
                junctions.add(path[(start + end) // 2])
    return junctions


def _links(path: list[Point], junctions: set[Point], street_of: Mapping[_Step, Street]) -> list[Link]:
    cuts = (k for k, point in enumerate(path) if point in junctions)
    return [Link(tuple(path[a : b + 1]), street_of[path[a], path[a + 1]]) for a, b in pairwise(cuts)]
