"""For a re-plan: as much of what drivers were told as is still possible."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from busevac.model.arrays import NO_ROAD
from busevac.model.problem import Problem
from busevac.model.tour import Tour
from busevac.solvers.core.occupancy import Occupancy
from busevac.solvers.core.residual import Residual
from busevac.solvers.core.timetable import timetabled
from busevac.solvers.core.tours import done_min, driven


def still_valid(problem: Problem) -> list[Tour]:
    """Each order up to its first trip that is no longer possible. Where calls count, it may be delayed."""
    if not problem.orders:
        return []
    if problem.max_calls is not None:
        lighter = _lightened(problem, drivable(problem, later=True))
        if delayed := timetabled(problem, lighter, no_earlier=True):
            return delayed
    return _on_time(problem)


def needs_more_calls(problem: Problem) -> bool:
    """Whether counting shows that `max_calls` are too few."""
    if problem.max_calls is None:
        return False
    orders = drivable(problem, later=True)
    broken = sum(tour != told for tour, told in zip(orders, problem.orders, strict=True))
    if problem.max_calls or len(orders) < problem.buses.sum():
        return broken > problem.max_calls
    seats = np.zeros(problem.pickups, dtype=np.int64)
    for order in orders:
        pickups = [pickup.site for pickup, _ in order.rides]
        np.add.at(seats, pickups, problem.busloads[order.role.group, pickups])
    return broken > 0 or bool((problem.people - seats).clip(min=0).sum() > problem.may_stay)


def _lightened(problem: Problem, orders: list[Tour]) -> list[Tour]:
    """Where people or places are short, the last rides take fewer. A bus left with nobody stops there."""
    left, stops = Residual(problem, orders), [list(order.stops) for order in orders]
    last_first = boardings(orders)[::-1]
    for least in 1, 0:
        for k, place, shelter in last_first:
            pickup, (people,), _ = stop = stops[k][place]
            short = -min(left.people.item(0, pickup), left.room.item(0, shelter))
            if (fewer := min(short, people - least)) > 0:
                stops[k][place] = stop._replace(people=(people - fewer,))
                left.people[0, pickup] += fewer
                left.room[0, shelter] += fewer
    lighter = []
    for order, own in zip(orders, stops, strict=True):
        needless = next((place for place, stop in enumerate(own) if stop.people == (0,)), len(own))
        lighter.append(Tour(order.role, tuple(own[: max(end for end in order.trip_ends if end <= needless)])))
    return lighter


def boardings(tours: Sequence[Tour]) -> list[tuple[int, int, int]]:
    """The stops at pickups by their minutes: each one's tour, its place there, and its people's shelter."""
    found = [
        (tour.stops[place].minute, tour.stops[end - 1].minute, k, place, tour.stops[end - 1].site)
        for k, tour in enumerate(tours)
        for start, end in pairwise(tour.trip_ends)
        for place in range(start, end - 1)
    ]
    return [entry[2:] for entry in sorted(found)]


def _on_time(problem: Problem) -> list[Tour]:
    """Each order up to its first trip that lacks its bay, its people or its places."""
    left, occupancy, orders = Residual(problem), Occupancy(problem), drivable(problem)
    kept = [0] * len(orders)
    for _, _, k, start, end in sorted(
        (order.stops[start].minute, order.stops[end - 1].minute, k, start, end)
        for k, order in enumerate(orders)
        for start, end in pairwise(order.trip_ends)
    ):
        role, trip = orders[k].role, orders[k].stops[start:end]
        *pickups, shelter = trip
        aboard = sum(stop.people[0] for stop in pickups)
        if (
            kept[k] == start
            and aboard <= left.room[0, shelter.site]
            and all(stop.people[0] <= left.people[0, stop.site] for stop in pickups)
            and all(occupancy.first_min(role, stop, stop.minute) == stop.minute for stop in trip)
        ):
            kept[k] = end
            left.room[:, shelter.site] -= aboard
            for stop in pickups:
                left.people[:, stop.site] -= stop.people
            for stop in trip:
                occupancy.book(role, stop)
    return [order.first(stops) for order, stops in zip(orders, kept, strict=True)]


def drivable(problem: Problem, *, later: bool = False) -> list[Tour]:
    """Each order up to its first trip that its bus could not make alone: on time, or if need be `later`."""
    return [order.first(_drivable_stops(problem, order, later)) for order in problem.orders]


def _drivable_stops(problem: Problem, order: Tour, later: bool) -> int:
    role, made = order.role, driven(problem, order).stops
    suits, deadlines = problem.vehicle(role.group).suits, problem.stops.clear_by_min
    most = 1 if problem.pickups_per_trip is None else problem.pickups_per_trip[role.group]
    for start, end in pairwise(order.trip_ends):
        *pickups, shelter = made[start:end]
        if not (
            (shelter.minute < NO_ROAD if later else made[start:end] == order.stops[start:end])
            and len(pickups) <= most
            and all(problem.room_for(role.group, stop.site, pickups) >= 0 for stop in pickups)
            and all(suits[stop.site, shelter.site] for stop in pickups)
            and all(done_min(problem, role, stop) <= deadlines[stop.site] for stop in pickups)
        ):
            return start
    return len(made)
