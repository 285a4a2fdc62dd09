"""For a re-plan: as much of what drivers were told as is still possible."""

import numpy as np

from busevac.model.arrays import NO_ROAD
from busevac.model.problem import Problem
from busevac.solvers.core.occupancy import Occupancy
from busevac.solvers.core.residual import Residual
from busevac.solvers.core.timetable import timetabled
from busevac.solvers.core.tours import Ride, Tour, drives_of, tours_from_buses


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
    broken = sum(
        len(tour.trips) < len(told.routes[0]) for tour, told in zip(orders, problem.orders, strict=True)
    )
    if problem.max_calls or len(orders) < problem.buses.sum():
        return broken > problem.max_calls
    seats = np.zeros(problem.pickups, dtype=np.int64)
    for role, rides, *_ in orders:
        np.add.at(seats, [pickup for pickup, *_ in rides], problem.seats[role.group])
    return broken > 0 or bool((problem.people - seats).clip(min=0).sum() > problem.may_stay)


def _lightened(problem: Problem, orders: list[Tour]) -> list[Tour]:
    """Where people or places are short, the last rides take fewer. A bus left with nobody stops there."""
    left, loads = Residual(problem, orders), [[people[0] for *_, people in tour.trips] for tour in orders]
    rides = [(slot, k, place) for k, tour in enumerate(orders) for place, slot in enumerate(tour.slots)]
    for least in 1, 0:
        for _, k, place in sorted(rides, reverse=True):
            pickup, shelter, _ = orders[k].trips[place]
            short = -min(left.people.item(0, pickup), left.room.item(0, shelter))
            if (fewer := min(short, loads[k][place] - least)) > 0:
                loads[k][place] -= fewer
                left.people[0, pickup] += fewer
                left.room[0, shelter] += fewer
    lighter = []
    for tour, people in zip(orders, loads, strict=True):
        whole = next(
            (trip.start for trip in tour.whole_trips if not all(people[k] for k in trip)), len(people)
        )
        trips: list[Ride] = [(p, s, (n,)) for (p, s, _), n in zip(tour.trips, people, strict=True)]
        lighter.append(tour._replace(trips=trips).first(whole))
    return lighter


def _on_time(problem: Problem) -> list[Tour]:
    """Each order up to its first trip that lacks its bay, its people or its places."""
    left, occupancy, orders = Residual(problem), Occupancy(problem), drivable(problem)
    kept = [0] * len(orders)
    trips = [
        (t.slots[trip.start], k, trip.start, trip) for k, t in enumerate(orders) for trip in t.whole_trips
    ]
    for _, index, start, trip in sorted(trips, key=lambda entry: entry[:3]):
        role, rides, slots, _ = order = orders[index]
        shelter, alights, aboard = rides[start][1], slots[start][1], sum(rides[k][2][0] for k in trip)
        if (
            kept[index] == start
            and aboard <= left.room[0, shelter]
            and all(rides[k][2][0] <= left.people[0, rides[k][0]] for k in trip)
            and all(
                occupancy.boarding_min(role, rides[k][0], rides[k][2], slots[k][0]) == slots[k][0]
                for k in trip
            )
            and occupancy.alighting_min(role, shelter, alights) == alights
        ):
            kept[index] = trip.stop
            left.room[:, shelter] -= aboard
            for k in trip:
                occupancy.book(role, rides[k], slots[k], alights=order.alights(k))
                left.people[:, rides[k][0]] -= rides[k][2]
    return [tour.first(rides) for tour, rides in zip(orders, kept, strict=True)]


def drivable(problem: Problem, *, later: bool = False) -> list[Tour]:
    """Each order up to its first trip that its bus could not make alone: on time, or if need be `later`."""
    return [
        order.first(_drivable_rides(problem, order, later))
        for order in tours_from_buses(problem, problem.orders)
    ]


def _drivable_rides(problem: Problem, order: Tour, later: bool) -> int:
    group, drives = order.role.group, drives_of(problem, order)
    vehicle, clock = problem.vehicle(group), order.role.start_min(problem)
    most = 1 if problem.pickups_per_trip is None else problem.pickups_per_trip[group]
    for trip in order.whole_trips:
        fits = len(trip) <= most and sum(order.trips[k][2][0] for k in trip) <= problem.seats[group]
        for k in trip:
            (pickup, shelter, _), (boards, alights) = order.trips[k], order.slots[k]
            there = max(clock + drives[k][0], boards)
            clock = there + vehicle.stay_min.item(pickup)
            fits &= (later or there == boards) and clock <= problem.stops.clear_by_min[pickup]
            fits &= vehicle.suits[pickup, shelter]
        clock = max(clock + drives[trip[-1]][1], alights)
        if not fits or clock >= NO_ROAD or not (later or clock == alights):
            return trip.start
        clock += vehicle.alight_min
    return len(order.trips)
