"""Most arcs are never worth driving. These choose the few that the minimisation looks at."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from busevac.model.arrays import Flags, Floats
from busevac.model.vehicle import Vehicle
from busevac.solvers.auto.lagrangian.dual_function import DualFunction
from busevac.solvers.auto.params import LagrangianParams


class Shortlist:
    """For each kind of bus, site × site. An arc stays on it for a few rounds, or the prices would swing."""

    def __init__(self, vehicles: Sequence[Vehicle], lots: Flags, params: LagrangianParams) -> None:
        """At first: short arcs, and the `lots` of a plan that ignores the clock, there and back."""
        self._params, self.is_all = params, lots.size <= params.few_arcs
        pickups, shelters = lots.shape
        planned = np.block(
            [[np.zeros((pickups, pickups), bool), lots], [lots.T, np.zeros((shelters, shelters), bool)]]
        )
        nearest = [
            planned | _best(-vehicle.site_to_site.astype(float), params.arcs_per_site + 2)
            for vehicle in vehicles
        ]
        self._rounds = deque([nearest], maxlen=params.rounds_listed)

    @property
    def arcs(self) -> list[Flags | None]:
        return [
            None if self.is_all else np.logical_or.reduce(kind) for kind in zip(*self._rounds, strict=True)
        ]

    def renew(self, dual: DualFunction) -> None:
        """By how many buses would take each arc at the function's prices."""
        if self.is_all:
            return
        whole, chosen = (
            DualFunction(dual.schedule, dual.window, dual.prices, [None] * len(dual.subproblems)),
            [],
        )
        whole.smoothed()
        for subproblem, listed in zip(whole.subproblems, self._rounds[-1], strict=True):
            buses = 1e-9 * listed - 1e-15 * subproblem.vehicle.site_to_site
            buses[subproblem.tails, subproblem.arcs.heads] += subproblem.traffic.driving
            likely = buses > max(0.01, np.sort(buses, axis=None)[-min(buses.size, 12 * len(buses))])
            chosen.append(likely | _best(buses, self._params.arcs_per_site))
        self._rounds.append(chosen)


def _best(scores: Floats, count: int) -> Flags:
    """The highest in each row and in each column."""
    chosen, count = np.zeros(scores.shape, dtype=bool), min(count, len(scores) - 1)
    for axis in (0, 1):
        best = np.argpartition(-scores, count, axis=axis).take(range(count), axis=axis)
        np.put_along_axis(chosen, best, True, axis=axis)
    return chosen
