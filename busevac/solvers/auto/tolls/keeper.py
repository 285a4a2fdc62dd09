"""Bounds and plans by tolls. It carries its prices from one attempt to the next."""

from collections.abc import Sequence

import numpy as np

from busevac.model.arrays import NO_ROAD
from busevac.model.problem import Problem
from busevac.solvers.auto.roles import Roles
from busevac.solvers.auto.tolls.balance import Balance
from busevac.solvers.auto.tolls.lane import Window
from busevac.solvers.auto.tolls.prices import Accounts
from busevac.solvers.auto.tolls.roster import Roster
from busevac.solvers.auto.tolls.rounding import give_roles, send_until
from busevac.solvers.auto.tolls.shortlist import likeliest, nearest
from busevac.solvers.auto.workload import Workload
from busevac.solvers.clock import Clock
from busevac.solvers.tours import Tour

MOST_MINUTES = 1_500
MOST_CELLS = 200_000_000  # minutes × legs × kinds of bus
HASTE = 10
STEPS = 40  # between two looks at all the legs


class TollKeeper:
    def __init__(
        self, problem: Problem, minutes: int, rng: np.random.Generator, workloads: Sequence[Workload] = ()
    ) -> None:
        self._problem, self._rng, self.minutes = problem, rng, minutes
        self._prices = Accounts(problem, minutes + 1)
        lots = np.zeros(problem.carry_min.shape, dtype=bool)
        for found in workloads:
            lots |= found.lots > 0
        self._routes = [nearest(vehicle, lots) for vehicle in Roles(problem).vehicles]

    @staticmethod
    def copes(problem: Problem, minutes: int) -> bool:
        cells = minutes * problem.carry_min.size * len(Roles(problem).examples)
        return minutes <= MOST_MINUTES and cells <= MOST_CELLS

    def rules_out(self, horizon: int, rounds: int, clock: Clock) -> bool:
        """Whether it proved that no plan ends by then."""
        roster, prices, routes = Roster(self._problem), self._prices, self._routes
        trips = roster.left.trips.sum()
        for _ in range(rounds):
            balance = Balance(roster, Window(0, horizon, self._lateness(horizon, 0)), prices, routes)
            balance.improve(STEPS, clock)
            routes[:] = [likeliest(lane, self._rng) for lane in balance.lanes]
            if balance.misfit < 0.002 * trips or not clock.left:
                return False
            if self._proves(roster, horizon):
                return True
        return False

    def _proves(self, roster: Roster, horizon: int) -> bool:
        window = Window(0, horizon, np.zeros(1))
        return (
            bool(self._problem.carry_min.all()) and Balance(roster, window, self._prices, None).impossible()
        )

    def _lateness(self, horizon: int, steep: float) -> np.ndarray:
        clock = np.arange(self.minutes + 1)
        late = (clock - horizon).clip(min=0)
        return HASTE * clock / max(horizon, 1) + steep * late * (late + 1) / 2

    def dive(self, horizon: int, clock: Clock, effort: float, done: Sequence[Tour] = ()) -> list[Tour]:
        """Tours that aim to end by `horizon`. They may end a little later, and may leave people."""
        problem, roster = self._problem, Roster(self._problem, done)
        end = min(self.minutes, horizon + max(10, horizon // 10))
        lateness = self._lateness(horizon, 3)
        prices, routes = self._prices, self._routes
        for _ in range(4):
            balance = Balance(roster, Window(0, end, lateness), prices, routes)
            balance.improve(STEPS, clock)
            routes[:] = [likeliest(lane, self._rng) for lane in balance.lanes]
        give_roles(balance, self._rng)
        prices, routes = Accounts(problem, self.minutes + 1), list(routes)
        prices.all[:] = self._prices.all
        stride = max(1, round(horizon / 50))
        longest = max(
            int(v.shelter_to_pickup[v.shelter_to_pickup < NO_ROAD].max(initial=0)) for v in problem.vehicles
        )
        while roster.now < end and roster.left.people.any() and clock.left:
            start = min(roster.now, max(int(roster.free_min.min()), roster.now - longest))
            balance = Balance(roster, Window(start, end, lateness), prices, routes)
            balance.improve(int(20 * effort), clock)
            routes = [likeliest(lane, self._rng) for lane in balance.lanes]
            send_until(balance, roster.now + stride, self._rng)
        return roster.all_tours
