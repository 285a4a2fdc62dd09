"""List scheduling: the bus that is free first takes the most urgent load that is near."""

import heapq
from collections.abc import Sequence

import numpy as np

from busevac.model.arrays import NO_ROAD, Flags, Ints
from busevac.model.problem import Problem, Slot
from busevac.solvers.core.calls import not_to_call
from busevac.solvers.core.occupancy import Occupancy
from busevac.solvers.core.residual import Residual
from busevac.solvers.core.tours import Ride, Role, Tour, finish, slots_of

LAST_RESORT = NO_ROAD // 4
NEVER = 2 * NO_ROAD
RANK_MIN = 2**22  # outweighs any drive


def served_once(problem: Problem) -> Flags:
    """The pickups to which no bus can come back, so that only first trips serve them."""
    return np.asarray((problem.shelter_to_pickup >= NO_ROAD).all(axis=0))


class ListScheduler:
    """A lot is the most people who may go from one pickup to one shelter (turnout × pickup × shelter)."""

    def __init__(self, problem: Problem, tours: Sequence[Tour], lots: Ints, dead_end: Flags) -> None:
        self._problem, self._timed = problem, problem.hindered or any(tour.slots for tour in tours)
        self._occupancy, left = Occupancy(problem, tours if self._timed else ()), Residual(problem, tours)
        self._people, self._room, self._tours = left.people.tolist(), left.room.tolist(), tours
        self._pickups, self._shelters = pickups, shelters = np.nonzero(lots.any(axis=0))
        self._lots, self._fetch = lots[:, pickups, shelters].T.tolist(), problem.fetch_tables()
        self._carry = np.array([vehicle.carry_min[pickups, shelters] for vehicle in problem.vehicles])
        # The order has a row for each turnout, and a last one for any of them.
        rank = dead_end[shelters] * LAST_RESORT - self._urgency(left)
        order = np.where(lots[:, pickups, shelters] > 0, rank, NEVER)
        self._order = np.vstack([order, order.min(axis=0)])
        self._queue_ends = np.zeros(sum(problem.carry_min.shape), dtype=np.int64)

    def run(self) -> list[Tour]:
        problem, tours = self._problem, self._tours
        trips = [list(tour.trips) for tour in tours]
        slots = [list(slots_of(problem, tour)) if self._timed else [] for tour in tours]
        spared = not_to_call(problem, tours)
        free = sorted((*finish(problem, t), k) for k, t in enumerate(tours) if k not in spared)
        while free and self._lots:
            clock, place, index = heapq.heappop(free)
            if found := self._next_trip(role := tours[index].role, clock, place):
                ride, slot = found
                trips[index].append(ride)
                slots[index] += [slot] * self._timed
                heapq.heappush(free, (slot[1] + problem.vehicle(role.group).alight_min, ride[1], index))
        return [
            Tour(tour.role, rides, times or (), tour.joined)
            for tour, rides, times in zip(tours, trips, slots, strict=True)
        ]

    def _urgency(self, left: Residual) -> Ints:
        """Deadlines, then what few vehicles can do, then long trips, so that short ones fill the end."""
        problem, pickups = self._problem, self._pickups
        deadlines, first = problem.stops.clear_by_min[pickups], problem.first[pickups]
        unable = (self._carry >= NO_ROAD).sum(axis=0)
        claims = served_once(problem)[pickups], first * (deadlines < NO_ROAD), -deadlines, unable, first
        rank = np.unique(np.column_stack(claims), axis=0, return_inverse=True)[1]
        bay_min = left.trips.max(axis=0)[pickups] * problem.stay_min[pickups] // problem.stops.bays[pickups]
        return rank * RANK_MIN + problem.carry_min[pickups, self._shelters] + bay_min // 4

    def _next_trip(self, role: Role, clock: int, place: int) -> tuple[Ride, Slot] | None:
        vehicle = self._problem.vehicle_of.item(role.group)
        fetch, carry = self._fetch[vehicle][place].take(self._pickups), self._carry[vehicle]
        scores = fetch + self._order[-1 if role.turnout is None else role.turnout]
        if len(self._carry) > 1:
            scores[carry >= NO_ROAD] = NEVER
        if self._timed:
            scores += self._queueing_min(clock + fetch, carry)
        while scores.item(lot := int(scores.argmin())) <= 2 * LAST_RESORT:
            ride, scores[lot] = self._ride(role, lot), NEVER
            if not any(ride[2]):
                self._take(role, lot, ride)
            elif slot := self._book(role, ride, clock + fetch.item(lot), carry.item(lot)):
                self._take(role, lot, ride)
                return ride, slot
            else:
                scores[self._pickups == ride[0]] = NEVER
        return None

    def _ride(self, role: Role, lot: int) -> Ride:
        problem, pickup, shelter = self._problem, self._pickups.item(lot), self._shelters.item(lot)
        load, seats = [0] * len(self._people), problem.seats.item(role.group)
        for z in role.turnouts(problem):
            load[z] = min(self._lots[lot][z], seats, self._people[z][pickup], self._room[z][shelter])
        if (deadline := problem.stops.clear_by_min.item(pickup)) < NO_ROAD:
            load = np.minimum(load, self._occupancy.waiting(pickup, deadline)).tolist()
        return pickup, shelter, tuple(load)

    def _take(self, role: Role, lot: int, ride: Ride) -> None:
        pickup, shelter, load = ride
        for z in role.turnouts(self._problem):
            self._lots[lot][z] -= load[z]
            self._people[z][pickup] -= load[z]
            self._room[z][shelter] -= load[z]
            if not (load[z] and self._lots[lot][z]) and self._order.item(z, lot) < NEVER:
                self._order[z, lot] = NEVER
                self._order[-1, lot] = self._order[:-1, lot].min()

    def _queueing_min(self, there: Ints, carry: Ints) -> Ints:
        boards = np.maximum(there, self._queue_ends.take(self._pickups))
        at_shelter = self._queue_ends[self._problem.pickups :].take(self._shelters)
        return np.maximum(boards, at_shelter - carry) - there

    def _book(self, role: Role, ride: Ride, there: int, carry_min: int) -> Slot | None:
        alight_min = self._problem.vehicle(role.group).alight_min
        if not self._timed:
            return there, there + carry_min - alight_min
        if slot := self._occupancy.slot(role, ride, there):
            self._occupancy.book(role, ride, slot)
            if slot[0] > there:
                self._queue_ends[ride[0]] = slot[0]
            if slot[1] + alight_min > slot[0] + carry_min:
                self._queue_ends[self._problem.pickups + ride[1]] = slot[1] + alight_min
        return slot
