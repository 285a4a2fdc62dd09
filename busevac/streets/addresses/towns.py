"""Whether a street lies in the town or quarter that an address names."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np

from busevac.files.gazetteer import Town, find_towns, towns_around
from busevac.model.arrays import Floats, Ints
from busevac.model.geo import metres_between
from busevac.model.records import Position
from busevac.streets.addresses.spelling import Word, words_of
from busevac.streets.network.address_book import CITY_M, QUARTER_M, TOWN_M, VILLAGE_M, AddressBook

_NEIGHBOURS_M = 150
_REGION_M = 500_000  # a listed town that lies farther off is less likely than a namesake that is not listed
_LINKS = {"de", "del", "am", "an", "im", "upon", "on", "sur", "en"}


class Towns:
    """The map's own places come first, and then the list of the world's towns."""

    def __init__(self, book: AddressBook | None, centre: Position) -> None:
        self._places: dict[str, list[int]] = defaultdict(list)
        self._postal: dict[str, list[str]] = defaultdict(list)
        self._book, self._centre = book, centre
        self.are_mapped = bool(book and (book.place_reaches_m >= VILLAGE_M).any())
        if book:
            for k, name in enumerate(book.place_names.tolist()):
                for key in _keys(name):
                    self._places[key].append(k)
            for name in np.unique(book.towns).tolist():
                for key in _keys(name):
                    self._postal[key].append(name)
            self.are_mapped |= bool(self._postal)

    def name_in(self, words: Sequence[Word]) -> tuple[str, int]:
        """The place with which the words begin, and how many of them name it."""
        keys = [(_key(words[:count]), count) for count in range(min(len(words), 6), 0, -1)]
        mapped = (each for each in keys if each[0] in self._places or each[0] in self._postal)
        listed = (each for each in keys if len(each[0]) > 3 and self._listed(each[0]))
        return next(mapped, None) or next(listed, None) or self._contracted(words)

    def _contracted(self, words: Sequence[Word]) -> tuple[str, int]:
        """“Hki” or “Sthlm”: a town of the map without its vowels, but for the last."""
        typed = words[0].text if words else ""
        if re.fullmatch("[a-z][b-df-hj-np-tv-xz]+[a-z]", typed):
            towns = [town for town in self._postal if re.fullmatch(".*".join(typed), town)]
            if towns:
                return min(towns, key=len), 1
        return "", 0

    def holds(self, town: str, position: Position) -> bool:
        """The nearest houses that name a town decide; or else the distances to the places' centres."""
        book = self._book
        if book and town in self._postal:
            metres = metres_between(position, book.points[self._with_town])
            around = book.towns[self._with_town][metres < min(metres.min() + _NEIGHBOURS_M, QUARTER_M)]
            if len(around) and (
                (agree := np.isin(around, self._postal[town]).any()) or metres.min() < _NEIGHBOURS_M
            ):
                return bool(agree)
        if book and (places := self._places.get(town)):
            centres = list(zip(book.place_points[places], book.place_reaches_m[places], strict=True))
        else:
            centres = self._listed(town)
        return any(self._reaches(centre, reach_m, position) for centre, reach_m in centres)

    @cached_property
    def _with_town(self) -> Ints:
        return np.flatnonzero(self._book.towns if self._book else [])

    def _listed(self, town: str) -> list[tuple[Floats, float]]:
        return [each for each in _in_the_world(town) if metres_between(each[0], self._centre) < _REGION_M]

    def _reaches(self, centre: Floats, reach_m: float, position: Position) -> bool:
        """A town or village ends where another is nearer, for its size. Quarters overlap."""
        share = float(metres_between(centre, position)) / reach_m
        if reach_m < VILLAGE_M:
            return share <= 1
        points, reaches_m = self._settlements
        rivals = metres_between(centre, points) > _NEIGHBOURS_M
        pulls_m = np.minimum(reaches_m, np.sqrt(reaches_m * reach_m))
        return bool(share <= (metres_between(position, points) / pulls_m)[rivals].min(initial=1))

    @cached_property
    def _settlements(self) -> tuple[Floats, Floats]:
        """Their centres and reaches. The list has districts among its towns, so the map's are better."""
        if (book := self._book) and (large := book.place_reaches_m >= VILLAGE_M).any():
            return book.place_points[large], book.place_reaches_m[large]
        towns = towns_around(self._centre)
        return np.reshape([town.position for town in towns], (-1, 2)), np.array([*map(_reach_m, towns)])


def _key(words: Sequence[Word]) -> str:
    return " ".join(word.text for word in words)


def _keys(name: str) -> set[str]:
    """“Las Palmas” is short for Las Palmas de Gran Canaria."""
    words = words_of(name)
    cuts = [k for k, word in enumerate(words) if k and (word.text in _LINKS or word.part > words[k - 1].part)]
    return {_key(words[:cut]) for cut in (*cuts, len(words))} - {""}


@lru_cache(maxsize=4096)
def _in_the_world(name: str) -> list[tuple[Floats, float]]:
    towns = (town for town in find_towns(name, most=None) if name in _keys(town.name))
    return [(np.array(town.position), _reach_m(town)) for town in towns]


def _reach_m(town: Town) -> float:
    return CITY_M if town.population > 100_000 else TOWN_M if town.population > 10_000 else VILLAGE_M
