"""Compacts a plan: full early buses, early stops and no loaded waiting. No trip ends later for it."""

from collections import defaultdict, deque
from collections.abc import Sequence
from operator import add

import numpy as np

from busevac.model.problem import Problem
from busevac.model.tour import Role, Stop, Tour
from busevac.solvers.core.calls import kept_orders
from busevac.solvers.core.occupancy import Occupancy
from busevac.solvers.core.residual import Residual
from busevac.solvers.core.timetable import Rides, rides_in, timetabled
from busevac.solvers.core.tours import arrival_min, arrivals, done_min, timed

SECONDS_PER_TRIP = 1.2e-4
GRACE_S = 1.2  # past the time limit


def extra_seconds(trips: int) -> float:
    """How long before the time limit a search must end, for its plan to be compacted."""
    return max(0.0, trips * SECONDS_PER_TRIP - GRACE_S)


def compacted(problem: Problem, tours: Sequence[Tour], seconds_left: float) -> list[Tour]:
    """Earlier buses are filled first, all come as early as they can, and none waits loaded for nothing.

    It cannot be cut short, so a huge plan with no time left stays as it is.
    """
    if extra_seconds(sum(len(tour.stops) for tour in tours) // 2) > seconds_left:
        return list(tours)
    tours = [timed(problem, tour) for tour in tours if tour.stops]
    uncalled = [tour for tour, _ in kept_orders(problem, tours)] if problem.max_calls is not None else []
    fixed = rides_in([*problem.orders, *uncalled])
    while True:  # earlier stops can put the buses in another order, so the last step is to fill them
        filled = _OpenTrips(problem, tours, fixed).filled()
        sooner = timetabled(problem, filled, fixed) if problem.hindered or filled != tours else None
        if sooner is None or not _gains(problem, sooner, filled):
            break
        tours = sooner
    return _OpenTrips(problem, filled, fixed).boarded_late().filled() if problem.hindered else filled


def _gains(problem: Problem, new: list[Tour], old: list[Tour]) -> bool:
    """Whether some trip ends sooner, and none later."""
    after, before = (
        np.array([end for tour in plan for end in arrivals(problem, tour)]) for plan in (new, old)
    )
    return bool((after <= before).all() and (after < before).any())


class _OpenTrips:
    """Numbers all trips. The open ones have one pickup and may change; the others only take up room."""

    def __init__(self, problem: Problem, tours: Sequence[Tour], fixed: Rides) -> None:
        self._problem, self._occupancy = problem, Occupancy(problem, tours)
        self._room = Residual(problem, tours).room.tolist()
        self._stops: list[list[Stop]] = []  # of each trip
        self._tour: list[tuple[Role, list[int]]] = []  # of each trip: its bus's role and trips
        self._open: list[int] = []
        for tour in tours:
            route: list[int] = []
            for stops in tour.whole_trips:
                route.append(trip := len(self._stops))
                self._stops.append(list(stops))
                self._tour.append((tour.role, route))
                if len(stops) == 2 and (tour.role, *stops) not in fixed:
                    self._open.append(trip)

    def boarded_late(self) -> "_OpenTrips":
        """A bus that would wait for its shelter's bay waits before it loads instead."""
        for trip in sorted(self._open, key=lambda trip: -self._stops[trip][0].minute):
            (pickup, shelter), (role, _) = self._stops[trip], self._tour[trip]
            if (wait_min := shelter.minute - arrival_min(self._problem, role, pickup, shelter)) > 0:
                self._occupancy.book(role, pickup, -1)
                later = range(pickup.minute + wait_min, pickup.minute, -1)
                free = (
                    minute for minute in later if self._occupancy.first_min(role, pickup, minute) == minute
                )
                self._stops[trip][0] = pickup = pickup.at(next(free, pickup.minute))
                self._occupancy.book(role, pickup)
        return self

    def filled(self) -> list[Tour]:
        """Moves people to earlier buses while shelters have room, and drops the trips that this empties."""

        def turn(trip: int) -> tuple[int, int, int]:
            pickup, shelter = self._stops[trip]
            return pickup.minute, shelter.minute, -sum(pickup.people)

        queues = defaultdict(list)
        for trip in sorted(self._open, key=turn):
            for turnout in self._tour[trip][0].turnouts(self._problem):
                queues[turnout, self._stops[trip][0].site].append(trip)
        while sum(self._fill(trips, turnout) for (turnout, _), trips in queues.items()):
            pass
        for trip in self._open:  # only a robust plan still has empty ones
            if not any(self._stops[trip][0].people) and trip in self._tour[trip][1]:
                self._drop(trip)
        return [
            Tour(role, tuple(stop for each in route for stop in self._stops[each]))
            for trip, (role, route) in enumerate(self._tour)
            if route and route[0] == trip
        ]

    def _fill(self, trips: list[int], turnout: int) -> int:
        stops, room, moved = self._stops, self._room[turnout], 0
        later = deque(trip for trip in trips if stops[trip][0].people[turnout])
        for trip in trips:
            if later and later[0] == trip:
                later.popleft()
            if not (free := self._free_seats(trip, turnout)):
                continue
            shelter = stops[trip][1].site
            for source in reversed(later):
                if most := free if stops[source][1].site == shelter else min(free, room[shelter]):
                    people = self._move(source, trip, turnout, most)
                    free, moved = free - people, moved + people
                    if not free:
                        break
        return moved

    def _free_seats(self, trip: int, turnout: int) -> int:
        (pickup, _), (role, route) = self._stops[trip], self._tour[trip]
        free = self._problem.seats.item(role.group) - pickup.people[turnout]
        if not free or trip not in route:
            return 0
        leaves_min = done_min(self._problem, role, pickup)
        return min(free, self._occupancy.waiting(pickup.site, leaves_min).item(turnout))

    def _move(self, source: int, target: int, turnout: int, most: int) -> int:
        if not (aboard := self._stops[source][0].people[turnout]):
            return 0
        people = min(most, aboard)
        if people == aboard and not self._problem.robust and not self._drop(source):
            people -= 1
        for trip, change in (source, -people), (target, people):
            (pickup, shelter), (role, _) = self._stops[trip], self._tour[trip]
            changes = [change * (z == turnout) for z in range(len(pickup.people))]
            self._stops[trip][0] = pickup._replace(people=tuple(map(add, pickup.people, changes)))
            self._room[turnout][shelter.site] -= change
            self._occupancy.leave(pickup.site, changes, done_min(self._problem, role, pickup))
        return people

    def _drop(self, trip: int) -> bool:
        """Unless the trip is a short cut, without which the bus would be late for its next."""
        role, route = self._tour[trip]
        position = route.index(trip)
        if position + 1 < len(route):
            before = self._stops[route[position - 1]][-1] if position else None
            after = self._stops[route[position + 1]][0]
            if arrival_min(self._problem, role, before, after) > after.minute:
                return False
        del route[position]
        return True
