"""The linear program over the tours found so far: how many buses should drive each?"""

from itertools import compress

import numpy as np

from busevac.model.arrays import Flags, Floats, Ints
from busevac.model.tour import Tour
from busevac.solvers.core.clock import Clock
from busevac.solvers.core.highs import TOLERANCE, Simplex
from busevac.solvers.core.residual import Residual
from busevac.solvers.core.tours import arrivals

EXTRA_BUS = 100  # its cost in haste, where an arrival costs at most 1


class Master:
    """Needs as few buses as it can. With `haste` it may use them all, and wants early arrivals instead.

    Each turnout has rows for people, trips, places and buses; people and places count in bus loads.
    The columns are the buses beyond the fleet, two ways to violate each priced row, and the tours.
    """

    def __init__(self, left: Residual, haste: float = 0) -> None:
        self.left, self.haste = left, haste
        self.tours: list[Tour] = []
        self.solved = False  # whether the last solution is still that of these tours and this remainder
        widths = [block.shape[1] for block in (left.people, left.trips, left.room, left.buses)]
        self._rows = np.arange(len(left.people) * sum(widths)).reshape(len(left.people), -1)
        self._people, self._trips, self._places, self._buses = np.hsplit(self._rows, np.cumsum(widths[:-1]))
        self._units = np.repeat([1 / left.largest_bus, 1, -1 / left.largest_bus], widths[:-1])  # of prices
        self._priced = self._rows[:, : len(self._units)]
        # Bonuses start from nothing, so they have further to go than the other prices.
        self._leeway = np.tile(np.repeat([1, 10, 1], widths[:-1]), len(left.people))

        self._lp = Simplex(self._rows.size)
        self._lp.highs.addCol(EXTRA_BUS if haste else 1, 0 if haste else -np.inf, np.inf, 0, [], [])
        rows, signs = np.tile(self._priced.ravel(), 2), np.repeat([1, -1], self._priced.size)
        self._violations = self._lp.add_columns(np.zeros(len(rows)), np.arange(len(rows)), rows, signs)
        self._first_tour = self._lp.columns
        self.update()

    @property
    def cost(self) -> float:
        return self._lp.cost

    @property
    def extra_buses(self) -> float:
        return self._lp.values.item(0)

    @property
    def violation(self) -> float:
        """In bus loads."""
        return float(self._lp.values[self._violations].sum())

    @property
    def buses(self) -> Floats:
        """On each tour."""
        return self._lp.values[self._first_tour :]

    @property
    def prices(self) -> Floats:
        people, others = np.hsplit(self._lp.duals[self._priced] * self._units, [self._people.shape[1]])
        return np.hstack([people, others.clip(min=0)])

    def solve(self, clock: Clock, prices: Floats, width: float) -> bool:
        """Keeps its own prices within `width` average duals of these, by violating rows if it must."""
        duals = (prices / self._units).ravel()
        widths = width * (abs(duals).sum() / self._people.size + 1e-3) * self._leeway
        costs = np.concatenate([widths + duals, widths - duals])
        self._lp.highs.changeColsCost(len(costs), self._violations, costs)
        self.solved = self._lp.solve(clock)
        return self.solved

    def update(self) -> None:
        """Follows the remainder, and forgets the tours that no longer fit it."""
        left, highs = self.left, self._lp.highs
        lower, upper = np.full(self._rows.size, -np.inf), np.full(self._rows.size, np.inf)
        lower[self._people] = upper[self._people] = left.people / left.largest_bus
        lower[self._trips] = left.trips
        upper[self._places] = left.room / left.largest_bus
        upper[self._buses] = left.buses
        self._lp.bound_rows(lower, upper)
        for row, share in zip(self._buses.flat, (left.buses / left.fleet).flat, strict=True):
            highs.changeCoeff(row, 0, -share)
        if self.solved and self.tours:
            self._close_tours_beyond(upper)
        self.solved = False

    def offer(self, tours: list[Tour]) -> bool:
        """Adds the tours that could improve on the last solution. Says whether there were any."""
        if not tours:
            return False
        costs, (owners, rows, amounts) = self._costs(tours), self._entries(tours)
        worth = np.bincount(owners, amounts * self._lp.duals[rows])
        better = (costs < worth - TOLERANCE) | (not self.solved)
        if not better.any():
            return False
        if self.solved and len(self.tours) > 2 * self._rows.size + 200:
            reduced = self._lp.reduced_costs[self._first_tour :]
            self._forget(reduced > max(TOLERANCE, np.median(reduced)))
        kept = better[owners]
        self._lp.add_columns(costs[better], better.cumsum()[owners[kept]] - 1, rows[kept], amounts[kept])
        self.tours += compress(tours, better)
        self.solved = False
        return True

    def _close_tours_beyond(self, upper: Floats) -> None:
        """Those in the basis stay as columns, or the next solve would start from nothing."""
        highs, columns = self._lp.highs, np.arange(self._first_tour, self._lp.columns)
        _, starts, rows, amounts = highs.getColsEntries(len(columns), columns)
        unfit = np.maximum.reduceat(amounts - upper[rows], starts) > TOLERANCE
        highs.changeColsBounds(unfit.sum(), columns[unfit], np.zeros(unfit.sum()), np.zeros(unfit.sum()))
        self._forget(unfit & (self._lp.reduced_costs[columns] != 0))

    def _forget(self, unwanted: Flags) -> None:
        self._lp.highs.deleteCols(int(unwanted.sum()), self._first_tour + np.flatnonzero(unwanted))
        self.tours = list(compress(self.tours, ~unwanted))

    def _costs(self, tours: list[Tour]) -> Floats:
        if not self.haste:
            return np.zeros(len(tours))
        problem = self.left.problem
        minutes = [len(tour.role.turnouts(problem)) * sum(arrivals(problem, tour)) for tour in tours]
        return self.haste * np.array(minutes)

    def _entries(self, tours: list[Tour]) -> tuple[Ints, Ints, Floats]:
        """Their columns, as the tour, the row and the amount of each entry, in the order of the tours."""
        left = self.left
        roles = [left.roles.index[tour.role] for tour in tours]
        serves = left.roles.serves[roles]
        trips = [(index, *trip) for index, tour in enumerate(tours) for trip in tour.loads]
        owners, pickups, shelters, people = map(np.array, zip(*trips, strict=True))
        useful = serves[owners] & (left.people.T[pickups] > 0) & (left.room.T[shelters] > 0)
        buses = self._buses.T[left.roles.groups[roles]]
        rows = np.vstack([buses, self._people.T[pickups], self._trips.T[pickups], self._places.T[shelters]])
        amounts = np.vstack([serves, people / left.largest_bus, useful, people / left.largest_bus])
        cells = (
            np.concatenate([np.arange(len(tours)), owners, owners, owners])[:, None] * self._rows.size + rows
        )
        cells, repeats = np.unique(cells[amounts > 0], return_inverse=True)
        return *np.divmod(cells, self._rows.size), np.bincount(repeats, amounts[amounts > 0]).astype(float)
