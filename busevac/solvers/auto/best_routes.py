"""The most valuable routes, given a value for each trip: a longest-path recursion over the time left."""

from collections.abc import Iterator

import numpy as np

from busevac.problem import Flags, Floats, Ints, Problem

BLOCK_CELLS = 50_000  # worked on at once; more would fall out of the processor's cache


class BestRoutes:
    """For several kinds of bus at once. No trip may take zero time.

    `gains` is kind × pickup × shelter, and each arrival costs its minute times the kind's `haste`.
    """

    def __init__(self, problem: Problem, gains: Floats, haste: Floats, horizon: int) -> None:
        self._gains, self._horizon = gains, horizon
        self._carry = np.minimum(problem.carry_min, horizon + 1)
        self._fetch = np.minimum(problem.shelter_to_pickup, horizon + 1)
        # No trip starts and ends within one block of minutes, so a whole block is computed at once.
        block = max(1, min(int(self._carry.min()), BLOCK_CELLS // gains.size))
        # Row `_zero + left` holds the value of getting to a site with `left` minutes to go.
        self._zero = int(max(self._carry.max(), self._fetch.max(), 1))
        self._at_pickup, self._at_shelter = (
            np.full((self._zero + horizon + block, len(gains), sites), -np.inf) for sites in gains.shape[1:]
        )
        to_shelter = self._lookups(self._carry, block)
        to_pickup = self._lookups(self._fetch, block)
        by_shelter = np.ascontiguousarray(gains.transpose(2, 0, 1)[:, None])
        delay = np.outer(horizon - np.arange(horizon + block), haste)[:, :, None]
        for left in range(0, horizon + 1, block):
            now = slice(self._zero + left, self._zero + left + block)
            values = self._at_shelter[left:].take(to_shelter, mode="clip")
            values += by_shelter
            values.max(axis=0, out=self._at_pickup[now])
            onward = self._at_pickup[left:].take(to_pickup, mode="clip").max(axis=0, initial=0)
            self._at_shelter[now] = onward - delay[left : left + block]

    def _lookups(self, minutes: Ints, block: int) -> Ints:
        """Where in the flat table each leg ends: destination × minute of the block × kind × origin."""
        kinds, destinations = len(self._gains), minutes.shape[1]
        destination, minute, kind = np.ogrid[:destinations, :block, :kinds]
        unmoved = ((self._zero + minute) * kinds + kind) * destinations + destination
        return np.subtract(unmoved[..., None], minutes.T[:, None, None] * (kinds * destinations), order="C")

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
        every_pickup, every_shelter = map(np.arange, self._gains.shape[1:])
        while len(routes):
            onward = self._at_shelter[
                rows[:, None] - self._carry[pickups], kinds[routes, None], every_shelter
            ]
            onward = np.where(open_shelters[routes], onward + self._gains[kinds[routes], pickups], -np.inf)
            goes_on = onward.max(axis=1) > 0
            routes, pickups, shelters = routes[goes_on], pickups[goes_on], onward.argmax(axis=1)[goes_on]
            rows = rows[goes_on] - self._carry[pickups, shelters]
            yield routes, pickups, shelters
            onward = self._at_pickup[rows[:, None] - self._fetch[shelters], kinds[routes, None], every_pickup]
            onward = np.where(open_pickups[routes], onward, 0)
            goes_on = onward.max(axis=1) > 0
            routes, pickups = routes[goes_on], onward.argmax(axis=1)[goes_on]
            rows = rows[goes_on] - self._fetch[shelters[goes_on], pickups]
