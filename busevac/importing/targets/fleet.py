"""A list of fleet groups: a row for each set of like vehicles, or for each vehicle."""

import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from pydantic import ValidationError

from busevac.importing.cells import fields
from busevac.importing.cells.numbers import is_blank, readings
from busevac.importing.columns.fleet_columns import Used, guess_fleet_columns, is_seats
from busevac.importing.columns.guessing import Columns, require_settled
from busevac.importing.columns.vocabulary import TOTALS, is_one_of
from busevac.importing.listing import GUESS_ALL
from busevac.importing.model import BadRow, Cell, Choice, Options, Question, Unreadable, Upload
from busevac.importing.positions.placing import places, require_on_earth
from busevac.importing.positions.position_cells import with_shapes
from busevac.importing.readers.formats import read_tables
from busevac.importing.report import Report
from busevac.importing.table import Row, Source, Table
from busevac.importing.targets.sites import offers_in
from busevac.model import edits
from busevac.model.geo import metres_between
from busevac.model.home_edits import with_own_needs
from busevac.model.records import Position
from busevac.model.scenario import Depot, FleetGroup, Scenario
from busevac.model.validation import complaint
from busevac.model.words import counted, listed

_YARD_M = 200  # buses this near a depot stand in it


def _size(cell: Cell) -> float:
    """No bus measures thousands of metres or tonnes, so 3,200 is 3.2."""
    if values := readings(str(cell).rstrip(" mt")):
        return min(values.values())
    raise Unreadable(f"“{str(cell)[:40]}” is not a number.")


_FIELDS: dict[str, tuple[str, Callable[[Cell], Any]]] = {  # by role: its field, and how to read a cell
    "id": ("id", str),
    "count": ("count", fields.whole),
    "seats": ("seats", fields.whole),
    "ready": ("ready_min", fields.minutes),
    "board": ("board_min", fields.minutes),
    "alight": ("alight_min", fields.minutes),
    "offers": ("offers", fields.words),
    "height": ("height_m", _size),
    "width": ("width_m", _size),
    "weight": ("weight_t", _size),
    "main_roads": ("main_roads_only", fields.truth),
    "per_trip": ("pickups_per_trip", fields.whole),
}


@dataclass(frozen=True)
class ImportedFleet:
    scenario: Scenario  # with these groups, any that are kept, and any new depots
    groups: tuple[FleetGroup, ...]
    kept: tuple[FleetGroup, ...]
    removed: tuple[FleetGroup, ...]
    columns: tuple[str, ...]
    guesses: Mapping[str, str | None]  # the column used for each of FLEET_ROLES
    preview: tuple[Mapping[str, str], ...]
    bad_rows: tuple[BadRow, ...]
    warnings: tuple[str, ...]
    other_words: tuple[str, ...]  # as in `Imported`

    @property
    def depots(self) -> list[Depot]:
        """Those at which buses start."""
        used = {group.depot for group in self.groups}
        return [depot for depot in self.scenario.depots if depot.id in used]

    @property
    def summary(self) -> str:
        fleet = self.groups
        buses, seats = sum(group.count for group in fleet), sum(group.count * group.seats for group in fleet)
        return (
            f"{counted(buses, 'bus', 'buses')} in {counted(len(fleet), 'group')}, with "
            f"{counted(seats, 'seat')}, at {counted(len(self.depots), 'depot')}"
        )

    @property
    def fate_of_the_old(self) -> str:
        """What becomes of the scenario's own groups."""
        labels = self.scenario.labels

        def named(group: FleetGroup) -> str:
            seats = f"{group.seats} seats" + f" ({', '.join(group.offers)})" * bool(group.offers)
            return f"{counted(group.count, 'vehicle')} of {seats} at {labels[group.depot]}"

        fates = {"removes": self.removed, "keeps": self.kept}
        return " ".join(
            f"It {fate} {listed(list(map(named, old)), most=len(old))}." for fate, old in fates.items() if old
        )


def import_fleet(
    upload: Upload, scenario: Scenario, options: Options = GUESS_ALL, *, add: bool = False
) -> ImportedFleet:
    """A row names its depot by id or name, or places it. One that the scenario lacks is added.

    Unless it is to `add` to the fleet, the list replaces the groups that one of its own can stand in for.
    """
    report, groups, known = Report(), list[dict[str, Any]](), len(scenario.depots)
    source = Source(*upload, options.sheet, options.encoding, options.header_row, report.notes)
    for table in read_tables(source):
        used = guess_fleet_columns(table, options)
        _note_columns(table, used, report)
        try:
            starts = _starts(table, used, scenario, options, report)
        except Question as question:
            question.columns, question.guesses = table.columns, used
            raise
        # Rows with a position come first, as they may add the depot that others only name.
        for row in sorted(starts, key=lambda row: starts[row] is None):
            try:
                stated = _stated(row, used, options, report)
                label = "" if is_blank(row[used["depot"]]) else str(row[used["depot"]])
                stated["depot"], scenario = _depot(label, starts[row], scenario, options)
                _add(groups, stated)
            except Unreadable as error:
                report.reject(row, error)
            except ValidationError as error:
                report.reject(row, f"Its {complaint(error.errors()[0])}")
    if known and (added := [depot.label for depot in scenario.depots[known:]]):
        report.notes.append(f"New {'depot' if len(added) == 1 else 'depots'}: {listed(added)}.")
    offers = [set(group.get("offers", ())) for group in groups]
    kept = tuple(old for old in scenario.fleet if add or not any(set(old.offers) <= new for new in offers))
    removed, taken = tuple(old for old in scenario.fleet if old not in kept), {old.id for old in kept}
    groups = [group | {"id": None} if group.get("id") in taken else group for group in groups]
    scenario = edits.with_fleet(scenario, [*map(dict, kept), *groups])
    new = scenario.fleet[len(kept) :]
    return ImportedFleet(
        with_own_needs(scenario, new),
        new,
        kept,
        removed,
        table.columns,
        used,
        table.preview,
        tuple(sorted(report.bad_rows)),
        report.warnings,
        tuple(report.other_words),
    )


