"""Sets aside totals and subtotals, and checks the other rows against them.

It takes two signs to make a total, since a filling station may be called Total and a ward may hold
as many people as the two above it.
"""

import re
from bisect import bisect_left
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import groupby, islice

from busevac.importing.cells.numbers import is_blank, is_number, readings
from busevac.importing.cells.units import without_unit
from busevac.importing.columns.roles import Listed
from busevac.importing.columns.vocabulary import TOTALS, has_word, is_one_of, tokens
from busevac.importing.model import Columns
from busevac.importing.report import Report
from busevac.importing.table import Row, Table

_ROUNDING = 0.01
_ENDS_AS_TOTAL = re.compile(r"(計|计|[소합총누]계|総数|รวม)\W*$")  # in scripts without spaces


def without_totals(table: Table, columns: Columns, kind: Listed, report: Report) -> Table:
    totals = set()
    for _, rows in groupby(table.rows, lambda row: row.file):  # each sheet has its own
        sums = _Sums(list(rows), columns)
        totals |= sums.bare_totals(kind) if kind in ("homes", "fleet") else sums.checked_totals(report)
    report.flag("Skipped as a row of totals", *(row for row in table.rows if row in totals))
    return replace(table, rows=[row for row in table.rows if row not in totals])


class _Sums:
    def __init__(self, rows: Sequence[Row], columns: Columns) -> None:
        self.rows, self.columns = rows, columns
        self.amounts = {row: _value(row, columns["amount"]) for row in rows}
        self.unplaced = {row for row in rows if row.shape is None}
        self.has_places = len(self.unplaced) < len(rows)
        self.labels = {row: label for row in rows if (label := _total_label(row))}

    def bare_totals(self, kind: Listed) -> set[Row]:
        """Small numbers often add up by chance, so among homes only a row of one text, “Total”, is one."""
        totals = {row for row, label in self.labels.items() if is_one_of(label, TOTALS)}
        sums = self.unplaced | self._sums(totals, (), least=2)
        is_bare = {r: sum(not (is_blank(c) or is_number(c)) for c in r.cells.values()) == 1 for r in totals}
        return {row for row in totals if kind == "fleet" or (is_bare[row] and row in sums)}

    def checked_totals(self, report: Report) -> set[Row]:
        totals = self._marked()
        named = self.labels.keys() & (self.unplaced - totals)
        candidates = (self.unplaced - totals, set(self.rows) - totals)
        suspects = [named | sums for rows in candidates for sums in self._each_way(rows, totals, least=2)]
        if grand := self._grand(totals):
            # Rows are subtotals if without them the rest add up to the file's own total.
            excess = self._sum(set(self.rows) - totals) - self.amounts[grand]
            totals |= next((rows for rows in (set(), *suspects) if _same(self._sum(rows), excess)), set())
        is_confirmed = self._check(totals, report)
        if not (is_confirmed or self.has_places):
            kept = set.union(*suspects) - totals
            report.flag("Kept, but they may be totals of the rows beside them", *self._in_order(kept))
        return totals

    def _marked(self) -> set[Row]:
        """The rows that show two of these signs: a label, no position, no name, a sum."""
        unplaced = self.labels.keys() & self.unplaced
        totals = {row for row in unplaced if self.has_places or _is_plain(self.labels[row])}
        totals |= self._sums(unplaced, totals, least=1)
        vague = set(filter(self._names_no_site, self.unplaced))
        return totals | self._sums(vague | self.labels.keys(), totals, least=2)

    def _names_no_site(self, row: Row) -> bool:
        name = str(row[self.columns["name"]])
        is_nameless = name == row[self.columns["id"]] == "" and bool(self.columns["name"] or self.has_places)
        return is_nameless or is_one_of("".join(tokens(name)[:1]), "all whole entire alle tous todos")

    def _grand(self, totals: Collection[Row]) -> Row | None:
        """What may be the total of all rows: the largest, if it stands last or first."""
        rows = [row for row in self.rows if self.amounts[row]]
        largest = max(map(self.amounts.__getitem__, totals), default=0)
        return next((r for r in rows[-1:] + rows[:1] if r in totals and self.amounts[r] == largest), None)

    def _check(self, totals: set[Row], report: Report) -> bool:
        """Whether the file's own totals account for every row."""
        found, grand = self._sum(set(self.rows) - totals), self._grand(totals)
        is_whole = _same(self._sum(totals), found) or any(_same(self.amounts[row], found) for row in totals)
        sums = self._sums(totals, totals, least=1)
        is_last_group = grand in sums and not is_one_of(self.labels.get(grand, "total"), TOTALS)
        if grand and not is_whole and not is_last_group:
            report.notes.append(
                f"Row {grand.number} of {grand.file} gives a total of {self.amounts[grand]:,.10g}, but the "
                f"rows add up to {found:,.10g}. Look for rows that are missing or counted twice."
            )
        wrong = {row for row in totals - sums if self.amounts[row]} - {grand}
        report.flag("A total that is not the sum of the rows beside it", *self._in_order(wrong))
        return is_whole

    def _sums(self, suspects: Collection[Row], totals: Collection[Row], *, least: int) -> set[Row]:
        return set.union(*self._each_way(suspects, totals, least=least))

    def _each_way(self, suspects: Collection[Row], totals: Collection[Row], *, least: int) -> list[set[Row]]:
        """The suspects that hold the sum of at least so many rows just above them; and just below them."""
        above, below = set[Row](), set[Row]()
        for found, rows in ((above, self.rows), (below, self.rows[::-1])):
            running = [0.0]
            for row in filter(self.amounts.__getitem__, rows):
                if row in suspects and _last_add_up(running, self.amounts[row], least):
                    found.add(row)
                elif row not in totals:
                    running.append(running[-1] + self.amounts[row])
        return [above, below]

    def _sum(self, rows: Iterable[Row]) -> float:
        return sum(self.amounts[row] for row in rows)

    def _in_order(self, rows: Collection[Row]) -> list[Row]:
        return [row for row in self.rows if row in rows]


def _total_label(row: Row) -> str:
    """The text that calls the row a total, from its first cells."""
    texts = (cell for cell in row.cells.values() if isinstance(cell, str) and cell and not is_number(cell))
    return next((t for t in islice(texts, 3) if _ENDS_AS_TOTAL.search(t[:200]) or has_word(t, TOTALS)), "")


def _is_plain(label: str) -> bool:
    """No site is called "Total", "North subtotal" or "Town total", though one may be "Total Fitness"."""
    last = "".join(tokens(label)[-1:])
    return is_one_of(label, TOTALS) or is_one_of(last, TOTALS) or bool(_ENDS_AS_TOTAL.search(label[:200]))


def _value(row: Row, column: str | None) -> float:
    return max([0, *readings(without_unit(row[column])).values()])


def _last_add_up(running: list[float], amount: float, least: int) -> bool:
    start = bisect_left(running, running[-1] - amount - _ROUNDING)
    return start + least < len(running) and _same(running[-1] - running[start], amount)


def _same(one: float, other: float) -> bool:
    return abs(one - other) < _ROUNDING
