"""From a list of homes or care homes to pickups with a door."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

from pydantic import ValidationError

from busevac.importing.cells import fields
from busevac.importing.cells.needs import NO_NEED
from busevac.importing.cells.numbers import is_blank, readings
from busevac.importing.checks.review import review_homes
from busevac.importing.columns.amounts import Amounts
from busevac.importing.columns.guessing import require_settled
from busevac.importing.columns.home_columns import HomeColumns, guess_home_columns, require_told
from busevac.importing.columns.vocabulary import TOTALS, is_one_of
from busevac.importing.listing import GUESS_ALL, read_files
from busevac.importing.model import Imported, Options, Question, Unreadable, Upload
from busevac.importing.positions.placing import Place, places, require_on_earth
from busevac.importing.positions.position_cells import with_shapes
from busevac.importing.report import Report
from busevac.importing.table import Row, Table, distinct
from busevac.importing.targets.sites import as_note, details_of, is_outside, note_unused
from busevac.model import limits
from busevac.model.home_edits import STAND_IN
from busevac.model.records import Position
from busevac.model.scenario import Door, Pickup
from busevac.model.validation import complaint
from busevac.model.words import counted, listed
from busevac.streets.addresses.finding import find_street
from busevac.streets.network.stretches import Streets

_DOOR = {"name": "resident", "address": "address", "phone": "phone", "note": "note"}  # its fields, by role
_LONG_STREET_M = 500  # from its middle to an end


def import_homes(
    upload: Upload,
    streets: Streets | None = None,
    options: Options = GUESS_ALL,
    *,
    join: Upload | None = None,
) -> Imported:
    """A home that neither a position nor the street map places is kept, without a position.

    Raises `Question` where the planner must decide, and `InputError` where the file cannot be used.
    """
    report = Report()
    table = read_files(upload, join, "pickups", options, report, mine_texts=False)
    found = guess_home_columns(table, options)
    report.name_column = found.columns["address"] or found.columns["name"]
    try:
        require_settled(table, found.columns, "pickups")
        require_told(table, found, options)
        homes = _homes(_without_totals(table, found, report), found, streets, options, report)
    except Question as question:
        question.columns, question.guesses = table.columns, found.columns.used
        raise
    _note_columns(table, found, options, report)
    if (
        streets
        and not streets.other_ways
        and any(home.door and home.door.approximate for home in homes.values())
    ):
        report.notes.append(
            f"The street map {streets.label} was kept without the names of pedestrian and private streets, "
            "so a home on one may be put on another street of its name. Get the streets again, when you can."
        )
    review_homes(homes, options.near, report)
    origins, bad_rows = tuple(row.cells for row in homes), tuple(report.bad_rows)
    return Imported(
        tuple(homes.values()),
        table.columns,
        found.columns.used,
        table.preview,
        origins,
        bad_rows,
        report.warnings,
        tuple(report.other_words),
    )


def _without_totals(table: Table, found: HomeColumns, report: Report) -> Table:
    """Small numbers often add up by chance, so only a row with one text, such as “Total”, is one."""

    def is_total(row: Row) -> bool:
        texts = [str(cell) for cell in row.cells.values() if not (is_blank(cell) or readings(cell))]
        if len(texts) != 1 or not is_one_of(texts[0], TOTALS):
            return False
        people = [
            min(readings(each[found.columns["amount"]]).values(), default=0) for each in (row, *table.rows)
        ]
        is_sum = len(table.rows) > 2 and 0 < 2 * people[0] == sum(people[1:])
        return is_sum or not (row.shape or row[found.columns["lat"]])

    report.flag("Skipped as a row of totals", *filter(is_total, table.rows))
    return replace(table, rows=[row for row in table.rows if not is_total(row)])


def _homes(
    table: Table, found: HomeColumns, streets: Streets | None, options: Options, report: Report
) -> dict[Row, Pickup]:
    shaped = with_shapes(table, found.columns, options, report)
    located = places(shaped, options, report)
    default = 1 if options.default_amount is None else options.default_amount
    amounts = Amounts(table, found.columns, "pickups", replace(options, default_amount=default), report)
    homes = {}
    for row, with_shape, home_id in zip(table.rows, shaped.rows, _ids(table, found), strict=True):
        try:
            if row.fault:
                raise Unreadable(row.fault)
            stated = details_of(row, found.columns, "pickups", options, report)
            door: dict[str, Any] = {f: found.text(row, r) for r, f in _DOOR.items() if found.parts[r]}
            notes = [door.get("note", ""), stated.pop("note", "")]
            if found.needs:
                stated["needs"] = (*stated.get("needs", ()), *_ticked_needs(row, found, notes, report))
            people = _people(row, amounts) if found.columns["amount"] else default
            stated["people"], door["uncounted"] = STAND_IN if people is None else people, people is None
            if people is None:
                notes.insert(0, f"People in the list: {str(row[found.columns['amount']])[:100]}")
                report.flag("Kept, but no plan is made until you give their number of people", row)
            door["note"] = as_note(notes, row, report)
            if position := _stated_position(with_shape, located.get(with_shape), report):
                door["approximate"] = fields.TRUTH.get(str(row[found.columns["approximate"]]).lower(), False)
            elif position := _by_street(row, door.get("address", ""), streets, report):
                door["approximate"] = True
            stated |= dict(zip(("lat", "lon"), position or (), strict=False))
            homes[row] = home = Pickup(id=home_id, door=(details := Door(**door)), **stated)
            # An update takes only what the list has a column for.
            if not found.columns["amount"] and options.default_amount is None:
                home.model_fields_set.discard("people")
            if not found.parts["note"]:
                details.model_fields_set.discard("note")
        except Unreadable as error:
            report.reject(row, error)
        except ValidationError as error:
            report.reject(row, f"Its {complaint(error.errors()[0])}")
    inside = {row: home for row, home in homes.items() if not is_outside(home.position, options)}
    if outside := len(homes) - len(inside):
        report.notes.append(f"Left out {counted(outside, 'home')} beyond the chosen area.")
    return inside


def _ids(table: Table, found: HomeColumns) -> list[str]:
    """An id is printed everywhere, and a list's own may be a person's. So only one such as H12 is kept."""
    own = [str(row[found.columns["id"]]) for row in table.rows]
    are_impersonal = all(re.fullmatch(r"H\d{1,4}", id) for id in own)
    return distinct(own, "{}-{}") if are_impersonal else [f"H{k + 1}" for k in range(len(own))]


def _people(row: Row, amounts: Amounts) -> int | None:
    """None where the cell holds something, but no number of people."""
    cell = row[amounts.columns["amount"]]
    if cell == "" or not is_blank(cell):
        with suppress(Unreadable):
            return people if (people := amounts.amount(row, None)) <= limits.PEOPLE else None
    return None


def _ticked_needs(row: Row, found: HomeColumns, notes: list[str], report: Report) -> list[str]:
    """From the columns that are named for a need. What is neither yes nor no joins the `notes`."""
    needs = []
    for column, need in found.needs.items():
        cell = row[column]
        answer = fields.TRUTH.get(str(cell).casefold())
        if (
            (is_blank(cell) and cell not in ("?", "unknown"))
            or answer is False
            or is_one_of(str(cell), NO_NEED)
        ):
            continue
        if answer is None and not readings(cell):
            report.flag(f"Taken to need “{need}”, though “{column}” is neither yes nor no", row)
            notes.append(f"{column}: {cell}")
        needs.append(need)
    return needs


def _stated_position(row: Row, place: Place | None, report: Report) -> Position | None:
    try:
        return require_on_earth(place).position
    except Unreadable:
        if row.fault or row.shape:
            report.flag("Their coordinates cannot be right, and were not used", row)
        return None


def _by_street(row: Row, address: str, streets: Streets | None, report: Report) -> Position | None:
    street, doubt, _ = find_street(address, streets)
    if not street:
        report.flag(f"Kept without a place on the map. {doubt}", row)
    elif street.reach_m > _LONG_STREET_M:
        report.flag(f"On a long street, so they may be more than {_LONG_STREET_M} m off", row)
    return street.middle if street else None


def _note_columns(table: Table, found: HomeColumns, options: Options, report: Report) -> None:
    note_unused(table, found.columns, "pickups", options, report)
    if not found.columns["amount"] and options.default_amount is None:
        report.notes.append("Each row counts as one person, as no column gives a number.")
    if found.needs:
        report.notes.append(f"Needs are read from {listed([f'“{column}”' for column in found.needs])}.")
    if unused := [f"“{name}”" for name in table.columns if name not in found.all and table.sample(name)]:
        report.notes.append(f"Not used: {listed(unused)}.")
    for column in found.parts["phone"]:
        if any(not isinstance(cell, str) for cell in table.values(column)):
            report.notes.append(
                f"The file holds “{column}” as numbers, which have no leading 0 or +. Check them."
            )
