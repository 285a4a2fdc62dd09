"""A site's or a fleet group's fields as the text of one cell: in a file, or typed into a table."""

import datetime
import json
import re
from collections.abc import Mapping, Sequence

from busevac.importing.cells.needs import NO_NEED
from busevac.importing.cells.needs import words as words
from busevac.importing.cells.numbers import is_blank, is_number, plain, readings
from busevac.importing.cells.units import in_minutes, without_unit
from busevac.importing.model import Cell, Unreadable
from busevac.model.arrivals import Curve, within
from busevac.model.clock import time_of_day

OPEN = "open active abierto abierta ouvert offen geöffnet aberto aperto auki öppen"
CLOSED = "closed inactive retired cerrado cerrada fermé geschlossen fechado chiuso suljettu stängd 閉鎖"
_YES = f"{OPEN} true yes y 1 x sí si sì sim ja oui kyllä tak ano да はい あり 有 是 예 हो छ ○ ✓"
_NO = f"{CLOSED} {NO_NEED} false n não nein nej nei nee non ei nie ne нет いいえ 否 아니오 होइन छैन × - n/a"
_TRUTH = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)
_THERE: Curve = ((0, 100),)
_NO_LIMIT = ("no limit", "unlimited", "any")
_MINUTES = r" ?min(?:utes?|s)?\b\.?"


def whole(cell: Cell) -> int:
    """Only one reading of 1,300 or 1.300 is whole."""
    values = readings(without_unit(cell)).values()
    if not (wholes := [value for value in values if value.is_integer()]):
        raise Unreadable(f"“{str(cell)[:40]}” is not a {'whole ' * bool(values)}number.")
    return int(max(wholes, key=abs))


def yes_or_no(cell: Cell) -> bool | None:
    return _TRUTH.get(re.sub(r"(?<=\d)[.,]0+$|\.$", "", plain(cell).casefold()))


def truth(cell: Cell) -> bool:
    if (answer := yes_or_no(cell)) is None:
        raise Unreadable(f"“{str(cell)[:40]}” is neither yes nor no.")
    return answer


def bays(cell: Cell) -> int | None:
    return None if is_blank(cell) or str(cell).casefold() in _NO_LIMIT else whole(cell)


def clock_time(cell: Cell) -> tuple[datetime.time, int | None] | None:
    """With its day, if that is given. “1.30” is a number."""
    return None if is_number(str(cell)) else time_of_day(str(cell))


def minutes(cell: Cell) -> int | None:
    try:
        text = re.sub(f"^minute |{_MINUTES}$", "", plain(in_minutes(cell, "")).casefold())
        return None if is_blank(cell) else whole(text)
    except Unreadable:
        raise Unreadable(f"“{str(cell)[:40]}” is not a whole number of minutes, such as 40.") from None


def size(cell: Cell) -> float:
    """No bus measures thousands of metres or tonnes, so 3,200 is 3.2."""
    if values := readings(str(cell).rstrip(" mt")):
        return min(values.values())
    raise Unreadable(f"“{str(cell)[:40]}” is not a number.")


def places(cell: Cell) -> dict[str, int]:
    pairs = [part.rpartition(":") for part in str(cell).split(";")]
    if not all(need.strip() for need, _, _ in pairs):
        raise Unreadable(f"“{str(cell)[:40]}” should read like “wheelchair: 2; stretcher: 1”.")
    return {words_text(words(need)): whole(most.strip()) for need, _, most in pairs}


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
    if isinstance(value, Mapping):
        return "; ".join(f"{need}: {most}" for need, most in value.items())
    if isinstance(value, tuple):
        return arrivals_text(value) if field == "arrivals" else words_text(value)
    return ("yes" if value else "no") if isinstance(value, bool) else value


READERS = {read.__name__: read for read in (whole, truth, bays, minutes, size, places, arrivals, words)}
