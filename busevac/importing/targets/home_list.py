"""From a list of homes or care homes to pickups with a door."""

import re
from contextlib import suppress
from dataclasses import replace
from math import inf

from pydantic import ValidationError

from busevac.importing.cells.numbers import is_blank, readings
from busevac.importing.checks.review import review
from busevac.importing.columns.addresses import building_of
from busevac.importing.columns.amounts import Amounts
from busevac.importing.listing import GUESS_ALL, Listing, listing, read_files
from busevac.importing.model import Imported, Options, Question, Unreadable, Upload
from busevac.importing.positions.placing import Place, is_outside, places, require_on_earth
from busevac.importing.report import Report
from busevac.importing.table import Row, distinct
from busevac.importing.targets.details import Fields, as_note, counted_cells, details_of, parties
from busevac.model import limits
from busevac.model.home_edits import STAND_IN
from busevac.model.scenario import Door, Pickup
from busevac.model.words import counted
from busevac.streets.addresses.placing import find_address
from busevac.streets.network.stretches import Streets

_DOOR = {"name": "resident", "address": "address", "phone": "phone"}  # its fields, by role
_LONG_STREET_M = 500  # from its middle to an end
_LETTERS = 300


def import_homes(
    upload: Upload,
    streets: Streets | None = None,
    options: Options = GUESS_ALL,
    *,
    join: Upload | None = None,
) -> Imported:
    """Every home is kept, if need be without a position or a count.

    Raises `Question` where the planner must decide, and `InputError` where the file cannot be used.
    """
    report, homes = Report(), dict[Row, Pickup]()
    table = read_files(upload, join, "homes", options, report)
    with listing(table, "homes", options, report, ask=True) as listed:
        if not (table.has_shapes or any(map(listed.columns.get, ("lat", "position", "address")))):
            message = f"Which column of {table.name} holds the address? If none does, add one."
            raise Question(message, "address_column", table.choices(table.columns))
        located, amounts = places(listed.table, options, report), Amounts(listed)
        for row in listed.table.rows:
            if not row.cells and row.fault:  # a shape of the joined file
                report.reject(row, row.fault)
            elif not is_outside(row, located, options, report):
                where = _place(row, located.get(row), listed, streets)
                homes |= {replace(row): home for home in _homes(row, where, amounts, listed)}
    if not amounts.are_stated and options.default_amount is None:
        report.notes.append("Each row counts as one person, as no column gives a number.")
    for column in listed.columns.parts["phone"]:
        if any(not isinstance(cell, str) for cell in table.values(column)):
            report.notes.append(f"“{column}” is held as numbers, which have no leading 0 or +. Check them.")
    review(homes, listed)
    # An id is printed everywhere, and a list's own may be a person's. So only one such as H12 is kept.
    has_ids = all(re.fullmatch(r"H\d{1,4}(-\d+)?", str(row[listed.columns["id"]])) for row in homes)
    homes = _with_flats_merged(homes, report) if options.merge_flats and not has_ids else homes
    ids = (str(row[listed.columns["id"]]) if has_ids else f"H{k}" for k, row in enumerate(homes, 1))
    named = zip(homes.values(), distinct(ids, "{}-{}"), strict=True)
    sites = tuple(home.model_copy(update={"id": id}) for home, id in named)
    return Imported(sites, tuple(row.cells for row in homes), **report.about(table))


