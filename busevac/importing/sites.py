"""From a file to sites: read, join, guess the columns, then turn row after row into a site."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pydantic import ValidationError

from busevac.importing.amounts import Amounts, require_amounts
from busevac.importing.columns import TRUTH, Columns, guess_columns, require_settled
from busevac.importing.join import joined, key_columns
from busevac.importing.model import Imported, Kind, Options, Question, Unreadable, Upload
from busevac.importing.positions import Place, places, require_on_earth, require_positions, with_shapes
from busevac.importing.readers.formats import read_table
from busevac.importing.report import Report
from busevac.importing.review import review
from busevac.importing.selection import of_kind, without_totals
from busevac.importing.table import Row, Source, Table, distinct
from busevac.importing.vocabulary import rank, tokens
from busevac.model.scenario import Pickup, Shelter
from busevac.model.validation import complaint
from busevac.model.words import counted

_PREVIEW_ROWS = 8
_GUESS_ALL = Options()


def import_sites(
    upload: Upload, kind: Kind, options: Options = _GUESS_ALL, *, join: Upload | None = None
) -> Imported:
    """The sites in a file, or in two that share a key column.

    Raises `Question` where the planner must decide, and `InputError` where the file cannot be used.
    """
    report = Report()
    table = read_table(Source(*upload, options.sheet, options.encoding, options.header_row, report.notes))
    if join:
        table = _joined(table, _read_joined(join, options, report), kind, options, report)
    table = of_kind(table, kind, report)
    columns = guess_columns(table, kind, options)
    report.name_column = columns["name"]
    with _offering(table, columns):
        require_settled(table, columns, kind)
        listing = without_totals(with_shapes(table, columns, options, report), columns, report)
        sites = _sites(listing, columns, kind, options, report)
    review(sites, kind, options.near, report)
    preview = tuple({name: str(row[name]) for name in table.columns} for row in table.rows[:_PREVIEW_ROWS])
    return Imported(
        tuple(sites.values()), table.columns, columns.used, preview, tuple(report.bad_rows), report.warnings
    )


@contextmanager
def _offering(table: Table, columns: Columns) -> Iterator[None]:
    """Lets a question carry the columns, so that the planner can also answer it by correcting a guess."""
    try:
        yield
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
    columns = guess_columns(table, kind, _GUESS_ALL)
    return table.has_shapes, bool(columns["lat"] or columns["position"])


def _sites(
    table: Table, columns: Columns, kind: Kind, options: Options, report: Report
) -> dict[Row, Pickup | Shelter]:
    require_positions(table, columns, options)
    located = places(table, options, report)
    has_areas = any(place.area_m2 for place in located.values()) or bool(table.sample(columns["area"]))
    require_amounts(table, columns, kind, options, has_areas and kind == "shelters")
    amounts = Amounts(table, columns, kind, options, report)
    inside = [row for row in table.rows if not _is_outside(located.get(row), options)]
    if outside := len(table.rows) - len(inside):
        report.notes.append(f"Left out {counted(outside, 'site')} beyond the chosen area.")
    sites = {}
    for row, site_id in zip(inside, _ids(inside, columns, kind, report), strict=True):
        try:
            sites[row] = _site(row, site_id, located.get(row), amounts)
        except Unreadable as error:
            report.reject(row, error)
    return sites


def _is_outside(place: Place | None, options: Options) -> bool:
    if place is None or options.bbox is None:
        return False
    (lat, lon), (west, south, east, north) = place.position, options.bbox
    return not (south <= lat <= north and (lon - west) % 360 <= east - west)  # a map's view may pass 180°


def _ids(rows: list[Row], columns: Columns, kind: Kind, report: Report) -> list[str]:
    letter = "S" if kind == "pickups" else "D"
    wanted = [str(row[columns["id"]]) or f"{letter}{k}" for k, row in enumerate(rows, 1)]
    ids = distinct(wanted, "{}-{}")
    changed = (row for row, old, new in zip(rows, wanted, ids, strict=True) if old != new)
    report.flag("Given a new id, as theirs is taken", *changed)
    return ids


def _site(row: Row, site_id: str, place: Place | None, amounts: Amounts) -> Pickup | Shelter:
    if row.fault:
        raise Unreadable(row.fault)
    fields: dict[str, Any] = {"id": site_id, "name": _name(row, amounts.columns["name"])}
    if place or not amounts.options.keep_unplaced:
        fields["lat"], fields["lon"] = require_on_earth(place).position
    try:
        if amounts.kind == "pickups":
            return Pickup(**fields, people=amounts.amount(row, None))
        if (area := amounts.area(row)) is None and place:
            area = place.area_m2
        is_open = _is_open(row, amounts.columns["open"])
        return Shelter(**fields, capacity=amounts.amount(row, area), area_m2=area, open=is_open)
    except ValidationError as error:
        raise Unreadable(f"Its {complaint(error.errors()[0])}") from None


def _name(row: Row, column: str | None) -> str:
    """A bare number says little on a map, so 7 under "ward_no" becomes "Ward 7"."""
    name = str(row[column])
    nouns = [word for word in tokens(column or "") if word.isascii() and rank(word, "name") == 2]
    return f"{nouns[0].title()} {name}" if nouns and name.isdecimal() else name


def _is_open(row: Row, column: str | None) -> bool:
    if (answer := TRUTH.get(str(row[column]).casefold() or "yes")) is None:
        raise Unreadable(f"Its “{column}” is “{row[column]}”. Write yes or no.")
    return answer
