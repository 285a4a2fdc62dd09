"""From a file to sites, row after row."""

from collections.abc import Iterable
from typing import Any

from pydantic import ValidationError

from busevac.importing.cells.fields import DETAILS, detail
from busevac.importing.cells.needs import sorted_words
from busevac.importing.checks.review import review
from busevac.importing.columns.amounts import Amounts, require_amounts
from busevac.importing.columns.guessing import Columns, name_of
from busevac.importing.columns.selection import of_kind
from busevac.importing.columns.vocabulary import rank
from busevac.importing.listing import GUESS_ALL, listing, read_files, with_cells
from busevac.importing.model import ROLES_OF, Imported, Kind, Options, Unreadable, Upload
from busevac.importing.positions.placing import Place, places, require_on_earth, require_positions
from busevac.importing.report import Report
from busevac.importing.table import Row, Table, distinct
from busevac.model.home_edits import NOTE_LETTERS
from busevac.model.records import Position
from busevac.model.scenario import Pickup, Shelter
from busevac.model.validation import complaint
from busevac.model.words import counted


def import_sites(
    upload: Upload, kind: Kind, options: Options = GUESS_ALL, *, join: Upload | None = None
) -> Imported:
    """The sites in a file, or in two that share a key column.

    Raises `Question` where the planner must decide, and `InputError` where the file cannot be used.
    """
    report = Report()
    table = of_kind(read_files(upload, join, kind, options, report), kind, report)
    if kind == "pickups" and not options.keep_unplaced:  # a cell's area is no shelter's
        table = with_cells(table, kind, options, report, beat_points=False)
    with listing(table, kind, options, report) as (listed, columns):
        sites = _sites(listed, columns, kind, options, report)
    note_unused(table, columns, kind, options, report)
    review(sites, kind, options.near, report)
    origins, bad_rows = tuple(row.cells for row in sites), tuple(report.bad_rows)
    return Imported(
        tuple(sites.values()),
        table.columns,
        columns.used,
        table.preview,
        origins,
        bad_rows,
        report.warnings,
        tuple(report.other_words),
    )


def _sites(
    table: Table, columns: Columns, kind: Kind, options: Options, report: Report
) -> dict[Row, Pickup | Shelter]:
    require_positions(table, columns, options)
    located = places(table, options, report)
    has_areas = any(place.area_m2 for place in located.values()) or bool(table.sample(columns["area"]))
    require_amounts(table, columns, kind, options, has_areas and kind == "shelters")
    amounts = Amounts(table, columns, kind, options, report)
    inside = [
        row for row in table.rows if not (row in located and is_outside(located[row].position, options))
    ]
    if outside := len(table.rows) - len(inside):
        report.notes.append(f"Left out {counted(outside, 'site')} beyond the chosen area.")
    sites = {}
    for row, site_id in zip(inside, _ids(inside, columns, kind, report), strict=True):
        try:
            sites[row] = _site(row, site_id, located.get(row), amounts)
        except Unreadable as error:
            report.reject(row, error)
    return sites


def is_outside(position: Position | None, options: Options) -> bool:
    if position is None or options.bbox is None:
        return False
    (lat, lon), (west, south, east, north) = position, options.bbox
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
    fields: dict[str, Any] = {"id": site_id, "name": name_of(row, amounts.columns["name"])}
    if place or not amounts.options.keep_unplaced:
        fields["lat"], fields["lon"] = require_on_earth(place).position
    fields |= details_of(row, amounts.columns, amounts.kind, amounts.options, amounts.report)
    try:
        if amounts.kind == "pickups":
            return Pickup(**fields, people=amounts.amount(row, None))
        if (area := amounts.area(row)) is None and place:
            area = place.area_m2
        fields |= {} if area is None else {"area_m2": area}
        return Shelter(**fields, capacity=amounts.amount(row, area))
    except ValidationError as error:
        raise Unreadable(f"Its {complaint(error.errors()[0])}") from None


def details_of(row: Row, columns: Columns, kind: Kind, options: Options, report: Report) -> dict[str, Any]:
    """Only those that the file has a column for, so that an update keeps the others."""
    details = {}
    for role in DETAILS:
        if role in ROLES_OF[kind] and (column := columns[role]):
            try:
                details[DETAILS[role].field] = detail(role, column, row[column])
            except Unreadable as error:
                raise Unreadable(f"Its “{column}” cannot be read: {error} Correct it.") from None
    if "offers" in details:
        details["offers"] = offers_in(row, columns["offers"], options, report)
    if "needs" in details:
        cell = row[columns["needs"]]
        details["needs"], rest = sorted_words(cell, options.own_needs, in_sentences=True)
        details["note"] = as_note(rest if details["needs"] or not rest else [str(cell)], row, report)
        report.other_words += rest
        report.flag("Text that is no known need is kept as a private note", *[row] * bool(rest))
    return details


def offers_in(row: Row, column: str | None, options: Options, report: Report) -> tuple[str, ...]:
    offers, rest = sorted_words(row[column], options.own_needs, in_sentences=False)
    report.other_words += rest
    report.flag(f"Text under “{column}” that is no known need was left out", *[row] * bool(rest))
    return offers


def as_note(texts: Iterable[str], row: Row, report: Report) -> str:
    if len(note := "; ".join(filter(None, texts))) > NOTE_LETTERS:
        report.flag(f"Their note was cut to {NOTE_LETTERS:,} letters", row)
    return note[:NOTE_LETTERS]


def note_unused(table: Table, columns: Columns, kind: Kind, options: Options, report: Report) -> None:
    """A deadline that cannot be read must not pass for no deadline."""
    for role in DETAILS:
        if role in ROLES_OF[kind] and not columns[role] and options.column(role) is None:
            for name in table.columns:
                if rank(name, role) == 4 and (cells := table.sample(name)):
                    report.notes.append(
                        f"The column “{name}” was not used, as its “{str(cells[0])[:40]}” cannot be read. "
                        f"Write its cells like “{DETAILS[role].example}”."
                    )
