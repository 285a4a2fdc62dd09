"""Times as forecasts write them."""

import datetime
import re
from collections.abc import Sequence
from contextlib import suppress

from busevac.importing import Choice, Question
from busevac.importing.cells.numbers import plain
from busevac.model.clock import time_of_day

MINUTE = datetime.timedelta(minutes=1)
MINUTES_PER = {"minutes": 1, "hours": 60, "seconds": 1 / 60}
UNDATED = datetime.date(2, 1, 1)  # the day of a time without a date

_UNITS = {
    "minutes": r"minutes?|minutos?|mins?|分",
    "hours": r"hours?|horas?|hrs?|h",
    "seconds": r"seconds?|segundos?|secs?|s|秒",
}
_ABOUT_TIME = r"time|times|arrival|arrives?|arr|toa|elapsed|eta|t|reached|tiempo|llegada|到達時間"
_DATE = re.compile(
    r"(\d{1,4})[-/.](\d\d?)[-/.](\d{1,4})(?:,?[ T]+(.+?))? ?(Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?", re.IGNORECASE
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?P<month>{'|'.join(_MONTHS)})[a-z]*\.?"
_NAMED_DATES = (
    rf"^(?P<day>\d\d?)[ .-]+{_MONTH}[ ,-]+(?P<year>\d{{4}})",
    rf"^{_MONTH} (?P<day>\d\d?),? (?P<year>\d{{4}})",
)


def unit_named(label: str) -> str | None:
    """Of “elapsed_minutes” or “Arrival time (h)”, but not of “min_depth”."""
    words = [word for word in _words(label) if not re.fullmatch(f"{_ABOUT_TIME}|of|in|de", word)]
    return next((unit for unit, said in _UNITS.items() if re.fullmatch(said, " ".join(words))), None)


def names_a_time(label: str) -> bool:
    words = _words(label)
    is_plain = all(re.fullmatch(f"{_ABOUT_TIME}|of|de", word) for word in words)
    return bool(words) and (is_plain or (bool(unit_named(label)) and words not in (["h"], ["s"], ["min"])))


def minutes_per(answer: str | None, stated: str | None, subject: str, last: float, notes: list[str]) -> float:
    if not (unit := answer or stated):
        choices = [
            Choice(unit, f"{unit.capitalize()}: the last arrival is after {duration(last * minutes)}")
            for unit, minutes in MINUTES_PER.items()
        ]
        message = f"The times in {subject} run up to {last:,.6g}. What is their unit?"
        if 40_000 < last < 60_000 and last % 1:
            message += " If they are a spreadsheet's dates, show them as dates there, and save it again."
        raise Question(message, "unit", choices)
    other = f", although the file says {stated}" if stated not in (None, unit) else ""
    notes.append(f"The times in {subject} were read as {unit}{other}.")
    return MINUTES_PER[unit]


def minutes_in(cell: object) -> float | None:
    """Of a figure with its unit, such as “45 min” or “1.5 h”."""
    found = re.fullmatch(r"\+?(\d+(?:[.,]\d\d?)?) ?(\D+)", plain(str(cell)))
    unit = found and unit_named(found[2])
    return float(found[1].replace(",", ".")) * MINUTES_PER[unit] if found and unit else None


def duration(minutes: float) -> str:
    if minutes < 180:
        return f"{minutes:.3g} minutes"
    return f"{minutes / 60:.3g} hours" if minutes < 72 * 60 else f"{minutes / 1440:,.0f} days"


def moments_of(cells: Sequence[object], dates: str | None, subject: str) -> list[datetime.datetime | None]:
    """One order of day and month holds for them all."""
    by_order = {o: [moment_of(cell, o) for cell in cells] for o in ("day-first", "month-first")}
    one, other = by_order.values()
    if dates or one == other:
        return by_order[dates or "day-first"]
    if one.count(None) != other.count(None):
        return min(one, other, key=lambda moments: moments.count(None))
    k = next(k for k in range(len(cells)) if one[k] != other[k])
    choices = [Choice(order, f"{at:%d %B %Y}") for order, read in by_order.items() if (at := read[k])]
    raise Question(f"Which day is “{cells[k]}” in {subject}?", "dates", choices)


def moment_of(cell: object, dates: str | None = None) -> datetime.datetime | None:
    """A date alone is its first minute. None too for a date that reads two ways, unless `dates` tells."""
    text = " ".join(plain(str(cell)).split())
    for named in _NAMED_DATES:
        text = re.sub(named, _in_figures, text, flags=re.IGNORECASE)
    if re.fullmatch(r"1\d{9}(\d{3})?", text):  # since 1970, as map servers send them
        return datetime.datetime.fromtimestamp(int(text[:10]), datetime.UTC)
    if time := _time(text):
        return datetime.datetime.combine(UNDATED, time)
    if not (found := _DATE.fullmatch(text)) or not (time := _time(found[4] or "0:00")):
        return None
    a, b, c = map(int, found.groups()[:3])
    year = c + 2000 * (c < 100)
    orders = {"day-first": (year, b, a), "month-first": (year, a, b)}
    offset = re.sub("(?i)UTC|GMT|Z", "Z", found[5] or "")
    moments = set()
    for day in [(a, b, c)] if len(found[1]) == 4 else [orders[dates]] if dates else orders.values():
        with suppress(ValueError):
            moments.add(datetime.datetime.fromisoformat(f"{datetime.date(*day)}T{time}{offset}"))
    return moments.pop() if len(moments) == 1 and 1900 < min(moments).year < 9000 else None


def _in_figures(date: re.Match[str]) -> str:
    return f"{date['year']}-{_MONTHS.index(date['month'].lower()) + 1}-{date['day']}"


def _time(text: str) -> datetime.time | None:
    """Without its seconds. “1.30” is a number, and 24:00 is on another day."""
    found = time_of_day(re.sub(r"(\d:\d\d):\d\d(\.\d+)?", r"\1", text))
    return found[0] if found and not found[1] and not re.fullmatch(r"\d+\.\d+|24\D.*", text) else None


def _words(label: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label).casefold())
