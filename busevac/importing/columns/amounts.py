"""The people at each pickup, and the capacity and area of each shelter."""

import math
from contextlib import suppress
from functools import cached_property

from busevac.importing.cells import numbers, units
from busevac.importing.cells.numbers import decimal_mark, is_ambiguous, is_blank
from busevac.importing.columns.guessing import AMOUNT, amount_choices
from busevac.importing.listing import Listing
from busevac.importing.model import Cell, Choice, Question, Repeated, Unreadable
from busevac.importing.table import Row


def require_amounts(listed: Listing, has_areas: bool, *, homes: bool = False) -> None:
    """Asks where the amounts should come from, if the file states none. `homes` are a zone's population."""
    table, columns, kind, options, *_ = listed
    has_other_way = options.default_amount is not None or (options.from_area and has_areas)
    if has_other_way or table.sample(columns["amount"]):
        return
    choices = amount_choices(table, columns)
    if options.amount_column is None and not options.from_area and choices:
        message = f"Which column of {table.name} holds the {AMOUNT[kind]}? If none does, give a default."
        choices.append(Choice("", "None of these"))
        raise Question(message, "amount_column", choices, other_ways=["join", "default_amount"])
    if homes:
        message = f"{table.name} gives no count of people. How many live in each of its areas or points?"
        raise Question(message, "default_amount", answer_type=int)
    lack = f"{table.name} gives no {AMOUNT[kind]} for its {kind}."
    if options.from_area is None and has_areas:
        by_area = Choice(True, f"From its area, at {options.m2_per_person:g} m² a person")
        message = f"{lack} How should each one's be worked out?"
        raise Question(message, "from_area", [by_area, Choice(False, "The same number for all")])
    each = "does each shelter hold" if kind == "shelters" else "wait at each pickup"
    raise Question(f"{lack} How many people {each}?", "default_amount", answer_type=int)


class Amounts:
    def __init__(self, listed: Listing) -> None:
        self.table, self.columns, self.kind, self.options, self.report, self.needs = listed
        by_need = [*self.columns.parts["walking"], *(n for n, need in self.needs.items() if need != "pets")]
        self.every_column = [*self.columns.parts["amount"], *by_need]
        self.are_by_need = not self.columns["amount"] and self.kind == "homes"
        self.are_stated = bool(self.columns["amount"] or by_need)

    def amount(self, row: Row, area: float | None) -> int:
        """Whole people: rounded up at a pickup and down at a shelter, so that nobody lacks a place."""
        amount = self._stated(row)
        if amount is None:
            amount = self._filled_in(row, area)
        elif not amount.is_integer():
            self.report.flag("Rounded to whole people", row)
        if self.kind == "shelters":
            return math.floor(round(amount, 6))
        return math.ceil(round(amount * self.options.share_percent / 100, 6))

    def unrounded(self, row: Row) -> float:
        amount = self._stated(row)
        return self._filled_in(row, None) if amount is None else amount

    def _stated(self, row: Row) -> float | None:
        """The sum of its columns. An empty count of a need is 0; one of those who walk is unknown."""
        names = self.every_column if self.are_by_need else self.columns.parts["amount"]
        filled = [n for n in names if row[n] != "-" and (row[n] != "" or n not in self.needs)]
        if not filled or any(is_blank(row[name]) or isinstance(row[name], Repeated) for name in filled):
            return None
        return sum(self._people(row, name) for name in filled) or (None if self.are_by_need else 0.0)

    def _people(self, row: Row, column: str) -> float:
        try:
            amount = round(self._number(row, column, self._amount_mark) * units.persons(column), 6)
        except Unreadable as error:
            raise Unreadable(f"The {AMOUNT[self.kind]} {error}. Write digits only.") from None
        if units.persons(column) > 1:
            self.report.flag(f"Multiplied by {units.persons(column):,.0f}, as “{column}” says", row)
        if not 0 <= amount < 1e15:
            raise Unreadable(f"The {AMOUNT[self.kind]} cannot be {amount:g}. Correct it.")
        return float(amount)

    def area(self, row: Row) -> float | None:
        column = self.columns["area"]
        if not column or is_blank(row[column]):
            return None
        with suppress(Unreadable):
            area = self._number(row, column, self._area_mark) * units.square_metres(column)
            if 0 <= area < 1e15:
                return area
        self.report.flag("Imported without an area, as theirs is not a number of m²", row)
        return None

    def _filled_in(self, row: Row, area: float | None) -> float:
        if self.options.from_area and area is not None:
            self.report.flag(f"Capacity worked out at {self.options.m2_per_person:g} m² a person", row)
            return area / self.options.m2_per_person
        if self.options.default_amount is None:
            raise Unreadable(f"The {AMOUNT[self.kind]} is missing. Fill it in, or give a default.")
        self.report.flag(f"Given the default {AMOUNT[self.kind]} of {self.options.default_amount:,}", row)
        return self.options.default_amount

    def _number(self, row: Row, column: str, mark: str | None) -> float:
        try:
            return numbers.number(units.without_unit(row[column]), self.options.decimal or mark)
        except numbers.TwoReadings as doubt:
            raise doubt.question(f"“{column}” in row {row.number} of {row.file}") from None

    @cached_property
    def _amount_mark(self) -> str | None:
        cells = self._cells("amount")
        mark = decimal_mark(cells) or self._file_mark
        if units.persons(self.columns["amount"] or "") > 1 or any(map(numbers.is_fraction, cells)):
            return mark
        # People come whole, so other cells can show that 1.200 is 1200, but not that it is 1.2.
        mark = mark or "."
        return None if any(is_ambiguous(cell) and mark in numbers.plain(cell) for cell in cells) else mark

    @cached_property
    def _area_mark(self) -> str | None:
        return decimal_mark(self._cells("area")) or self._file_mark

    @cached_property
    def _file_mark(self) -> str | None:
        coordinates = self.table.sample(self.columns["lat"]) + self.table.sample(self.columns["lon"])
        if not self.options.crs:  # degrees have no thousands, so 52,520 shows the mark as well as 52,5200
            coordinates = [f"{cell}0" if is_ambiguous(cell) else cell for cell in coordinates]
        return decimal_mark([*coordinates, *self._cells("amount", "area")])

    def _cells(self, *roles: str) -> list[Cell]:
        return [units.without_unit(cell) for role in roles for cell in self.table.values(self.columns[role])]
