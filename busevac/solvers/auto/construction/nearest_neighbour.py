"""A first plan with shared trips: the bus that is free first starts far out, and goes on to near pickups."""

import heapq
from collections.abc import Sequence

import numpy as np

from busevac.model.arrays import NO_ROAD
from busevac.model.problem import Problem
from busevac.model.tour import Stop, Tour
from busevac.solvers.auto.construction.scheduler import NEVER, RANK_MIN
from busevac.solvers.core.residual import Residual
from busevac.solvers.core.tours import finish


def chained(problem: Problem, single: Sequence[Tour]) -> list[Tour]:
    """Takes people to the same shelters as the `single` tours do. It ignores the stops' limits."""
    assert problem.pickups_per_trip is not None
    lots = np.zeros_like(problem.carry_min)
    for pickup, shelter, (load,) in (load for tour in single for load in tour.loads):
        lots[pickup, shelter] += load
    pickups, shelters = lots.nonzero()
    people, needs, fetch_min = lots[pickups, shelters], problem.needs[pickups], problem.fetch_tables()
    carry_min = np.array([vehicle.carry_min[pickups, shelters] for vehicle in problem.vehicles])
    urgency = (carry_min >= NO_ROAD).sum(
        axis=0
    ) * RANK_MIN + carry_min  # what few vehicles can do comes first
    tours = Residual(problem).idle_tours()
    most_stops = problem.pickups_per_trip.clip(max=-(-len(people) // len(tours)))  # a share for each bus
    free = sorted((*finish(problem, tour), index) for index, tour in enumerate(tours))
    while free and people.any():
        _, place, index = heapq.heappop(free)
        role, trip = tours[index].role, list[Stop]()
        kind, seats = problem.vehicle_of.item(role.group), problem.seats.item(role.group)
        places = problem.places[role.group]
        drive_min, may_join = fetch_min[kind, place, pickups], carry_min[kind] < NO_ROAD
        while seats and len(trip) < most_stops[role.group]:
            scores = np.where(
                may_join & (people > 0) & (drive_min < NO_ROAD), 2 * drive_min - urgency[kind], NEVER
            )
            if scores[lot := scores.argmin()] == NEVER:
                break
            shelter = shelters.item(lot)
            load = min(problem.room_for(role.group, pickups.item(lot), trip), people.item(lot))
            trip.append(Stop(pickups.item(lot), (load,)))
            people[lot], seats = people[lot] - load, seats - load
            places = places - load * needs[lot]
            drive_min = problem.vehicle(role.group).between[pickups[lot], pickups]
            may_join &= (shelters == shelter) & (drive_min < carry_min[kind]) & ~(needs @ (places == 0))
        if trip:
            tours[index] = tours[index].then(*trip, Stop(shelter))
            heapq.heappush(free, (*finish(problem, tours[index]), index))
    return tours
