"""Edits of a fleet group's places for a need. To give it some also makes it offer that need."""

from collections.abc import Sequence

from busevac.model import edits
from busevac.model.edits import Row
from busevac.model.scenario import FleetGroup, Scenario

PLACES = "places for "  # a row holds the places for each need in a field of this name and the need
MEANING = (
    "So many people with this need fit on one vehicle at once, and they count among its seats. "
    "Left empty, they may take any seat of a vehicle that offers it."
)


def limited_needs(groups: Sequence[FleetGroup]) -> list[str]:
    """Those whose places the planner may set: wheelchairs, and whatever else is offered."""
    return list(dict.fromkeys(["wheelchair", *(need for g in groups for need in (*g.offers, *g.places))]))


def row_of(group: FleetGroup) -> Row:
    return dict(group) | {PLACES + need: most for need, most in group.places.items()}


def with_fleet(scenario: Scenario, rows: Sequence[Row]) -> Scenario:
    return edits.with_fleet(scenario, [*map(_stated, rows)])


def with_places(scenario: Scenario, group_id: str, need: str, most: int | None) -> Scenario:
    """None lets them have any seat."""
    change = {PLACES + need: most}
    return with_fleet(
        scenario, [{**row_of(g), **(change if g.id == group_id else {})} for g in scenario.fleet]
    )


def _stated(row: Row) -> Row:
    typed = {field.removeprefix(PLACES): most for field, most in row.items() if field.startswith(PLACES)}
    places = {need: most for need, most in typed.items() if most is not None}
    new = [need for need, most in places.items() if most and most != row.get("places", {}).get(need)]
    others = {field: value for field, value in row.items() if not field.startswith(PLACES)}
    return others | {"places": places, "offers": (*row.get("offers", ()), *new)}
