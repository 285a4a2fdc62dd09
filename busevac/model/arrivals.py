"""People who come to a pickup over time."""

from bisect import bisect_right
from itertools import pairwise
from typing import Annotated

from pydantic import AfterValidator, Field

from busevac.model import limits
from busevac.model.records import Whole

Curve = tuple[tuple[int, int], ...]  # minute, percent; empty if everyone is there from the start


def _rising(curve: Curve) -> Curve:
    for before, after in pairwise(curve):
        if after[0] < before[0] or after[1] < before[1]:
            raise ValueError(f"should never fall, and {list(after)} follows {list(before)}")
    if curve and curve[-1][1] != 100:
        raise ValueError(f"should end at 100 percent, not {curve[-1][1]}")
    return curve


_Minute = Annotated[Whole, Field(ge=0, le=limits.ARRIVAL_MINUTES)]
_Percent = Annotated[Whole, Field(ge=0, le=100)]
Arrivals = Annotated[tuple[tuple[_Minute, _Percent], ...], Field(max_length=200), AfterValidator(_rising)]


def come_by(curve: Curve, people: int, minute: int) -> int:
    """How many have come by this minute: straight lines between the points, rounded down."""
    passed = bisect_right(curve, (minute, 100))
    if passed == len(curve):
        return people
    if not passed:
        return 0
    (start, low), (end, high) = curve[passed - 1 : passed + 1]
    return people * (low * (end - start) + (high - low) * (minute - start)) // (100 * (end - start))


def within(minutes: int) -> Curve:
    """Evenly over so many minutes."""
    return ((0, 0), (minutes, 100))
