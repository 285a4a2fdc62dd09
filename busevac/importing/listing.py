"""The first steps of every import: read, join, and guess what the columns hold."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from busevac.importing.checks.repeated_counts import with_parts_merged
from busevac.importing.checks.totals import without_totals
from busevac.importing.columns.guessing import Columns, guess_columns, require_settled, with_telling_names
from busevac.importing.columns.join import joined, key_columns
from busevac.importing.columns.sheets import stacked
from busevac.importing.model import Kind, Options, Question, Upload
from busevac.importing.positions.cell_codes import with_coded_cells
from busevac.importing.positions.position_cells import with_shapes
from busevac.importing.readers.described import with_described
from busevac.importing.readers.formats import read_tables
from busevac.importing.report import Report
from busevac.importing.table import Source, Table

GUESS_ALL = Options()


def read_files(
    upload: Upload,
    join: Upload | None,
    kind: Kind,
    options: Options,
    report: Report,
    *,
    mine_texts: bool = True,
) -> Table:
    """With `mine_texts`, a file that states no amount gets columns for what its descriptions state."""
    source = Source(*upload, options.sheet, options.encoding, options.header_row, report.notes)
    source = replace(source, any_alert=options.any_alert, every_area=options.every_area)
    table = (
        _read(source, kind, report) if mine_texts else stacked(source.name, read_tables(source), kind, report)
    )
    return _joined(table, _read_joined(join, kind, options, report), kind, options, report) if join else table


def with_cells(table: Table, kind: Kind, options: Options, report: Report, *, beat_points: bool) -> Table:
    """Rows that are keyed by the codes of grid cells get those for shapes. Any other table stays as it is."""
    if table.has_shapes or options.lat_column or options.position_column:
        return table
    _, is_placed = _placing(table, kind)
    if is_placed and not beat_points:
        return table
    return with_coded_cells(table, report.notes, must_differ=is_placed)


@contextmanager
def listing(table: Table, kind: Kind, options: Options, report: Report) -> Iterator[tuple[Table, Columns]]:
    """One row for each place, with its shape.

    A question that comes up meanwhile carries the columns, so that correcting a guess can answer it too.
    """
    columns = guess_columns(table, kind, options)
    report.name_column = columns["name"]
    try:
        require_settled(table, columns, kind)
        rows = without_totals(with_shapes(table, columns, options, report), columns, report)
        rows = with_parts_merged(rows, columns, options, report)
        columns = with_telling_names(rows, columns, options)
        report.name_column = columns["name"]
        yield rows, columns
    except Question as question:
        question.columns, question.guesses = table.columns, columns.used
        raise


def _read(source: Source, kind: Kind, report: Report) -> Table:
    table = stacked(source.name, read_tables(source), kind, report)
    return table if table.sample(guess_columns(table, kind, GUESS_ALL)["amount"]) else with_described(table)


def _read_joined(join: Upload, kind: Kind, options: Options, report: Report) -> Table:
    source = Source(*join, options.join_sheet, options.join_encoding, notes=report.notes)
    try:
        return _read(
            replace(source, any_alert=options.any_alert, every_area=options.every_area), kind, report
        )
    except Question as question:
        if question.field not in ("any_alert", "every_area"):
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
