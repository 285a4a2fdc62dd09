"""Who is still there and who has come, with what is confirmed kept apart from what is assumed."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from busevac.model.scenario import Pickup, Shelter
from busevac.reports.bus_day import Stop
from busevac.reports.course import Course
from busevac.reports.kinds import Report


class AtPickup(NamedTuple):
    pickup: Pickup
    confirmed: int  # have boarded
    assumed: int
    to_fetch: int  # if the assumed ones have boarded
    last_count: Report | None
    is_settled: bool  # someone there has said that nobody is left to fetch

    @property
    def stayed(self) -> bool:
        """A door whose people were not at home, or refused."""
        return self.is_settled and bool(self.last_count and self.last_count.kind in ("not_home", "refused"))


class AtShelter(NamedTuple):
    shelter: Shelter
    confirmed: int  # have come
    assumed: int
    on_the_way: int


@dataclass(frozen=True)
class Tally:
    pickups: list[AtPickup]
    shelters: list[AtShelter]
    on_buses: int

    @property
    def to_fetch(self) -> int:
        return sum(row.to_fetch for row in self.pickups)

    @property
    def unconfirmed(self) -> list[AtPickup]:
        return [row for row in self.pickups if not row.is_settled]

    @property
    def is_finished(self) -> bool:
        return not self.unconfirmed and not self.on_buses


def tally_of(course: Course) -> Tally:
    pickups = [_at_pickup(course, pickup) for pickup in course.stated.pickups]
    on_the_way: Counter[str] = Counter()
    for day in course.buses.values():
        if end := next((stop for stop in day.stops if stop.at_shelter and not course.is_past(stop)), None):
            on_the_way[end.site] += sum(stop.people for stop in day.trip(end.trip) if course.is_past(stop))
    shelters = [
        AtShelter(
            shelter, *_confirmed_and_assumed(course, course.stops_at[shelter.id]), on_the_way[shelter.id]
        )
        for shelter in course.stated.shelters
    ]
    return Tally(
        [row for row in pickups if row.pickup.people or row.last_count or course.people[row.pickup.id]],
        shelters,
        on_the_way.total() + sum(stop.people for stop in course.cut_short.stranded),
    )


def _at_pickup(course: Course, pickup: Pickup) -> AtPickup:
    stops = course.stops_at[pickup.id]
    confirmed, assumed = _confirmed_and_assumed(course, stops)
    to_fetch = course.people[pickup.id] - confirmed - assumed
    last = next(reversed(course.counts_at[pickup.id]), None)
    is_clear = (
        last is not None
        and last.kind != "more_people"
        and not last.amount
        and not any(stop.is_counted and stop.people and course.is_after(stop, last) for stop in stops)
    )
    # At a stop, more may have come than were expected. A home's people are known.
    is_collected = bool(pickup.door and confirmed and not assumed and not to_fetch)
    return AtPickup(pickup, confirmed, assumed, to_fetch, last, is_clear or is_collected)


def _confirmed_and_assumed(course: Course, stops: Iterable[Stop]) -> tuple[int, int]:
    past = list(filter(course.is_past, stops))
    confirmed = sum(stop.people for stop in past if stop.is_counted)
    return confirmed, sum(stop.people for stop in past) - confirmed
