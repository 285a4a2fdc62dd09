"""Places names on a paper map so that none covers another."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache

from markupsafe import Markup

from busevac.streets.osm_rules.names import scripts

_CELL = 4  # the page is a grid of such squares, each free or taken
_SITE_SIZE, _STREET_SIZE, _BADGE_RADIUS = 12, 9.5, 8
_APART = 10  # nearer to another symbol, a name could be taken for its own
_PIN_LINES = (0, 22, 32, 44)  # their lengths
_ANCHORS = {0: "start", 0.5: "middle", 1: "end"}
_BOLD = 1.15  # times as wide

Cells = set[tuple[int, int]]


class Lettering:
    def __init__(self, width: int, height: int) -> None:
        self._columns, self._rows = width // _CELL, height // _CELL
        self._taken: Cells = set()
        self._symbols: Cells = set()
        self._texts: list[Markup] = []

    def reserve(self, x: float, y: float, radius: float) -> None:
        cells = _box(x - radius, y - radius, x + radius, y + radius)
        self._taken |= cells
        self._symbols |= cells

    def beside(self, x: float, y: float, radius: float, names: Sequence[str]) -> None:
        """The first of the names that has room on some side of a symbol, best away from other symbols."""
        gap, half = radius + _CELL, _SITE_SIZE / 2
        own = _box(x - radius, y - radius, x + radius, y + radius)
        for name in names:
            width = _width(name) * _SITE_SIZE * _BOLD
            above, below = y - gap - half, y + gap + half
            sides = [(x + gap, y), (x - gap - width, y)]
            sides += [(left, row) for left in (x - width / 2, x, x - width) for row in (above, below)]
            around = {
                (a, b): _box(a - _APART, b - half - _APART, a + width + _APART, b + half + _APART)
                for a, b in sides
            }
            for left, middle in sorted(sides, key=lambda side: bool((around[side] - own) & self._symbols)):
                if self._take(_box(left, middle - half, left + width, middle + half)):
                    # The width is a generous guess, so the name hugs the end that faces its symbol.
                    share = 0 if left >= x else 1 if left + width <= x + 1 else 0.5
                    look = Markup(
                        '<rect class="backing" x="{:.0f}" y="{:.0f}" width="{:.0f}" height="{}"/>'
                        '<text class="name" x="{:.0f}" y="{:.0f}" text-anchor="{}">{}</text>'
                    )
                    backing, at = (left, middle - half, width, _SITE_SIZE), (left + share * width, middle + 4)
                    self._texts.append(look.format(*backing, *at, _ANCHORS[share], name))
                    return

    def badge(self, spots: Sequence[Sequence[Sequence[float]]], text: str) -> None:
        """At the first spot with room, if any. Each spot is a point, and the next one on the line."""
        reach = _BADGE_RADIUS + 1
        free = (s for s in spots if self._take(_box(*(v - reach for v in s[0]), *(v + reach for v in s[0]))))
        if not (spot := next(free, None)):
            return
        (x, y), (to_x, to_y) = spot
        look = Markup(
            '<g class="badge" transform="translate({:.0f} {:.0f})"><polygon points="5,-6 15,0 5,6" '
            'transform="rotate({:.0f})"/><circle r="{}"/><text y="3.5">{}</text></g>'
        )
        self._texts.append(
            look.format(x, y, math.degrees(math.atan2(to_y - y, to_x - x)), _BADGE_RADIUS, text)
        )

    def pin(self, x: float, y: float, text: str) -> None:
        """On its spot, or if that is taken, at the end of a line from it."""
        reach, turns = _BADGE_RADIUS + 1, [eighth * math.pi / 4 for eighth in range(8)]
        spots = [(x + far * math.cos(turn), y + far * math.sin(turn)) for far in _PIN_LINES for turn in turns]
        free = ((a, b) for a, b in spots if self._take(_box(a - reach, b - reach, a + reach, b + reach)))
        a, b = next(free, (x, y))
        look = Markup(
            '<g class="badge" transform="translate({:.0f} {:.0f})">'
            '<path d="M0 0L{:.0f} {:.0f}" stroke="#000"/><circle r="{}"/><text y="3.5">{}</text></g>'
        )
        self._texts.append(look.format(a, b, x - a, y - b, _BADGE_RADIUS, text))

    def along(self, streets: Iterable[tuple[str, str, float, float, float, float]]) -> Markup:
        """Each has a name, a kind, a length, a middle and an angle. A name is written once."""
        written: dict[str, Markup] = {}
        for name, kind, length, x, y, angle in streets:
            width = _width(name) * _STREET_SIZE
            if name in written or length < 0.6 * width:
                continue
            upright = (angle + math.pi / 2) % math.pi - math.pi / 2
            east, south = math.cos(upright), math.sin(upright)
            cells = {
                (
                    int(x + ahead * east - aside * south) // _CELL,
                    int(y + ahead * south + aside * east) // _CELL,
                )
                for ahead in range(-int(width / 2) - 6, int(width / 2) + 6, _CELL)
                for aside in (-15, -11, -7, -3)
            }
            if self._take(cells):
                look = Markup(
                    '<text class="street {}-name" '
                    'transform="translate({:.0f} {:.0f})rotate({:.0f})" y="-5">{}</text>'
                )
                written[name] = look.format(kind, x, y, math.degrees(upright), name)
        return Markup().join(written.values())

    def svg(self) -> Markup:
        return Markup().join(reversed(self._texts))  # what was placed first lies on top

    def _take(self, cells: Cells) -> bool:
        free = self._taken.isdisjoint(cells)
        if free := free and all(
            0 <= column < self._columns and 0 <= row < self._rows for column, row in cells
        ):
            self._taken |= cells
        return free


def _box(left: float, top: float, right: float, bottom: float) -> Cells:
    columns, rows = (range(int(a // _CELL), int(b // _CELL) + 1) for a, b in ((left, right), (top, bottom)))
    return {(column, row) for column in columns for row in rows}


@lru_cache(maxsize=4096)
def _width(text: str) -> float:
    """Roughly, in heights of a letter."""
    letters = [letter for letter in text if unicodedata.category(letter) != "Mn"]
    return sum(1 if unicodedata.east_asian_width(letter) in "WF" else 0.58 for letter in letters)


@lru_cache(maxsize=4096)
def in_one_script(street: str, readers: frozenset[str]) -> str:
    """Of “कान्ति पथ (Kanti Path)”, the first name for those who read its script, and the second for others."""
    both = re.fullmatch(r"(.+) \((.+)\)", street)
    ours, theirs = map(scripts, both.groups()) if both else ((), ())
    if not (both and ours and theirs and ours != theirs):
        return street
    return both[1] if readers == ours else both[2]
