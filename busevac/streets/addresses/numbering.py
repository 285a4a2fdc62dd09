"""Where a house number lies on a street, from the numbers that are mapped there."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np
import shapely

from busevac.model.arrays import Floats

_ONE_HOUSE_M = 100  # entrances and shops of one number that lie farther apart leave its place in doubt
_STRAIGHT_M = 60  # between numbers that lie closer, the street's bends do not matter
_BEYOND = 20  # so many numbers past the last known one, the street's middle is as good a guess
_LEAST_M = 2.5  # of street for each number, with narrow houses on both sides
_RANGE = 40
_LIST = re.compile(r"\d{1,6}\s?[^\W\d]?(\s*[,;]\s*\d{1,6}\s?[^\W\d]?)+")
_NUMBER = re.compile(r"(\d{1,6})(?:\s*[-–]\s*(\d{1,6})\b|\s?(bis|[^\W\d])\b)?")


class Numbering:
    """All positions are on the flat map."""

    def __init__(self, houses: Iterable[tuple[str, Floats, bool]], lines: shapely.Geometry) -> None:
        self._lines = shapely.get_parts(shapely.line_merge(lines))
        self._houses: dict[int, list[tuple[str, Floats, bool]]] = defaultdict(list)
        for written, point, interpolated in houses:
            for number, letter in _numbers_in(written.casefold()):
                self._houses[number].append((letter, point, interpolated))

    def __contains__(self, number: object) -> bool:
        return number in self._houses

    @property
    def begins_at_one(self) -> bool:
        """Rather than at a block's hundred, as in America."""
        return len(self._houses) > 3 and min(self._houses) < 10

    def rules_out(self, number: int, *, from_one: bool) -> bool:
        """Whether the street is too short for it, or is numbered from end to end with others."""
        if not self._houses:
            return from_one and shapely.length(self._lines).sum() < number * _LEAST_M
        if len(self._houses) < 4 or not len(self._lines):
            return False
        points = shapely.multipoints([houses[0][1] for houses in self._houses.values()])
        ends = shapely.points(shapely.get_coordinates(self._lines))
        is_whole = (shapely.distance(ends, points) < _ONE_HOUSE_M).all()
        return bool(is_whole) and not min(self._houses) - 10 <= number <= max(self._houses) + 10

    def place(self, number: int, letter: str = "") -> tuple[Floats, bool] | None:
        """With whether the map shows it there."""
        if houses := self._houses.get(number):
            ours = [house for house in houses if house[0] == letter] or [h for h in houses if not h[0]]
            chosen = [house for house in ours if not house[2]] or ours or houses
            points = np.array([point for _, point, _ in chosen])
            middle = points[np.hypot(*(points - np.median(points, axis=0)).T).argmin()]
            is_one_house = np.hypot(*(points - middle).T).max() < _ONE_HOUSE_M
            return middle, bool(is_one_house and not chosen[0][2] and (ours or not letter))
        point = self._estimate(number)
        return None if point is None else (point, False)

    def _estimate(self, number: int) -> Floats | None:
        """From its own side of the street, unless the other is far better known."""
        sides = [[known for known in self._houses if known % 2 == number % 2], list(self._houses)]
        brackets = [
            (max(lower), min(higher))
            for side in sides
            if (lower := [k for k in side if k < number]) and (higher := [k for k in side if k > number])
        ]
        own_side = sorted(sides[0], key=lambda known: abs(known - number))
        if brackets and brackets[0][0] % 2 == brackets[0][1] % 2 == number % 2:
            (low, high), (near_low, near_high) = brackets[0], brackets[-1]
            return self._between(number, *brackets[high - low > 2 * _BEYOND + near_high - near_low])
        if own_side and abs(own_side[0] - number) <= 4:
            return self._at(own_side[0])
        if brackets:
            return self._between(number, *brackets[0])
        nearest = min(self._houses, key=lambda known: abs(known - number), default=None)
        return self._at(nearest) if nearest is not None and abs(nearest - number) <= _BEYOND else None

    def _at(self, number: int) -> Floats:
        return np.median([point for _, point, _ in self._houses[number]], axis=0)

    def _between(self, number: int, low: int, high: int) -> Floats:
        share, (start, end) = (number - low) / (high - low), (self._at(low), self._at(high))
        straight = start + share * (end - start)
        if np.hypot(*(end - start)) < _STRAIGHT_M or not len(self._lines):
            return straight
        ends = shapely.points([start, end])
        offsets = shapely.distance(self._lines[:, None], ends).max(axis=1)
        if offsets.min() < _STRAIGHT_M and not (line := self._lines[offsets.argmin()]).is_closed:
            first, last = shapely.line_locate_point(line, ends)
            on_street = line.interpolate(first + share * (last - first))
        else:
            on_street = shapely.shortest_line(shapely.multilinestrings(self._lines), shapely.Point(straight))
        return shapely.get_coordinates(on_street)[0]


def _numbers_in(written: str) -> Iterator[tuple[int, str]]:
    """“14-20” and “52,54” are several houses, but “4, 5th floor” is one."""
    for each in re.split("[,;]", written) if _LIST.fullmatch(written) else [written]:
        if found := _NUMBER.match(each.strip()):
            first, last = int(found[1]), int(found[2] or found[1])
            low, high = sorted((first, last))
            is_range = high - low <= _RANGE and (last > first or high - low == 2)
            for number in range(low, high + 1, 2 - (high - low) % 2) if is_range else [first]:
                yield number, found[3] or ""
