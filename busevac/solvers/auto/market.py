"""What prices on people, trips and shelter places say about routes, and about the least horizon."""

from bisect import bisect_left

import numpy as np

from busevac.problem import Floats
from busevac.solvers.auto.best_routes import BestRoutes
from busevac.solvers.auto.remainder import Remainder
from busevac.solvers.auto.tours import Tour

ROUNDING = 1e-9  # relative; far more than floats lose here
MOST_TOURS = 400


class Market:
    """What buses can earn by the horizon, and what any whole plan must earn.

    `prices` has a row for each turnout: the fare of a person at each pickup, a bonus for each trip from
    there, and the fee for a place in each shelter. Bonuses and fees are not negative.
    """

    def __init__(self, left: Remainder, prices: Floats, horizon: int, haste: float = 0) -> None:
        self._left, self.horizon = left, horizon
        problem, roles, pickups = left.problem, left.roles, left.people.shape[1]
        earned = prices * np.hstack([left.people, left.trips, -left.room])
        self.due = float(earned.sum() - ROUNDING * abs(earned).sum())

        fare, bonus, fee = prices[:, :pickups, None], prices[:, pickups : 2 * pickups, None], prices[:, None, 2 * pickups :]
        most, margin = np.minimum(left.people[:, :, None], left.room[:, None]), fare - fee
        self._wanted = np.where(margin >= 0, most, 0 if problem.robust else 1)
        bonus = np.where(most > 0, bonus, 0 if problem.robust else -np.inf)
        gains = [
            (np.minimum(self._wanted[serves], seats) * margin[serves] + bonus[serves]).sum(axis=0)
            for serves, seats in zip(roles.serves[roles.examples], roles.seats[roles.examples], strict=True)
        ]
        self._best = BestRoutes(problem, np.array(gains), haste * roles.serves[roles.examples].sum(axis=1), horizon)

    def earnings(self, horizon: int) -> float:
        """The most that the whole fleet can earn by then."""
        roles, buses = self._left.roles, self._left.buses
        best = self._best.values(roles.kinds, roles.first_min + (self.horizon - horizon)).max(axis=1, initial=0)
        best = best.reshape(-1, np.count_nonzero(~roles.waits))  # leaving at once, then waiting for each turnout
        buses = buses[:, roles.groups[~roles.waits]]
        worth_leaving = np.maximum(best[0] - best[1:].sum(axis=0), 0)
        return float(worth_leaving @ buses.min(axis=0) + (best[1:] * buses[: len(best) - 1]).sum()) * (1 + ROUNDING)

    def least_horizon(self, known: int = 0) -> int:
        """No plan ends before the fleet can earn what is due. Holds only without haste."""
        horizons = range(known, self.horizon + 1)
        if not horizons or self.earnings(known) >= self.due:
            return known
        return known + bisect_left(horizons, self.due, key=self.earnings)

    def tours(self, horizon: int, rng: np.random.Generator, *, drivable: bool) -> list[Tour]:
        """The best tour for each role, and some that are the best of their kind from their first pickup."""
        roles = self._left.roles
        first_min = roles.first_min + (self.horizon - horizon)
        values = self._best.values(roles.kinds, first_min)
        values[~(self._left.buses.T[roles.groups] >= roles.serves).all(axis=1)] = -np.inf
        shortfall = values.max(axis=1, keepdims=True, initial=0) - values
        least = np.full((len(roles.examples), values.shape[1]), np.inf)
        np.minimum.at(least, roles.kinds, shortfall)
        indices, pickups = np.nonzero((values > 0) & (shortfall == least[roles.kinds]))
        chosen = np.argsort(shortfall[indices, pickups] * rng.random(len(indices)) ** 4)[:MOST_TOURS]
        indices, pickups = indices[chosen], pickups[chosen]

        tours = [Tour(roles.all[index], []) for index in indices]
        seats = (roles.serves * roles.seats[:, None])[indices]
        people, room = (np.repeat(block.T[None], len(tours), axis=0) for block in (self._left.people, self._left.room))
        open_pickups, open_shelters = np.ones(people.shape[:2], dtype=bool), np.ones(room.shape[:2], dtype=bool)
        starts = roles.kinds[indices], pickups, first_min[indices, pickups]
        for going, pickups, shelters in self._best.trips(*starts, open_pickups, open_shelters):
            loads = np.minimum(self._wanted[:, pickups, shelters].T, seats[going])
            if drivable:
                loads = np.minimum(loads, np.minimum(people[going, pickups], room[going, shelters]))
                for stock, is_open, sites in ((people, open_pickups, pickups), (room, open_shelters, shelters)):
                    stock[going, sites] -= loads
                    is_open[going, sites] = (stock[going, sites] * seats[going]).any(axis=1)
            for index, *leg, load in zip(going.tolist(), pickups.tolist(), shelters.tolist(), loads.tolist(), strict=True):
                tours[index].trips.append((*leg, tuple(load)))
        return tours
