"""Collects what the planner should know about an import."""

from collections import defaultdict
from dataclasses import dataclass, field

from busevac.importing.model import BadRow
from busevac.importing.table import Row
from busevac.model.words import listed


@dataclass
class Report:
    notes: list[str] = field(default_factory=list)
    name_column: str | None = None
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
        return (*self.notes, *remarks)

    def _name(self, row: Row) -> str:
        return str(row[self.name_column])[:60]

    def _label(self, row: Row) -> str:
        return f"“{name}” (row {row.number})" if (name := self._name(row)) else f"row {row.number}"
