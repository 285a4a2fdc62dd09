"""What an exercise keeps in its log, so that all tabs share it: its clock, and what is true in its field."""

import datetime
from typing import Annotated

from pydantic import AwareDatetime, Field

from busevac.model.records import Record

FASTEST = 60


class Truth(Record):
    """Of a field that plays by itself. Its mishaps follow from the seed."""

    seed: int
    board_min: Annotated[int, Field(ge=0, le=120)]
    speed_kmh: Annotated[float, Field(ge=1, le=200)]


class Drill(Record):
    clock_min: float
    since: AwareDatetime | None = None  # the clock has run on from `clock_min` since then; None is paused
    pace: Annotated[int, Field(ge=1, le=FASTEST)] = 1
    truth: Truth | None = None  # None if people play the field
    played_min: int = -1  # on the clock: the field has reported all until then

    def clock_at(self, now: datetime.datetime) -> float:
        passed_s = max(0, (now - self.since).total_seconds()) if self.since else 0
        return self.clock_min + self.pace * passed_s / 60

    def but(self, now: datetime.datetime, **changes: object) -> "Drill":
        """The changes hold from now on."""
        rebased = {"clock_min": self.clock_at(now), "since": self.since and now}
        return Drill.model_validate(dict(self) | rebased | changes)
