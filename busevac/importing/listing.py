"""The first steps of every import: read, join, and guess what the columns hold."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product
from typing import NamedTuple

from busevac.importing.cells.numbers import is_blank
from busevac.importing.checks.repeated_counts import with_parts_merged
from busevac.importing.checks.totals import without_totals
from busevac.importing.columns import guessing
from busevac.importing.columns.addresses import address_of
from busevac.importing.columns.guessing import guess_columns
from busevac.importing.columns.join import joined, key_columns
from busevac.importing.columns.roles import Listed, roles_of
from busevac.importing.columns.sheets import stacked
from busevac.importing.columns.values import counted_needs, with_values_settled
from busevac.importing.columns.vocabulary import WORDS, has_word, rank, tokens
from busevac.importing.model import Columns, Options, Question, Upload
from busevac.importing.positions.cell_codes import with_coded_cells
from busevac.importing.positions.position_cells import with_shapes
from busevac.importing.readers.described import with_described
from busevac.importing.readers.formats import read_tables
from busevac.importing.report import Report
from busevac.importing.table import Row, Source, Table
from busevac.model.words import listed

GUESS_ALL = Options()


class Listing(NamedTuple):
    table: Table  # a row for each record, with its shape
    columns: Columns
    kind: Listed
    options: Options
    report: Report
    counted_needs: dict[str, str]  # the need of each column that counts people or places

    def text(self, row: Row, role: str) -> str:
        cells = {name: str(row[name]) for name in self.columns.parts[role] if not is_blank(row[name])}
        if role == "phone":  # the header stays wherever it may say whose phone it is
            own = f"{WORDS['phone'][0]} number no nr home resident client de 1"
            is_own = {name: all(has_word(word, own) for word in tokens(name)) for name in cells}
            return " / ".join(cell if is_own[name] else f"{name}: {cell}" for name, cell in cells.items())
        between = "; " if role == "note" else " "
        return address_of(cells) if role == "address" else between.join(cells.values())


def read_files(upload: Upload, join: Upload | None, kind: Listed, options: Options, report: Report) -> Table:
    source = Source(*upload, options.sheet, options.encoding, options.header_row, report.notes, options)
    table = _read(source, kind, report)
    if not join:
        return table
    source = Source(*join, options.join_sheet, options.join_encoding, None, report.notes, options)
    try:
        other = _read(source, kind, report)
    except Question as question:
        if question.field not in ("any_alert", "every_area"):
            question.field = f"join_{question.field}"
        raise
    key, join_key = key_columns(table, other, options)
    report.notes.append(f"Joined by “{key}” of {table.name} and “{join_key}” of {other.name}.")
    if _placing(table, kind) > _placing(other, kind):
        return joined(other, join_key, table, key)
    return joined(table, key, other, join_key)


def with_cells(table: Table, kind: Listed, options: Options, report: Report, *, beat_points: bool) -> Table:
    """Rows that are keyed by the codes of grid cells get those for shapes. Any other table stays as it is."""
    has_shapes, is_placed = _placing(table, kind)
    if has_shapes or options.lat_column or options.position_column or (is_placed and not beat_points):
        return table
    return with_coded_cells(table, report.notes, must_differ=is_placed)


@contextmanager
def listing(table: Table, kind: Listed, options: Options, report: Report, *, ask: bool) -> Iterator[Listing]:
    """A question that comes up meanwhile carries the columns, so that correcting a guess can answer it."""
    report.columns = columns = guess_columns(table, kind, options)
    try:
        guessing.require_settled(table, columns, kind, options)
        rows = without_totals(with_shapes(table, columns, options, report), columns, kind, report)
        if kind in ("pickups", "shelters"):
            rows = with_parts_merged(rows, columns, options, report)
            guessing.use_telling_names(rows, columns, options)
        counted = counted_needs(rows, columns)
        if ask:  # about unused columns, too
            guessing.require_one_count(rows, columns, kind, options)
            guessing.require_groups_named(rows, columns, kind, options)
            rows = with_values_settled(rows, columns, options, report)
            _note_unused(table, columns, kind, options, report)
        yield Listing(rows, columns, kind, options, report, counted)
    except Question as question:
        question.columns, question.guesses = table.columns, columns
        raise


def _note_unused(table: Table, columns: Columns, kind: Listed, options: Options, report: Report) -> None:
    """A deadline that cannot be read must not pass for no deadline."""
    kept = options.keep or ()
    unused = [f"“{n}”" for n in columns.unused(table.columns) if table.sample(n) and n not in kept]
    if unused and kind in ("homes", "fleet"):
        report.notes.append(f"Not used: {listed(unused, most=30)}.")
    lacking = [role for role in roles_of(kind) if role in ("bays", "arrivals", "clear_by", "board", "ready")]
    for role, name in product(lacking, table.columns):
        is_lost = rank(name, role) == 4 and not columns[role] and options.columns(role) is None
        if is_lost and (cells := table.sample(name)):
            report.notes.append(f"“{name}” was not used, as its “{cells[0]!s:.40}” cannot be read.")


def _read(source: Source, kind: Listed, report: Report) -> Table:
    """A list of sites that states no amount gets columns for what its descriptions state."""
    table = stacked(source.name, read_tables(source), kind, report)
    is_whole = kind in ("homes", "fleet") or table.sample(guess_columns(table, kind, GUESS_ALL)["amount"])
    return table if is_whole else with_described(table)


def _placing(table: Table, kind: Listed) -> tuple[bool, bool]:
    """How well the table says where its sites are."""
    columns = guess_columns(table, kind, GUESS_ALL)
    return table.has_shapes, bool(columns["lat"] or columns["position"])
