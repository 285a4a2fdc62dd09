"""The area to evacuate, how its pickups are chosen, and who lives in it."""

from typing import Annotated

from pydantic import Field

from busevac.model import limits
from busevac.model.geo import Box
from busevac.model.records import Bays, Id, Latitude, Longitude, Name, People, Record, Whole

Ring = Annotated[tuple[tuple[Latitude, Longitude], ...], Field(min_length=3)]
Part = Annotated[tuple[Ring, ...], Field(min_length=1)]  # an outline, then its holes

_HOMES = r"^(-?[0-9]{1,2}\.[0-9]{1,7} -?[0-9]{1,3}\.[0-9]{1,7} [1-9][0-9]{0,7};)+$"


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
