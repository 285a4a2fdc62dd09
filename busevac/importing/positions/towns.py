"""Where on Earth a list of positions lies, from an offline list of the world's towns."""

import math
from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

from pyproj import Geod

from busevac.files.gazetteer import find_towns
from busevac.model.records import Position

EARTH = Geod(ellps="WGS84")
_SAMPLE = 25


class Vicinity(NamedTuple):
    km: float  # from a typical site to the nearest town
    town: str

    def __str__(self) -> str:
        way = "near" if self.km < 15 else f"{self.km:,.0f} km from the nearest town,"
        return "off the map" if math.isinf(self.km) else f"{way} {self.town}"


def whereabouts(positions: Sequence[Position]) -> Vicinity:
    sample = positions[:: 1 + len(positions) // _SAMPLE]
    return sorted(map(_nearest_town, sample))[(len(sample) - 1) // 2]


def towns_named(name: str) -> tuple[tuple[str, Position], ...]:
    return tuple((town.name, town.position) for town in find_towns(name))


def is_on_earth(position: Position) -> bool:
    return abs(position[0]) <= 90 and abs(position[1]) <= 180


def km_between(a: Position, b: Position) -> float:
    return EARTH.inv(a[1], a[0], b[1], b[0])[2] / 1000 if is_on_earth(a) and is_on_earth(b) else math.inf


def centre(positions: Sequence[Position]) -> Position:
    return median(lat for lat, _ in positions), median(lon for _, lon in positions)


def _nearest_town(position: Position) -> Vicinity:
    if not is_on_earth(position):
        return Vicinity(math.inf, "")
    import reverse_geocode  # with its towns it takes a second to load, and many imports do without

    town = reverse_geocode.get(position)
    km = km_between(position, (town["latitude"], town["longitude"]))
    return Vicinity(km, f"{town['city']} ({town['country']})")
