"""Reads numbers as people write them: 12,000 and 1.234,5 and 1,54,104, in the digits of any script."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import lru_cache

from busevac.importing.model import Cell, Choice, Question, Unreadable

_SIGNS = str.maketrans({"−": "-", "–": "-", "’": "'", "٫": ".", "٬": "'", "،": ","})
_BLANKS = {"", "-", "--", "—", "?", "n/a", "na", "n.a.", "nan", "null", "none", "unknown"}
_BLANKS |= {f"-{'9' * digits}{end}" for digits in (3, 4, 5) for end in ("", ".0")}
# Whatever on a keyboard looks like a sign for degrees, minutes or seconds.
_LOOKALIKES = str.maketrans("ºª˚⁰∘ᵒ´ʹʼ¨˝ʺ", "°" * 6 + "'" * 3 + '"' * 3)


def _pattern(decimal: str, groups: str) -> re.Pattern[str]:
    grouped = rf"[1-9](?:\d{{0,2}}(?:[{groups} ']\d{{3}})+|\d?(?:[{groups} ]\d\d)+[{groups} ]\d{{3}})"
    bare = rf"(?:\d+(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?"
    return re.compile(rf"[+-]?(?:{grouped}(?:[{decimal}]\d+)?|{bare})")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PYTHON = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}


class TwoReadings(Exception):
    """A number such as 1.200, whose value depends on the decimal mark."""

    def question(self, where: str) -> Question:
        [cell] = self.args
        point, comma = (f"{value:g}" for value in readings(cell).values())
        message = f"{where} is “{cell}”, which can mean {point} or {comma}. Which is the decimal mark?"
        choices = [Choice(".", f"A point: it is {point}"), Choice(",", f"A comma: it is {comma}")]
        return Question(message, "decimal", choices)


def plain(cell: Cell) -> str:
    """The text with ASCII digits and signs."""
    if (text := str(cell)).isascii():
        return text
    text = unicodedata.normalize("NFKC", re.sub("[²³¹]", "^", text).translate(_LOOKALIKES)).translate(_SIGNS)
    return re.sub(r"\d", lambda digit: str(int(digit[0])), text)


def is_blank(cell: Cell) -> bool:
    return plain(cell).casefold() in _BLANKS


@lru_cache(maxsize=2**15)
def readings(cell: Cell) -> Mapping[str, float]:
    """The value under each decimal mark with which the cell is a number."""
    if not isinstance(cell, str):
        return dict.fromkeys(_PATTERNS, float(cell)) if abs(cell) < 1e300 else {}
    text = plain(cell[:100]).rstrip(",; ")
    values = {m: float(text.translate(_TO_PYTHON[m])) for m in _PATTERNS if _PATTERNS[m].fullmatch(text)}
    return {mark: value for mark, value in values.items() if math.isfinite(value)}


def is_number(cell: Cell) -> bool:
    return bool(readings(cell))


def is_ambiguous(cell: Cell) -> bool:
    return len(set(readings(cell).values())) > 1


def is_fraction(cell: Cell) -> bool:
    """Whether the cell has a fraction, whatever the decimal mark."""
    return is_number(cell) and not any(value.is_integer() for value in readings(cell).values())


def number(cell: Cell, decimal: str | None) -> float:
    """The cell's value. The decimal mark matters only where the cell itself leaves it open."""
    values = readings(cell)
    if not values:
        raise Unreadable(f"“{str(cell)[:40]}” is not a number")
    if len(set(values.values())) == 1:
        return next(iter(values.values()))
    if decimal is None:
        raise TwoReadings(cell)
    return values[decimal]


def decimal_mark(cells: Iterable[Cell]) -> str | None:
    """The mark on which all the cells that show one agree."""
    marks = {next(iter(values)) for cell in cells if len(values := readings(cell)) == 1}
    return marks.pop() if len(marks) == 1 else None
