"""Reads a plan back from its JSON."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, Field, NonNegativeInt, ValidationError

from busevac.errors import InputError
from busevac.files.decoding import parse_json, read_bytes, unicode_text
from busevac.model import limits
from busevac.model.plan import Joined, Leg, Plan, Trip, with_loads
from busevac.model.records import Latitude, Longitude, People, Whole
from busevac.model.revision import Diversion, Revision
from busevac.model.route import Direction, Route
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


class _Leg(BaseModel):
    bus: str
    fleet: str
    origin: str
    destination: str
    free_min: _Minute
    leaves_min: _Minute
    arrives_min: _Minute
    bay_min: _Minute
    done_min: _Minute
    to_shelter: bool
    boarding: People
    turnout: str | None
    waits: bool = False
    diversion: Diversion | None = None
    route: NonNegativeInt | None = None


_Points = Annotated[tuple[tuple[Latitude, Longitude], ...], Field(min_length=2)]
_Route = tuple[_Points, int, bool, tuple[Direction, ...], tuple[Annotated[float, Field(ge=0, le=1)], ...]]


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
    legs: tuple[_Leg, ...] = ()
    routes: tuple[_Route, ...] = ()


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
    del fields["routes"]
    fields["legs"] = _legs(found, name)
    return Plan(**fields)


def _legs(found: _PlanFile, name: str) -> tuple[Leg, ...]:
    routes = {number: Route(*route) for number, route in enumerate(found.routes)}
    legs = [
        Leg(**dict(leg))._replace(route=None if leg.route is None else routes.get(leg.route))
        for leg in found.legs
    ]
    if any(not leg.leaves_min <= leg.arrives_min <= leg.bay_min <= leg.done_min for leg in legs) or any(
        len(route.shares) not in (0, len(route.points)) for route in routes.values()
    ):
        raise InputError(f"The legs of {name} cannot be driven. Use the plan as busevac saved it.")
    return tuple(with_loads(legs))


def _drives(trips: Sequence[Trip], pairs: Sequence[tuple[int, int] | None]) -> dict[Trip, tuple[int, int]]:
    """None at all if they no longer belong to the trips, as after those were sorted or edited by hand."""
    if len(pairs) != len(trips):
        return {}
    drives = {trip: pair for trip, pair in zip(trips, pairs, strict=True) if pair}
    fit = all(
        a <= t.at_pickup_min and b <= t.at_shelter_min - t.at_pickup_min for t, (a, b) in drives.items()
    )
    return drives if fit else {}
