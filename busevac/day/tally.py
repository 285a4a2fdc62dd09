"""Who is still there and who has come, with what is confirmed kept apart from what is assumed."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from busevac.day.bus_day import DrivenLeg
from busevac.day.head_counts import is_after
from busevac.day.kinds import COUNTS, Report
from busevac.day.state import State
from busevac.model.scenario import Pickup, Shelter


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
    unheard: list[str]  # buses of which only the timetable says that they have set their last people down

    @property
    def to_fetch(self) -> int:
        return sum(row.to_fetch for row in self.pickups)

    @property
    def unconfirmed(self) -> list[AtPickup]:
        return [row for row in self.pickups if not row.is_settled]

    @property
    def is_finished(self) -> bool:
        return not (self.unconfirmed or self.on_buses or self.unheard)


def tally_of(state: State) -> Tally:
    pickups = [_at_pickup(state, pickup) for pickup in state.stated.pickups]
    on_the_way, unheard = Counter[str](), []
    for id, bus in state.buses.items():
        made = bus.made_by(state.at_min)
        goal = "" if bus.is_stopped else next((stop.site for stop in bus.stops[made:] if stop.at_shelter), "")
        on_the_way[goal] += sum(stop.people for stop in bus.boarded(made))
        unheard += [id] * any(stop.at_shelter and stop.people for stop in bus.stops[bus.passed : made])
    shelters = [
        AtShelter(shelter, *_confirmed_and_assumed(state, state.stops_at[shelter.id]), on_the_way[shelter.id])
        for shelter in state.stated.shelters
    ]
    pickups = [row for row in pickups if row.pickup.people or row.last_count or state.people[row.pickup.id]]
    return Tally(pickups, shelters, on_the_way.total(), sorted(unheard))


def _at_pickup(state: State, pickup: Pickup) -> AtPickup:
    stops = state.stops_at[pickup.id]
    confirmed, assumed = _confirmed_and_assumed(state, stops)
    to_fetch = state.people[pickup.id] - confirmed - assumed
    last = next(reversed(state.counts_at[pickup.id]), None)
    is_clear = (
        last is not None
        and last.kind != "more_people"
        and not last.amount
        and not any(s.is_counted and s.people and is_after(s, last, state.start_min) for s in stops)
    )
    # At a stop, more may have come than were expected. A home's people are known, and so are a bus's.
    is_fetched = pickup.broken_bus and all(_is_known_past(state, s) for s in stops if state.is_past(s))
    is_known = (pickup.door and confirmed and not assumed) or is_fetched
    last = last if last and last.kind in COUNTS else None
    return AtPickup(pickup, confirmed, assumed, to_fetch, last, is_clear or bool(is_known and not to_fetch))


def _is_known_past(state: State, stop: DrivenLeg) -> bool:
    """Its bus has reported from there or from later on, if only its own breakdown."""
    bus = state.buses[stop.leg.bus]
    return stop not in bus.stops[bus.passed :]


def _confirmed_and_assumed(state: State, stops: Iterable[DrivenLeg]) -> tuple[int, int]:
    past = list(filter(state.is_past, stops))
    confirmed = sum(stop.people for stop in past if stop.is_counted)
    return confirmed, sum(stop.people for stop in past) - confirmed
