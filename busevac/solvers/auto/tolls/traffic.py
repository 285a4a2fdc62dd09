"""What one kind of bus can earn from each site and minute on, and where fractions of buses then drive.

Arrays are minute × site. A bus is at a pickup when it could take a bay, and at a shelter when it could stand
empty. Earnings count so that a route which earns 1 more is e times as likely.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from busevac.model.arrays import Flags, Floats, Ints

CLOSED = 1e9  # the cost of what cannot be done
RARE = -40.0  # the logarithm of a share that counts as none
BLOCK_CELLS = 50_000  # worked on at once; more would fall out of the processor's cache

Gains = Callable[[slice], Floats]  # of a trip on each leg, in these minutes


class Legs(NamedTuple):
    """In the order of their origins."""

    origins: Ints
    destinations: Ints
    minutes: Ints

    @classmethod
    def among(cls, minutes: Ints, chosen: Flags) -> "Legs":
        origins, destinations = np.nonzero(chosen)
        return cls(origins, destinations, minutes[origins, destinations])


class Costs(NamedTuple):
    boarding: Floats
    alighting: Floats


class _Choice:
    """The legs on from each site, for a block of minutes at a time."""

    def __init__(self, legs: Legs, shape: tuple[int, int], block: int, *, sharp: bool) -> None:
        self._sites, self._sharp = shape, sharp
        self._origins, self._firsts, self._counts = np.unique(
            legs.origins, return_index=True, return_counts=True
        )
        self._ends = (np.arange(block)[:, None] + legs.minutes) * shape[1] + legs.destinations
        self._shares: dict[int, tuple[Floats, Floats]] = {}

    def value(self, onward: Floats, minute: int, gains: Floats | None = None) -> Floats:
        value = np.full((len(self._ends), self._sites[0]), -CLOSED)
        if not self._ends.size:
            return value
        options = onward[minute:].take(self._ends, mode="clip")
        if gains is not None:
            options += gains
        best = np.maximum.reduceat(options, self._firsts, axis=1)
        if not self._sharp:
            options -= best.repeat(self._counts, axis=1)
            weights = np.exp(np.maximum(options, RARE, out=options), out=options)
            totals = np.add.reduceat(weights, self._firsts, axis=1)
            self._shares[minute] = weights, totals
            best += np.log(totals)
        value[:, self._origins] = best
        return value

    def send(self, buses: Floats, minute: int, arriving: Floats) -> Floats:
        """Adds them to those `arriving`, and returns how many take each leg."""
        if not self._ends.size:
            return np.zeros(self._ends.shape)
        weights, totals = self._shares[minute]
        driving = (buses[:, self._origins] / totals).repeat(self._counts, axis=1) * weights
        landed = np.bincount(self._ends.ravel(), driving.ravel())
        arriving[minute:].ravel()[: len(landed)] += landed
        return driving


class Traffic:
    """No trip may take zero time. If `sharp`, each bus takes its best route, and there is no `drive`."""

    def __init__(
        self, carry: Legs, fetch: Legs, shape: tuple[int, int], minutes: int, *, sharp: bool
    ) -> None:
        self.carry, self.fetch, self.minutes = carry, fetch, minutes
        # No trip starts and ends within one block of minutes, so a whole block is computed at once.
        block = max(
            1, min(int(carry.minutes.min(initial=minutes)), BLOCK_CELLS // max(len(carry.minutes), 1))
        )
        self._blocks = [slice(start, start + block) for start in range(0, minutes, block)]
        self._carry = _Choice(carry, shape, block, sharp=sharp)
        self._fetch = _Choice(fetch, (shape[1], shape[0]), block, sharp=sharp)
        self._either: np.ufunc = np.maximum if sharp else np.logaddexp
        self.span = self._blocks[-1].stop
        rows = self.span + 1 + int(max(carry.minutes.max(initial=0), fetch.minutes.max(initial=0)))
        # The value of getting to a site, of taking its bay, and of what is chosen there.
        self.at_pickup, self.boarding, self.leaving = (np.full((rows, shape[0]), -CLOSED) for _ in range(3))
        self.at_shelter, self.alighting, self.free, self.fetching = (
            np.full((rows, shape[1]), -CLOSED) for _ in range(4)
        )

    def value(self, gains: Gains, costs: Costs) -> None:
        """From the last minute back. The costs cover `span` minutes."""
        for now in reversed(self._blocks):
            self.leaving[now] = self._carry.value(self.at_shelter, now.start, gains(now))
            self.boarding[now] = self.leaving[now] - costs.boarding[now]
            self._may_wait(self.at_pickup, self.boarding, now)
            self.fetching[now] = self._fetch.value(self.at_pickup, now.start)
            self.free[now] = self._either(self.fetching[now], 0)
            self.alighting[now] = self.free[now] - costs.alighting[now]
            self._may_wait(self.at_shelter, self.alighting, now)

    def drive(self, to_pickups: Floats, standing: Floats) -> None:
        """From the first minute on, with buses that get to pickups from depots and that stand at shelters."""
        to_shelters, self.trips = (
            np.zeros_like(self.at_shelter),
            np.empty((self.span, len(self.carry.origins))),
        )
        self.boarded, self.alighted = (
            np.empty((self.span, sites.shape[1])) for sites in (to_pickups, standing)
        )
        self.setting_off = np.empty_like(self.alighted)
        pickup_queue, shelter_queue = (np.full(sites.shape[1], -np.inf) for sites in (to_pickups, standing))
        for now in self._blocks:
            self.alighted[now] = _served(
                shelter_queue, to_shelters[now], self.at_shelter[now], self.alighting[now]
            )
            going_on = np.exp(np.maximum(self.fetching[now] - self.free[now], RARE))
            self.setting_off[now] = (self.alighted[now] + standing[now]) * going_on
            self._fetch.send(self.setting_off[now], now.start, to_pickups)
            self.boarded[now] = _served(
                pickup_queue, to_pickups[now], self.at_pickup[now], self.boarding[now]
            )
            self.trips[now] = self._carry.send(self.boarded[now], now.start, to_shelters)

    def _may_wait(self, arriving: Floats, taking_a_bay: Floats, now: slice) -> None:
        arriving[now] = taking_a_bay[now]
        backwards = arriving[now.start : now.stop + 1][::-1]
        backwards[:] = self._either.accumulate(backwards, axis=0)


def _served(queue: Floats, buses: Floats, arriving: Floats, taking_a_bay: Floats) -> Floats:
    """How many take a bay in each minute. `queue` holds those who wait, as logarithms, between blocks."""
    waiting = np.log(buses + 1e-300) - arriving
    np.logaddexp(waiting[0], queue, out=waiting[0])
    waiting = np.logaddexp.accumulate(waiting, axis=0)
    queue[:] = waiting[-1]
    return np.exp(np.maximum(waiting + taking_a_bay, 10 * RARE))
