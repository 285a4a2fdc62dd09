"""Compacts a plan: full early buses, early stops and no loaded waiting. No trip ends later for it."""

from collections import defaultdict, deque
from collections.abc import Sequence

import numpy as np

from busevac.model.problem import Problem
from busevac.model.tour import Role, Stop, Tour
from busevac.solvers.core.calls import kept_orders
from busevac.solvers.core.occupancy import Occupancy
from busevac.solvers.core.residual import Residual
from busevac.solvers.core.swapping import earliest_loads
from busevac.solvers.core.timetable import Rides, ride, rides_in, timetabled
from busevac.solvers.core.tours import arrival_min, arrivals, done_min, timed

SECONDS_PER_TRIP = 1.2e-4
GRACE_S = 1.2  # past the time limit
_MOST_SWAPPED = 20_000  # stops; more would take too long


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
    uncalled = _uncalled(problem, tours) if problem.max_calls is not None else []
    fixed = rides_in([*problem.orders, *(tours[k] for k in uncalled)])
    while True:  # earlier stops can put the buses in another order, so the last step is to fill them
        filled = (trips := _Trips(problem, tours)).filled()
        sooner = timetabled(problem, filled, fixed) if problem.hindered or filled != tours else None
        if sooner is None or not _gains(problem, sooner, filled):
            break
        tours = sooner
    if problem.hindered:
        filled = (trips := _Trips(problem, filled).boarded_late(fixed)).filled()
    return _swapped(problem, filled) if trips.lacks_places else filled


def refilled(problem: Problem, tours: Sequence[Tour]) -> list[Tour]:
    """Earlier buses are filled first, and no stop changes its minute. The tours are timed."""
    filled = (trips := _Trips(problem, tours)).filled()
    return _swapped(problem, filled) if trips.lacks_places else filled


def _swapped(problem: Problem, tours: list[Tour]) -> list[Tour]:
    """Where a full shelter keeps seats empty, others who are bound for it may give up their places."""
    if sum(len(tour.stops) for tour in tours) > _MOST_SWAPPED:
        return tours
    for turnout in range(len(problem.people)):
        serving = [k for k, tour in enumerate(tours) if turnout in tour.role.turnouts(problem)]
        trips = [(tours[k].role, stops) for k in serving for stops in tours[k].whole_trips]
        loads = iter(earliest_loads(problem, trips, turnout) if trips else ())
        for k in serving:
            stops = [_with(stop, turnout, next(loads)) if stop.people else stop for stop in tours[k].stops]
            tours[k] = Tour(tours[k].role, tuple(stops))
    return _Trips(problem, tours).filled()


def _with(stop: Stop, turnout: int, people: int) -> Stop:
    return stop._replace(people=(*stop.people[:turnout], people, *stop.people[turnout + 1 :]))


def _uncalled(problem: Problem, tours: Sequence[Tour]) -> set[int]:
    """The places of the timed tours whose drivers need no call."""
    kept = {id(tour) for tour, _ in kept_orders(problem, tours)} if problem.orders else ()
    return {k for k, tour in enumerate(tours) if id(tour) in kept}


def _gains(problem: Problem, new: list[Tour], old: list[Tour]) -> bool:
    """Whether some trip ends sooner, and none later."""
    after, before = (
        np.array([end for tour in plan for end in arrivals(problem, tour)]) for plan in (new, old)
    )
    return bool((after <= before).all() and (after < before).any())


