"""The ways that an issued plan's people walk. They stay whatever happens to the streets."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from busevac.model.geo import Box, compass, heading_of, metres_between
from busevac.model.plan import Leg
from busevac.model.records import Position
from busevac.model.route import Direction, Route
from busevac.model.scenario import Pickup
from busevac.model.zone import Part

_IF_ANY = Field(exclude_if=lambda value: not value)


class _Line(NamedTuple):
    points: Annotated[tuple[Position, ...], Field(min_length=2)]
    metres: int
    follows_streets: bool
    directions: tuple[Direction, ...]


class Walk(NamedTuple):
    """From where a fleet group stops to the door of a home."""

    home: str
    fleet: str
    stop: Position
    door: Position

    @property
    def metres(self) -> int:
        return round(float(metres_between(self.stop, self.door)))

    @property
    def direction(self) -> str:
        north_east = np.subtract(self.door, self.stop) * Box.around([self.stop]).metres_per_degree
        return compass(float(heading_of(north_east)))


class Catchment(NamedTuple):
    """The part of the zone whose people walk to a pickup."""

    pickup: str
    parts: tuple[Part, ...]
    colour: Annotated[str, Field(pattern="^#[0-9A-Fa-f]{6}$")]
    longest_walk_m: float


class IssuedRoutes(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    walks: Annotated[tuple[Walk, ...], _IF_ANY] = ()
    catchments: Annotated[tuple[Catchment, ...], _IF_ANY] = ()
    # Ahead of a hazard: the last minute of setting off, by origin, destination, bus and planned minute.
    last_starts: Annotated[tuple[tuple[str, str, str, int, int], ...], _IF_ANY] = ()
    last_times: Annotated[tuple[tuple[str, int], ...], _IF_ANY] = ()  # at which a bus can leave each pickup
    # Version 1 kept the buses' routes here, and not in the plan. Each row ends with the number of one.
    routes: Annotated[tuple[_Line, ...], _IF_ANY] = ()
    usual: Annotated[tuple[tuple[str, str, str, int], ...], _IF_ANY] = ()  # by origin, destination and group
    own: Annotated[
        tuple[tuple[str, str, str, int, int], ...], _IF_ANY
    ] = ()  # or by bus and minute of leaving

    def given_to(self, legs: Iterable[Leg]) -> Iterator[Leg]:
        routes = [Route(*line, shares=()) for line in self.routes]
        found: dict[tuple[str | int, ...], Route] = {row[:-1]: routes[row[-1]] for row in self.usual}
        found |= {row[:-1]: routes[row[-1]] for row in self.own}
        for leg in legs:
            usual = found.get((leg.origin, leg.destination, leg.fleet))
            yield leg._replace(route=found.get((leg.origin, leg.destination, leg.bus, leg.leaves_min), usual))

    def last_start(self, leg: Leg) -> int | None:
        return self._last_starts.get((leg.origin, leg.destination, leg.bus, leg.leaves_min))

    def last_time(self, pickup: Pickup) -> int | None:
        return dict(self.last_times).get(pickup.id, pickup.clear_by_min)

    @cached_property
    def _last_starts(self) -> dict[tuple[str, str, str, int], int]:
        return {row[:-1]: row[-1] for row in self.last_starts}

    def walk_after(self, leg: Leg) -> Walk | None:
        return self._walks.get((leg.destination, leg.fleet))

    @cached_property
    def _walks(self) -> dict[tuple[str, str], Walk]:
        return {(walk.home, walk.fleet): walk for walk in self.walks}
