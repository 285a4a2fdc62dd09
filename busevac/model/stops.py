"""What limits buses at the sites, as solvers see it: bays, deadlines, and people who come over time."""

from bisect import bisect_left
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from busevac.model.arrays import NO_ROAD, Ints
from busevac.model.arrivals import Curve, come_by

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

    def ready_by(self, pickup: int, people: int, minute: int) -> int:
        """How many of its `people` may have left a pickup by this minute, beside those of settled trips."""
        curve, departures = self.arrivals[pickup], self._settled_departures.get(pickup)
        if not departures:
            return come_by(curve, people, minute)
        everyone = people + sum(load for _, load in departures)
        return min(
            come_by(curve, everyone, moment) - sum(load for leaves, load in departures if leaves <= moment)
            for moment in (minute, *(leaves for leaves, _ in departures if leaves > minute))
        )

    def minute_of(self, pickup: int, people: int, count: int) -> int:
        """The first minute by which `count` of its `people` may have left."""
        minutes = range(self.all_come_min.item(pickup))
        return bisect_left(minutes, count, key=lambda minute: self.ready_by(pickup, people, minute))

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
