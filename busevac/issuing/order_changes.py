"""The orders before and after a re-plan, side by side."""

import datetime
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from busevac.issuing.issued import clock
from busevac.issuing.issued_routes import Route
from busevac.model.legs import Leg
from busevac.model.plan import Plan
from busevac.model.revision import Breakdown, Revision
from busevac.model.scenario import Scenario


class Orders(NamedTuple):
    """Of the old ones, the plan and its scenario may not be known."""

    plan: Plan | None
    scenario: Scenario | None
    legs: Mapping[str, list[Leg]]  # by bus
    route: Callable[[Leg], Route | None]


@dataclass(frozen=True)
class OrderChanges:
    old: Orders
    new: Orders
    plan: Plan
    scenario: Scenario
    start: datetime.time

    @property
    def revision(self) -> Revision:
        return self.plan.revision or Revision(0)

    @cached_property
    def was(self) -> Revision:
        return (self.old.plan and self.old.plan.revision) or Revision(0)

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
        return {it.bus: it for it in self.revision.breakdowns if it not in self.was.breakdowns}

    @cached_property
    def ahead(self) -> dict[str, tuple[list[Leg], list[Leg]]]:
        """Each bus's old and new legs from its next stop on. Their times do not tell, as it may be late."""
        at_min, stopped, ahead = self.revision.at_min, {*self.breakdowns, *self.revision.stranded}, {}
        for bus in sorted({*self.old.legs, *self.new.legs, *self.revision.idle, *stopped}):
            old, new = self.old.legs.get(bus, []), self.new.legs.get(bus, [])
            made = sum(leg.bay_min < at_min for leg in (old if bus in stopped else new))
            ahead[bus] = old[made:], [leg for leg in new if leg.bay_min >= at_min]
        return ahead

    @cached_property
    def deadlines(self) -> dict[str, tuple[int | None, int | None]]:
        """The old and the new, where they differ. Without the old scenario, any still to come may be new."""
        before = {p.id: p.clear_by_min for p in self.old.scenario.pickups} if self.old.scenario else {}
        both = {p.id: (before.get(p.id), p.clear_by_min) for p in self.scenario.pickups}
        at_min = self.revision.at_min
        return {p: (a, b) for p, (a, b) in both.items() if a != b and max(a or 0, b or 0) >= at_min}

    @cached_property
    def described_anew(self) -> set[str]:
        """The pickups with other needs, or other details of their door."""
        before = self.old.scenario.pickups_by_id if self.old.scenario else {}
        known = ((pickup, before[pickup.id]) for pickup in self.scenario.pickups if pickup.id in before)
        return {new.id for new, old in known if (new.needs, new.door) != (old.needs, old.door)}
