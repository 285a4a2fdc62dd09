"""A road that buses may not use."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from busevac.model.records import Latitude, Longitude, Name, Record


class Closure(Record):
    """A closed street (one point on it) or area (its corners), kept by position to outlive any street map."""

    kind: Literal["street", "area"]
    points: Annotated[tuple[tuple[Latitude, Longitude], ...], Field(min_length=1, max_length=1000)]
    name: Name = ""

    @model_validator(mode="after")
    def _has_a_shape(self) -> Self:
        if self.kind == "area" and len(set(self.points)) < 3:
            raise ValueError("a closed area needs at least three different corners")
        return self
