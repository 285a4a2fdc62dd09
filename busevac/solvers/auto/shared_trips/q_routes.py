"""Pricing by q-routes (Christofides, Mingozzi and Toth, 1981): the cheapest walks by last pickup and load.

A walk may come back to a pickup, though not straight after one other. That only lowers the bound.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from busevac.model.arrays import Floats, Ints


class Walk(NamedTuple):
    pickups: list[int]
    loads: list[int]


class QRoutes:
    """Each state keeps two labels: the best, and the best that came from another pickup."""

    def __init__(
        self, first: Floats, steps: Floats, fees: Floats, prizes: Floats, most: Ints, seats: int
    ) -> None:
        """Costs: to come `first` to each pickup, of `steps` (to × from), of each stop. A prize a head."""
        pickups, everyone = len(first), np.arange(len(first))
        # Label × load × pickup: on getting there with that load, and on leaving with it.
        self._come, self.costs = np.full((2, 2, seats + 1, pickups), np.inf)
        self._come_from, self._left_from, self._taken = np.full((3, 2, seats + 1, pickups), -1)
        self._come[0, 0] = first
        for load in range(1, seats + 1):
            heads = np.arange(1, min(load, int(most.max())) + 1)
            ways = self._come[:, load - heads] + fees - heads[:, None] * prizes
            ways = np.where(heads[:, None] <= most, ways, np.inf).reshape(-1, pickups)
            before = self._come_from[:, load - heads].reshape(-1, pickups)
            for label in range(2):
                way = ways.argmin(axis=0)
                self.costs[label, load], self._left_from[label, load] = (
                    ways[way, everyone],
                    before[way, everyone],
                )
                self._taken[label, load] = heads[way % len(heads)]
                ways[before == before[way, everyone]] = np.inf
            if load < seats:
                self._drive_on(load, steps)

    def _drive_on(self, load: int, steps: Floats) -> None:
        everyone, back = np.arange(len(steps)), self._left_from[0, load]
        ways, turns = steps + self.costs[0, load], np.flatnonzero(back >= 0)
        ways[back[turns], turns] = steps[back[turns], turns] + self.costs[1, load, turns]
        for label in range(2):
            self._come_from[label, load] = origin = ways.argmin(axis=1)
            self._come[label, load], ways[everyone, origin] = ways[everyone, origin], np.inf

    def walk(self, load: int, pickup: int) -> Walk:
        pickups, loads = zip(*reversed(list(self._backwards(load, pickup))), strict=True)
        return Walk(list(pickups), list(loads))

    def _backwards(self, load: int, pickup: int) -> Iterator[tuple[int, int]]:
        label = 0
        while load:
            yield pickup, (taken := self._taken.item(label, load, pickup))
            before, load = self._left_from.item(label, load, pickup), load - taken
            label, pickup = int(self._left_from[0, load, before] == pickup), before
