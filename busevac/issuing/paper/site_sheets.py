"""A marshal's sheet: which buses come to a pickup or shelter, and when."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

from busevac.analysis.queues import parked
from busevac.issuing.issued import Issued
from busevac.model.legs import people_by_site
from busevac.model.plan import Leg
from busevac.model.scenario import Pickup, Site


class Wave(NamedTuple):
    """Buses that take bays together, bound for (or coming from) the same other site."""

    bay_min: int
    done_min: int
    other: str
    arrivals: list[tuple[Leg, int]]  # each with the minute at which its bus drives on
    people: int
    so_far: int


class SiteSheet(NamedTuple):
    site: Site
    people: dict[str | None, int]  # by turnout
    waves: dict[str | None, list[Wave]]
    left_behind: int  # here, and not on board a bus that has nowhere to go
    parking: int  # the most buses that wait here at once
    last_min: int | None  # by which the last bus must leave


class SiteSheets:
    def __init__(self, issued: Issued) -> None:
        plan = issued.plan
        self._sites, self._last_time = issued.scenario.sites, issued.routes.last_time
        self._people = {turnout: people_by_site(plan.trips_in(turnout)) for turnout in plan.turnouts}
        self._arrivals = defaultdict[tuple[str | None, str], list[tuple[Leg, int]]](list)
        for turnout, legs_of in issued.legs.items():
            for legs in legs_of.values():
                for leg, after in zip_longest(legs, legs[1:]):
                    leaves_min = after.leaves_min if after and not after.diversion else leg.done_min
                    if leg.done_min >= issued.from_min:
                        self._arrivals[turnout, leg.destination].append((leg, leaves_min))
        self._left = Counter(plan.left_behind)
        for load in plan.revision.waiting_aboard if plan.revision else ():
            self._left[load.pickup] -= load.people
        self._parking = {peak.site: peak.buses for peak in parked(plan, issued.scenario)}

    def of(self, site: str) -> SiteSheet:
        people = {turnout: moved[site] for turnout, moved in self._people.items()}
        waves = {turnout: list(_waves(self._arrivals[turnout, site], people[turnout])) for turnout in people}
        last_min = self._last_time(place) if isinstance(place := self._sites[site], Pickup) else None
        return SiteSheet(place, people, waves, self._left[site], self._parking.get(site, 0), last_min)


def _waves(arrivals: list[tuple[Leg, int]], in_all: int) -> Iterator[Wave]:
    together = defaultdict(list)
    for leg, leaves_min in sorted(arrivals, key=lambda pair: (pair[0].arrives_min, pair[1], pair[0].bus)):
        other = leg.origin if leg.to_shelter else leg.shelter
        together[leg.bay_min, leg.done_min, other].append((leg, leaves_min))
    so_far = in_all - _people(arrivals)
    for slot, buses in sorted(together.items()):
        so_far += _people(buses)
        yield Wave(*slot, buses, _people(buses), so_far)


def _people(arrivals: list[tuple[Leg, int]]) -> int:
    return sum(leg.people if leg.to_shelter else leg.boarding for leg, _ in arrivals)
