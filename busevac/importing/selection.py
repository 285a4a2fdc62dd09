"""Sets aside the rows that are not sites of the kind asked for, and says so."""

from dataclasses import replace

from busevac.errors import InputError
from busevac.importing.columns import Columns
from busevac.importing.model import Kind
from busevac.importing.numbers import readings
from busevac.importing.report import Report
from busevac.importing.table import Row, Table, find
from busevac.importing.vocabulary import TOTALS, is_one_of, tokens
from busevac.model.words import counted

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
    return replace(table, rows=rows)


def without_totals(table: Table, columns: Columns, report: Report) -> Table:
    amounts = {row: max(readings(row[columns["amount"]]).values(), default=0) for row in table.rows}
    everyone, has_shapes = sum(amounts.values()), table.has_shapes

    def is_total(row: Row) -> bool:
        """It takes two signs, since a filling station may be called Total and a ward may hold half a town."""
        label = next((cell for cell in row.cells.values() if isinstance(cell, str) and cell), "")
        is_sum = len(amounts) > 2 and 2 * amounts[row] == everyone > 0
        if is_one_of(label, TOTALS):
            return is_sum or row.shape is None
        if row.shape is not None:
            return False
        if any(is_one_of(word, TOTALS) for word in tokens(label)):
            return is_sum or has_shapes
        return is_sum and row[columns["name"]] == row[columns["id"]] == ""

    totals = dict.fromkeys(filter(is_total, table.rows))
    report.flag("Skipped as a row of totals", *totals)
    return replace(table, rows=[row for row in table.rows if row not in totals])
