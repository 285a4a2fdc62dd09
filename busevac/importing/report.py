"""Collects what the planner should know about an import."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from busevac.importing.model import BadRow
from busevac.importing.table import Row
from busevac.model.words import listed

_SINGLY = 3  # rows with one fault; more share a line


@dataclass
class Report:
    notes: list[str] = field(default_factory=list)
    name_column: str | None = None
    other_words: list[str] = field(default_factory=list)  # neither needs nor offers
    bad_rows: list[BadRow] = field(default_factory=list)
    flagged: dict[str, list[Row]] = field(default_factory=lambda: defaultdict(list))

    def reject(self, row: Row, reason: object) -> None:
        self.bad_rows.append(BadRow(row.file, row.number, self._name(row), str(reason)))

    def flag(self, remark: str, *rows: Row) -> None:
        """Rows with the same remark share one warning."""
        self.flagged[remark].extend(rows)

    @property
    def warnings(self) -> tuple[str, ...]:
        remarks = (
            f"{remark}: {listed([self._label(row) for row in rows], most=6)}."
            for remark, rows in self.flagged.items()
            if rows
        )
        return (*dict.fromkeys(self.notes), *remarks)

    def _name(self, row: Row) -> str:
        return str(row[self.name_column])[:60]

    def _label(self, row: Row) -> str:
        return f"“{name}” (row {row.number})" if (name := self._name(row)) else f"row {row.number}"


def complaints(bad_rows: Iterable[BadRow]) -> list[str]:
    """A line for each bad row, or for many with the same kind of fault."""
    alike = defaultdict(list)
    for row in bad_rows:
        alike[row.file, re.sub(r"“.*”|-?\d[\d.,]*", "", row.reason)].append(row)
    return [line for rows in alike.values() for line in _lines(rows)]


def _lines(rows: list[BadRow]) -> list[str]:
    if len(rows) <= _SINGLY:
        return list(map(str, rows))
    first, numbers = rows[0], {row.row for row in rows}
    starts = sorted(number for number in numbers if number - 1 not in numbers)
    ends = sorted(number for number in numbers if number + 1 not in numbers)
    spans = [f"{start}–{end}" if start < end else str(start) for start, end in zip(starts, ends, strict=True)]
    example = "" if all(row.reason == first.reason for row in rows) else f", such as row {first.row}"
    return [f"{len(rows):,} rows of {first.file} ({listed(spans, most=12)}){example}: {first.reason}"]
