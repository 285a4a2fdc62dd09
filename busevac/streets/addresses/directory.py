"""The streets of a map by name, each with its houses, whether or not a bus may drive it."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components
from shapely.ops import nearest_points

from busevac.model.arrays import Floats, Ints
from busevac.model.geo import compass, heading_of
from busevac.model.records import Position
from busevac.streets.addresses.numbering import Numbering
from busevac.streets.addresses.spelling import Word, words_of
from busevac.streets.addresses.street_names import Match, Name, StreetNames
from busevac.streets.addresses.towns import Towns
from busevac.streets.network.stretches import Streets

_ONE_STREET_M = 200  # pieces of one name that lie farther apart are two streets


class Street(NamedTuple):
    name: str
    middle: Floats  # on the flat map
    shape: shapely.Geometry
    whereabouts: str  # tells it from others of its name
    numbering: Numbering
    is_certain: bool  # a house or two, far from the street of their name, are more often a slip


class Directory:
    """Its pieces are the named stretches, and after them the houses."""

    def __init__(self, streets: Streets) -> None:
        self._box, self._book, named = streets.box, streets.addresses, streets.names != ""
        written, shapes = streets.names[named], streets.lines[named]
        off_ground = (streets.tunnel | streets.bridge)[named]
        if (others := streets.other_ways) and len(others.names):
            written, shapes = np.append(written, others.names), np.append(shapes, streets.flat_lines(others))
        self._lines, self._tree = len(shapes), shapely.STRtree(shapes)
        self.names, self._other_names, self.towns = (
            StreetNames(),
            StreetNames(),
            Towns(self._book, streets.box.centre),
        )
        name_of = {each: self.names.add(each) for each in np.unique(written).tolist()}
        if book := self._book:
            for each, other in book.other_names.tolist():
                if each in name_of:
                    self._other_names.add(other, name_of[each])
            name_of |= self._names_of_houses(sorted(set(book.streets.tolist()) - name_of.keys()))
            written = np.append(written, book.streets)
            shapes = np.append(shapes, shapely.points(streets.flatten(book.points)))
        self._written, self._shapes = written, shapes
        self._off_ground = np.pad(off_ground, (0, len(shapes) - len(off_ground)))
        self._pieces = defaultdict(list)
        for piece, each in enumerate(written.tolist()):
            self._pieces[name_of[each]].append(piece)
        self.streets_named = cache(self._streets_named)

    def match(self, words: Sequence[Word]) -> Match | None:
        """A street's own name beats another's former or foreign one."""
        found = [match for names in (self.names, self._other_names) if (match := names.match(words))]
        return max(found, key=lambda match: match.in_full, default=None)

    def position(self, point: Floats) -> Position:
        lat, lon = (point / self._box.metres_per_degree + self._box.centre).round(6).tolist()
        return lat, lon

    def _names_of_houses(self, streets: Sequence[str]) -> dict[str, Name]:
        """Houses may spell their street's name in another way."""
        matches = {each: self.match(words) if (words := words_of(each)) else None for each in streets}
        return {
            each: min(match.names) if match and len(match.names) == 1 else self.names.add(each)
            for each, match in matches.items()
        }

    def _streets_named(self, names: frozenset[Name]) -> list[Street]:
        """The longest first. Pieces without a kind join those of the only kind that there is."""
        is_one = len({name.kind for name in names} - {""}) < 2 and len({name.core for name in names}) == 1
        streets = []
        for group in [sorted(names)] if is_one else [[name] for name in sorted(names)]:
            pieces = np.array([piece for name in group for piece in self._pieces[name]])
            near = shapely.STRtree(self._shapes[pieces]).query(self._shapes[pieces], "dwithin", _ONE_STREET_M)
            count, part = connected_components(csr_array((np.ones(near.shape[1]), tuple(near))), False)
            streets += [self._street(pieces[part == k]) for k in range(count)]
        return sorted(streets, key=lambda street: -street.shape.length)

    def _street(self, pieces: Ints) -> Street:
        lines, houses = pieces[pieces < self._lines], pieces[pieces >= self._lines]
        drawn = lines if len(lines) else houses
        shapes = self._shapes[drawn]
        centre = shapely.GeometryCollection(list(shapes)).centroid
        nearest = np.lexsort((shapely.distance(shapes, centre), self._off_ground[drawn]))[0]
        point, name = nearest_points(shapes[nearest], centre)[0], str(self._written[drawn[nearest]])
        around = self._tree.query(point, "dwithin", 500)
        neighbours = self._written[around[shapely.distance(self._shapes[around], point).argsort()]]
        by = next((f", by {other}" for other in neighbours.tolist() if other != name), "")
        middle, book = shapely.get_coordinates(point)[0], self._book
        numbered = [
            (str(book.numbers[k]), point, bool(book.interpolated[k]))
            for k, point in zip(
                houses - self._lines, shapely.get_coordinates(self._shapes[houses]), strict=True
            )
            if book
        ]
        return Street(
            name,
            middle,
            shapely.GeometryCollection(list(self._shapes[pieces])),
            f"in the {compass(float(heading_of(middle)))}{by}",
            Numbering(numbered, shapely.MultiLineString(list(self._shapes[lines]))),
            len(lines) > 0 or len(houses) > 2,
        )
