"""Column generation: how fractions of buses could do the job by a horizon, and whole buses from there."""

from collections.abc import Iterator

import numpy as np

from busevac.model.arrays import Floats
from busevac.model.problem import Problem
from busevac.model.tour import Tour
from busevac.solvers.auto.column_generation.master import Master
from busevac.solvers.auto.column_generation.pricing import Pricing
from busevac.solvers.auto.params import ColumnGenerationParams
from busevac.solvers.core.clock import Clock
from busevac.solvers.core.highs import TOLERANCE
from busevac.solvers.core.residual import Residual

_WIDE = 1000  # the widest box around the duals


class Generation:
    """No trip of the problem may take zero time. With `haste`, it prefers early arrivals to spare buses."""

    def __init__(
        self,
        problem: Problem,
        horizon: int,
        prices: Floats,
        haste: float,
        choices: int | None,
        params: ColumnGenerationParams,
        rng: np.random.Generator,
    ) -> None:
        self.horizon = horizon
        self.prices = prices  # the best known
        self.left = Residual(problem)
        self.master = Master(self.left, haste)
        self._choices, self._params, self._rng = choices, params, rng
        self._least = -np.inf  # the master's cost cannot fall below this, as those prices show

    def bounds(self, clock: Clock, known: int, ceiling: int, margin: float = 0) -> Iterator[int]:
        """Yields rising bounds, and keeps the horizon `margin` above them, until the fleet suffices."""
        for pricing in self._steps(clock, diving=False):
            if (bound := pricing.least_horizon(known)) > known:
                yield (known := bound)
                if bound > ceiling:
                    return
                if (horizon := min(ceiling, int(bound * (1 + margin)))) > self.horizon:
                    self.horizon, self._least = horizon, -np.inf

    def settle(self, clock: Clock, *, diving: bool = False) -> None:
        """Brings the master up to date. While diving, a rough answer does."""
        patience = clock.share(self._params.dive_share if diving else 1)
        for step, _ in enumerate(self._steps(clock, diving=diving)):
            if diving and self.master.solved and (step == self._params.dive_steps or not patience.left):
                break

    def dive(self, clock: Clock) -> list[Tour]:
        """Sends whole buses on the tours that the fractions favour, a few at a time. May leave people."""
        tours: list[Tour] = []
        while self.left.people.any() and self.left.buses.any():
            if tours or not self.master.solved:
                self.master.update()
                self.settle(clock, diving=True)
            if not (sent := self._send_favourites()):
                break
            tours += sent
        return tours

    def _send_favourites(self) -> list[Tour]:
        if not self.master.solved:
            return []
        counts = np.floor(self.master.buses + TOLERANCE).astype(int)
        favour = (self.master.buses - counts) * self._rng.uniform(0.8, 1, len(counts))
        too_few = 1 + int(np.count_nonzero(favour > TOLERANCE) * self._params.dive_share) - counts.sum()
        counts[np.argsort(-favour)[: max(too_few, 0)]] += 1
        tours = [self.master.tours[index] for index in np.repeat(np.arange(len(counts)), counts)]
        return [self.left.send(tour) for tour in tours if self.left.has_bus(tour.role)]

    def _steps(self, clock: Clock, *, diving: bool) -> Iterator[Pricing]:
        """Adds tours and solves the master until it is good enough. Yields the pricing before each step.

        Left alone, the master's prices swing wildly. So it keeps them in a box around the best known,
        and the pricing looks half way between the two.
        """
        master, prices, self._least = self.master, self.prices, -np.inf
        width, damped = self._params.box if diving or not master.haste else 1, True
        while clock.left:
            reach = 0 if diving else self.horizon // 16 + 2  # lets the horizon move without a new pricing
            pricing = Pricing(self.left, prices, self.horizon + reach, master.haste, self._choices)
            yield pricing
            if self.horizon > pricing.horizon:
                continue
            self._remember(pricing, prices)
            if (
                master.offer(
                    pricing.tours(self.horizon, self._params.most_columns, self._rng, drivable=diving)
                )
                or not master.solved
            ):
                damped = True
            elif damped:
                damped = False
            elif width >= _WIDE or (master.violation < TOLERANCE and (diving or self._gap < 100 * TOLERANCE)):
                return
            else:
                width *= 4
            if not master.solve(clock, self.prices, min(width, _WIDE)):
                return
            # Good enough is close to the optimum, or with half of the spare buses found.
            if self._gap <= max(self._params.close * max(self.left.fleet, master.cost), -master.cost):
                if master.violation < TOLERANCE and (diving or master.extra_buses < TOLERANCE):
                    return
                width *= 2
            prices = (self.prices + master.prices) / 2 if damped else master.prices

    @property
    def _gap(self) -> float:
        return self.master.cost - self._least

    def _remember(self, pricing: Pricing, prices: Floats) -> None:
        earnings, fleet = pricing.earnings(self.horizon), self.left.fleet
        if self.master.haste:
            least = pricing.due - earnings
        else:
            # Prices can be scaled at will; the master's let the average bus earn 1.
            scale = fleet / max(earnings, abs(pricing.due) / _WIDE, TOLERANCE)
            least, prices = pricing.due * scale - fleet, prices * scale
        if least > self._least:
            self._least, self.prices = least, prices
