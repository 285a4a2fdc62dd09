"""Lists of sites and of the fleet, as CSV that the importer reads back without a question."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal

from busevac.files.spreadsheet import csv_bytes
from busevac.importing.cells.fields import as_cell
from busevac.importing.cells.numbers import is_ambiguous
from busevac.importing.columns.roles import Kind
from busevac.model import edits
from busevac.model.home_edits import row_of
from busevac.model.scenario import FleetGroup, Pickup, Scenario, Shelter, Site

_EXAMPLES: dict[Kind, Sequence[Site]] = {
    "pickups": (
        Pickup(id="S1", name="Market square", lat=27.7045, lon=85.3075, people=1200, bays=3),
        Pickup(id="S2", name="North bus stop", lat=27.7154, lon=85.3123, people=450),
    ),
    "shelters": (
        Shelter(id="D1", name="Stadium", lat=27.6951, lon=85.3148, capacity=1500, area_m2=5250, bays=6),
        Shelter(id="D2", name="High school", lat=27.6748, lon=85.3124, capacity=300, offers=("wheelchair",)),
    ),
}
_OF_A_HOME = "id resident address phone people needs board_min note lat lon approximate"


def sites_csv(sites: Sequence[Site]) -> bytes:
    """Without personal details. Boarding times have a column only if some pickup has its own."""
    unused = {"door", "note", "phone"} | (
        {"board_min"} if all(dict(site).get("board_min") is None for site in sites) else set()
    )
    return _csv([{f: value for f, value in site if f not in unused} for site in sites], Site.model_fields)


def homes_csv(homes: Sequence[Pickup]) -> bytes:
    """With their personal details."""
    stated = (field for home in homes for field in home.model_dump(exclude_defaults=True))
    columns = dict.fromkeys(
        [*_OF_A_HOME.split(), *(field for field in stated if field not in ("door", "name"))]
    )
    rows = (row | {"people": "?"} if row["uncounted"] else row for row in map(row_of, homes))
    return _csv([{field: row[field] for field in columns} for row in rows], columns)


def homes_template_csv() -> bytes:
    header = "resident address phone people wheelchair stretcher board_min note lat lon"
    home = "Name of the resident", "12 Kanti Path", "01 000 0000", 2, "yes", "no", "", "Ring twice", "", ""
    care_home = "Name of a care home", "3 Durbar Marg", "01 000 0001", 18, "no", "yes", 15, "", 27.71, 85.317
    return csv_bytes(header.split(), [home, care_home])


def fleet_csv(scenario: Scenario) -> bytes:
    """With each depot's position, so that the list serves in another scenario too."""
    names = [depot.label.casefold() for depot in scenario.depots]
    depots = {
        depot.id: {
            "depot": depot.label if names.count(name) == 1 else depot.id,
            "lat": depot.lat,
            "lon": depot.lon,
        }
        for depot, name in zip(scenario.depots, names, strict=True)
    }
    return _csv(
        [group.model_dump() | depots[group.depot] for group in scenario.fleet], FleetGroup.model_fields
    )


def fleet_template_csv() -> bytes:
    yard = edits.change_site(edits.add_site(Scenario(), "depot", (27.7035, 85.3164)), "Y1", name="Bus park")
    return fleet_csv(edits.add_group(yard, "Y1", "Vans with a lift"))


def template_csv(kind: Kind) -> bytes:
    """Two example rows for the planner to overwrite."""
    return sites_csv(_EXAMPLES[kind])


def _csv(records: Sequence[Mapping[str, object]], otherwise: Iterable[str]) -> bytes:
    header = list(dict.fromkeys(field for record in records for field in record) or otherwise)
    return csv_bytes(header, ([_cell(field, record.get(field)) for field in header] for record in records))


def _cell(field: str, value: object) -> object:
    if isinstance(value, float) and is_ambiguous(text := repr(value)):
        return Decimal(f"{text}0")  # 726.545 could be thousands; 726.5450 cannot
    return as_cell(field, value)
