"""A road that buses may not use."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from busevac.model.geo import compass
from busevac.model.records import UNLESS_NONE, Latitude, Longitude, Minutes, Name, Record

MAX_CORNERS = 10_000

Points = Annotated[tuple[tuple[Latitude, Longitude], ...], Field(min_length=1, max_length=MAX_CORNERS)]
Heading = Annotated[float, Field(ge=0, le=360)]  # degrees clockwise from north


class Closure(Record):
    """A closed street or area, kept by position to outlive any street map.

    An area's points are its corners. A street has a point on each carriageway, with the street's heading
    there; without headings, the first point alone counts.
    """

    kind: Literal["street", "area"]
    points: Points
    name: Name = ""
    headings: tuple[Heading, ...] = ()
    only_heading: Heading | None = None  # a street is closed only to buses that head this way
    holes: tuple[Points, ...] = ()  # parts of an area that stay open
    from_min: Annotated[Minutes | None, UNLESS_NONE] = None  # a bus must be off it by then

    @property
    def directions(self) -> tuple[float, ...]:
        """The choices for `only_heading`."""
        return (self.headings[0], (self.headings[0] + 180) % 360) if self.headings else ()

    @property
    def label(self) -> str:
        name = self.name or ("Unnamed street" if self.kind == "street" else "Closed area")
        return name if self.only_heading is None else f"{name}, {compass(self.only_heading)}bound only"

    @model_validator(mode="after")
    def _has_a_shape(self) -> Self:
        if self.kind == "area" and any(len(set(ring)) < 3 for ring in (self.points, *self.holes)):
            raise ValueError("a closed area needs at least three different corners")
        if self.kind == "area" and (self.headings or self.only_heading is not None):
            raise ValueError("an area is closed in every direction, so it takes no heading")
        if self.kind == "street" and self.holes:
            raise ValueError("only a closed area can have holes")
        if self.headings and len(self.headings) != len(self.points):
            raise ValueError("give one heading for each point, or none")
        return self
