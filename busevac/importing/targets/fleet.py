"""A list of fleet groups: a row for each set of like vehicles, or for each vehicle."""

import unicodedata
from dataclasses import dataclass

from busevac.importing.cells.fields import whole
from busevac.importing.cells.numbers import is_blank
from busevac.importing.columns.vocabulary import rank
from busevac.importing.listing import GUESS_ALL, Listing, listing, read_files
from busevac.importing.model import Choice, Options, Question, Reading, Repeated, Unreadable, Upload
from busevac.importing.positions.placing import places, require_on_earth
from busevac.importing.report import Report
from busevac.importing.table import Row
from busevac.importing.targets.details import Fields, counted_cells, details_of
from busevac.model import edits
from busevac.model.assumptions import VEHICLES
from busevac.model.geo import metres_between
from busevac.model.home_edits import with_own_needs
from busevac.model.records import Position
from busevac.model.scenario import Depot, FleetGroup, Scenario
from busevac.model.words import counted, listed

_YARD_M = 200  # buses this near a depot stand in it
_VAN_SEATS = 9
_VAN = {size: VEHICLES["Vans with a lift"][size] for size in ("height_m", "width_m", "weight_t")}


@dataclass(frozen=True)
class ImportedFleet(Reading):
    scenario: Scenario  # with these groups, any that are kept, and any new depots
    groups: tuple[FleetGroup, ...]
    kept: tuple[FleetGroup, ...]
    removed: tuple[FleetGroup, ...]

    @property
    def depots(self) -> list[Depot]:
        """Those at which buses start."""
        used = {group.depot for group in self.groups}
        return [depot for depot in self.scenario.depots if depot.id in used]

    @property
    def summary(self) -> str:
        fleet = self.groups
        buses, seats = sum(group.count for group in fleet), sum(group.count * group.seats for group in fleet)
        size = f"{counted(buses, 'bus', 'buses')} in {counted(len(fleet), 'group')}"
        return f"{size}, with {counted(seats, 'seat')}, at {counted(len(self.depots), 'depot')}"

    @property
    def fate_of_the_old(self) -> str:
        """What becomes of the scenario's own groups."""
        labels = self.scenario.labels

        def named(group: FleetGroup) -> str:
            seats = f"{group.seats} seats" + f" ({', '.join(group.offers)})" * bool(group.offers)
            return f"{counted(group.count, 'vehicle')} of {seats} at {labels[group.depot]}"

        fates = {"removes": list(map(named, self.removed)), "keeps": list(map(named, self.kept))}
        return " ".join(f"It {fate} {listed(old, most=len(old))}." for fate, old in fates.items() if old)


def import_fleet(
    upload: Upload, scenario: Scenario, options: Options = GUESS_ALL, *, add: bool = False
) -> ImportedFleet:
    """A row names its depot by id or name, or places it. One that the scenario lacks is added.

    Unless it is to `add` to the fleet, the list replaces the groups that one of its own can stand in for.
    """
    report, groups, known = Report(), list[Fields](), len(scenario.depots)
    table = read_files(upload, None, "fleet", options, report)
    with listing(table, "fleet", options, report, ask=True) as rows:
        buses, used, depots, label = rows.table, rows.columns, dict[Row, str](), ""
        if known > 1 and not (options.depot or buses.has_shapes or buses.sample(used["depot"])):
            choices = [Choice(depot.id, depot.label) for depot in scenario.depots]
            raise Question(f"{table.name} names no depot. At which depot do they start?", "depot", choices)
        located = places(buses, options, report)
    for row in buses.rows:
        depots[row] = "" if is_blank(row[used["depot"]]) else str(row[used["depot"]])
        if label and not (depots[row] or row.shape or options.depot):  # as a merged cell is saved in CSV
            report.flag("Given the depot of the row above", row)
            depots[row] = label
        label = depots[row]
    # Rows with a position come first, as they may add the depot that others only name.
    for row in sorted(buses.rows, key=lambda row: row.shape is None):
        with report.rejecting(row):
            stated = _stated(row, rows)
            at = require_on_earth(located.get(row)).position if row.shape else None
            stated["depot"], scenario = _depot(depots[row], at, scenario, options)
            # Rows that differ in nothing but their count are one group.
            if alike := next((g for g in groups if g | {"count": 0} == stated | {"count": 0}), None):
                alike["count"] += stated["count"]
            else:
                groups.append(stated)
    report.bad_rows.sort()
    if not used["count"]:
        report.notes.append(f"Each row of {table.name} was read as one vehicle, as no column is the count.")
    if rank(used["seats"] or "", "seats") < 3:
        report.notes.append(f"“{used['seats']}” was read as seats. Check that it holds no standing room.")
    if known and (added := [depot.label for depot in scenario.depots[known:]]):
        report.notes.append(f"New {'depot' if len(added) == 1 else 'depots'}: {listed(added)}.")
    offers = [set(group.get("offers", ())) for group in groups]
    kept = tuple(old for old in scenario.fleet if add or not any(set(old.offers) <= new for new in offers))
    removed, taken = tuple(old for old in scenario.fleet if old not in kept), {old.id for old in kept}
    groups = [group | {"id": None} if group.get("id") in taken else group for group in groups]
    scenario = edits.with_fleet(scenario, [*map(dict, kept), *groups])
    new = scenario.fleet[len(kept) :]
    return ImportedFleet(with_own_needs(scenario, new), new, kept, removed, **report.about(table))


def _stated(row: Row, rows: Listing) -> Fields:
    stated, faults = details_of(row, rows)
    for role in ("count", "seats"):
        if (name := rows.columns[role]) and role not in stated:
            faults.append(f"Its “{name}” is missing. Fill it in.")
    if isinstance(row[rows.columns["count"]], Repeated):
        faults.append("It shares its count with the row above. Give it its own.")
    if row.fault or faults:
        raise Unreadable(row.fault or faults[0])
    texts = {role: rows.text(row, role) for role in ("operator", "phone")}
    texts["id"] = rows.text(row, "id") if rows.columns["count"] else ""  # or else it names a vehicle
    usual = {"count": 1} | (_VAN if stated["seats"] <= _VAN_SEATS else {})
    stated = usual | stated | {field: text for field, text in texts.items() if text}
    if most := {need: whole(cell) for need, cell in counted_cells(row, rows).items() if not is_blank(cell)}:
        stated["places"] = stated.get("places", {}) | most
    FleetGroup.model_validate(stated | {"id": "new", "depot": "any"})
    return stated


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
