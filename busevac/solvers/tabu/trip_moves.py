"""Moves of single trips, evaluated in bulk from what they change.

A *slot* holds one trip of a route, or is the free place after its last. Putting another trip, or none, into a
slot changes, adds or removes a trip. Two slots that trade their contents swap trips, or hand one over.
A route's first trip adds a bus, and its last one to go removes it.
"""

import numpy as np

from busevac.problem import NO_ROAD, Ints
from busevac.solvers.study.routes import depot_place
from busevac.solvers.tabu.headcount import Trips
from busevac.solvers.tabu.objective import Moves
from busevac.solvers.tabu.solution import Move, Solution

LATE_SLOTS, OTHER_SLOTS, IDLE_SLOTS = 10, 30, 4  # drawn for one iteration
FRESH_TRIPS = 120  # the most that are tried in them, besides their own


class Slots:
    """A sample of slots, and what each trip on offer would do in each (slot × trip)."""

    def __init__(self, solution: Solution, rows: Ints, positions: Ints, fresh: Ints) -> None:
        self.solution, self.rows, self.positions = solution, rows, positions
        self.shelters = len(solution.problem.capacity)
        own, origin, onward = np.array(list(map(self._surroundings, rows.tolist(), positions.tolist()))).T
        self.codes = np.unique(np.concatenate([[-1], own, fresh]))  # pickup × shelters + shelter, or -1
        self.own = self.codes.searchsorted(own)
        self.old, self.new = self._trips(own), self._trips(self.codes)
        self.ends = self._ends(origin, onward)
        self.effects = solution.headcount.effects(self.old, solution.seats[rows], self.new)
        self.extra_buses = self._extra_buses()
        shift = solution.shift[rows]
        self.drives = (shift == 0) | (
            shift == np.arange(1, self.effects.shape[1] + 1)[:, None]
        )  # turnout × slot

    def replacements(self) -> Moves:
        effects = np.einsum("fzst,zs->fst", self.effects, self.drives)
        allowed = (self.ends < NO_ROAD) & self.solution.headcount.can_fill(self.old, self.new)
        allowed &= self.old.exists[:, None] | (effects.min(axis=0) < 0)  # a further trip must help someone
        allowed[np.arange(len(self.own)), self.own] = False
        slot, trip = np.nonzero(allowed)
        faults = np.vstack([effects[:, slot, trip], self.extra_buses[slot, trip]])
        return Moves(
            self.rows[None, slot], self.ends[None, slot, trip], faults, lambda n: self._put(slot[n], trip[n])
        )

    def swaps(self) -> Moves:
        # In a turnout where both buses drive, and with as many seats, the same trips are made as before.
        seats = self.solution.seats[self.rows]
        felt = self.drives[:, :, None] & ~(self.drives[:, None, :] & (seats[:, None] == seats))
        effects = np.einsum("fzst,zst->fst", self.effects[..., self.own], felt)
        faults = np.concatenate([effects, self.extra_buses[None, :, self.own]])
        ends = self.ends[:, self.own]
        on_road = ends < NO_ROAD
        allowed = (self.rows[:, None] < self.rows) & (self.own[:, None] != self.own) & on_road & on_road.T
        slot, other = pairs = np.array(np.nonzero(allowed))
        return Moves(
            self.rows[pairs],
            ends[pairs, pairs[::-1]],
            (faults + faults.transpose(0, 2, 1))[:, slot, other],
            lambda n: self._put(slot[n], self.own[other[n]]) | self._put(other[n], self.own[slot[n]]),
        )

    def _put(self, slot: int, trip: int) -> Move:
        row, at, code = self.rows.item(slot), self.positions.item(slot), self.codes.item(trip)
        route = self.solution.routes[row]
        return {row: (*route[:at], *[divmod(code, self.shelters)] * (code >= 0), *route[at + 1 :])}

    def _surroundings(self, row: int, at: int) -> tuple[int, int, int]:
        """The slot's trip, the place before it and the pickup after it; -1 for none."""
        route = self.solution.routes[row]
        return (
            route[at][0] * self.shelters + route[at][1] if at < len(route) else -1,
            route[at - 1][1] if at else depot_place(self.solution.problem, self.solution.group.item(row)),
            route[at + 1][0] if at + 1 < len(route) else -1,
        )

    def _trips(self, codes: Ints) -> Trips:
        return Trips(*np.divmod(np.maximum(codes, 0), self.shelters), exists=codes >= 0)

    def _ends(self, origin: Ints, onward: Ints) -> Ints:
        solution, (pickup, shelter, _) = self.solution, self.new
        fetch_min, goes_on = solution.fetch_min, onward >= 0
        minutes = fetch_min[origin[:, None], pickup] + solution.problem.carry_min[pickup, shelter]
        minutes += fetch_min[shelter, onward[:, None]] * goes_on[:, None]
        minutes[:, 0] = fetch_min[origin, onward] * goes_on  # no trip
        without = np.maximum(solution.end_min[self.rows], solution.start_min[self.rows])
        ends = minutes + (without - minutes[np.arange(len(minutes)), self.own])[:, None]
        ends[:, 0] *= solution.size[self.rows] > self.old.exists
        return ends

    def _extra_buses(self) -> Ints:
        solution, slots = self.solution, np.arange(len(self.rows))
        group, size = solution.group[self.rows], solution.size[self.rows]
        # What the group needs if an idle row starts to drive, or any other stops.
        driving = solution.driving[group]
        before = solution.extra_buses(driving, group)
        driving[slots, solution.shift[self.rows]] += np.where(size, -1, 1)
        switches = (size == self.old.exists)[:, None] & (self.old.exists[:, None] != self.new.exists)
        return (solution.extra_buses(driving, group) - before)[:, None] * switches


