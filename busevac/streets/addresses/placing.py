"""Places an address at its house, or says why not and which places may be meant.

A wrong street is far worse than a question, so a match has to explain every word that could mean another.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
import shapely

from busevac.model import home_edits
from busevac.model.records import Position
from busevac.model.scenario import Scenario
from busevac.streets.addresses.directory import Directory, Street
from busevac.streets.addresses.reading import Reading, likely_street, readings_of
from busevac.streets.addresses.spelling import Word, words_of
from busevac.streets.network.stretches import Streets

_MOST_OFFERED = 5


class Spot(NamedTuple):
    street: str
    position: Position
    by: Literal["number", "neighbours", "street"]  # its own number, those around it, or the street's middle
    reach_m: float  # from there to the street's farthest end
    whereabouts: str  # tells the street from others of its name

    @property
    def approximate(self) -> bool:
        return self.by != "number"


class Found(NamedTuple):
    spot: Spot | None = None  # only where there is no doubt
    doubt: str = ""
    offered: tuple[Spot, ...] = ()  # for the planner to choose from


@lru_cache(maxsize=4096)
def find_address(address: str, streets: Streets | None) -> Found:
    words = words_of(address)
    if all(word.is_number for word in words):
        return Found(doubt="There is no street in the address")
    if streets is None:
        return Found(doubt="There is no street map to look the address up in")
    directory = _directory(streets)
    readings = readings_of(words, directory.match, directory.towns)
    if not readings:  # a name that is only nearly right counts if that street has the house
        nearly = _found(words, readings_of(words, directory.names.nearly, directory.towns), directory)
        if nearly.spot and not nearly.spot.approximate:
            return nearly
    return _found(words, readings, directory) if readings else _unknown(words, [], directory)


def _found(words: Sequence[Word], readings: list[Reading], directory: Directory) -> Found:
    if not readings:
        return Found()
    readings.sort(
        key=lambda reading: (reading.is_doubtful, not reading.match.in_full, reading.number is None)
    )
    if readings[0].is_doubtful and not readings[0].match.in_full:
        return _unknown(words, readings, directory)
    reading = readings[0]
    spots = _spots(reading, directory)
    if reading.is_doubtful:
        doubt = "Part of the address is not on the street map, and may mean another street or town"
        return _asking(doubt, spots)
    if reading.town:
        spots = [spot for spot in spots if directory.towns.holds(reading.town, spot.position)]
        if not spots:
            doubt = "The street map has that street only in another town or quarter"
            return _asking(doubt, _spots(reading, directory))
    # “Calle Sol 4, Triana” names a quarter, though there is a Calle Triana.
    others = [each for each in readings[1:] if not each.is_doubtful and each.match.in_full and each.number]
    spots += [spot for other in others for spot in _spots(other, directory)]
    return Found(spots[0]) if len(spots) == 1 else _asking("Several streets have that name", spots)


def with_homes_placed(
    scenario: Scenario, streets: Streets | None, only: Collection[str] | None = None
) -> Scenario:
    """Those without a position, whose address leaves no doubt."""
    homes = (home for home in scenario.homes if only is None or home.id in only)
    addresses = {home.id: home.door.address for home in homes if home.door and not home.position}
    spots = {
        home: spot for home, address in addresses.items() if (spot := find_address(address, streets).spot)
    }
    return with_homes_at(scenario, spots)


def with_homes_at(scenario: Scenario, spots: Mapping[str, Spot]) -> Scenario:
    for changes in (
        {id: dict(zip(("lat", "lon"), spot.position, strict=True)) for id, spot in spots.items()},
        {id: {"approximate": spot.approximate} for id, spot in spots.items()},  # as a move clears the mark
    ):
        rows = [home_edits.row_of(home) | changes.get(home.id, {}) for home in scenario.homes]
        scenario = home_edits.with_homes(scenario, rows)
    return scenario


def _spots(reading: Reading, directory: Directory) -> list[Spot]:
    """On each street of that name that can have the number."""
    number, named = reading.number, directory.streets_named(reading.match.names)
    is_known = any(number in street.numbering for street in named)
    if reading.match.rivals:
        rivals = directory.streets_named(reading.match.rivals)
        named = [*named, *(street for street in rivals if not is_known or number in street.numbering)]
    if not is_known and (twins := reading.match.twins):
        named = [*named, *(street for street in directory.streets_named(twins) if number in street.numbering)]
    if any(street.is_certain for street in named):
        named = [street for street in named if street.is_certain or number in street.numbering]
    if number is not None and (known := [street for street in named if number in street.numbering]):
        from_one = known[0].numbering.begins_at_one
        named = [street for street in named if not street.numbering.rules_out(number, from_one=from_one)]
    return [_spot(street, number, reading.letter, directory) for street in named]


def _spot(street: Street, number: int | None, letter: str, directory: Directory) -> Spot:
    place = None if number is None else street.numbering.place(number, letter)
    point = place[0] if place else street.middle
    return Spot(
        street.name,
        directory.position(point),
        "street" if not place else "number" if place[1] else "neighbours",
        float(np.hypot(*(shapely.get_coordinates(street.shape) - point).T).max()),
        street.whereabouts,
    )


def _unknown(words: Sequence[Word], readings: Sequence[Reading], directory: Directory) -> Found:
    phrase = likely_street(words)
    names = directory.names.like(phrase)[:_MOST_OFFERED] if phrase else []
    numbers = (word for word in words if word.is_number and not word.ordinal and len(word.text) < 6)
    start = words.index(phrase[0]) if phrase else 0
    number = min(numbers, key=lambda word: abs(words.index(word) - start), default=None)
    spots = [spot for reading in readings if reading.number for spot in _spots(reading, directory)] + [
        _spot(street, number and int(number.text), "", directory)
        for name in names
        for street in directory.streets_named(frozenset([name]))
    ]
    return _asking("The street map has no street of that name", list(dict.fromkeys(spots))[:_MOST_OFFERED])


def _asking(doubt: str, spots: Iterable[Spot]) -> Found:
    return Found(doubt=doubt, offered=tuple(sorted(spots, key=lambda spot: spot.approximate)))


_directory = lru_cache(maxsize=4)(Directory)
