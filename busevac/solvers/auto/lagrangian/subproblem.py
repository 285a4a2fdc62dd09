"""One kind of bus under the prices: what its trips earn, what its stops cost, and what it uses up."""

from typing import NamedTuple

import numpy as np

from busevac.model.arrays import Flags, Floats, Ints
from busevac.model.problem import Problem
from busevac.solvers.auto.lagrangian.duals import Duals, remainders, rounded
from busevac.solvers.auto.lagrangian.passes import CLOSED, Arcs, Traffic, Values, backward, forward
from busevac.solvers.auto.lagrangian.schedule import Schedule

# So that a softmax seldom takes only the last load or nobody.
_RELUCTANCE = np.array([0, -2.0, -3.0])[:, None, None]


class Rows(NamedTuple):
    """What the relaxed constraints are made of."""

    divisors: Ints  # cut × pickup
    still_to_come: Ints  # turnout × minute × pickup: who cannot have left by then
    full: Flags  # turnout × minute × site: no bay is free


class Window(NamedTuple):
    start: int
    end: int  # no trip ends later
    lateness: Floats  # what it costs to end a trip in each minute from 0 on


class Subproblem:
    def __init__(
        self, schedule: Schedule, kind: int, window: Window, rows: Rows, chosen: Flags | None
    ) -> None:
        """It looks only at the `chosen` arcs (site × site), or at all."""
        problem, roles = schedule.problem, schedule.roles
        self.vehicle, self.role = roles.vehicles[kind], roles.all[roles.examples[kind]]
        served, seats = self.role.turnouts(problem), problem.busloads[self.role.group]
        self.turnouts, self._window, self._pickups = slice(served[0], served[-1] + 1), window, problem.pickups
        people, stock = (
            schedule.left.people[self.turnouts],
            np.hstack([schedule.left.people, schedule.left.room])[self.turnouts],
        )
        self._lay_arcs(problem, np.logical_or(problem.robust, stock.any(axis=0)), chosen)
        self._trips = slice(self.arcs.first[self._pickups])
        self._ends = self.tails[self._trips], self.arcs.heads[self._trips]
        full = np.minimum(*(stock[:, sites] for sites in self._ends)).clip(max=seats[self._ends[0]])
        last = remainders(people[:, None], rows.divisors).min(axis=1)[:, self._ends[0]]
        self.loads = np.array(
            [full, np.minimum(last, full), 0 * full]
        )  # that can be best: choice × turnout × trip
        self._cuts = rounded(seats, people[:, None], rows.divisors)
        self._later = rounded(seats, rows.still_to_come[self.turnouts], rows.divisors.min(axis=0))
        self.values = Values(*np.full((3, window.end + 2, len(stock.T)), -CLOSED))
        self._close_stops(schedule, np.logical_or.reduce(rows.full[self.turnouts]))

    def evaluate(self, prices: Duals, *, smooth: bool) -> None:
        """Sets `values`."""
        by_site, (pickups, shelters) = np.hstack([prices.people, prices.places])[self.turnouts], self._ends
        bonus = (prices.cuts[self.turnouts] * self._cuts).sum(axis=1)[:, pickups]
        gains = self.loads * (by_site[:, pickups] - by_site[:, shelters]) + (self.loads > 0) * bonus
        best = np.logaddexp.reduce(gains + _RELUCTANCE) if smooth else gains.max(axis=0)
        self._shares = np.exp(gains + _RELUCTANCE - best)
        self.arcs.gains[self._trips] = best.sum(axis=0)
        costs = self._over_the_stay(prices.bays[self.turnouts].sum(axis=0)) + self._fixed_costs
        if self._later.size:
            earned = (prices.later[self.turnouts] * self._later).sum(axis=0)
            costs[:, : self._pickups] -= np.take_along_axis(_sums_before(earned), self._leaves_min, axis=0)
        backward(self.arcs, costs, self.values, self._pickups, self._window.start, smooth)

    def drive(self, arriving: Floats, standing: Floats, used: Duals) -> None:
        """Sets `traffic` for buses that come from depots or stand at shelters, and adds it to `used`."""
        self.traffic = Traffic(
            arriving, standing, np.zeros_like(self._fixed_costs), np.zeros(len(self.tails))
        )
        forward(self.arcs, self.values, self.traffic, self._window.start)
        stopping, (minutes, sites), (pickups, shelters) = (
            self.traffic.stopping,
            used.bays.shape[1:],
            self._ends,
        )
        trips = self._shares * self.traffic.driving[self._trips]
        for k, turnout in enumerate(range(self.turnouts.start, self.turnouts.stop)):
            riders, loaded = (
                (trips[:, k] * each).sum(axis=0) for each in (self.loads[:, k], self.loads[:, k] > 0)
            )
            used.people[turnout] += np.bincount(pickups, riders, self._pickups)
            used.places[turnout] += np.bincount(shelters, riders, sites)[self._pickups :]
            used.cuts[turnout] += self._cuts[k] * np.bincount(pickups, loaded, self._pickups)
        come, go = (
            np.bincount(cells.ravel(), stopping.ravel(), (minutes + 1) * sites) for cells in self._stay
        )
        used.bays[self.turnouts] += (come - go).reshape(-1, sites)[:-1].cumsum(axis=0)
        if self._later.size:
            before = _sums_before(stopping[:, : self._pickups])
            gone = np.arange(self._later.shape[1])[:, None] + 1 - self.vehicle.stay_min
            earlier = np.take_along_axis(before, gone.clip(0, len(before) - 1), axis=0)
            used.later[self.turnouts] += self._later * (before[-1] - earlier)

    def _lay_arcs(self, problem: Problem, useful: Flags, chosen: Flags | None) -> None:
        minutes, sites = self.vehicle.site_to_site, np.arange(len(useful))
        possible = np.outer(useful | (sites >= self._pickups), useful) & (minutes <= self._window.end)
        self.tails, heads = map(
            np.ascontiguousarray, np.nonzero(possible if chosen is None else possible & chosen)
        )
        at_least = self.tails < self._pickups
        first = self.tails.searchsorted(np.arange(len(sites) + 1))
        lengths = minutes[self.tails, heads][None]
        if problem.timing:
            clock = np.arange(min(problem.timing.last_change_min, self._window.end) + 1)[:, None]
            vehicle = problem.vehicle_of.item(self.role.group)
            lengths = problem.cycle_ends(vehicle, self.tails, heads, clock) - clock
        self.arcs = Arcs(
            first, heads, np.ascontiguousarray(np.maximum(lengths, at_least)), np.zeros(len(heads))
        )

    def _close_stops(self, schedule: Schedule, full: Flags) -> None:
        """A bus takes a pickup's bay in the minute of its node, and leaves a shelter's then."""
        (minutes, sites), vehicle = full.shape, self.vehicle
        clock, at_pickup = np.arange(self._window.end + 1)[:, None], np.arange(sites) < self._pickups
        boarding = np.pad(vehicle.stay_min, (0, sites - self._pickups))
        stay = np.array([clock - vehicle.alight_min * ~at_pickup, clock + boarding])
        self._stay: Ints = stay.clip(0, minutes) * sites + np.arange(sites)
        self._leaves_min = (clock + vehicle.stay_min).clip(max=self._later.shape[1])
        self._fixed_costs = np.where(self._over_the_stay(full), CLOSED, 0)
        too_late = clock + vehicle.stay_min > schedule.problem.stops.clear_by_min
        self._fixed_costs[:, at_pickup] += CLOSED * (too_late | (clock < schedule.now))
        self._fixed_costs[:, ~at_pickup] += len(self._cuts) * self._window.lateness.take(clock, mode="clip")

    def _over_the_stay(self, by_minute: Floats | Flags) -> Floats:
        before = _sums_before(by_minute)
        return before.take(self._stay[1]) - before.take(self._stay[0])


def _sums_before(by_minute: Floats | Flags) -> Floats:
    sums = np.zeros((len(by_minute) + 1, by_minute.shape[1]))
    by_minute.cumsum(axis=0, out=sums[1:])
    return sums
