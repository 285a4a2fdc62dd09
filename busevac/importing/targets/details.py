"""The fields of a record from the cells of its row, alike for every kind of list."""

from collections.abc import Iterable
from typing import Any

from busevac.importing.cells.fields import READERS, clock_time, whole, yes_or_no
from busevac.importing.cells.needs import is_understood, sorted_words
from busevac.importing.cells.numbers import is_blank, readings
from busevac.importing.cells.units import in_minutes
from busevac.importing.columns.roles import NEED_ROLES, roles_of
from busevac.importing.listing import Listing
from busevac.importing.model import Cell, Unreadable
from busevac.importing.table import Row
from busevac.model.home_edits import NOTE_LETTERS
from busevac.model.scenario import Door, Pickup, Shelter
from busevac.model.start_edits import minutes_until

Fields = dict[str, Any]
_FIELDS = Pickup.model_fields | Shelter.model_fields | Door.model_fields


def details_of(row: Row, listed: Listing) -> tuple[Fields, list[str]]:
    """Only those that have a column, so that an update keeps the others; and what is unreadable."""
    details, faults = Fields(), []
    for key, role in roles_of(listed.kind).items():
        if (column := listed.columns[key]) and role.holds in READERS and role.holds != "words":
            field = role.field or key
            cell = in_minutes(row[column], column) if role.holds == "minutes" else row[column]
            try:
                if column in row.truths:
                    details[field] = row.truths[column]
                elif key == "clear_by" and (time := clock_time(row[column])):
                    details[field] = minutes_until(*time, listed.options.start)
                elif not is_blank(cell):
                    details[field] = READERS[role.holds](cell)
                else:
                    listed.report.flag(f"Their “{column}” is unknown", *[row] * (cell not in ("", "-")))
                    details |= {} if listed.kind == "fleet" else {field: _FIELDS[field].default}
            except Unreadable as error:
                faults.append(f"Its “{column}” cannot be read: {error} Correct it.")
    return details | _needs(row, listed), faults


def counted_cells(row: Row, listed: Listing) -> dict[str, Cell]:
    """By need, where they count some people, or some of a vehicle's places."""
    cells = {need: row[name] for name, need in listed.counted_needs.items()}
    return {need: cell for need, cell in cells.items() if cell != "" and yes_or_no(cell) is not False}


def parties(row: Row, people: int, listed: Listing) -> list[tuple[int, list[str]]]:
    """The row's people by need. Where the counts overlap, nobody can tell who needs what, so all get all."""
    counts = {need: whole(cell) for need, cell in counted_cells(row, listed).items()}
    walking = max(readings(row[listed.columns["walking"]]).values(), default=0)
    if min(counts.values(), default=0) < 0 or walking * listed.options.share_percent / 100 > people:
        raise Unreadable("Its counts by need are unknown, or exceed its people. Correct them.")
    pets = ["pets"] * bool(counts.pop("pets", 0))
    if (rest := people - sum(counts.values())) < 0:
        listed.report.flag("More needs than people, so each of them was given every need", row)
        return [(people, [*counts, *pets])]
    return [(rest, pets)] * bool(rest or not counts) + [(n, [need, *pets]) for need, n in counts.items()]


def as_note(texts: Iterable[str], row: Row, listed: Listing) -> str:
    if len(note := "; ".join(filter(None, texts))) > NOTE_LETTERS:
        listed.report.flag(f"Their note was cut to {NOTE_LETTERS:,} letters", row)
    return note[:NOTE_LETTERS]


def _needs(row: Row, listed: Listing) -> Fields:
    """Or offers, of which no text is kept."""
    has_needs, parts, report = listed.kind in ("pickups", "homes"), listed.columns.parts, listed.report
    field, needs, notes = "needs" if has_needs else "offers", list[str](), list[str]()
    is_unclear = False
    for column in parts[field]:
        named, rest = sorted_words(row[column], listed.options.own_needs, in_sentences=has_needs)
        needs, notes = needs + named, notes + (rest if named or not rest else [str(row[column])])
        fate = "is kept as a private note" if has_needs else "was left out"
        report.flag(f"Text under “{column}” that is no known need {fate}", *[row] * bool(rest))
        report.other_words += rest
        is_unclear |= not all(map(is_understood, rest))
    for role, need in NEED_ROLES.items():
        for column in filter(row.truths.get, parts[role]):
            needs.append(need)
            notes += [f"{column}: {row[column]}"] * (yes_or_no(row[column]) is None)
    if not has_needs:
        needs += [need for need, cell in counted_cells(row, listed).items() if not is_blank(cell)]
    stated: Fields = {field: tuple(dict.fromkeys(needs))}
    stated |= {"note": as_note(notes, row, listed)} if has_needs else {}
    stated |= {"unclear_need": is_unclear} if listed.kind == "homes" else {}
    return stated if any(parts[role] for role in (field, *NEED_ROLES)) else {}
