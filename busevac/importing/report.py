"""Collects what the planner should know about an import."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from pydantic import ValidationError

from busevac.importing.model import BadRow, Columns, Split, Unreadable
from busevac.importing.table import Row, Table
from busevac.model.validation import complaint
from busevac.model.words import listed

_SINGLY = 3  # rows with one fault; more share a line


class Report:
    def __init__(self) -> None:
        self.notes, self.bad_rows, self.splits = list[str](), list[BadRow](), list[Split]()
        self.other_words = list[str]()  # neither needs nor offers
        self.flagged, self.columns = defaultdict[str, list[Row]](list), Columns()

    def about(self, table: Table) -> dict[str, Any]:
        """The fields of a `Reading`."""
        preview = tuple({name: str(row[name]) for name in table.columns} for row in table.rows[:8])
        read = {"columns": table.columns, "guesses": self.columns, "preview": preview}
        said = {"bad_rows": tuple(self.bad_rows), "other_words": tuple(self.other_words)}
        return read | said | {"warnings": self.warnings, "splits": self.splits}

    def reject(self, row: Row, reason: object) -> None:
        self.bad_rows.append(BadRow(row.file, row.number, self._name(row), str(reason)))

    @contextmanager
    def rejecting(self, row: Row) -> Iterator[None]:
        """A row that cannot be read is set aside, and the rest of the file goes on."""
        try:
            yield
        except Unreadable as error:
            self.reject(row, row.fault or error)
        except ValidationError as error:
            self.reject(row, f"Its {complaint(error.errors()[0])}")

    def flag(self, remark: str, *rows: Row) -> None:
        """Rows with the same remark share one warning."""
        self.flagged[remark].extend(rows)

    @property
    def warnings(self) -> tuple[str, ...]:
        labels = {remark: dict.fromkeys(map(self._label, rows)) for remark, rows in self.flagged.items()}
        remarks = (f"{remark}: {listed(list(rows), most=6)}." for remark, rows in labels.items() if rows)
        return *dict.fromkeys(self.notes), *remarks

    def _name(self, row: Row) -> str:
        parts = self.columns.parts["address"] or self.columns.parts["name"]
        return " ".join(str(row[name]) for name in parts).strip()[:60]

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