def _note_columns(table: Table, used: Used, report: Report) -> None:
    if not used["count"]:
        report.notes.append(f"Each row of {table.name} was read as one vehicle, as no column is the count.")
    if not is_seats(used["seats"] or ""):
        report.notes.append(f"“{used['seats']}” was read as seats. Check that it holds no standing room.")
    if unused := [f"“{name}”" for name in table.columns if name not in used.values()]:
        report.notes.append(f"Not used: {listed(unused)}. The template shows the headers and their units.")


def _starts(
    table: Table, used: Used, scenario: Scenario, options: Options, report: Report
) -> dict[Row, Position | None]:
    """The rows that list buses, each with its own position if it has one."""
    totals = dict.fromkeys(r for r in table.rows if any(is_one_of(str(c), TOTALS) for c in r.cells.values()))
    report.flag("Skipped as a row of totals", *totals)
    table = replace(table, rows=[row for row in table.rows if row not in totals])
    columns = Columns(used, {})
    require_settled(table, columns, "shelters")
    table = with_shapes(table, columns, options, report)
    if len(scenario.depots) > 1 and not (options.depot or table.has_shapes or table.sample(used["depot"])):
        choices = [Choice(depot.id, depot.label) for depot in scenario.depots]
        raise Question(f"{table.name} does not say where its buses start. At which depot?", "depot", choices)
    located, starts = places(table, options, report), dict[Row, Position | None]()
    for row in table.rows:
        try:
            starts[row] = None if row.shape is None else require_on_earth(located.get(row)).position
        except Unreadable as error:
            report.reject(row, error)
    return starts


def _stated(row: Row, used: Used, options: Options, report: Report) -> dict[str, Any]:
    if row.fault:
        raise Unreadable(row.fault)
    stated: dict[str, Any] = {"count": 1}
    for role, (field, read) in _FIELDS.items():
        try:
            if (name := used[role]) and not is_blank(row[name]):
                stated[field] = read(row[name])
        except Unreadable as error:
            raise Unreadable(f"Its “{name}” cannot be read: {error}") from None
    if "offers" in stated:
        stated["offers"] = offers_in(row, used["offers"], options, report)
    for name in filter(None, (used["count"], used["seats"])):
        if is_blank(row[name]):
            raise Unreadable(f"Its “{name}” is missing. Fill it in.")
    FleetGroup.model_validate(stated | {"id": "new", "depot": "any"})
    return stated


def _add(groups: list[dict[str, Any]], stated: dict[str, Any]) -> None:
    """Rows that differ in nothing but their count are one group."""
    if alike := next((group for group in groups if group | {"count": 0} == stated | {"count": 0}), None):
        alike["count"] += stated["count"]
    else:
        groups.append(stated)


def _spelling(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().rstrip(".")


def _depot(label: str, at: Position | None, scenario: Scenario, options: Options) -> tuple[str, Scenario]:
    """A row's own position beats its depot's name."""
    label = label or ("" if at else options.depot or "")
    depots = scenario.depots
    found = [d for d in depots if not label or d.id == label or _spelling(d.name) == _spelling(label)]
    if at:
        gaps = {d.id: metres_between(at, d.position or at) for d in found if d.position or label}
        found = sorted((d for d in found if gaps.get(d.id, _YARD_M) < _YARD_M), key=lambda d: gaps[d.id])[:1]
    found = [depot for depot in found if depot.id == label] or found
    if len(found) == 1:
        return found[0].id, scenario
    if found:
        raise Unreadable("It does not say which depot is meant. Write that depot's id or name under “depot”.")
    if not (at or options.keep_unplaced):
        missing = f"There is no depot “{label}”" if label else "There is no depot yet"
        raise Unreadable(f"{missing}. Add it on the map, or give its lat and lon here.")
    lat, lon = at or (None, None)
    new = dict(Depot(id="new", name=label or f"Depot {len(depots) + 1}", lat=lat, lon=lon)) | {"id": None}
    scenario = edits.with_sites(scenario, "depot", [*map(dict, depots), new])
    return scenario.depots[-1].id, scenario
