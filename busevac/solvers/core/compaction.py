"""Compacts a plan: full early buses, early stops and no loaded waiting. No trip ends later for it."""

from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from busevac.model.problem import Problem, Slot
from busevac.solvers.core.calls import kept_orders
from busevac.solvers.core.occupancy import Occupancy
from busevac.solvers.core.timetable import Told, rides_in, timetabled, told
from busevac.solvers.core.tours import Ride, Role, Tour, arrivals, fetch_min, slots_of

SECONDS_PER_TRIP = 1.2e-4
GRACE_S = 1.2  # past the time limit


def extra_seconds(trips: int) -> float:
    """How long before the time limit a search must end, for its plan to be compacted."""
    return max(0.0, trips * SECONDS_PER_TRIP - GRACE_S)


def compacted(problem: Problem, tours: Sequence[Tour], seconds_left: float) -> list[Tour]:
    """Earlier buses are filled first, all come as early as they can, and none waits loaded for nothing.

    It cannot be cut short, so a huge plan with no time left stays as it is.
    """
    if extra_seconds(sum(len(tour.trips) for tour in tours)) > seconds_left:
        return list(tours)
    tours = [tour._replace(slots=slots_of(problem, tour)) for tour in tours if tour.trips]
    uncalled = [tour for tour, _ in kept_orders(problem, tours)] if problem.max_calls is not None else []
    fixed = told(problem) | rides_in(uncalled)
    while True:  # earlier stops can put the buses in another order, so the last step is to fill them
        filled = _OpenRides(problem, tours, fixed).filled()
        sooner = timetabled(problem, filled, fixed) if problem.hindered or filled != tours else None
        if sooner is None or not _gains(problem, sooner, filled):
            break
        tours = sooner
    return _OpenRides(problem, filled, fixed).boarded_late().filled() if problem.hindered else filled


def _gains(problem: Problem, new: list[Tour], old: list[Tour]) -> bool:
    """Whether some trip ends sooner, and none later."""
    after, before = (
        np.array([end for tour in plan for end in arrivals(problem, tour)]) for plan in (new, old)
    )
    return bool((after <= before).all() and (after < before).any())


@dataclass(eq=False, slots=True)
class _OpenRide:
    tour: int
    role: Role
    pickup: int
    shelter: int
    people: list[int]
    slot: Slot
    joined: bool


class _OpenRides:
    """The trips from one pickup that may change, beside what all trips take of bays, crowds and shelters."""

    def __init__(self, problem: Problem, tours: Sequence[Tour], fixed: Told) -> None:
        self._problem, self._occupancy = problem, Occupancy(problem, tours)
        self._room = [problem.capacity.tolist() for _ in problem.people]
        self._routes: list[list[_OpenRide]] = [[] for _ in tours]
        self._open: list[_OpenRide] = []
        for index, tour in enumerate(tours):
            for place, (trip, slot) in enumerate(zip(tour.trips, tour.slots, strict=True)):
                ride = _OpenRide(index, tour.role, *trip[:2], list(trip[2]), slot, place in tour.joined)
                self._routes[index].append(ride)
                self._open += [ride] * ((tour.role, trip, slot) not in fixed and not tour.is_shared(place))
                for room, people in zip(self._room, ride.people, strict=True):
                    room[ride.shelter] -= people

    def boarded_late(self) -> "_OpenRides":
        """A bus that would wait for its shelter's bay waits before it loads instead."""
        for ride in sorted(self._open, key=lambda ride: -ride.slot[0]):
            vehicle, (boards, alights) = self._problem.vehicle(ride.role.group), ride.slot
            latest = alights + vehicle.alight_min - vehicle.carry_min.item(ride.pickup, ride.shelter)
            if latest > boards:
                boarding = ride.role, ride.pickup, ride.people
                self._occupancy.board(*boarding, boards, -1)
                free = (
                    m for m in range(latest, boards, -1) if self._occupancy.boarding_min(*boarding, m) == m
                )
                ride.slot = next(free, boards), alights
                self._occupancy.board(*boarding, ride.slot[0])
        return self

    def filled(self) -> list[Tour]:
        """Moves people to earlier buses while shelters have room, and drops the trips that this empties."""
        queues = defaultdict(list)
        for ride in sorted(self._open, key=lambda ride: (ride.slot, -sum(ride.people))):
            for turnout in ride.role.turnouts(self._problem):
                queues[turnout, ride.pickup].append(ride)
        while sum(self._fill(rides, turnout) for (turnout, _), rides in queues.items()):
            pass
        for ride in self._open:  # only a robust plan still has empty ones
            if not any(ride.people) and ride in self._routes[ride.tour]:
                self._drop(ride)
        return [self._tour(route) for route in self._routes if route]

    def _fill(self, rides: list[_OpenRide], turnout: int) -> int:
        later, room, moved = deque(ride for ride in rides if ride.people[turnout]), self._room[turnout], 0
        for ride in rides:
            if later and later[0] is ride:
                later.popleft()
            if not (free := self._free_seats(ride, turnout)):
                continue
            for source in reversed(later):
                if source.shelter == ride.shelter or room[ride.shelter]:
                    most = free if source.shelter == ride.shelter else min(free, room[ride.shelter])
                    people = self._move(source, ride, turnout, most)
                    free, moved = free - people, moved + people
                    if not free:
                        break
        return moved

    def _free_seats(self, ride: _OpenRide, turnout: int) -> int:
        free = self._problem.seats.item(ride.role.group) - ride.people[turnout]
        if not free or ride not in self._routes[ride.tour]:
            return 0
        return min(free, self._occupancy.waiting(ride.pickup, self._leaves_min(ride)).item(turnout))

    def _move(self, source: _OpenRide, target: _OpenRide, turnout: int, most: int) -> int:
        people = min(most, source.people[turnout])
        if (
            people
            and people == source.people[turnout]
            and not self._problem.robust
            and not self._drop(source)
        ):
            people -= 1
        for ride, change in ((source, -people), (target, people)) if people else ():
            ride.people[turnout] += change
            self._room[turnout][ride.shelter] -= change
            by_turnout = [change * (z == turnout) for z in range(len(ride.people))]
            self._occupancy.leave(ride.pickup, by_turnout, self._leaves_min(ride))
        return people

    def _drop(self, ride: _OpenRide) -> bool:
        """Unless the trip is a short cut, without which the bus would be late for its next."""
        route = self._routes[ride.tour]
        position = route.index(ride)
        if position + 1 < len(route):
            before, after = route[max(position - 1, 0) : position], route[position + 1]
            tour = self._tour([*before, after])
            free = arrivals(self._problem, tour)[0] if before else ride.role.start_min(self._problem)
            if free + fetch_min(self._problem, tour, len(before), after.pickup) > after.slot[0]:
                return False
        del route[position]
        return True

    def _leaves_min(self, ride: _OpenRide) -> int:
        return ride.slot[0] + self._problem.vehicle(ride.role.group).stay_min.item(ride.pickup)

    @staticmethod
    def _tour(route: list[_OpenRide]) -> Tour:
        rides: list[Ride] = [(ride.pickup, ride.shelter, tuple(ride.people)) for ride in route]
        joined = frozenset(place for place, ride in enumerate(route) if place and ride.joined)
        return Tour(route[0].role, rides, [ride.slot for ride in route], joined)
