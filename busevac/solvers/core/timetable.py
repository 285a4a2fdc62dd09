"""Fits tours to the bays and to the people who come over time."""

import heapq
from collections.abc import Iterable, Sequence, Set

from busevac.model.arrays import NO_ROAD
from busevac.model.problem import Problem
from busevac.model.tour import Role, Stop, Tour
from busevac.solvers.core.occupancy import Occupancy
from busevac.solvers.core.tours import arrival_min, timed

Rides = Set[tuple[Role, int, int, int, int]]


def ride(role: Role, pickup: Stop, shelter: Stop) -> tuple[Role, int, int, int, int]:
    """Where and when it starts and ends, whatever its load."""
    return role, pickup.site, pickup.minute, shelter.site, shelter.minute


def rides_in(tours: Iterable[Tour]) -> Rides:
    return {ride(tour.role, *ends) for tour in tours for ends in tour.rides}


def timetabled(
    problem: Problem,
    tours: Sequence[Tour],
    fixed: Rides = frozenset(),
    *,
    no_earlier: bool = False,
    cutting: bool = False,
) -> list[Tour] | None:
    """Every stop as early as it can be, but for the `fixed` rides. None without a road or past a deadline.

    Timed tours take the bays in the order of their minutes, and with `no_earlier` not before them.
    Others come as they are: first come, first served. With `cutting`, a tour ends before a trip that fails.
    """
    occupancy, old = Occupancy(problem), [timed(problem, tour).stops for tour in tours]
    new: list[list[Stop]] = [[] for _ in tours]
    booked = [_fixed_places(tour, fixed) if fixed else () for tour in tours]
    for tour, places in zip(tours, booked, strict=True):
        for place in places:
            occupancy.book(tour.role, tour.stops[place])

    def turn(index: int, last: Stop | None) -> tuple[int, int, int, int]:
        """A tour's place in the queue, and when it gets to its next stop. The longest rest goes first."""
        tour, stop = tours[index], old[index][len(new[index])]
        there = max(arrival_min(problem, tour.role, last, stop), stop.minute if no_earlier else 0)
        return stop.minute if tour.is_timed else there, stop.minute - old[index][-1].minute, index, there

    queue = sorted(turn(index, None) for index, tour in enumerate(tours) if tour.stops)
    while queue:
        _, _, index, there = heapq.heappop(queue)
        role, place = tours[index].role, len(new[index])
        stop = old[index][place]
        if place not in booked[index]:
            if there >= NO_ROAD or (minute := occupancy.first_min(role, stop, there)) is None:
                if not cutting:
                    return None
                del new[index][max(end for end in tours[index].trip_ends if end <= place) :]
                continue
            occupancy.book(role, stop := stop.at(minute))
        elif stop.minute < there:
            return None
        new[index].append(stop)
        if place + 1 < len(old[index]):
            heapq.heappush(queue, turn(index, stop))
    return [Tour(tour.role, tuple(stops)) for tour, stops in zip(tours, new, strict=True)]


def _fixed_places(tour: Tour, fixed: Rides) -> set[int]:
    """A stop at a shelter goes with the last ride to it."""
    places = (place for place, stop in enumerate(tour.stops) if not stop.at_shelter)
    kept = {place for place, ends in zip(places, tour.rides, strict=True) if ride(tour.role, *ends) in fixed}
    return kept | {place + 1 for place in kept if tour.stops[place + 1].at_shelter}
