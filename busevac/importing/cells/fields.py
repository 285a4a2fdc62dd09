"""A site's or a fleet group's fields as the text of one cell: in a file, or typed into a table."""

import json
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from busevac.importing.cells.numbers import is_blank, plain, readings
from busevac.importing.cells.units import in_minutes, without_unit
from busevac.importing.model import Cell, Unreadable
from busevac.model.arrivals import Curve, within
from busevac.model.assumptions import NEEDS

TRUTH = dict.fromkeys(
    ("true", "yes", "y", "1", "x", "open", "sí", "si", "sim", "ja", "oui", "はい", "○", "✓"), True
)
TRUTH |= dict.fromkeys(("false", "no", "n", "0", "closed", "não", "nein", "nej", "non", "いいえ", "×"), False)
_THERE: Curve = ((0, 100),)
_NO_LIMIT = ("no limit", "unlimited", "any")
_MINUTES = r" ?min(?:utes?|s)?\b\.?"


def whole(cell: Cell) -> int:
    """Only one reading of 1,300 or 1.300 is whole."""
    values = readings(without_unit(cell)).values()
    if not (wholes := [value for value in values if value.is_integer()]):
        raise Unreadable(f"“{str(cell)[:40]}” is not a {'whole ' * bool(values)}number.")
    return int(max(wholes, key=abs))


def truth(cell: Cell) -> bool:
    if (answer := TRUTH.get(str(cell).casefold())) is None:
        raise Unreadable(f"“{str(cell)[:40]}” is neither yes nor no.")
    return answer


def bays(cell: Cell) -> int | None:
    return None if is_blank(cell) or str(cell).casefold() in _NO_LIMIT else whole(cell)


def minutes(cell: Cell) -> int | None:
    try:
        return None if is_blank(cell) else whole(re.sub(f"^minute |{_MINUTES}$", "", plain(cell).casefold()))
    except Unreadable:
        raise Unreadable(f"“{str(cell)[:40]}” is not a whole number of minutes, such as 40.") from None


def words(cell: Cell) -> tuple[str, ...]:
    with suppress(ValueError, RecursionError):
        if isinstance(listed := json.loads(str(cell)), list):
            return tuple(map(str, listed))
    parts = (part.strip() for part in re.split(r"[,;|、，]", str(cell)))
    return tuple(word for part in parts if not is_blank(part) for word in _spelled(part))


def _spelled(text: str) -> list[str]:
    """A need is met only by the very same word, so the plain choices get their one spelling."""
    lower = plain(text).lower().rstrip(".")
    known = re.findall("|".join(NEEDS), lower)
    return known if " ".join(known) == lower else [text]


def words_text(listed: Sequence[str]) -> str:
    text = ", ".join(listed)
    return text if words(text) == tuple(listed) else json.dumps(listed, ensure_ascii=False)


def arrivals(cell: Cell) -> Curve | None:
    text = plain(cell).casefold()
    if is_blank(cell) or text == "[]":
        return None
    if text in ("everyone is there", "0"):
        return _THERE
    if evenly := re.fullmatch(rf"(?:within )?(\d{{1,7}})(?:{_MINUTES})?", text):
        return within(int(evenly[1]))
    numbers = re.findall(r"(\d{1,7}) ?(%?)", text)
    is_plain = not re.sub(rf"{_MINUTES}|\b(by|at|after)\b|\d+|[%:=,;()\[\] ]", "", text)
    if not is_plain or not numbers or len(numbers) % 2:
        raise Unreadable(f"“{text[:40]}” should read “within 30 min” or “60% by 10 min; 100% by 30 min”.")
    pairs = zip(numbers[::2], numbers[1::2], strict=True)
    return tuple((int(b), int(a)) if is_percent else (int(a), int(b)) for (a, is_percent), (b, _) in pairs)


def arrivals_text(curve: Curve | None) -> str:
    if curve and curve == within(curve[-1][0]):
        return f"within {curve[-1][0]} min"
    points = (f"{percent}% by {minute} min" for minute, percent in curve or ())
    return "everyone is there" if curve == _THERE else "; ".join(points)


def as_cell(field: str, value: object) -> object:
    if isinstance(value, tuple):
        return arrivals_text(value) if field == "arrivals" else words_text(value)
    return ("yes" if value else "no") if isinstance(value, bool) else value


class Detail(NamedTuple):
    """An optional column of a site list."""

    field: str
    read: Callable[[Cell], Any]
    example: str


DETAILS = {  # by role
    "open": Detail("open", lambda cell: cell == "" or truth(cell), "yes"),
    "bays": Detail("bays", bays, "3"),
    "arrivals": Detail("arrivals", arrivals, "within 30 min"),
    "clear_by": Detail("clear_by_min", minutes, "40 min"),
    "needs": Detail("needs", words, "wheelchair"),
    "offers": Detail("offers", words, "wheelchair"),
    "first": Detail("first", lambda cell: not is_blank(cell) and truth(cell), "yes"),
    "kerb": Detail("kerb", lambda cell: not is_blank(cell) and truth(cell), "yes"),
    "board": Detail("board_min", minutes, "15 min"),
}


def detail(role: str, header: str, cell: Cell) -> Any:
    return DETAILS[role].read(in_minutes(cell, header) if role in ("clear_by", "board") else cell)