class _Trips:
    """Numbers all trips. Any load may change, but a driver who needs no call keeps every stop."""

    def __init__(self, problem: Problem, tours: Sequence[Tour]) -> None:
        self._problem, self._occupancy = problem, Occupancy(problem, tours)
        self._room = Residual(problem, tours).room.tolist()
        self._stops: list[list[Stop]] = []  # of each trip
        self._tour: list[tuple[Role, list[int]]] = []  # of each trip: its bus's role and trips
        self._told: set[int] = set()
        self.lacks_places = False  # whether a full shelter keeps people waiting beside empty seats
        uncalled = _uncalled(problem, tours)
        for k, tour in enumerate(tours):
            route: list[int] = []
            for stops in tour.whole_trips:
                route.append(len(self._stops))
                self._stops.append(list(stops))
                self._tour.append((tour.role, route))
            if k in uncalled:
                self._told.update(route)

    def boarded_late(self, fixed: Rides) -> "_Trips":
        """A bus that would wait for its shelter's bay waits before it loads instead."""
        single = [trip for trip, stops in enumerate(self._stops) if len(stops) == 2]
        for trip in sorted(single, key=lambda trip: -self._stops[trip][0].minute):
            (pickup, shelter), (role, _) = self._stops[trip], self._tour[trip]
            wait_min = shelter.minute - arrival_min(self._problem, role, pickup, shelter)
            if wait_min > 0 and ride(role, pickup, shelter) not in fixed:
                self._occupancy.book(role, pickup, -1)
                later = range(pickup.minute + wait_min, pickup.minute, -1)
                free = (
                    minute
                    for minute in later
                    if self._occupancy.first_min(role, pickup, minute) == minute
                    and arrival_min(self._problem, role, pickup.at(minute), shelter) <= shelter.minute
                )
                self._stops[trip][0] = pickup = pickup.at(next(free, pickup.minute))
                self._occupancy.book(role, pickup)
        return self

    def filled(self) -> list[Tour]:
        """Moves people to earlier buses while shelters have room, and drops the stops that this empties."""
        boardings = sorted(
            (stop.minute, stops[-1].minute, -sum(stop.people), trip, stop.site)
            for trip, stops in enumerate(self._stops)
            for stop in stops[:-1]
        )
        queues = defaultdict(list)
        for *_, trip, pickup in boardings:
            for turnout in self._tour[trip][0].turnouts(self._problem):
                queues[turnout, pickup].append(trip)
        while sum(self._fill(trips, *where) for where, trips in queues.items()):
            self.lacks_places = False
        for trip, stops in enumerate(self._stops):  # only a robust plan still has empty ones
            if stops and not any(stops[0].people) and self._may_drop(trip, 0):
                self._drop(trip, 0)
        return [
            Tour(role, tuple(stop for each in route for stop in self._stops[each]))
            for trip, (role, route) in enumerate(self._tour)
            if route and route[0] == trip
        ]

    def _fill(self, trips: list[int], turnout: int, pickup: int) -> int:
        problem, stops, room, moved = self._problem, self._stops, self._room[turnout], 0
        calls = {trip: stop for trip in trips for stop in stops[trip][:-1] if stop.site == pickup}
        later = deque(trip for trip, stop in calls.items() if stop.people[turnout])
        for trip, stop in calls.items():
            if later and later[0] == trip:
                later.popleft()
            role, taken = self._tour[trip][0], 0
            if not later or self._place(trip, pickup) is None:
                continue
            if not (free := problem.room_for(role.group, pickup, stops[trip], turnout)):
                continue
            shelter, leaves_min = stops[trip][-1].site, done_min(problem, role, stop)
            spare = self._occupancy.spare(pickup, turnout, leaves_min)
            for source in reversed(later):
                if calls[source].minute == stop.minute and not self._told.isdisjoint((source, trip)):
                    continue  # nobody waits, so the loads stay as told
                most = free - taken
                if (
                    spare
                    and (sooner := done_min(problem, self._tour[source][0], calls[source]) - leaves_min) > 0
                ):
                    most = min(most, spare[min(sooner, len(spare)) - 1] - taken)
                if most > 0 and stops[source]:
                    if stops[source][-1].site != shelter:
                        self.lacks_places |= not room[shelter]
                        most = min(most, room[shelter])
                    taken += most and self._move(source, trip, pickup, turnout, most)
                    if taken == free:
                        break
            moved += taken
        return moved

    def _place(self, trip: int, pickup: int) -> int | None:
        """None once that stop is dropped."""
        return next((k for k, stop in enumerate(self._stops[trip][:-1]) if stop.site == pickup), None)

    def _move(self, source: int, target: int, pickup: int, turnout: int, most: int) -> int:
        if (place := self._place(source, pickup)) is None:
            return 0
        aboard = self._stops[source][place].people[turnout]
        people = min(most, aboard)
        empties = 0 < people == aboard and not self._problem.robust
        if empties and not self._may_drop(source, place):
            people, empties = people - 1, False
        for trip, change in (source, -people), (target, people):
            stops, role = self._stops[trip], self._tour[trip][0]
            stop = stops[k := self._place(trip, pickup) or 0]
            stops[k] = _with(stop, turnout, stop.people[turnout] + change)
            self._room[turnout][stops[-1].site] -= change
            changes = [change * (z == turnout) for z in range(len(stop.people))]
            self._occupancy.leave(pickup, changes, done_min(self._problem, role, stop))
        if empties:
            self._drop(source, place)
        return people

    def _may_drop(self, trip: int, place: int) -> bool:
        """Not if that takes a call, or the stop is a short cut without which the bus would be late."""
        if trip in self._told:
            return False
        (role, route), stops = self._tour[trip], self._stops[trip]
        position = route.index(trip)
        before = stops[place - 1] if place else self._stops[route[position - 1]][-1] if position else None
        if len(stops) == 2 and trip == route[-1]:
            return True
        after = stops[place + 1] if len(stops) > 2 else self._stops[route[position + 1]][0]
        return arrival_min(self._problem, role, before, after) <= after.minute

    def _drop(self, trip: int, place: int) -> None:
        del self._stops[trip][place]
        if len(self._stops[trip]) == 1:
            self._stops[trip].clear()
            self._tour[trip][1].remove(trip)
