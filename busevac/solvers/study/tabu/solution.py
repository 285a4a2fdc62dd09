"""What the tabu search walks on: routes that may leave people, overfill shelters or use too many buses.

A route belongs to a group and a *shift*. Shift 0 leaves now and drives in every turnout; shift z + 1 waits
and drives in turnout z. A waiting bus takes one route from each waiting shift, no matter which.
"""

import copy
from collections import Counter
from collections.abc import Sequence
from typing import Self

import numpy as np

from busevac.model.arrays import Ints
from busevac.model.problem import Problem
from busevac.model.tour import Role, Tour
from busevac.solvers.study.common.riders import Load, boarded, tour_of
from busevac.solvers.study.common.routes import SitePair, depot_place, driving_min, fetch_minutes, shift_of
from busevac.solvers.study.tabu.headcount import Change, Headcount

Route = tuple[SitePair, ...]
Move = dict[int, Route]  # the new route of each row that changes


class Solution:
    """One row a route. Each group has a row in every shift for each of its buses, and one to spare."""

    def __init__(self, problem: Problem, tours: Sequence[Tour]) -> None:
        self.problem = problem
        self.fetch_min = fetch_minutes(problem)
        shifts = 1 + len(problem.people) * problem.robust
        sizes = np.repeat(problem.buses + (problem.buses > 0), shifts)
        self.first_row = np.append(0, sizes.cumsum())  # of each group and shift
        self.group, self.shift = np.divmod(np.repeat(np.arange(len(sizes)), sizes), shifts)
        self.seats = problem.seats[self.group]
        self.start_min = np.maximum(problem.ready_min[self.group], problem.wait_min * (self.shift > 0))

        self.routes: list[Route] = [()] * len(self.group)
        self.size = np.zeros_like(self.group)  # trips
        self.end_min = np.zeros_like(self.group)  # 0 without trips
        self.driving = np.zeros((len(problem.buses), shifts), dtype=np.int64)  # routes with trips
        self.fingerprint = 0
        move = self._placed(tours)
        self.headcount = Headcount(problem, self.changes(move), _riders(problem, tours))
        self._rewrite(move)

    def copy(self) -> Self:
        twin = copy.copy(self)
        twin.routes, twin.headcount = self.routes.copy(), copy.deepcopy(self.headcount)
        twin.size, twin.end_min, twin.driving = self.size.copy(), self.end_min.copy(), self.driving.copy()
        return twin

    def rows(self, group: int, shift: int) -> Ints:
        index = group * self.driving.shape[1] + shift
        return np.arange(self.first_row[index], self.first_row[index + 1])

    def idle_rows(self) -> Ints:
        """A row without trips for each group and shift that has one."""
        idle = np.flatnonzero(self.size == 0)
        first = np.unique(idle.searchsorted(self.first_row))
        return idle[first[first < len(idle)]]

    def faults(self) -> Ints:
        """People left behind, people beyond a shelter's capacity, and buses beyond the fleet."""
        return np.array([*self.headcount.faults(), self.extra_buses(self.driving).sum()])

    def faults_after(self, move: Move) -> Ints:
        driving = self.driving.copy()
        for row, route in move.items():
            driving[self.group[row], self.shift[row]] += bool(route) - bool(self.routes[row])
        return np.array([*self.headcount.faults_after(self.changes(move)), self.extra_buses(driving).sum()])

    def extra_buses(self, driving: Ints, groups: Ints | slice = slice(None)) -> Ints:
        """The buses that these groups lack for so many routes (group × shift)."""
        return np.maximum(
            driving[:, 0] + driving[:, 1:].max(axis=1, initial=0) - self.problem.buses[groups], 0
        )

    def fingerprint_after(self, move: Move) -> int:
        """Stands for the whole solution, however its buses are numbered."""
        marks = (self._mark(row, route) - self._mark(row, self.routes[row]) for row, route in move.items())
        return self.fingerprint + sum(marks)

    def end_of(self, row: int, route: Route) -> int:
        depot = depot_place(self.problem, self.group.item(row))
        return (
            self.start_min.item(row) + driving_min(self.problem, self.fetch_min, depot, route) if route else 0
        )

    def apply(self, move: Move) -> None:
        self.headcount.apply(self.changes(move))
        self._rewrite(move)

    def changes(self, move: Move) -> list[Change]:
        net: Counter[tuple[int, int, SitePair]] = Counter()
        for row, route in move.items():
            shift, seats = self.shift.item(row), self.seats.item(row)
            net.update((shift, seats, trip) for trip in route)
            net.subtract((shift, seats, trip) for trip in self.routes[row])
        return [
            Change(slice(shift - 1, shift) if shift else slice(None), *trip, trips, seats)
            for (shift, seats, trip), trips in net.items()
            if trips
        ]

    def tours(self) -> list[Tour]:
        """The plan, if there are no faults."""
        turnouts, tours = [self._loads(turnout) for turnout in range(len(self.problem.people))], []
        for row in np.flatnonzero(self.size).tolist():
            role = Role(self.group.item(row), self.shift.item(row) - 1 if self.shift[row] else None)
            loads = [turnouts[turnout][row] for turnout in role.turnouts(self.problem)]
            tours.append(tour_of(self.problem, role, self._without_idle_trips(row, loads)))
        return tours

    def _loads(self, turnout: int) -> dict[int, list[Load]]:
        rows = np.flatnonzero((self.size > 0) & np.isin(self.shift, (0, turnout + 1))).tolist()
        routes, riders = [self.routes[row] for row in rows], self.headcount.riders[turnout]
        loads = boarded(routes, self.seats[rows].tolist(), riders, least=self.headcount.least_load)
        return dict(zip(rows, loads, strict=True))

    def _without_idle_trips(self, row: int, turnouts: list[list[Load]]) -> list[list[Load]]:
        """Drops the trips that nobody ever takes, unless they are a short cut."""
        route = self.routes[row]
        busy = [index for index in range(len(route)) if any(loads[index][2] for loads in turnouts)]
        if self.end_of(row, tuple(route[index] for index in busy)) > self.end_min[row]:
            busy = list(range(busy[-1] + 1))
        return [[loads[index] for index in busy] for loads in turnouts]

    def _placed(self, tours: Sequence[Tour]) -> Move:
        free = {index: iter(self.rows(*index).tolist()) for index in np.ndindex(self.driving.shape)}
        return {
            next(free[tour.role.group, shift_of(tour.role)]): tuple(load[:2] for load in tour.loads)
            for tour in tours
        }

    def _rewrite(self, move: Move) -> None:
        self.fingerprint = self.fingerprint_after(move)
        for row, route in move.items():
            self.driving[self.group[row], self.shift[row]] += bool(route) - bool(self.routes[row])
            self.routes[row], self.size[row], self.end_min[row] = route, len(route), self.end_of(row, route)

    def _mark(self, row: int, route: Route) -> int:
        # Squaring keeps the hashes of similar routes from cancelling in a sum.
        return hash((self.group.item(row), self.shift.item(row), route)) ** 2 if route else 0


def _riders(problem: Problem, tours: Sequence[Tour]) -> Ints:
    riders = np.zeros((len(problem.people), *problem.carry_min.shape), dtype=np.int64)
    for tour in tours:
        for pickup, shelter, people in tour.loads:
            riders[:, pickup, shelter] += people
    return riders
