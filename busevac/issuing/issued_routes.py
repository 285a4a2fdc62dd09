"""The ways that an issued plan's buses drive and people walk. They stay whatever happens to the streets."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Annotated, NamedTuple, Self

import numpy as np
import shapely
from pydantic import BaseModel, ConfigDict, Field, model_validator

from busevac.model.geo import Box, compass, heading_of, metres_between
from busevac.model.legs import Leg
from busevac.model.records import Position
from busevac.model.zone import Part
from busevac.streets.routing.drive import Drive, Step

_TOLERANCE_DEGREES, _DECIMALS = 5e-6, 6  # about half a metre
_IF_ANY = Field(exclude_if=lambda value: not value)  # so that a plan without them keeps its mark


class Direction(NamedTuple):
    """Do the `action`, then drive so far along the street."""

    action: str
    street: str
    metres: int


class Route(NamedTuple):
    points: tuple[Position, ...]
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


def route_of(drive: Drive) -> Route:
    line = shapely.simplify(shapely.LineString(drive.points), _TOLERANCE_DEGREES)
    return Route(
        tuple(map(tuple, shapely.get_coordinates(line).round(_DECIMALS).tolist())),
        round(drive.metres),
        drive.follows_streets,
        tuple(Direction(_action(step), step.street, round(step.metres)) for step in drive.steps),
    )


def _action(step: Step) -> str:
    """In English, which is also its key in the catalogues."""
    if step.turn == "start":
        return f"Head {compass(step.heading)}"
    if step.turn == "roundabout":
        return f"Roundabout, exit {step.exit}"
    return step.turn.replace("slight", "bear").capitalize()


class IssuedRoutes(BaseModel):
    """Each route stands once, and rows end with its number."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    routes: tuple[Route, ...]
    usual: tuple[tuple[str, str, str, int], ...]  # by origin, destination and fleet group
    own: tuple[tuple[str, str, str, int, int], ...]  # by origin, destination, bus and minute of leaving
    walks: Annotated[tuple[Walk, ...], _IF_ANY] = ()
    catchments: Annotated[tuple[Catchment, ...], _IF_ANY] = ()

    @classmethod
    def taken_by(cls, legs: Iterable[Leg], routing: Callable[[Leg], Route | None]) -> Self:
        numbers: dict[Route, int] = {}
        usual: dict[tuple[str, str, str], int] = {}
        own = []
        for leg in legs:
            if route := routing(leg):
                number = numbers.setdefault(route, len(numbers))
                if usual.setdefault((leg.origin, leg.destination, leg.fleet), number) != number:
                    own.append((leg.origin, leg.destination, leg.bus, leg.leaves_min, number))
        rows = tuple((*way, number) for way, number in usual.items())
        return cls(routes=tuple(numbers), usual=rows, own=tuple(own))

    def number(self, leg: Leg) -> int | None:
        """None for a leg with an end that has no position."""
        usual = self._numbers.get((leg.origin, leg.destination, leg.fleet))
        return self._numbers.get((leg.origin, leg.destination, leg.bus, leg.leaves_min), usual)

    def of(self, leg: Leg) -> Route | None:
        return None if (number := self.number(leg)) is None else self.routes[number]

    def walk_after(self, leg: Leg) -> Walk | None:
        return self._walks.get((leg.destination, leg.fleet))

    @cached_property
    def _walks(self) -> dict[tuple[str, str], Walk]:
        return {(walk.home, walk.fleet): walk for walk in self.walks}

    @cached_property
    def _numbers(self) -> dict[tuple[str | int, ...], int]:
        return {row[:-1]: row[-1] for row in self.usual} | {row[:-1]: row[-1] for row in self.own}

    @model_validator(mode="after")
    def _all_there(self) -> Self:
        drawn = all(len(route.points) > 1 for route in self.routes)
        if not drawn or not set(self._numbers.values()) <= set(range(len(self.routes))):
            raise ValueError("a route is missing")
        return self
