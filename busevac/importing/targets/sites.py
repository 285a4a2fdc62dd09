"""From a file to sites, row after row."""

from dataclasses import replace

from busevac.importing.checks.review import review
from busevac.importing.columns.amounts import Amounts, require_amounts
from busevac.importing.columns.guessing import name_of
from busevac.importing.columns.roles import Kind
from busevac.importing.columns.values import of_kind
from busevac.importing.listing import GUESS_ALL, Listing, listing, read_files, with_cells
from busevac.importing.model import Imported, Options, Unreadable, Upload
from busevac.importing.positions.placing import Place, is_outside, places, require_on_earth, require_positions
from busevac.importing.report import Report
from busevac.importing.table import Row, distinct
from busevac.importing.targets.details import details_of, parties
from busevac.model.scenario import Pickup, Shelter

_Site = Pickup | Shelter


def import_sites(
    upload: Upload, kind: Kind, options: Options = GUESS_ALL, *, join: Upload | None = None
) -> Imported:
    """The sites in a file, or in two that share a key column.

    Raises `Question` where the planner must decide, and `InputError` where the file cannot be used.
    """
    report, sites = Report(), dict[Row, _Site]()
    table = of_kind(read_files(upload, join, kind, options, report), kind, report)
    if kind == "pickups" and not options.keep_unplaced:  # a cell's area is no shelter's
        table = with_cells(table, kind, options, report, beat_points=False)
    with listing(table, kind, options, report, ask=True) as listed:
        require_positions(listed.table, columns := listed.columns, options)
        located, amounts = places(listed.table, options, report), Amounts(listed)
        has_areas = any(place.area_m2 for place in located.values()) or bool(table.sample(columns["area"]))
        require_amounts(listed, has_areas and kind == "shelters")
        inside = (row for row in listed.table.rows if not is_outside(row, located, options, report))
        for k, row in enumerate(inside, 1):
            with report.rejecting(row):
                id = str(row[columns["id"]]) or f"{'S' if kind == 'pickups' else 'D'}{k}"
                sites |= {replace(row): site for site in _sites(row, id, located.get(row), amounts, listed)}
    for row, id in zip(sites, distinct((site.id for site in sites.values()), "{}-{}"), strict=True):
        if id != sites[row].id:
            report.flag("Given a new id, as theirs is taken", row)
            sites[row] = sites[row].model_copy(update={"id": id})
    review(sites, listed)
    return Imported(tuple(sites.values()), tuple(row.cells for row in sites), **report.about(table))


def _sites(row: Row, id: str, place: Place | None, amounts: Amounts, listed: Listing) -> list[_Site]:
    """A pickup that counts its people by need gives one for each party."""
    fields, faults = details_of(row, listed)
    fields["name"] = " ".join(name_of(row, column) for column in listed.columns.parts["name"])
    if row.fault or place or not listed.options.keep_unplaced:
        fields["lat"], fields["lon"] = require_on_earth(place).position
    if faults:
        raise Unreadable(faults[0])
    if listed.kind == "shelters":
        if (area := amounts.area(row)) is None and place:
            area = place.area_m2
        fields |= {} if area is None else {"area_m2": area}
        return [Shelter(id=id, **fields, capacity=amounts.amount(row, area))]
    pickups = list[_Site]()
    for k, (people, needs) in enumerate(parties(row, amounts.amount(row, None), listed)):
        own = {"needs": (*fields["needs"], *needs)} if needs else {}
        label = {"id": f"{id}-{k + 1}", "name": f"{fields['name']} ({needs[0]})".strip()} if k else {"id": id}
        pickups.append(Pickup.model_validate(fields | own | label | {"people": people}))
    return pickups
