"""The area to evacuate, how its pickups are chosen, and who lives in it."""

import re
from typing import Annotated, Any

from pydantic import Field, model_validator

from busevac.model import limits
from busevac.model.geo import Box
from busevac.model.records import Bays, Id, Latitude, Longitude, Name, People, Record, Whole

Ring = Annotated[tuple[tuple[Latitude, Longitude], ...], Field(min_length=3)]
Part = Annotated[tuple[Ring, ...], Field(min_length=1)]  # an outline, then its holes

_HOMES = r"^(-?[0-9]{1,2}\.[0-9]{1,7} -?[0-9]{1,3}\.[0-9]{1,7} [1-9][0-9]{0,7};)+$"
_PART_COVERED = r"covers only (\d+)% of the zone, and nobody is counted"
_UNLESS_EMPTY = Field(exclude_if=lambda value: not value)  # so that zones without it keep their digests


class BusStop(Record):
    name: Name = ""
    lat: Latitude
    lon: Longitude


class Count(Record):
    """Who lives in a zone. With it, pickups can be moved long after the population's file is gone."""

    source: Name
    people: Annotated[People, Field(ge=1)]
    homes: Annotated[str, Field(pattern=_HOMES, repr=False)]  # "latitude longitude people;" of each block
    warnings: tuple[str, ...] = ()
    covered_percent: Annotated[Whole, Field(ge=0, le=100)] = 100  # of the zone; nobody is counted in the rest
    population: Annotated[Name, _UNLESS_EMPTY] = ""  # the key of the dashboard's copy of its file
    wards: Annotated[tuple[tuple[Name, People], ...], _UNLESS_EMPTY] = ()  # its people, if a census told

    @model_validator(mode="before")
    @classmethod
    def _coverage_from_its_warning(cls, stored: Any) -> Any:
        """Earlier releases kept it only in that sentence."""
        if isinstance(stored, dict) and (said := re.search(_PART_COVERED, str(stored.get("warnings")))):
            return {"covered_percent": int(said[1]), **stored}
        return stored

    @property
    def doubts(self) -> list[str]:
        """Its warnings, but for that sentence."""
        return [warning for warning in self.warnings if not re.search(_PART_COVERED, warning)]


class Zone(Record):
    parts: Annotated[tuple[Part, ...], Field(min_length=1)]
    share_percent: Annotated[float, Field(gt=0, le=100)] = 100  # of its people, who need a bus
    walk_m: Annotated[float, Field(ge=50, le=5000)] = 500
    bays: Bays = 3  # of each proposed pickup
    boarding_min: Annotated[Whole, Field(ge=5, le=1440)] = 60  # in which a pickup's bays should clear it
    total: Annotated[Whole, Field(ge=1, le=limits.PEOPLE)] | None = None  # its people, if they are known
    bus_stops: tuple[BusStop, ...] = ()  # to choose from, in place of the streets
    count: Count | None = None
    pickups: tuple[Id, ...] = ()  # those that share its people
    people_per_bay: Annotated[Whole, Field(ge=1)] = 1200  # in boarding_min, with the fleet of the proposal
    # What busevac made, by which the planner's changes are known:
    proposed: Annotated[tuple[BusStop, ...], _UNLESS_EMPTY] = ()
    counted: Annotated[tuple[tuple[Id, People], ...], _UNLESS_EMPTY] = ()  # each pickup's riders

    @property
    def box(self) -> Box:
        return Box.around(corner for outline, *_ in self.parts for corner in outline)

    @property
    def people(self) -> int:
        return self.count.people if self.count else 0

    @property
    def riders(self) -> int:
        """The people who need a bus."""
        return int(self.people * self.share_percent / 100 + 0.5)
