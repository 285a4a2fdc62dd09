"""The first steps of every import: read, join, and guess what the columns hold."""

from collections.abc import Iterator
from contextlib import contextmanager

from busevac.importing.columns import Columns, guess_columns, require_settled
from busevac.importing.join import joined, key_columns
from busevac.importing.model import Kind, Options, Question, Upload
from busevac.importing.positions import with_shapes
from busevac.importing.readers.formats import read_table
from busevac.importing.report import Report
from busevac.importing.selection import without_totals
from busevac.importing.table import Source, Table

GUESS_ALL = Options()


def read_files(upload: Upload, join: Upload | None, kind: Kind, options: Options, report: Report) -> Table:
    table = read_table(Source(*upload, options.sheet, options.encoding, options.header_row, report.notes))
    return _joined(table, _read_joined(join, options, report), kind, options, report) if join else table


@contextmanager
def listing(table: Table, kind: Kind, options: Options, report: Report) -> Iterator[tuple[Table, Columns]]:
    """One row for each place, with its shape.

    A question that comes up meanwhile carries the columns, so that correcting a guess can answer it too.
    """
    columns = guess_columns(table, kind, options)
    report.name_column = columns["name"]
    try:
        require_settled(table, columns, kind)
        yield without_totals(with_shapes(table, columns, options, report), columns, report), columns
    except Question as question:
        question.columns, question.guesses = table.columns, columns.used
        raise


def _read_joined(join: Upload, options: Options, report: Report) -> Table:
    try:
        return read_table(Source(*join, options.join_sheet, options.join_encoding, notes=report.notes))
    except Question as question:
        question.field = f"join_{question.field}"
        raise


def _joined(upload: Table, other: Table, kind: Kind, options: Options, report: Report) -> Table:
    key, join_key = key_columns(upload, other, options)
    report.notes.append(f"Joined by “{key}” of {upload.name} and “{join_key}” of {other.name}.")
    if _placing(upload, kind) > _placing(other, kind):
        return joined(other, join_key, upload, key)
    return joined(upload, key, other, join_key)


def _placing(table: Table, kind: Kind) -> tuple[bool, bool]:
    """How well the table says where its sites are."""
    columns = guess_columns(table, kind, GUESS_ALL)
    return table.has_shapes, bool(columns["lat"] or columns["position"])