class Sampler:
    """Draws the slots and trips of an iteration. Late routes and people left behind get extra attention."""

    def __init__(self, solution: Solution, random: np.random.Generator) -> None:
        self.random = random
        self.nearest = solution.problem.carry_min.argsort(axis=1)
        self.first_rows = np.unique(solution.first_row)[:-1]

    def __call__(self, solution: Solution, target_min: int) -> Slots:
        driving, idle = np.flatnonzero(solution.size), np.flatnonzero(solution.size == 0)
        late = np.flatnonzero(solution.end_min > min(target_min, solution.end_min.max() - 1))
        first_idle = (
            idle[np.minimum(idle.searchsorted(self.first_rows), len(idle) - 1)] if len(idle) else idle
        )
        rows = np.concatenate(
            [
                self._some(late, LATE_SLOTS),
                self._some(driving, OTHER_SLOTS),
                self._some(first_idle, IDLE_SLOTS),
            ]
        )
        positions = (self.random.random(len(rows)) * (solution.size[rows] + 1)).astype(np.int64)
        return Slots(solution, rows, positions, self._fresh(solution, rows, positions))

    def _some(self, items: Ints, count: int) -> Ints:
        return items[(self.random.random(count) * len(items)).astype(np.int64)] if len(items) else items

    def _fresh(self, solution: Solution, rows: Ints, positions: Ints) -> Ints:
        pickups, shelters = self.nearest.shape
        if pickups * shelters <= FRESH_TRIPS:
            return np.arange(pickups * shelters)
        routes = (
            solution.routes[row][at : at + 1]
            for row, at in zip(rows.tolist(), positions.tolist(), strict=True)
        )
        own = np.array([pickup for route in routes for pickup, _ in route], dtype=np.int64)
        needy = np.flatnonzero(solution.headcount.left.any(axis=0))
        pickup = np.concatenate([self._some(own, FRESH_TRIPS * 2 // 3), self._some(needy, FRESH_TRIPS // 3)])
        # Near shelters are likelier, and half of the draws skip the full ones.
        rank = (self.random.random(len(pickup)) ** 3 * shelters).astype(np.int64)
        open_shelters = solution.headcount.room.min(axis=0)[self.nearest[pickup[::2]]] > 0
        rank[::2] = (open_shelters & (np.arange(shelters) >= rank[::2, None])).argmax(axis=1)
        return pickup * shelters + self.nearest[pickup, rank]
