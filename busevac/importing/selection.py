"""Sets aside the rows that are not sites of the kind asked for, and says so."""

from dataclasses import replace

from busevac.errors import InputError
from busevac.importing.columns import Columns
from busevac.importing.model import Kind
from busevac.importing.numbers import readings
from busevac.importing.report import Report
from busevac.importing.table import Row, Table, find
from busevac.importing.vocabulary import TOTALS, is_one_of, mentions
from busevac.words import counted

_KINDS = {"depot", "pickup", "shelter", "route"}


def of_kind(table: Table, kind: Kind, report: Report) -> Table:
    """The map of a plan holds every kind of site, and the routes too."""
    column = find("kind", table.columns)
    kinds = {row: str(row[column]).casefold() for row in table.rows}
    if not {"pickup", "shelter"} & set(kinds.values()):
        return table
    rows = [row for row in table.rows if kinds[row] not in _KINDS - {kind.removesuffix("s")}]
    if not rows:
        raise InputError(f"{table.name} holds no {kind}, only sites of other kinds. Import it as those.")
    if others := len(table.rows) - len(rows):
        report.notes.append(f"Left out {counted(others, 'row')} of another kind than {kind}.")
    filled = [name for name in table.columns if any(row[name] != "" for row in rows)]
    return replace(
        table, columns=tuple(name for name in table.columns if name in filled or name == "name"), rows=rows
    )


def without_totals(table: Table, columns: Columns, report: Report) -> Table:
    amounts = {row: max(readings(row[columns["amount"]]).values(), default=0) for row in table.rows}
    everyone, has_shapes = sum(amounts.values()), table.has_shapes

    def is_total(row: Row) -> bool:
        """It takes two signs, since a filling station may be called Total and a ward may hold half a town."""
        label = next((cell for cell in row.cells.values() if isinstance(cell, str) and cell), "")
        is_sum = len(amounts) > 2 and 2 * amounts[row] == everyone > 0
        if is_one_of(label, f"{TOTALS} grandtotal"):
            return is_sum or row.shape is None
        is_unnamed = row[columns["name"]] == "" and row[columns["id"]] == ""
        return row.shape is None and (
            (is_sum and is_unnamed) or ((is_sum or has_shapes) and mentions(label, TOTALS))
        )

    totals = dict.fromkeys(filter(is_total, table.rows))
    report.flag("Skipped as a row of totals", *totals)
    return replace(table, rows=[row for row in table.rows if row not in totals])
