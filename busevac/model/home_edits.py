"""Edits to homes: the pickups that have a door, and the vans and shelters that their people need."""

import math
import re
from collections.abc import Container, Iterable, Sequence
from typing import Any

from busevac.errors import InputError
from busevac.model import assumptions, edits
from busevac.model.edits import Row
from busevac.model.scenario import Door, FleetGroup, Pickup, Scenario, Shelter, suits
from busevac.model.validation import revised

PERSONAL = "holds personal details: residents' names, addresses, phone numbers and notes. Keep it safe."
NOTE_LETTERS = 1000
STAND_IN = 1  # the people of an uncounted home, for which nothing is planned
_SAME_DEGREES = 1e-6  # a table rounds to this


def row_of(home: Pickup) -> dict[str, Any]:
    """With the door's fields beside the others, as in a table. An uncounted home's people are None."""
    row = {field: value for field, value in home if field != "door"} | dict(home.door or Door())
    return row | {"people": None} if row["uncounted"] else row


def with_homes(scenario: Scenario, rows: Sequence[Row]) -> Scenario:
    """Replaces all homes by rows in the form of `row_of`. The first home lets buses share trips."""
    before = {home.id: home for home in scenario.homes}
    rows = [_counted(_unplaced_if_moved(row, before.get(row.get("id", "")))) for row in rows]
    homes = [
        {field: value for field, value in row.items() if field not in Door.model_fields}
        | {"door": {field: value for field, value in row.items() if field in Door.model_fields}}
        for row in rows
    ]
    edited = edits.with_sites(scenario, "pickup", [*map(dict, scenario.meeting_points), *homes])
    return door_to_door(edited) if homes and not scenario.homes else edited


def _counted(row: Row) -> Row:
    is_uncounted = bool(row.get("uncounted")) and row.get("people") is None
    return {**row, "people": STAND_IN} if is_uncounted else {**row, "uncounted": False}


def _unplaced_if_moved(row: Row, old: Pickup | None) -> Row:
    """A position belongs to its address. A first address only names the place."""
    if not (old and old.door and old.door.address and old.position) or None in (
        row.get("lat"),
        row.get("lon"),
    ):
        return row
    has_new_position = math.dist(old.position, (row["lat"], row["lon"])) > _SAME_DEGREES
    if has_new_position or is_same_address(row.get("address", ""), old.door.address):
        return row
    return {**row, "lat": None, "lon": None, "approximate": False}


def is_same_address(one: str, other: str) -> bool:
    """Apart from case, spaces and punctuation."""
    words = [re.findall(r"\d+|[^\d\s,.;]", address.casefold()) for address in (one, other)]
    return words[0] == words[1]


def readdressed(before: Scenario, after: Scenario) -> list[str]:
    """The homes whose address has changed, and that have no position now."""
    old = {home.id: home.door.address for home in before.homes if home.door}
    new = {home.id: home.door.address for home in after.homes if home.door and not home.position}
    return [id for id, address in new.items() if old.get(id, address) != address]


def uncounted(scenario: Scenario) -> list[Pickup]:
    return [home for home in scenario.homes if home.door and home.door.uncounted]


def unclear(scenario: Scenario) -> list[Pickup]:
    return [home for home in scenario.homes if home.door and home.door.unclear_need]


def with_needs_confirmed(scenario: Scenario, homes: Container[str]) -> Scenario:
    rows = [row_of(home) | ({"unclear_need": False} if home.id in homes else {}) for home in scenario.homes]
    return with_homes(scenario, rows)


def with_needs_checked(before: Scenario, edited: Scenario) -> Scenario:
    """A planner who changes a home's needs has read what its list said."""
    old = {home.id: home.needs for home in before.homes}
    changed = {home.id for home in unclear(edited) if old.get(home.id, home.needs) != home.needs}
    return with_needs_confirmed(edited, changed) if changed else edited


def with_own_needs(scenario: Scenario, records: Iterable[Pickup | Shelter | FleetGroup]) -> Scenario:
    """For imported records, which hold no unknown word but those that the planner has chosen."""
    words = (word for each in records for word in (each.needs if isinstance(each, Pickup) else each.offers))
    chosen = (word for word in words if word not in assumptions.NEEDS)
    return revised(scenario, own_needs=tuple(dict.fromkeys([*scenario.own_needs, *chosen])))


def with_meeting_points(scenario: Scenario, rows: Sequence[Row]) -> Scenario:
    return edits.with_sites(scenario, "pickup", [*rows, *map(dict, scenario.homes)])


def door_to_door(scenario: Scenario) -> Scenario:
    if (scenario.pickups_per_trip or 1) > 1:
        return scenario
    return revised(scenario, pickups_per_trip=assumptions.PICKUPS_PER_TRIP)


def change_home(scenario: Scenario, home_id: str, **changes: Any) -> Scenario:
    """The changes are to fields of `row_of`."""
    if home_id not in scenario.pickups_by_id:
        raise InputError(f"The home “{home_id}” has been removed. Undo brings it back.")
    return with_homes(scenario, [row_of(h) | (changes if h.id == home_id else {}) for h in scenario.homes])


def without_vehicle(scenario: Scenario) -> list[Pickup]:
    fleet = [group for group in scenario.fleet if group.count]
    return [home for home in scenario.homes if home.people and not any(suits(group, home) for group in fleet)]


def without_shelter(scenario: Scenario) -> list[Pickup]:
    shelters = scenario.usable_shelters
    return [h for h in scenario.homes if h.people and not any(suits(shelter, h) for shelter in shelters)]


def with_vans(scenario: Scenario, count: int | None = None, depot: str | None = None) -> Scenario:
    """Adds a group that offers all that the homes need."""
    if not scenario.depots:
        raise InputError("The vans need a depot to start from. Add one first.")
    vans = assumptions.vans_for(scenario.homes) | ({} if count is None else {"count": count})
    return edits.with_fleet(
        scenario, [*map(dict, scenario.fleet), vans | {"depot": depot or scenario.depots[0].id}]
    )


def with_needs_met_at(scenario: Scenario, shelter_id: str) -> Scenario:
    """The shelter then suits the homes that none suits."""
    offers = next((shelter.offers for shelter in scenario.shelters if shelter.id == shelter_id), ())
    return edits.change_site(
        scenario, shelter_id, offers=(*offers, *assumptions.needs_at(without_shelter(scenario)))
    )
