"""The kinds of column in an editable table: how each shows a value, and reads what is typed or pasted."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Literal

from busevac.errors import InputError
from busevac.importing.cells import fields
from busevac.importing.cells.coordinates import coordinate
from busevac.importing.cells.numbers import is_blank, readings
from busevac.importing.cells.units import without_unit
from busevac.importing.model import Unreadable
from busevac.model import limits
from busevac.model.clock import Start, clock, time_of_day
from busevac.model.start_edits import minutes_until


@dataclass(frozen=True)
class Column:
    label: str
    read: Callable[[str], Any]  # raises Unreadable
    show: Callable[[Any], str] = str
    look: Literal["text", "number", "tick", "choice"] = "text"
    default: Any = None  # in a new row; None leaves it to the scenario
    empty: str = ""  # what an empty cell means
    help: str = ""
    choices: list[str] = field(default_factory=list)

    def text(self, value: Any) -> str:
        return "" if value is None and self.look != "choice" else self.show(value)


def text_column(label: str) -> Column:
    return Column(label, str)


def count_column(label: str, default: int = 0, least: int = 0, *, help: str = "") -> Column:
    def read(text: str) -> int:
        if not text:
            raise Unreadable(f"It cannot be empty. Write {least} or more.")
        return _within(fields.whole(text), least)

    return Column(label, read, "{:,}".format, "number", default, help=help)


def optional_column(
    label: str, read: Callable[[str], int | None], least: int, empty: str, help: str
) -> Column:
    def within(text: str) -> int | None:
        return None if (number := read(text)) is None else _within(number, least)

    return Column(label, within, "{:,}".format, "number", empty=empty, help=help)


def bays_column(help: str) -> Column:
    return optional_column("Bays", fields.bays, 1, "no limit", help)


def minutes_column(label: str, empty: str, help: str = "") -> Column:
    return optional_column(label, fields.minutes, 0, empty, help)


def time_column(label: str, start: Start, help: str) -> Column:
    """Of minutes from the start. With a start, a bare number might as well be an hour, so it is refused."""

    def read(text: str) -> int | None:
        if time := time_of_day(text):
            try:
                return minutes_until(*time, start)
            except InputError as error:
                raise Unreadable(str(error)) from None
        if start is not None and not is_blank(text) and "min" not in text.casefold():
            raise Unreadable(f"“{text[:40]}” is no time of day. Write it like {clock(start, 90)}, or 90 min.")
        return None if (minutes := fields.minutes(text)) is None else _within(minutes, 0)

    return Column(label, read, "{:,}".format if start is None else partial(clock, start), "number", help=help)


def deadline_column(start: Start) -> Column:
    if start is None:
        help = "The last bus leaves so many minutes after the start. Set a start to type times of day."
        return time_column("Empty within (min)", start, help)
    return time_column("Empty by", start, "The last bus leaves by this time of day.")


def per_trip_column(usual: int, help: str) -> Column:
    return optional_column("Pickups a trip", _whole_or_none, 1, f"usual: {usual}", help)


def places_column(need: str, help: str) -> Column:
    return optional_column(f"{need[0].upper()}{need[1:]} places", _whole_or_none, 0, "", help)


def _whole_or_none(text: str) -> int | None:
    return fields.whole(text) if text else None


def measure_column(label: str) -> Column:
    def read(text: str) -> float | None:
        values = readings(without_unit(text))
        if not values and not is_blank(text):
            raise Unreadable(f"“{text[:40]}” is not a number.")
        if len(set(values.values())) > 1 and "." in text:  # with a comma, it is as the table shows it
            raise Unreadable(f"“{text}” can mean {values['.']:g} or {values[',']:g}. Write one of those.")
        return next(iter(values.values()), None)

    return Column(label, read, lambda value: f"{value:,.2f}".rstrip("0").rstrip("."), "number")


def degrees_column(label: str) -> Column:
    return Column(label, lambda text: coordinate(text).value if text else None, "{:.6f}".format, "number")


def tick_column(label: str, *, default: bool, help: str = "") -> Column:
    def read(text: str) -> bool:
        return bool(text) and fields.truth(text)

    return Column(label, read, lambda on: "yes" if on else "no", "tick", default, help=help)


def choice_column(label: str, choices: Mapping[Any, str]) -> Column:
    """The first choice is the default."""
    by_text = {str(text).casefold(): value for value, shown in choices.items() for text in (value, shown)}

    def read(text: str) -> Any:
        if text.casefold() not in by_text:
            raise Unreadable(f"“{text[:40]}” is not in the list. Choose from it.")
        return by_text[text.casefold()]

    shown = list(choices.values())
    return Column(label, read, choices.__getitem__, "choice", next(iter(choices)), choices=shown)


def words_column(label: str, help: str) -> Column:
    return Column(label, fields.words, fields.words_text, help=help)


def arrivals_column() -> Column:
    help = "Write “within 30 min”, “60% by 10 min; 100% by 30 min” or “everyone is there”."
    return Column("People come", fields.arrivals, fields.arrivals_text, empty="as under Stops", help=help)


def _within(number: int, least: int) -> int:
    if not least <= number <= limits.PEOPLE:
        bound = f"{least} or more" if number < least else f"{limits.PEOPLE:,} at most"
        raise Unreadable(f"It cannot be {number:,}. Write {bound}.")
    return number
