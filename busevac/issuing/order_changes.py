"""What each driver and marshal holds, beside the orders of a re-plan."""

import datetime
import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, Self

from busevac.issuing.issued import clock
from busevac.issuing.issued_routes import IssuedRoutes
from busevac.issuing.last_minutes import last_starts
from busevac.model.legs import legs_by_bus
from busevac.model.plan import Leg, Plan
from busevac.model.revision import Breakdown, Revision
from busevac.model.scenario import Scenario
from busevac.streets.last_times import last_times
from busevac.streets.travel import Travel


class Told(NamedTuple):
    """A plan that someone was told of. Either may not be known."""

    plan: Plan | None
    scenario: Scenario | None
    routes: IssuedRoutes = IssuedRoutes()  # with the last times

    @property
    def revision(self) -> Revision:
        return (self.plan and self.plan.revision) or Revision(0)


@dataclass(frozen=True)
class Held:
    """The orders that are out there."""

    latest: Told
    sheets: Mapping[str, tuple[list[Leg], list[Leg]]]  # by bus: its legs as it was told them, made and ahead
    behind: Mapping[str, Told] = field(default_factory=dict)  # by call: those who hold an earlier plan
    awaiting: frozenset[str] = frozenset()  # the buses that were told to wait for another call

    @classmethod
    def by_all(cls, old: Told, legs: Mapping[str, list[Leg]], new: Plan, scenario: Scenario) -> Self:
        """The re-plan tells how many stops each bus has made. Their times do not, as it may be late."""
        revision, new_legs, sheets = new.revision or Revision(0), legs_by_bus(new, scenario), {}
        stopped = {
            *revision.stranded,
            *(it.bus for it in revision.breakdowns[len(old.revision.breakdowns) :]),
        }
        for bus, told in legs.items():
            made = sum(
                leg.bay_min < revision.at_min for leg in (told if bus in stopped else new_legs.get(bus, []))
            )
            sheets[bus] = told[:made], told[made:]
        return cls(old, sheets)


@dataclass(frozen=True, eq=False)
class OrderChanges:
    """For those who hold the `old` plan."""

    old: Told
    held: Held
    plan: Plan
    scenario: Scenario
    travel: Travel
    start: datetime.time

    @property
    def revision(self) -> Revision:
        return self.plan.revision or Revision(0)

    @cached_property
    def labels(self) -> dict[str, str]:
        return (self.old.scenario.labels if self.old.scenario else {}) | self.scenario.labels

    def label(self, site: str) -> str:
        return self.labels.get(site, site)

    def clock(self, minute: int) -> str:
        return clock(self.start, minute)

    @cached_property
    def breakdowns(self) -> dict[str, Breakdown]:
        """The new ones, by bus."""
        known = {(it.bus, it.pickup) for it in self.old.revision.breakdowns}
        broken = (it for it in self.revision.breakdowns if it.bus in self.revision.withdrawn)
        return {it.bus: it for it in broken if (it.bus, it.pickup) not in known and any(it.people.values())}

    @cached_property
    def legs(self) -> dict[str, list[Leg]]:
        return legs_by_bus(self.plan, self.scenario)

    def ahead(self, bus: str) -> list[Leg]:
        return [leg for leg in self.legs.get(bus, []) if leg.bay_min >= self.revision.at_min]

    @cached_property
    def expected(self) -> list[Leg]:
        """What a marshal still waits for, by the old plan."""
        if not (self.old.plan and self.old.plan.legs):
            return [leg for _, ahead in self.held.sheets.values() for leg in ahead]
        made = Counter((leg.bus, leg.destination) for done, _ in self.held.sheets.values() for leg in done)
        cut_short = Counter((it.bus, site) for it in self.old.revision.breakdowns for site in it.people)
        made, legs = made - cut_short, []
        for leg in self.old.plan.legs:
            made[leg.bus, leg.destination] -= 1
            legs += [leg] * (made[leg.bus, leg.destination] < 0)
        return legs

    @cached_property
    def last_times(self) -> dict[str, int]:
        return last_times(self.scenario, self.travel)

    def gone_by(self, leg: Leg) -> int:
        """From a pickup with a last time. Its own road out may be lost before the others."""
        last = self.last_times[leg.origin]
        return min(last, own) if (own := self._routes.last_start(leg)) is not None else last

    def sooner_start(self, leg: Leg) -> int | None:
        """The last minute at which the drive may begin, if its driver holds a later one or none."""
        held = self._held_starts.get((leg.origin, leg.destination, leg.bus), {0: math.inf})
        nearest = min(held, key=lambda leaves_min: abs(leaves_min - leg.leaves_min))
        last = self._routes.last_start(leg)
        return last if last is not None and last < held[nearest] else None

    @cached_property
    def _held_starts(self) -> dict[tuple[str, str, str], dict[int, float]]:
        held = defaultdict[tuple[str, str, str], dict[int, float]](dict)
        for origin, destination, bus, leaves_min, last in self.old.routes.last_starts:
            held[origin, destination, bus][leaves_min] = last
        return held

    @cached_property
    def _routes(self) -> IssuedRoutes:
        return IssuedRoutes(last_starts=last_starts(self.plan, self.scenario, self.travel))

    @cached_property
    def deadlines(self) -> dict[str, tuple[int | None, int | None]]:
        """The old and the new, where they differ. Without the old scenario, any still to come may be new."""
        before = (self.old.scenario.deadlines if self.old.scenario else {}) | dict(self.old.routes.last_times)
        both = {p.id: (before.get(p.id), self.last_times.get(p.id)) for p in self.scenario.pickups}
        at_min = self.revision.at_min
        return {p: (a, b) for p, (a, b) in both.items() if a != b and max(a or 0, b or 0) >= at_min}

    @cached_property
    def described_anew(self) -> set[str]:
        """The pickups with other needs, or other details of their door."""
        before = self.old.scenario.pickups_by_id if self.old.scenario else {}
        known = ((pickup, before[pickup.id]) for pickup in self.scenario.pickups if pickup.id in before)
        return {new.id for new, old in known if (new.needs, new.door) != (old.needs, old.door)}
