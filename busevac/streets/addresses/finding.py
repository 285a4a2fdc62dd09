"""Places an address at the middle of its street, or says why not and which streets may be meant."""

import difflib
from collections.abc import Collection
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components
from shapely.ops import nearest_points

from busevac.model import home_edits
from busevac.model.arrays import Ints
from busevac.model.geo import compass, heading_of
from busevac.model.records import Position
from busevac.model.scenario import Scenario
from busevac.streets.addresses.spelling import Spelling, readings_of, spellings_of
from busevac.streets.network.stretches import Streets

_ONE_STREET_M = 200  # pieces of one name that lie farther apart are two streets
_MOST_OFFERED = 5


class Street(NamedTuple):
    name: str
    middle: Position
    reach_m: float  # from there to its farthest end
    whereabouts: str  # tells it from others of its name


class Found(NamedTuple):
    street: Street | None = None  # only where there is no doubt
    doubt: str = ""
    offered: tuple[Street, ...] = ()  # for the planner to choose from


@lru_cache(maxsize=4096)
def find_street(address: str, streets: Streets | None) -> Found:
    if not (readings := list(readings_of(address))):
        return Found(doubt="There is no street in the address")
    if streets is None:
        return Found(doubt="There is no street map to look the address up in")
    gazetteer = _gazetteer(streets)
    for reading in readings:
        if names := gazetteer.names_for(reading):
            found = gazetteer.streets_named(names)
            if len(namesakes := gazetteer.streets_named(names | gazetteer.also_called(reading))) > len(found):
                found = namesakes
            if len(found) == 1:
                return Found(found[0])
            return Found(doubt="Several streets have that name", offered=tuple(found))
    alike = [
        street for name in gazetteer.names_like(readings[-1]) for street in gazetteer.streets_named([name])
    ]
    return Found(doubt="The street map has no street of that name", offered=tuple(alike[:_MOST_OFFERED]))


def with_homes_placed(
    scenario: Scenario, streets: Streets | None, only: Collection[str] | None = None
) -> Scenario:
    """Those without a position, whose street leaves no doubt."""
    homes = (home for home in scenario.homes if only is None or home.id in only)
    addresses = {home.id: home.door.address for home in homes if home.door and not home.position}
    found = {home: find_street(address, streets).street for home, address in addresses.items()}
    return home_edits.placed_roughly(
        scenario, {home: street.middle for home, street in found.items() if street}
    )


class _Gazetteer:
    """The named stretches of a map, whether or not a bus may drive them."""

    def __init__(self, streets: Streets) -> None:
        self._streets, named = streets, streets.names != ""
        names, lines, off_ground = (
            streets.names[named],
            streets.lines[named],
            (streets.tunnel | streets.bridge)[named],
        )
        if (others := streets.other_ways) and len(others.names):
            names = np.append(names, others.names)
            lines = np.append(lines, streets.flat_lines(others))
            off_ground = np.pad(off_ground, (0, len(others.names)))
        self._names, self._tree, self._off_ground = names, shapely.STRtree(lines), off_ground
        self._by_key: dict[str, list[tuple[Spelling, str]]] = {}
        for name in np.unique(names).tolist():
            for spelling in sorted(spellings_of(name)):
                self._by_key.setdefault(spelling.key, []).append((spelling, name))

    def names_for(self, reading: Spelling) -> set[str]:
        """A square is not the street of its name; but the address or the map may leave out the kind."""
        alike = self._by_key.get(reading.key, [])
        return {name for spelling, name in alike if not reading.kind or spelling.kind in (reading.kind, "")}

    def also_called(self, reading: Spelling) -> set[str]:
        """Lists write “Calle” for an avenue or a highway too."""
        alike = self._by_key[reading.key] if reading.kind == "calle" else []
        return {name for spelling, name in alike if spelling.kind != "plaza"}

    def names_like(self, reading: Spelling) -> list[str]:
        """Of another kind, longer, shorter or mistyped."""
        words = set(reading.telling)
        named = {key: set(pairs[0][0].telling) for key, pairs in self._by_key.items()}
        keys = [key for key, own in named.items() if words <= own or (len(own) > 1 and own <= words)]
        keys.sort(key=lambda key: abs(len(key) - len(reading.key)))
        keys += difflib.get_close_matches(reading.key, self._by_key, _MOST_OFFERED, 0.82)
        return list(dict.fromkeys(name for key in keys for _, name in self._by_key[key]))[:_MOST_OFFERED]

    def streets_named(self, names: Collection[str]) -> list[Street]:
        """The longest first."""
        stretches = np.flatnonzero(np.isin(self._names, list(names)))
        lines = self._tree.geometries[stretches]
        near = shapely.STRtree(lines).query(lines, "dwithin", _ONE_STREET_M)
        _, part = connected_components(csr_array((np.ones(near.shape[1]), tuple(near))), directed=False)
        return [
            self._street(stretches[part == k]) for k in np.bincount(part, -shapely.length(lines)).argsort()
        ]

    def _street(self, stretches: Ints) -> Street:
        lines, box = self._tree.geometries[stretches], self._streets.box
        centre = shapely.MultiLineString(list(lines)).centroid
        nearest = np.lexsort((shapely.distance(lines, centre), self._off_ground[stretches]))[0]
        point, name = nearest_points(lines[nearest], centre)[0], str(self._names[stretches[nearest]])
        at = shapely.get_coordinates(point)[0]
        lat, lon = (at / box.metres_per_degree + box.centre).round(6).tolist()
        around = self._tree.query(point, "dwithin", 500)
        neighbours = self._names[around[shapely.distance(self._tree.geometries[around], point).argsort()]]
        by = next((f", by {other}" for other in neighbours.tolist() if other != name), "")
        reach_m = float(np.hypot(*(shapely.get_coordinates(lines) - at).T).max())
        return Street(name, (lat, lon), reach_m, f"in the {compass(float(heading_of(at)))}{by}")


_gazetteer = lru_cache(maxsize=4)(_Gazetteer)
