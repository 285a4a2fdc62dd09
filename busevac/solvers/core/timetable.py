"""Fits routes to the bays and to the people who come over time."""

import heapq
from collections.abc import Iterable, Sequence, Set
from typing import NamedTuple

from busevac.model.arrays import NO_ROAD
from busevac.model.problem import Problem, Slot
from busevac.solvers.core.occupancy import Occupancy
from busevac.solvers.core.tours import Ride, Role, Tour, drives_of, slots_of, tours_from_buses

Told = Set[tuple[Role, Ride, Slot]]


class _Halt(NamedTuple):
    place: int  # of its ride
    at_shelter: bool
    after_min: int  # the stay at the stop before, and the drive from there


def told(problem: Problem) -> Told:
    """The rides that drivers already have on paper."""
    return rides_in(tours_from_buses(problem, problem.orders))


def rides_in(tours: Iterable[Tour]) -> Told:
    return {(tour.role, *entry) for tour in tours for entry in zip(tour.trips, tour.slots, strict=False)}


def timetabled(
    problem: Problem, tours: Sequence[Tour], fixed: Told = frozenset(), *, no_earlier: bool = False
) -> list[Tour] | None:
    """Every stop as early as it can be, but for the `fixed` rides. None without a road or past a deadline.

    Tours that have slots take the bays in that order, and with `no_earlier` not before them.
    Others come as they are: first come, first served.
    """
    occupancy, old = Occupancy(problem), [slots_of(problem, tour) for tour in tours]
    halts = [_halts(problem, tour) for tour in tours]
    if any(halt.after_min >= NO_ROAD for route in halts for halt in route):
        return None
    new = [[list(slot) for slot in slots] for slots in old]
    for tour in tours if fixed else ():
        for place, (ride, slot) in enumerate(zip(tour.trips, tour.slots, strict=False)):
            if (tour.role, ride, slot) in fixed:
                occupancy.book(tour.role, ride, slot, alights=tour.alights(place))

    def turn(index: int, step: int, last_min: int) -> tuple[int, int, int, int, int]:
        """A tour's place in the queue, and when it gets to its next stop. The longest rest goes first."""
        place, at_shelter, after_min = halts[index][step]
        there, planned = last_min + after_min, old[index][place][at_shelter]
        there = max(there, planned * no_earlier)
        return planned if tours[index].slots else there, planned - old[index][-1][1], index, step, there

    queue = [turn(index, 0, tour.role.start_min(problem)) for index, tour in enumerate(tours) if tour.trips]
    heapq.heapify(queue)
    while queue:
        *_, index, step, there = heapq.heappop(queue)
        (role, rides, slots, joined), (place, at_shelter, _) = tours[index], halts[index][step]
        pickup, shelter, people = rides[place]
        if slots and (role, rides[place], slots[place]) in fixed:
            minute = slots[place][at_shelter]
        elif at_shelter:
            occupancy.alight(role, shelter, minute := occupancy.alighting_min(role, shelter, there))
        elif (boards := occupancy.boarding_min(role, pickup, people, there)) is not None:
            occupancy.board(role, pickup, people, minute := boards)
        else:
            return None
        if minute < there:
            return None
        new[index][place][at_shelter] = minute
        while at_shelter and place in joined:
            new[index][place := place - 1][1] = minute
        if step + 1 < len(halts[index]):
            heapq.heappush(queue, turn(index, step + 1, minute))
    return [tour._replace(slots=[(a, b) for a, b in slots]) for tour, slots in zip(tours, new, strict=True)]


def _halts(problem: Problem, tour: Tour) -> list[_Halt]:
    vehicle, halts, stay = problem.vehicle(tour.role.group), [], 0
    for place, (fetch_min, carry_min) in enumerate(drives_of(problem, tour)):
        halts.append(_Halt(place, False, stay + fetch_min))
        stay = vehicle.stay_min.item(tour.trips[place][0])
        if tour.alights(place):
            halts.append(_Halt(place, True, stay + carry_min))
            stay = vehicle.alight_min
    return halts
