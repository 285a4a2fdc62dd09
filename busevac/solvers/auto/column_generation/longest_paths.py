"""The most valuable routes, given a value for each trip: a longest-path recursion over the time left."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from busevac.model.arrays import Flags, Floats, Ints
from busevac.model.vehicle import Vehicle

BLOCK_CELLS = 50_000  # worked on at once; more would fall out of the processor's cache


class _Ways(NamedTuple):
    """Where a bus may go next, and in how many minutes."""

    sites: Ints  # origin × choice
    minutes: Ints  # kind × origin × choice


class LongestPaths:
    """For several kinds of bus at once. No trip may take zero time.

    `gains` is kind × pickup × shelter, and each arrival costs its minute times the kind's `haste`.
    With a number of `choices`, each site looks at only that many others: quicker, but no longer the best.
    """

    def __init__(
        self, vehicles: Sequence[Vehicle], gains: Floats, haste: Floats, horizon: int, choices: int | None
    ) -> None:
        self._horizon = horizon
        self._carry, self._fetch = _ways(vehicles, gains, horizon, choices)
        self._gains = gains[:, np.arange(gains.shape[1])[:, None], self._carry.sites]
        # No trip starts and ends within one block of minutes, so a whole block is computed at once.
        block = max(1, min(int(self._carry.minutes.min()), BLOCK_CELLS // self._gains.size))
        # Row `_zero + left` holds the value of getting to a site with `left` minutes to go.
        self._zero = int(max(self._carry.minutes.max(), self._fetch.minutes.max()))
        self._at_pickup, self._at_shelter = (
            np.full((self._zero + horizon + block, len(gains), sites), -np.inf) for sites in gains.shape[1:]
        )
        to_shelter = self._lookups(self._carry, self._at_shelter, block)
        to_pickup = self._lookups(self._fetch, self._at_pickup, block)
        by_choice = np.ascontiguousarray(self._gains.transpose(2, 0, 1)[:, None])
        delay = np.outer(horizon - np.arange(horizon + block), haste)[:, :, None]
        for left in range(0, horizon + 1, block):
            now = slice(self._zero + left, self._zero + left + block)
            values = self._at_shelter[left:].take(to_shelter, mode="clip")
            values += by_choice
            values.max(axis=0, out=self._at_pickup[now])
            onward = self._at_pickup[left:].take(to_pickup, mode="clip").max(axis=0, initial=0)
            self._at_shelter[now] = onward - delay[left : left + block]

    def _lookups(self, ways: _Ways, table: Floats, block: int) -> Ints:
        """Where in the flat table each way ends: choice × minute of the block × kind × origin."""
        _, kinds, sites = table.shape
        starts = ((self._zero + np.arange(block))[:, None] * kinds + np.arange(kinds)) * sites
        steps = ways.sites - ways.minutes * (kinds * sites)
        return np.add(steps.transpose(2, 0, 1)[:, None], starts[:, :, None], order="C")

    def values(self, kinds: Ints, first_min: Ints) -> Floats:
        """For each of `kinds` and each pickup, the value of the best route that gets there at that minute."""
        rows = self._zero + np.maximum(self._horizon - first_min, -1)
        return self._at_pickup[rows, kinds[:, None], np.arange(rows.shape[1])]

    def trips(
        self, kinds: Ints, pickups: Ints, first_min: Ints, open_pickups: Flags, open_shelters: Flags
    ) -> Iterator[tuple[Ints, Ints, Ints]]:
        """Follows the best routes from these starts: all their first trips, then their second, and so on.

        Yields the indices of the routes that go on, their pickups and their shelters. Between trips the
        caller may close sites to a route (route × site).
        """
        routes, rows = np.arange(len(pickups)), self._zero + self._horizon - first_min

        def drive(ways: _Ways, origins: Ints, table: Floats, is_open: Flags, gains: Floats | float) -> Ints:
            nonlocal routes, rows
            sites, later = ways.sites[origins], rows[:, None] - ways.minutes[kinds[routes], origins]
            values = np.where(
                is_open[routes[:, None], sites], table[later, kinds[routes, None], sites] + gains, 0
            )
            going = np.flatnonzero(values.max(axis=1) > 0)
            best = going, values.argmax(axis=1)[going]
            routes, rows = routes[going], later[best]
            return np.array([origins[going], sites[best]])

        while len(routes):
            gains = self._gains[kinds[routes], pickups]
            pickups, shelters = drive(self._carry, pickups, self._at_shelter, open_shelters, gains)
            yield routes, pickups, shelters
            _, pickups = drive(self._fetch, shelters, self._at_pickup, open_pickups, 0)


def _ways(
    vehicles: Sequence[Vehicle], gains: Floats, horizon: int, choices: int | None
) -> tuple[_Ways, _Ways]:
    """From each pickup and from each shelter: all, or those that pay best for the time they take."""
    carries = np.minimum([vehicle.carry_min for vehicle in vehicles], horizon + 1)
    fetches = np.minimum([vehicle.shelter_to_pickup for vehicle in vehicles], horizon + 1)
    carry, fetch = carries.min(axis=0), fetches.min(axis=0)
    if choices is None:
        return _Ways(np.indices(carry.shape)[1], carries), _Ways(np.indices(fetch.shape)[1], fetches)
    gain, back = gains.max(axis=0), fetch.min(axis=1)
    rates = (gain / (carry + back)).max(axis=1)
    rate = np.median(rates[rates > 0]) if rates.max() > 0 else 1 / (horizon + 1)  # what a minute earns
    worth = gain - rate * (carry + back / 2)  # a last trip needs no way back
    shelters, pickups = (np.argsort(-w)[:, :choices] for w in (worth, worth.max(axis=1) - rate * fetch))
    return (
        _Ways(shelters, np.take_along_axis(carries, shelters[None], axis=2)),
        _Ways(pickups, np.take_along_axis(fetches, pickups[None], axis=2)),
    )
