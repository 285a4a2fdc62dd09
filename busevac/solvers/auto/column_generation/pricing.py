"""What prices on people, trips and shelter places say about tours, and about the least horizon."""

from bisect import bisect_left

import numpy as np

from busevac.model.arrays import Floats, Ints
from busevac.model.tour import Load, Tour
from busevac.solvers.auto.column_generation.longest_paths import LongestPaths
from busevac.solvers.core.residual import Residual

ROUNDING = 1e-9  # relative; far more than floats lose here


class Pricing:
    """What buses can earn by the horizon, and what any whole plan must earn.

    `prices` has a row for each turnout: the duals of a person at each pickup, of a trip from there, and of
    a place in each shelter. Only the first may be negative.
    """

    def __init__(
        self, left: Residual, prices: Floats, horizon: int, haste: float, choices: int | None
    ) -> None:
        self._left, self.horizon = left, horizon
        earned = prices * np.hstack([left.people, left.trips, -left.room])
        self.due = float(earned.sum() - ROUNDING * abs(earned).sum())

        robust, roles, pickups = left.problem.robust, left.roles, left.people.shape[1]
        person, bonus, place = prices[:, :pickups], prices[:, pickups : 2 * pickups], prices[:, 2 * pickups :]
        # Turnout × pickup × shelter. A trip earns most when it is as full, or else as empty, as it may be.
        most, margin = (
            np.minimum(left.people[:, :, None], left.room[:, None]),
            person[:, :, None] - place[:, None],
        )
        self._wanted = np.where(margin >= 0, most, 0 if robust else 1)
        bonus = np.where(most > 0, bonus[:, :, None], 0 if robust else -np.inf)
        served = roles.serves[roles.examples]
        gains = [
            (np.minimum(self._wanted[turnouts], seats) * margin[turnouts] + bonus[turnouts]).sum(axis=0)
            for turnouts, seats in zip(served, roles.busloads[roles.examples, :, None], strict=True)
        ]
        self._best = LongestPaths(
            roles.vehicles, np.array(gains), haste * served.sum(axis=1), horizon, choices
        )

    def earnings(self, horizon: int) -> float:
        """The most that the whole fleet can earn by then."""
        roles = self._left.roles
        buses = self._left.buses[:, roles.groups[~roles.waits]]
        best = self._best.values(roles.kinds, self._first_min(horizon)).max(axis=1, initial=0)
        leaving, waiting = best[~roles.waits], best[roles.waits].reshape(-1, buses.shape[1])
        worth_leaving = np.maximum(leaving - waiting.sum(axis=0), 0) @ buses.min(axis=0)
        return float(worth_leaving + (waiting * buses[: len(waiting)]).sum()) * (1 + ROUNDING)

    def least_horizon(self, known: int = 0) -> int:
        """No plan ends before the fleet can earn what is due. Holds only with every choice, and no haste."""
        horizons = range(known, self.horizon + 1)
        if not horizons or self.earnings(known) >= self.due:
            return known
        return known + bisect_left(horizons, self.due, key=self.earnings)

    def tours(self, horizon: int, most: int, rng: np.random.Generator, *, drivable: bool) -> list[Tour]:
        """The best tour of each role, and other good ones.

        Unless `drivable`, a tour may take more people or places than are left, as the bounds assume.
        """
        left, roles, first_min = self._left, self._left.roles, self._first_min(horizon)
        chosen, first_pickups = self._good_starts(first_min, most, rng)
        routes: list[list[Load]] = [[] for _ in chosen]
        serves = roles.serves[chosen]
        people, room = (np.repeat(stock.T[None], len(chosen), axis=0) for stock in (left.people, left.room))
        open_pickups, open_shelters = (np.ones(stock.shape[:2], dtype=bool) for stock in (people, room))
        starts = roles.kinds[chosen], first_pickups, first_min[chosen, first_pickups]
        for going, pickups, shelters in self._best.trips(*starts, open_pickups, open_shelters):
            seats = serves[going] * roles.busloads[chosen[going], pickups, None]
            loads = np.minimum(self._wanted[:, pickups, shelters].T, seats)
            if drivable:
                loads = np.minimum(loads, np.minimum(people[going, pickups], room[going, shelters]))
                for stock, is_open, sites in (people, open_pickups, pickups), (room, open_shelters, shelters):
                    stock[going, sites] -= loads
                    is_open[going, sites] = (stock[going, sites] * serves[going]).any(axis=1)
            trips = zip(pickups.tolist(), shelters.tolist(), map(tuple, loads.tolist()), strict=True)
            for index, trip in zip(going.tolist(), trips, strict=True):
                routes[index].append(trip)
        return [Tour.of(roles.all[role], route) for role, route in zip(chosen, routes, strict=True) if route]

    def _good_starts(self, first_min: Ints, most: int, rng: np.random.Generator) -> tuple[Ints, Ints]:
        """Roles and first pickups: each pickup goes to the role of each kind that loses least by it."""
        roles = self._left.roles
        values = self._best.values(roles.kinds, first_min)
        values[(self._left.buses.T[roles.groups] < roles.serves).any(axis=1)] = -np.inf
        loss = values.max(axis=1, keepdims=True, initial=0) - values
        least = np.full((len(roles.examples), values.shape[1]), np.inf)
        np.minimum.at(least, roles.kinds, loss)
        chosen, pickups = np.nonzero((values > 0) & (loss == least[roles.kinds]))
        sample = np.argsort(loss[chosen, pickups] * rng.random(len(chosen)) ** 4, kind="stable")[:most]
        return chosen[sample], pickups[sample]

    def _first_min(self, horizon: int) -> Ints:
        """An earlier horizon is as good as a later start."""
        return self._left.roles.first_min + (self.horizon - horizon)
