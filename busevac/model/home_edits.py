"""Edits to homes: the pickups that have a door, and the vans and shelters that their people need."""

from collections.abc import Mapping, Sequence
from typing import Any

from busevac.errors import InputError
from busevac.model import assumptions, edits
from busevac.model.edits import Row
from busevac.model.records import Position
from busevac.model.scenario import Door, Pickup, Scenario, suits
from busevac.model.validation import revised

PERSONAL = "holds personal details: residents' names, addresses, phone numbers and notes. Keep it safe."


def row_of(home: Pickup) -> dict[str, Any]:
    """With the door's fields beside the others, as in a table."""
    return {field: value for field, value in home if field != "door"} | dict(home.door or Door())


def with_homes(scenario: Scenario, rows: Sequence[Row]) -> Scenario:
    """Replaces all homes by rows in the form of `row_of`. The first home lets buses share trips."""
    homes = [
        {field: value for field, value in row.items() if field not in Door.model_fields}
        | {"door": {field: value for field, value in row.items() if field in Door.model_fields}}
        for row in rows
    ]
    edited = edits.with_sites(scenario, "pickup", [*map(dict, scenario.meeting_points), *homes])
    return door_to_door(edited) if homes and not scenario.homes else edited


def with_meeting_points(scenario: Scenario, rows: Sequence[Row]) -> Scenario:
    return edits.with_sites(scenario, "pickup", [*rows, *map(dict, scenario.homes)])


def door_to_door(scenario: Scenario) -> Scenario:
    if (scenario.pickups_per_trip or 1) > 1:
        return scenario
    return revised(scenario, pickups_per_trip=assumptions.PICKUPS_PER_TRIP)


def change_door(scenario: Scenario, home_id: str, **changes: Any) -> Scenario:
    home = scenario.pickups_by_id.get(home_id)
    return edits.change_site(scenario, home_id, door=dict(home.door if home and home.door else {}) | changes)


def placed_roughly(scenario: Scenario, positions: Mapping[str, Position]) -> Scenario:
    for changes in (
        {id: {"lat": lat, "lon": lon} for id, (lat, lon) in positions.items()},
        {id: {"approximate": True} for id in positions},  # afterwards, as a move clears the mark
    ):
        scenario = with_homes(scenario, [row_of(home) | changes.get(home.id, {}) for home in scenario.homes])
    return scenario


def without_vehicle(scenario: Scenario) -> list[Pickup]:
    fleet = [group for group in scenario.fleet if group.count]
    return [home for home in scenario.homes if home.people and not any(suits(group, home) for group in fleet)]


def without_shelter(scenario: Scenario) -> list[Pickup]:
    shelters = [shelter for shelter in scenario.shelters if shelter.places]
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
