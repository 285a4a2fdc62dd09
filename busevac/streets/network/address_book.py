"""What a map knows of addresses: house numbers, the names of towns, and the streets' other names."""

import re
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from busevac.model.arrays import Flags, Floats
from busevac.model.geo import metres_between
from busevac.model.records import Position
from busevac.streets.osm_rules.names import name_of, other_names
from busevac.streets.osm_rules.tags import HIGHWAYS, first
from busevac.streets.sources.extract import NUMBER, NUMBER_LINE, Extract, Way

# How far from its centre people still give a place's name in their address.
CITY_M, TOWN_M, VILLAGE_M, QUARTER_M = 25_000, 15_000, 4_000, 2_000
_REACH_M = {"city": CITY_M, "borough": 3_500, "town": TOWN_M, "village": VILLAGE_M} | dict.fromkeys(
    ("suburb", "quarter", "neighbourhood", "hamlet", "locality"), QUARTER_M
)
_STEPS = {"odd": 2, "even": 2, "all": 1}
_LONGEST = 80


@dataclass(frozen=True, eq=False)
class AddressBook:
    points: Floats  # of the houses, as are the next four
    numbers: NDArray[np.str_]  # as mapped: “12”, “12 B” or “14-20”
    streets: NDArray[np.str_]
    towns: NDArray[np.str_]
    interpolated: Flags
    place_points: Floats  # a place is listed once for each of its names
    place_names: NDArray[np.str_]
    place_reaches_m: Floats
    other_names: NDArray[np.str_]  # pairs: a street's name on the map, and another that it goes by


class _House(NamedTuple):
    point: Position
    number: str
    street: str
    town: str
    interpolated: bool = False


def address_book(extract: Extract, merged: dict[str, str]) -> AddressBook:
    houses = list(_houses(extract))
    places = [
        (extract.positions[nodes[0]], name, _REACH_M[tags["place"]])
        for (kind, _), (nodes, tags) in extract.addressed.items()
        if kind == "n" and tags.get("place") in _REACH_M and nodes[0] in extract.positions
        for name in sorted({name_of(tags), *other_names(tags)} - {""})
    ]
    pairs = {
        (merged.get(name, name), other)
        for _, tags in extract.ways.values()
        if tags.get("highway") in HIGHWAYS and "bridge:name" not in tags and (name := name_of(tags))
        for other in other_names(tags)
    }
    return AddressBook(
        points=np.reshape([house.point for house in houses], (-1, 2)).round(6),
        numbers=np.array([house.number[:_LONGEST] for house in houses], dtype=str),
        streets=np.array([house.street[:_LONGEST] for house in houses], dtype=str),
        towns=np.array([house.town[:_LONGEST] for house in houses], dtype=str),
        interpolated=np.array([house.interpolated for house in houses], dtype=bool),
        place_points=np.reshape([point for point, _, _ in places], (-1, 2)),
        place_names=np.array([name for _, name, _ in places], dtype=str),
        place_reaches_m=np.array([reach_m for _, _, reach_m in places], dtype=float),
        other_names=np.array(sorted(pairs), dtype=str).reshape(-1, 2),
    )


def _houses(extract: Extract) -> Iterator[_House]:
    street_of: dict[tuple[str, Hashable], str] = {
        (member.kind, member.id): relation.tags.get("name", "")
        for relation in extract.relations
        if relation.tags.get("type") == "associatedStreet"
        for member in relation.members
    }
    for key, way in extract.addressed.items():
        if NUMBER_LINE in way.tags:
            yield from _along(way, extract)
        street = first(way.tags, "addr:street", "addr:place") or street_of.get(key)
        points = [extract.positions[node] for node in way.nodes if node in extract.positions]
        if street and points and NUMBER in way.tags:
            lats, lons = zip(*points, strict=True)
            centre = (min(lats) + max(lats)) / 2, (min(lons) + max(lons)) / 2
            yield _House(centre, way.tags[NUMBER], street, way.tags.get("addr:city", ""))


def _along(line: Way, extract: Extract) -> Iterator[_House]:
    """The houses of a line that is drawn from one known number to the next."""
    rule, nodes = line.tags[NUMBER_LINE], [node for node in line.nodes if node in extract.positions]
    step = int(rule) if re.fullmatch("[1-9]", rule) else _STEPS.get(rule)
    known = [
        (k, int(house.tags[NUMBER]), {**line.tags, **house.tags})
        for k, node in enumerate(nodes)
        if (house := extract.addressed.get(("n", node)))
        and re.fullmatch(r"\d{1,6}", house.tags.get(NUMBER, ""))
    ]
    points = np.reshape([extract.positions[node] for node in nodes], (-1, 2))
    along = np.cumsum([0, *metres_between(points[:-1], points[1:])])
    for ends in pairwise(known):
        (start, low, tags), (end, high, _) = sorted(ends, key=lambda end: end[1])
        if step and 0 < high - low <= 1000 and (street := first(tags, "addr:street", "addr:place")):
            for number in range(low, high + 1, step):
                metres = np.interp(number, (low, high), along[[start, end]])
                lat, lon = (float(np.interp(metres, along, axis)) for axis in points.T)
                yield _House((lat, lon), str(number), street, tags.get("addr:city", ""), low < number < high)