def _homes(row: Row, where: Fields, amounts: Amounts, listed: Listing) -> list[Pickup]:
    """One for each party. An update takes only the fields that are set here."""
    (stated, faults), report, groups = details_of(row, listed), listed.report, []
    report.flag("Kept, with a cell that cannot be read in their note", *[row] * bool(faults))
    notes = [listed.text(row, "note"), stated.pop("note", ""), *faults]
    is_stated = amounts.are_stated or listed.options.default_amount is not None
    with suppress(Unreadable):
        if not row.is_shifted and (people := amounts.amount(row, None) if is_stated else 1) <= limits.PEOPLE:
            groups = parties(row, people, listed)
    if not groups:
        names = row.cells if row.is_shifted else amounts.every_column
        told = ", ".join(f"{n} " * (len(names) > 1) + str(row[n]) for n in names if not is_blank(row[n]))
        notes.insert(0, told and f"People in the list: {told[:_LETTERS]}")
        report.flag("Kept, but no plan is made until you give their number of people", row)
    door: Fields = {f: listed.text(row, r)[:_LETTERS] for r, f in _DOOR.items() if listed.columns[r]}
    stated, is_looked_up = stated | where, "approximate" in where
    door |= {"note": as_note(notes, row, listed), "approximate": stated.pop("approximate", False)}
    door |= {"unclear_need": stated.pop("unclear_need")} if "unclear_need" in stated else {}
    stated["door"] = Door(**door, uncounted=not groups)
    stated["door"].model_fields_set.difference_update([] if listed.columns["note"] else ["note"])
    homes, walking = [], max(readings(row[listed.columns["walking"]]).values(), default=inf)
    for people, needs in groups or [(STAND_IN, list(counted_cells(row, listed)))]:
        own: Fields = {"needs": (*stated["needs"], *needs)} if needs else {}
        if not set(needs) - {"pets"} and people > walking and groups:
            note = as_note([f"Only {walking:g} of them can walk", door["note"]], row, listed)
            own["door"] = stated["door"].model_copy(update={"note": note, "unclear_need": True})
            report.flag("Not all can walk, but the list gives no need for the others", row)
        homes.append(home := _home(stated | own | {"id": "H", "people": people}, row, report))
        home.model_fields_set.difference_update(["people"] * (not is_stated), ["lat"] * is_looked_up)
    return homes


def _home(stated: Fields, row: Row, report: Report) -> Pickup:
    try:
        return Pickup(**stated)
    except ValidationError as error:
        field = error.errors()[0]["loc"][0]
        report.flag(f"Kept without their “{field}”, which cannot be right", row)
        return _home({name: value for name, value in stated.items() if name != field}, row, report)


def _place(row: Row, place: Place | None, listed: Listing, streets: Streets | None) -> Fields:
    with suppress(Unreadable):
        lat, lon = require_on_earth(place).position
        return {"lat": lat, "lon": lon}
    report = listed.report
    report.flag("Their coordinates cannot be right, and were not used", *[row] * bool(row.fault or row.shape))
    spot, doubt, _ = find_address(listed.text(row, "address"), streets)
    if not (spot and streets):
        report.flag(f"Kept without a place on the map. {doubt}", row)
        return {}
    if not streets.addresses:
        report.flag(f"Put mid-street, as “{streets.label}” was kept without house numbers. Get it again", row)
    if spot.by == "street" and spot.reach_m > _LONG_STREET_M:
        report.flag(f"On a long street, so they may be more than {_LONG_STREET_M} m off", row)
    return {"lat": spot.position[0], "lon": spot.position[1], "approximate": spot.approximate}


def _with_flats_merged(homes: dict[Row, Pickup], report: Report) -> dict[Row, Pickup]:
    """A van stops once at a building, so its flats become one home, for as long as all their details fit."""
    merged, stops = dict[Row, Pickup](), dict[object, list[Row]]()
    for row, home in homes.items():
        assert home.door
        building = building_of(home.door.address).casefold()
        is_known = home.position or building != home.door.address.casefold()  # to be a building
        is_exact = home.position and not home.door.approximate
        is_one_door = is_exact or (is_known and re.search(r"\d", building))
        alike = home.model_copy(update={"people": 0, "door": None, "board_min": None}), building
        rows = stops.setdefault(alike if is_one_door and not home.door.uncounted else row, [])
        rows.append(row)
        try:
            merged[rows[0]] = _together([homes[each] for each in rows]) if rows[1:] else home
            report.flag("At one address, and fetched in one stop", *rows * (len(rows) > 1))
        except ValidationError:
            merged[row], rows[:] = home, [row]
    return merged


def _together(flats: list[Pickup]) -> Pickup:
    doors, lines = [flat.door or Door() for flat in flats], []
    building = building_of(doors[0].address)
    for flat, door in zip(flats, doors, strict=True):
        which, size = door.address.replace(building, "").strip(" ,"), counted(flat.people, "person", "people")
        lines.append(", ".join(filter(None, [door.resident, which, size, door.phone, door.note])))
    residents = "; ".join(dict.fromkeys(door.resident for door in doors if door.resident))
    shared = dict(doors[0]) | {"resident": residents, "address": building, "note": " | ".join(lines)}
    shared["unclear_need"] = any(door.unclear_need for door in doors)
    minutes = sum(flat.board_min or 0 for flat in flats)
    sums = {"people": sum(flat.people for flat in flats)} | ({"board_min": minutes} if minutes else {})
    return flats[0].model_copy(update=sums | {"door": Door.model_validate(shared)})
