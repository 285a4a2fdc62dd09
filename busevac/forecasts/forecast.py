"""A forecast as its file tells it, before it is set against a plan's start."""

import datetime
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from busevac.errors import InputError
from busevac.forecasts.times import MINUTE, MINUTES_PER, UNDATED, moment_of
from busevac.importing import Question
from busevac.importing.cells.numbers import readings
from busevac.model.hazard import Front, Hazard
from busevac.model.records import Position

CELLS = 25_000_000
SPAN_KM = 300
DAYS = 300
CORNERS = 200_000  # that are kept; a finer forecast is coarsened
LIMITS = f"Up to 50 MB, {CELLS // 10**6} million cells or 100,000 shapes, {SPAN_KM} km and {DAYS} days."
_LIKE_A_CLOCK = re.compile(r"\d\d?[.,][0-5]\d|0\d[0-5]\d")  # 7.15 or 0715 is hardly meant as a minute


@dataclass(frozen=True, kw_only=True)
class Corrections:
    """What a file may leave open. None leaves it to the file, which then may raise a `Question`."""

    unit: str | None = None  # a key of MINUTES_PER
    field: str | None = None  # that holds the times of shapes
    crs: str | None = None
    sheet: str | None = None  # a layer, a KML folder or a grid's band
    encoding: str | None = None
    decimal: str | None = None
    dates: str | None = None  # "day-first" or "month-first"
    zero: str | None = None  # in a grid, 0 means "reached" from the start, or "never"
    leave_out: bool | None = None  # shapes without a time or an area
    near: Position | None = None  # where the scenario is, to propose coordinate systems

    def __post_init__(self) -> None:
        for name, allowed in (
            ("unit", MINUTES_PER),
            ("decimal", (".", ",")),
            ("dates", ("day-first", "month-first")),
            ("zero", ("reached", "never")),
        ):
            if getattr(self, name) not in (None, *allowed):
                raise InputError(f"For “{name}”, choose from {' or '.join(map(repr, allowed))}.")


@dataclass(frozen=True)
class Forecast:
    name: str
    fronts: tuple[Front, ...]  # in its own minutes, the earliest first
    notes: tuple[str, ...] = ()
    zero: datetime.datetime | None = None  # its minute 0, if it tells
    counts_minutes: bool = True  # false if it has only dates and times

    @property
    def arrivals(self) -> str:
        first, last = (self.told(front.minute) for front in (self.fronts[0], self.fronts[-1]))
        return f"First arrival: {first}. Last arrival: {last}."

    def told(self, minute: int) -> str:
        if not self.zero:
            return f"minute {minute:,}"
        moment = self.written(minute)
        return f"minute {minute:,} ({moment})" if self.counts_minutes else moment

    def written(self, minute: int) -> str:
        """As `start_at` reads it."""
        if not self.zero:
            return str(minute)
        moment = self.zero + minute * MINUTE
        return f"{moment:%H:%M}" if self.zero.date() == UNDATED else moment.isoformat(" ", "minutes")

    def start_at(self, now: object) -> tuple[int, datetime.time | None]:
        """The forecast's minute at which the plan starts, and the time of day if `now` tells one."""
        typed = "" if now is None else str(now).strip()
        minutes = set(readings(typed.casefold().removeprefix("minute").removesuffix("min").strip()).values())
        if len(minutes) == 1 and self.counts_minutes and not _LIKE_A_CLOCK.fullmatch(typed):
            start, time = math.ceil(minutes.pop()), None
        elif self.zero and re.search(r"(?i)\d:\d|\d ?[ap]\.?m", typed) and (moment := moment_of(typed)):
            start, time = math.ceil((self._placed(moment, self.zero) - self.zero) / MINUTE), moment.time()
        else:
            raise self._when(f"“{typed[:40]}” does not tell when the plan starts. " if typed else "")
        if max(abs(front.minute - start) for front in self.fronts) > 2 * DAYS * 24 * 60:
            raise self._when(f"“{typed[:40]}” is far from the times of {self.name}. ")
        return start, time and time.replace(second=0, microsecond=0)

    def hazard(self, start_min: int, **margins: Any) -> Hazard:
        """For a plan that starts at this minute of the forecast."""
        return Hazard(name=self.name[:300], fronts=self.fronts, **margins).for_a_start(start_min)

    def _placed(self, moment: datetime.datetime, zero: datetime.datetime) -> datetime.datetime:
        if zero.tzinfo and not moment.tzinfo:
            raise Question(
                f"The times of {self.name} are in {zero:%Z}. Give the local start with its offset from UTC, "
                f"such as {zero:%Y-%m-%d %H:%M}-08:00 in California or {zero:%Y-%m-%d %H:%M}+05:45 in Nepal.",
                "now",
            )
        if moment.tzinfo and not zero.tzinfo:
            raise self._when(f"{self.name} names no time zone, so give the start by its clock, without one. ")
        if UNDATED not in (moment.date(), zero.date()):
            return moment
        days = {(zero + front.minute * MINUTE).date() for front in self.fronts}
        if len(days) > 1 or zero.tzinfo:
            raise self._when("Give the date too. ")
        placed = datetime.datetime.combine(days.pop(), moment.timetz())
        if abs(placed - zero - self.fronts[0].minute * MINUTE) > 18 * 60 * MINUTE:
            raise self._when("That may be on another day, so both the file and the start need a date. ")
        return placed

    def _when(self, trouble: str) -> Question:
        first = self.fronts[0].minute
        ways = [f"its minute, such as {first + 30}"] * self.counts_minutes
        ways += [f"its time, such as {self.written(first + 30)}"] * bool(self.zero)
        return Question(
            f"{trouble}When in the forecast does the evacuation start? Give {', or '.join(ways)}.", "now"
        )


def require_within(amount: float, limit: int, what: str, file: str) -> None:
    if amount > limit:
        raise InputError(
            f"{file} spans {amount:,.0f} {what}; the limit is {limit:,}. Check its unit and its coordinate "
            "system, or save only the part that you need."
        )


def require_span(file: str, minutes: Iterable[float], size_m: Iterable[float]) -> None:
    require_within(max(map(abs, minutes)) / (24 * 60), DAYS, "days", file)
    require_within(max(size_m) / 1000, SPAN_KM, "km", file)
