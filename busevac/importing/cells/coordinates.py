"""Reads coordinates from cells: decimal, in degrees and minutes, two in one cell, or a shape as WKT."""

import re
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import shapely

from busevac.importing.cells.numbers import is_number, number, plain
from busevac.importing.model import Cell, Unreadable

_PART = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"""(?P<before>[NSEW])?\ ?(?P<sign>[+-])?(?P<degrees>{_PART})\ ?(?:[°*d度도:]|(?<=\d)o(?=\ ?\d))?
    (?:\ ?(?<![\d.,])(?P<minutes>{_PART})\ ?['′‘`°m分분:]?)?
    (?:\ ?(?<![\d.,])(?P<seconds>{_PART})\ ?(?:''|``|′′|["”“'秒초]|(?<=\d)(?-i:s))?)?
    \ ?(?P<after>[NSEW])?""",
    re.VERBOSE | re.IGNORECASE,
)
_BETWEEN = (r" ?[;/|] ?", r", ", r"(?<=[NSEW]),? ?(?=[\d-])", r",? ?(?=[NSEW] ?\d)", r" ", r",")
# What is left over when a pair such as "(27.7, 85.3)" is cut in two by hand.
_STRAY = re.compile(r"^[(\[;/@' ]+|^,(?= |-|\d+\.) ?|[)\],;/. ]+$")
_EXAMPLE = "Write it like 27.7172, or like 27°43'02\"N with N, S, E or W."
_WKT = re.compile(r"(?:SRID=\d+;)?((?:MULTI)?(?:POINT|LINESTRING|POLYGON)\b.*)", re.IGNORECASE)


class Coordinate(NamedTuple):
    value: float
    hemisphere: str = ""


def coordinate(cell: Cell, decimal: str | None = None) -> Coordinate:
    """Without a decimal mark, 27.700 and 27,700 are both degrees, never thousands."""
    if isinstance(cell, str):
        cell = _STRAY.sub("", re.sub(r"^\((\d+[.,]\d+)\)$", r"-\1", plain(cell[:100])))  # (95.1) is −95.1
    if is_number(cell) and not re.fullmatch(r"-?\d{1,3} \d\d .*", str(cell)):
        return Coordinate(number(cell, decimal or ("," if "," in str(cell) else ".")))
    angle = _ANGLE.fullmatch(plain(cell)[:60])
    if angle and not (angle["before"] and angle["after"]):
        *whole, last = parts = [
            float(part.replace(",", ".")) for part in angle.group("degrees", "minutes", "seconds") if part
        ]
        if all(part.is_integer() for part in whole) and (not whole or max([*whole[1:], last]) <= 60):
            hemisphere = (angle["before"] or angle["after"] or "").upper()
            sign = -1 if angle["sign"] == "-" or hemisphere in ("S", "W") else 1
            return Coordinate(sign * sum(part / 60**k for k, part in enumerate(parts)), hemisphere)
    raise Unreadable(f"“{str(cell)[:40]}” is not a coordinate. {_EXAMPLE}")


def point(north: Coordinate, east: Coordinate) -> shapely.Point:
    """Letters such as N and E outrank the order of the two."""
    if north.hemisphere in ("E", "W") or east.hemisphere in ("N", "S"):
        north, east = east, north
    if north.hemisphere in ("E", "W") or east.hemisphere in ("N", "S"):
        raise Unreadable("One coordinate should be north or south, and the other east or west.")
    return shapely.Point(east.value, north.value)


def shape_in(cell: Cell, *, east_first: bool = False) -> shapely.Geometry:
    """The position in a cell that holds both coordinates."""
    text = str(cell)
    if wkt := _WKT.fullmatch(text):
        with np.errstate(all="ignore"):
            if shape := shapely.from_wkt(wkt[1], on_invalid="ignore"):
                return shape
    elif not is_number(cell):
        for halves in _halves(plain(text[:200]).strip("()[],; ")):
            with suppress(Unreadable):
                return point(*map(coordinate, halves[::-1] if east_first else halves))
    raise Unreadable(f"“{text[:40]}” is not a position. Write latitude and longitude like 27.7172, 85.3240.")


def _halves(text: str) -> list[tuple[str, str]]:
    """The ways to cut the text in two. Where a separator comes several times, the middle one parts them."""
    cuts = ([cut for cut in re.finditer(between, text) if cut.start()] for between in _BETWEEN)
    middles = [found[len(found) // 2] for found in cuts if len(found) % 2]
    return [(text[: cut.start()], text[cut.end() :]) for cut in middles]
