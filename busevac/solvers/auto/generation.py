"""Route generation: how fractions of buses could do the job by a horizon, and whole buses from there."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from busevac.problem import Floats, Problem
from busevac.solvers.auto.clock import Clock
from busevac.solvers.auto.market import Market
from busevac.solvers.auto.master import E, Master
from busevac.solvers.auto.program import TOLERANCE
from busevac.solvers.auto.remainder import Remainder
from busevac.solvers.auto.tours import Tour

NARROW, WIDE = 0.02, 1000  # how far the master's prices may stray from the best known, in fares
CLOSE = 0.002  # to the master's optimum, in fleets
STEPS_BETWEEN_SENDS = int(E("DS", 20))


class Generation:
    """No trip of the problem may take zero time. With `haste`, it prefers early arrivals to spare buses."""

    def __init__(
        self, problem: Problem, horizon: int, prices: Floats, rng: np.random.Generator, haste: float = 0
    ) -> None:
        self.horizon = horizon
        self.prices = prices  # the best known
        self.left = Remainder(problem)
        self.master = Master(self.left, haste)
        self._rng = rng
        self._least = -np.inf  # the master's cost cannot fall below this, as those prices show

    def bounds(self, clock: Clock, known: int, ceiling: int, margin: float = 0) -> Iterator[int]:
        """Yields rising bounds, and keeps the horizon `margin` above them, until the fleet suffices."""
        for market in self._steps(clock, clock, diving=False):
            if (bound := market.least_horizon(known)) > known:
                yield (known := bound)
                if bound > ceiling:
                    return
                if (horizon := min(ceiling, int(bound * (1 + margin)))) > self.horizon:
                    self.horizon, self._least = horizon, -np.inf

    def settle(self, clock: Clock) -> None:
        for _ in self._steps(clock, clock, diving=False):
            pass

    def dive(self, clock: Clock) -> list[Tour]:
        """Sends whole buses on the tours that the fractions favour, a few at a time. May leave people."""
        tours: list[Tour] = []
        while self.left.people.any() and self.left.buses.any():
            if tours or not self.master.solved:
                self.master.update()
                for _ in islice(self._steps(clock.share(E("DSH", 0.05)), clock, diving=True), STEPS_BETWEEN_SENDS):
                    pass
            if not (sent := self._send_favourites()):
                break
            tours += sent
        return tours

    def _send_favourites(self) -> list[Tour]:
        if not self.master.solved:
            return []
        counts = np.floor(self.master.buses + TOLERANCE).astype(int)
        favour = (self.master.buses - counts) * self._rng.uniform(0.8, 1, len(counts))
        too_few = 1 + np.count_nonzero(favour > TOLERANCE) // int(E("DV", 20)) - counts.sum()
        counts[np.argsort(-favour)[: max(too_few, 0)]] += 1
        tours = [self.master.tours[index] for index in np.repeat(np.arange(len(counts)), counts)]
        return [self.left.send(tour) for tour in tours if self.left.has_bus(tour.role)]

    def _steps(self, soft: Clock, hard: Clock, *, diving: bool) -> Iterator[Market]:
        """Adds tours and solves the master until it is good enough. Yields the market before each step.

        Left alone, the master's prices swing wildly. So it keeps them in a box around the best known,
        and the market looks half way between the two.
        """
        master, prices, self._least = self.master, self.prices, -np.inf
        width, damped = NARROW if diving or not master.haste else 1, True
        while hard.left:
            market = Market(self.left, prices, self.horizon + (0 if diving else self.horizon // 16 + 2), master.haste)
            yield market
            if self.horizon > market.horizon:
                continue
            self._remember(market, prices)
            if master.offer(market.tours(self.horizon, self._rng, drivable=diving)):
                damped = True
            elif damped:
                damped = False
            elif width >= WIDE or (master.violation < TOLERANCE and (diving or self._gap < 100 * TOLERANCE)):
                return
            else:
                width *= 4
            if not master.solve(hard, self.prices, min(width, WIDE)) or not soft.left:
                return
            if self._gap <= max(-master.cost, CLOSE * self.left.fleet):  # half the spare buses are found
                allowed = E("VI", 0) * self.left.trips.sum() if diving else 0
                if master.violation < allowed + TOLERANCE and (diving or master.fleet_suffices):
                    return
                width *= 2
            prices = (self.prices + master.prices) / 2 if damped else master.prices

    @property
    def _gap(self) -> float:
        return self.master.cost - self._least

    def _remember(self, market: Market, prices: Floats) -> None:
        earnings, fleet = market.earnings(self.horizon), self.left.fleet
        if self.master.haste:
            least = market.due - earnings
        else:
            scale = fleet / earnings if earnings > TOLERANCE * market.due and earnings else 1  # so that a bus earns 1
            least, prices = market.due * scale - fleet, prices * scale
        if least > self._least:
            self._least, self.prices = least, prices
