"""Tours laid out so that every exchange between one trip and many others is weighed in a few array steps.

A slot is a trip, or the gap before or after one. It has four parts: the route before it, a pickup with its
people, a shelter, and the route after it. Two slots may exchange any of the last three, which covers moving
a trip, swapping trips, pickups or shelters, and crossing two routes over.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from busevac.problem import NO_ROAD, Floats, Ints, Problem
from busevac.solvers.auto.remainder import Remainder
from busevac.solvers.auto.tours import Tour, Trip

PARTNERS = 400  # weighed against one trip at a time
NONE = -1  # the pickup and the shelter of a gap, and what follows the last trip


class Slots(NamedTuple):
    """Each field has an entry for each slot."""

    tour: Ints
    rank: Ints  # within the tour: gaps are even, trips odd
    turnout: Ints  # that the bus waits for, or NONE
    seats: Ints
    clock: Ints  # when the route before it ends
    place: Ints  # and where: a shelter, or after those a depot
    pickup: Ints
    shelter: Ints
    load: Ints  # in its busiest turnout
    next_pickup: Ints
    later_min: Ints  # from the next pickup to the end of the route
    later_trips: Ints
    later_load: Ints  # the largest


class Goal(NamedTuple):
    """The cost of a tour: its minutes past `deadline`, and lesser weights on its length and its arrivals."""

    deadline: int
    lateness: float = 1
    length: float = 0
    arrivals: float = 0

    def cost(self, end: Ints) -> Floats:
        return self.lateness * np.maximum(end - self.deadline, 0) + self.length * end


class Board:
    def __init__(self, problem: Problem, tours: Sequence[Tour]) -> None:
        self.problem, self.tours = problem, list(tours)
        self._room = Remainder(problem, tours).room.T.copy()  # shelter × turnout
        self._room = np.pad(self._room, ((0, 1), (0, 0)))
        self._fetch = np.pad(np.vstack([problem.shelter_to_pickup, problem.depot_to_pickup]), ((0, 0), (0, 1)))
        self._carry = np.pad(problem.carry_min, (0, 1), constant_values=NO_ROAD)
        self._carry[NONE, NONE] = 0
        self.ends = np.zeros(len(tours), dtype=np.int64)
        sizes = [2 * len(tour.trips) + 1 for tour in tours]
        self._slots_of = np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1])
        self._table = np.array([row for index in range(len(tours)) for row in self._lay_out(index)])
        self.slots = Slots(*self._table.T[: len(Slots._fields)])
        self._peers = {z: np.flatnonzero(self.slots.turnout == z) for z in range(NONE, len(problem.people))}

    @property
    def finish(self) -> tuple[int, int]:
        """The last minute, and how many tours end in it."""
        last = int(self.ends.max())
        return last, int(np.count_nonzero(self.ends == last))

    @property
    def trip_min(self) -> float:
        """How long the average trip takes, with the drive to its pickup."""
        starts = self.slots.clock[self.slots.rank == 0]
        return float(self.ends.sum() - starts.sum()) / np.count_nonzero(self.slots.pickup != NONE)

    def trips_of(self, tour: int) -> Ints:
        return self._slots_of[tour][1::2]

    def improve(self, slot: int, goal: Goal, heat: float, rng: np.random.Generator) -> bool:
        """Makes the best change to the trip in `slot`. With `heat`, chance can make a worse one look best."""
        others = self._peers[self.slots.turnout.item(slot)]
        if len(others) > PARTNERS:
            others = others[rng.integers(len(others), size=PARTNERS)]
        exchanges, shelters = self._exchanges(slot, others, goal), self._other_shelters(slot, goal)
        costs = np.concatenate([exchanges.ravel(), shelters])
        hopeful = np.flatnonzero(costs < 6 * heat - 1e-6)
        if not len(hopeful):
            return False
        luck = rng.gumbel(0, heat + 1e-9, len(hopeful) + 1)
        scores = costs[hopeful] - luck[1:]
        if scores.min() > -luck[0]:
            return False
        choice = hopeful[scores.argmin()]
        if choice < exchanges.size:
            *parts, other = np.unravel_index(choice, exchanges.shape)
            self._exchange(slot, others[other], *parts)
        else:
            self._redirect(slot, int(choice - exchanges.size))
        return True

    def _exchanges(self, slot: int, others: Ints, goal: Goal) -> Floats:
        """The change in cost, by whether pickup, shelter and later route are exchanged, and by other slot."""
        both = self._table[np.array([np.full_like(others, slot), others])].transpose(2, 0, 1).copy()
        pair, people = Slots(*both[: len(Slots._fields)]), both[len(Slots._fields) :]
        # Each of the first four axes says which of the two slots gives that part.
        before, pickup, shelter, after = (
            (slice(None), *[None] * (3 - axis)) for axis in range(4)
        )
        place = pair.place[before]
        arrival = (
            pair.clock[before]
            + self._fetch[place, pair.pickup[pickup]]
            + self._carry[pair.pickup[pickup], pair.shelter[shelter]]
        )
        is_trip = pair.shelter[shelter] != NONE
        onward = arrival + self._fetch[np.where(is_trip, pair.shelter[shelter], place), pair.next_pickup[after]]
        end = onward + pair.later_min[after]
        ends = self.ends[pair.tour]
        mine, theirs = end[0] - ends[0], end[1, ::-1, ::-1, ::-1] - ends[1]
        idle = (mine == 0) & (theirs == 0)
        same = pair.tour[0] == pair.tour[1]
        cost = goal.cost(ends[0] + mine + same * theirs) + goal.cost(ends[1] + ~same * theirs) - goal.cost(ends).sum(axis=0)
        if goal.arrivals:
            arrivals = arrival * is_trip + onward * pair.later_trips[after]
            arrivals = arrivals[0] + arrivals[1, ::-1, ::-1, ::-1]
            cost += goal.arrivals * (arrivals - arrivals[0, 0, 0])
        else:
            cost[idle] = np.inf

        surplus = people[:, 1] - people[:, 0]
        room = self._room.T[:, pair.shelter]
        no_room = ((surplus > room[:, 0]) | (-surplus > room[:, 1])).any(axis=0)
        apart = (abs(pair.rank[0] - pair.rank[1]) > 2) & (pair.pickup[1] != NONE)
        barred = np.empty(cost.shape, dtype=bool)
        barred[:] = same & ~apart
        barred[1] |= (pair.load > pair.seats[::-1]).any(axis=0)
        barred[:, :, 1] |= (pair.later_load > pair.seats[::-1]).any(axis=0) | same
        barred[0, 1] |= no_room
        barred[1, 0] |= no_room
        cost[barred] = np.inf
        return cost

    def _other_shelters(self, slot: int, goal: Goal) -> Floats:
        me, people = Slots(*self._table[slot, : len(Slots._fields)]), self._table[slot, len(Slots._fields) :]
        carry = self._carry[me.pickup, :NONE]
        detour = carry + self._fetch[: len(carry), me.next_pickup]
        detour -= detour[me.shelter]
        cost = goal.cost(self.ends[me.tour] + detour) + goal.arrivals * (carry + detour * me.later_trips)
        cost -= cost[me.shelter]
        cost[(self._room[:NONE] < people).any(axis=1)] = cost[me.shelter] = np.inf
        return cost

    def _exchange(self, a: int, b: int, pickups: int, shelters: int, later: int) -> None:
        indices = [self.slots.tour.item(slot) for slot in (a, b)]
        ranks = [self.slots.rank.item(slot) for slot in (a, b)]
        old = [self.tours[index].trips for index in indices]
        middles = [trips[rank // 2 : (rank + 1) // 2] for trips, rank in zip(old, ranks, strict=True)]
        new = {index: list(trips) for index, trips in zip(indices, old, strict=True)}
        for side in (0, 1):
            sources = zip(middles[side ^ pickups], middles[side ^ shelters], strict=True)
            middle = [(pickup, shelter, people) for (pickup, _, people), (_, shelter, _) in sources]
            start, stop = ranks[side] // 2, (ranks[side] + 1) // 2
            if later:
                new[indices[side]][start:] = middle + old[1 - side][(ranks[1 - side] + 1) // 2 :]
            else:
                new[indices[side]][start:stop] = middle
            self._rehouse(middles[side], middle)
        self._replace(new)

    def _redirect(self, slot: int, shelter: int) -> None:
        index, position = self.slots.tour.item(slot), self.slots.rank.item(slot) // 2
        trips = list(self.tours[index].trips)
        pickup, _, people = old = trips[position]
        trips[position] = pickup, shelter, people
        self._rehouse([old], [trips[position]])
        self._replace({index: trips})

    def _rehouse(self, old: list[Trip], new: list[Trip]) -> None:
        for _, shelter, people in old:
            self._room[shelter] += people
        for _, shelter, people in new:
            self._room[shelter] -= people

    def _replace(self, new: dict[int, list[Trip]]) -> None:
        free = np.concatenate([self._slots_of[index] for index in new])
        for index, trips in new.items():
            self.tours[index] = Tour(self.tours[index].role, trips)
            self._slots_of[index], free = free[: 2 * len(trips) + 1], free[2 * len(trips) + 1 :]
            self._table[self._slots_of[index]] = self._lay_out(index)

    def _lay_out(self, index: int) -> list[tuple[int, ...]]:
        """The tour's rows of the table: the fields of `Slots`, then the people in each turnout."""
        role, trips = self.tours[index]
        clock, place = role.start_min(self.problem), len(self.problem.capacity) + role.group
        starts = []
        for pickup, shelter, _ in trips:
            at_pickup = clock + self._fetch.item(place, pickup)
            starts.append((clock, place, at_pickup))
            clock, place = at_pickup + self._carry.item(pickup, shelter), shelter
        self.ends[index] = end = clock
        bus = (NONE if role.turnout is None else role.turnout, self.problem.seats.item(role.group))
        gap, nobody, after = (NONE, NONE, 0), (0,) * len(self.problem.people), (NONE, 0, 0, 0)
        rows = [(index, 2 * len(trips), *bus, clock, place, *gap, *after, *nobody)]
        for position in reversed(range(len(trips))):
            (pickup, shelter, people), (clock, place, at_pickup) = trips[position], starts[position]
            rows.append((index, 2 * position + 1, *bus, clock, place, pickup, shelter, max(people), *after, *people))
            after = (pickup, end - at_pickup, after[2] + 1, max(after[3], *people))
            rows.append((index, 2 * position, *bus, clock, place, *gap, *after, *nobody))
        return rows[::-1]
