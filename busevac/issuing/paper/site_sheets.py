"""A marshal's sheet: which buses come to a pickup or shelter, and when."""

import itertools
from collections import Counter
from typing import NamedTuple

from busevac.analysis.queues import parked
from busevac.issuing.issued import Issued
from busevac.issuing.site_calls import SiteCall, calls_by_site
from busevac.model.legs import people_by_site
from busevac.model.scenario import Pickup, Site


class Wave(NamedTuple):
    """Buses that take bays together, bound for (or coming from) the same other site."""

    first: SiteCall
    calls: list[SiteCall]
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
        self._calls = {turnout: calls_by_site(legs, issued.from_min) for turnout, legs in issued.legs.items()}
        self._left = Counter(plan.left_behind)
        for load in plan.revision.waiting_aboard if plan.revision else ():
            self._left[load.pickup] -= load.people
        self._parking = {peak.site: peak.buses for peak in parked(plan, issued.scenario)}

    def of(self, site: str) -> SiteSheet:
        people = {turnout: moved[site] for turnout, moved in self._people.items()}
        waves = {
            turnout: _waves(calls.get(site, []), people[turnout]) for turnout, calls in self._calls.items()
        }
        last_min = self._last_time(place) if isinstance(place := self._sites[site], Pickup) else None
        return SiteSheet(place, people, waves, self._left[site], self._parking.get(site, 0), last_min)


def _waves(calls: list[SiteCall], in_all: int) -> list[Wave]:
    so_far, waves = in_all - sum(call.people for call in calls), []
    for _, together in itertools.groupby(calls, lambda call: (call.bay_min, call.done_min, call.other)):
        buses = list(together)
        so_far += (people := sum(call.people for call in buses))
        waves.append(Wave(buses[0], buses, people, so_far))
    return waves
