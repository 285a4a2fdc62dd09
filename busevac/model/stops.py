"""What limits buses at the sites, as solvers see it: bays, deadlines, and people who come over time."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from busevac.model.arrays import NO_ROAD, Ints
from busevac.model.arrivals import Curve

NO_LIMIT = 2**20  # more bays than there can be buses


class Visit(NamedTuple):
    """A bus holds a bay from `start_min` until `end_min`, and leaves with so many more people."""

    site: int
    start_min: int
    end_min: int
    people: int = 0


@dataclass(frozen=True, eq=False)
class Stops:
    """Sites number the pickups, then the shelters."""

    bays: Ints  # site
    clear_by_min: Ints  # pickup; NO_ROAD without a deadline
    arrivals: tuple[Curve, ...]  # pickup
    settled: tuple[Visit, ...] = ()  # of trips that are not open to planning, and not among the problem's

    @classmethod
    def unlimited(cls, pickups: int, shelters: int) -> Self:
        return cls(np.full(pickups + shelters, NO_LIMIT), np.full(pickups, NO_ROAD), ((),) * pickups)

    def ready(self, pickup: int, people: int) -> Ints:
        """How many of its `people` may have left a pickup by each minute, until all have come.

        Those of settled trips are part of the crowd, and have first claim on whoever has come.
        """
        departures = self._settled_departures.get(pickup, [])
        everyone = people + sum(load for _, load in departures)
        minutes, percents = np.array(self.arrivals[pickup] or [(0, 100)]).T
        clock = np.arange(minutes[-1])
        after = minutes.searchsorted(clock, side="right")
        span, rise = minutes[after] - minutes[after - 1], percents[after] - percents[after - 1]
        share = percents[after - 1] * span + rise * (clock - minutes[after - 1])
        spare = np.where(after > 0, everyone * share // np.maximum(100 * span, 1), 0)
        for leaves, load in departures:
            spare[leaves:] -= load
        return np.minimum.accumulate(spare[::-1])[::-1].clip(0, people)

    @cached_property
    def all_come_min(self) -> Ints:
        return np.array([curve[-1][0] if curve else 0 for curve in self.arrivals], dtype=np.int64)

    @cached_property
    def _settled_departures(self) -> dict[int, list[tuple[int, int]]]:
        departures = defaultdict(list)
        for site, _, leaves, people in self.settled:
            if people and self.arrivals[site]:
                departures[site].append((leaves, people))
        return dict(departures)
