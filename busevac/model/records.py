"""The kinds of value that a scenario is made of."""

import math
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from busevac.model import limits

Position = tuple[float, float]  # latitude, longitude


def _plain_number(value: Any) -> Any:
    """Refuse what pydantic would misread: true as 1, and "1.000" as 1."""
    if isinstance(value, bool) or (isinstance(value, str) and not value.strip().isdecimal()):
        raise ValueError("should be a whole number, written without quotes or separators")
    return value


def _rounded_up(value: Any) -> Any:
    is_fraction = isinstance(value, float) and 0 < value < math.inf
    return math.ceil(value) if is_fraction else _plain_number(value)


def _tidy_words(words: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(word.strip() for word in words if word.strip()))


Whole = Annotated[int, BeforeValidator(_plain_number)]
People = Annotated[Whole, Field(ge=0, le=limits.PEOPLE)]
Minutes = Annotated[int, BeforeValidator(_rounded_up), Field(ge=0, le=limits.MINUTES)]
Id = Annotated[str, Field(min_length=1, max_length=100)]
Name = Annotated[str, Field(max_length=300)]
Note = Annotated[str, Field(max_length=1000)]
Latitude = Annotated[float, Field(ge=-90, le=90)]
Longitude = Annotated[float, Field(ge=-180, le=180)]
Bays = Annotated[Whole, Field(ge=1, le=limits.BUSES)]
# Buses stop in a row on the carriageway, not in a yard. Written only where true, so a yard's digest omits it.
Kerb = Annotated[bool, Field(exclude_if=lambda kerb: not kerb)]
# These are written only where they are set, so that scenarios without them keep their digests.
UNLESS_NONE = Field(exclude_if=lambda value: value is None)
PickupsPerTrip = Annotated[Whole, Field(ge=1, le=limits.PICKUPS)]
Words = Annotated[tuple[Id, ...], Field(max_length=20), AfterValidator(_tidy_words)]


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)
