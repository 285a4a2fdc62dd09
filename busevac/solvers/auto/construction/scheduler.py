"""List scheduling: the bus that is free first takes the most urgent load that is near."""

import heapq
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from busevac.model.arrays import NO_ROAD, Flags, Ints
from busevac.model.problem import Problem
from busevac.model.tour import People, Role, Stop, Tour
from busevac.solvers.core.calls import not_to_call
from busevac.solvers.core.occupancy import Occupancy
from busevac.solvers.core.residual import Residual
from busevac.solvers.core.tours import arrival_min, done_min, finish, timed

LAST_RESORT = NO_ROAD // 4
NEVER = 2 * NO_ROAD
RANK_MIN = 2**22  # outweighs any drive


def served_once(problem: Problem) -> Flags:
    """The pickups to which no bus can come back, so that only first trips serve them."""
    return np.asarray((problem.shelter_to_pickup >= NO_ROAD).all(axis=0))


class ListScheduler:
    """A lot is the most people who may go from one pickup to one shelter (turnout × pickup × shelter)."""

    def __init__(self, problem: Problem, tours: Sequence[Tour], lots: Ints, dead_end: Flags) -> None:
        self._problem, self._timed = problem, problem.hindered or any(t.stops and t.is_timed for t in tours)
        self._occupancy, left = Occupancy(problem, tours), Residual(problem, tours)
        self._people, self._room, self._tours = left.people.tolist(), left.room.tolist(), tours
        self._pickups, self._shelters = pickups, shelters = np.nonzero(lots.any(axis=0))
        self._lots, self._fetch = lots[:, pickups, shelters].T.tolist(), problem.fetch_tables()
        self._carry = np.array([vehicle.carry_min[pickups, shelters] for vehicle in problem.vehicles])
        # The order has a row for each turnout, and a last one for any of them.
        rank = dead_end[shelters] * LAST_RESORT - self._urgency(left)
        order = np.where(lots[:, pickups, shelters] > 0, rank, NEVER)
        self._order = np.vstack([order, order.min(axis=0)])
        self._queue_ends = np.zeros(sum(problem.carry_min.shape), dtype=np.int64)
        self._drives = lru_cache(16)(self._by_the_clock)  # buses come in crowds

    def run(self) -> list[Tour]:
        problem, tours = self._problem, self._tours
        stops = [list(timed(problem, tour).stops) for tour in tours]
        spared = not_to_call(problem, tours)
        free = sorted((*finish(problem, t), k) for k, t in enumerate(tours) if k not in spared)
        while free and self._lots:
            clock, place, index = heapq.heappop(free)
            if trip := self._next_trip(role := tours[index].role, clock, place):
                stops[index] += trip
                heapq.heappush(free, (done_min(problem, role, trip[-1]), trip[-1].site, index))
        made = [Tour(tour.role, tuple(own)) for tour, own in zip(tours, stops, strict=True)]
        return made if self._timed else [tour.untimed() for tour in made]

    def _urgency(self, left: Residual) -> Ints:
        """Deadlines, then what few vehicles can do, then long trips, so that short ones fill the end."""
        problem, pickups = self._problem, self._pickups
        deadlines, first = problem.last_call_min[pickups], problem.first[pickups]
        unable = (self._carry >= NO_ROAD).sum(axis=0)
        claims = served_once(problem)[pickups], first * (deadlines < NO_ROAD), -deadlines, unable, first
        rank = np.unique(np.column_stack(claims), axis=0, return_inverse=True)[1]
        bay_min = left.trips.max(axis=0)[pickups] * problem.stay_min[pickups] // problem.stops.bays[pickups]
        return rank * RANK_MIN + problem.carry_min[pickups, self._shelters] + bay_min // 4

    def _next_trip(self, role: Role, clock: int, place: int) -> tuple[Stop, Stop] | None:
        vehicle = self._problem.vehicle_of.item(role.group)
        fetch, carry = self._fetch[vehicle][place].take(self._pickups), self._carry[vehicle]
        if self._problem.timing:
            fetch, carry = self._drives(vehicle, clock, place)
        scores = fetch + self._order[-1 if role.turnout is None else role.turnout]
        if len(self._carry) > 1 or self._problem.timing:
            scores[carry >= NO_ROAD] = NEVER
        if self._problem.hindered:
            scores += self._queueing_min(clock + fetch, carry)
        while scores.item(lot := int(scores.argmin())) <= 2 * LAST_RESORT:
            load, scores[lot] = self._load(role, lot), NEVER
            if not any(load):
                self._take(role, lot, load)
            elif trip := self._book(role, lot, load, clock + fetch.item(lot)):
                self._take(role, lot, load)
                return trip
            elif not self._problem.timing:  # with it, the road to another shelter may last longer
                scores[self._pickups == self._pickups[lot]] = NEVER
        return None

    def _by_the_clock(self, vehicle: int, clock: int, place: int) -> tuple[Ints, Ints]:
        """The minutes to fetch each lot and to carry it, if the bus need not wait."""
        problem, pickups = self._problem, self._pickups
        there = problem.arrivals(vehicle, problem.pickups + place, pickups, clock)
        ends = problem.cycle_ends(vehicle, pickups, problem.pickups + self._shelters, there)
        return there - clock, np.where(ends < NO_ROAD, ends - there, NO_ROAD)

    def _load(self, role: Role, lot: int) -> People:
        problem, pickup, shelter = self._problem, self._pickups.item(lot), self._shelters.item(lot)
        load, seats = [0] * len(self._people), problem.busloads.item(role.group, pickup)
        for z in role.turnouts(problem):
            load[z] = min(self._lots[lot][z], seats, self._people[z][pickup], self._room[z][shelter])
        if (deadline := problem.stops.clear_by_min.item(pickup)) < NO_ROAD:
            load = np.minimum(load, self._occupancy.waiting(pickup, deadline)).tolist()
        return tuple(load)

    def _take(self, role: Role, lot: int, load: People) -> None:
        pickup, shelter = self._pickups.item(lot), self._shelters.item(lot)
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

    def _book(self, role: Role, lot: int, load: People, there: int) -> tuple[Stop, Stop] | None:
        problem, occupancy, site = self._problem, self._occupancy, self._pickups.item(lot)
        if (boards := occupancy.boarding_min(role, site, load, there)) is None:
            return None
        pickup, shelter = Stop(site, load, boards), Stop(self._shelters.item(lot))
        if (arrives := arrival_min(problem, role, pickup, shelter)) >= NO_ROAD:
            return None
        shelter = shelter.at(occupancy.alighting_min(role, shelter.site, arrives))
        occupancy.book(role, pickup)
        occupancy.book(role, shelter)
        if boards > there:
            self._queue_ends[site] = boards
        if shelter.minute > arrives:
            self._queue_ends[problem.pickups + shelter.site] = done_min(problem, role, shelter)
        return pickup, shelter
