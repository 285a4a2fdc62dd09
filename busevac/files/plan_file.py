"""Reads a plan back from its JSON."""

import os
from pathlib import Path
from typing import Any

from pydantic import BaseModel, NonNegativeInt, ValidationError

from busevac.errors import InputError
from busevac.files.text import parse_json, read_bytes, unicode_text
from busevac.model.plan import Plan, Trip
from busevac.model.revision import Revision
from busevac.model.validation import complaint


class _PlanFile(BaseModel):
    evacuation_min: int
    lower_bound_min: int
    solver: str = ""
    times: str = ""
    left_behind: dict[str, int] = {}
    most_people: int | None = None
    trips: tuple[Trip, ...]
    drive_min: list[tuple[int, int] | None] = []
    closures: NonNegativeInt = 0
    revision: Revision | None = None


def load_plan(path: str | os.PathLike[str]) -> Plan:
    """Reads a plan that `export` or `busevac solve --json` wrote."""
    name = Path(path).name
    return plan_from_dict(parse_json(unicode_text(read_bytes(Path(path))) or "", name), name)


def plan_from_dict(data: Any, name: str) -> Plan:
    try:
        found = _PlanFile.model_validate(data)
    except ValidationError as error:
        raise InputError(
            f"{name} is not a plan: {complaint(error.errors()[0])} Use a plan that busevac saved as JSON."
        ) from None
    drives = {trip: pair for trip, pair in zip(found.trips, found.drive_min, strict=False) if pair}
    fields: dict[str, Any] = dict(found) | {"drive_min": drives}
    return Plan(**fields)
