"""Reads a plan back from its JSON."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, Field, NonNegativeInt, ValidationError

from busevac.errors import InputError
from busevac.files.decoding import parse_json, read_bytes, unicode_text
from busevac.model import limits
from busevac.model.plan import Joined, Plan, Trip
from busevac.model.records import People, Whole
from busevac.model.revision import Revision
from busevac.model.validation import complaint

_Minute = Annotated[Whole, Field(ge=0, le=limits.MINUTES * limits.TRIPS_PER_BUS)]


class _Trip(BaseModel):
    bus: str
    fleet: str
    turnout: str | None = None
    waits: bool = False
    pickup: str
    shelter: str
    people: People
    at_pickup_min: _Minute
    at_shelter_min: _Minute


class _PlanFile(BaseModel):
    evacuation_min: int
    lower_bound_min: int
    solver: str = ""
    times: str = ""
    left_behind: dict[str, int] = {}
    most_people: int | None = None
    trips: tuple[_Trip, ...]
    drive_min: list[tuple[_Minute, _Minute] | None] = []
    closures: NonNegativeInt = 0
    revision: Revision | None = None
    joined: Joined = frozenset()


def load_plan(path: str | os.PathLike[str]) -> Plan:
    """Reads a plan that `export` or `busevac solve --json` wrote."""
    name = Path(path).name
    text = unicode_text(read_bytes(Path(path)))
    if text is None:
        raise InputError(f"{name} is not UTF-8 text. Save it as UTF-8, or use the plan as busevac saved it.")
    if not text.strip():
        raise InputError(f"{name} is empty; the command that wrote it may have failed. Make the plan again.")
    return plan_from_dict(parse_json(text, name), name)


def plan_from_dict(data: Any, name: str) -> Plan:
    try:
        found = _PlanFile.model_validate(data)
    except ValidationError as error:
        raise InputError(
            f"{name} is not a plan: {complaint(error.errors()[0])} Use a plan that busevac saved as JSON."
        ) from None
    trips = tuple(Trip(**dict(trip)) for trip in found.trips)
    fields: dict[str, Any] = dict(found) | {"trips": trips, "drive_min": _drives(trips, found.drive_min)}
    return Plan(**fields)


def _drives(trips: Sequence[Trip], pairs: Sequence[tuple[int, int] | None]) -> dict[Trip, tuple[int, int]]:
    """None at all if they no longer belong to the trips, as after those were sorted or edited by hand."""
    if len(pairs) != len(trips):
        return {}
    drives = {trip: pair for trip, pair in zip(trips, pairs, strict=True) if pair}
    fit = all(
        a <= t.at_pickup_min and b <= t.at_shelter_min - t.at_pickup_min for t, (a, b) in drives.items()
    )
    return drives if fit else {}
