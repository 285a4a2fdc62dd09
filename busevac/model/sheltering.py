"""How many people can get to shelters, by counting alone."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from busevac.model.arrays import NO_ROAD, Flags, Ints
from busevac.model.problem import Problem

_SOURCE, _SINK = 0, 1


def earliest_at_pickups(problem: Problem) -> Ints:
    """When the first bus that can serve each pickup can be there, straight or by way of shelters."""
    if problem.timing:
        leaves = problem.earliest_by_the_clock[:, : problem.pickups]
        there = leaves - np.array([vehicle.stay_min for vehicle in problem.vehicles])
        return np.asarray(there.min(axis=0, initial=NO_ROAD, where=leaves < NO_ROAD))
    problem, earliest = problem.with_short_cuts, np.full(problem.pickups, NO_ROAD)
    for index, vehicle in enumerate(problem.vehicles):
        groups = (problem.vehicle_of == index) & (problem.buses > 0)
        there = problem.first_pickup_min(waits=False)[groups].min(axis=0, initial=NO_ROAD)
        while True:  # a table of times may hold short cuts
            at_shelters = (there[:, None] + vehicle.carry_min).min(axis=0, initial=NO_ROAD)
            later = (at_shelters[:, None] + vehicle.shelter_to_pickup).min(axis=0, initial=NO_ROAD)
            if (there <= later).all():
                break
            there = np.minimum(there, later)
        serves = (vehicle.carry_min < NO_ROAD).any(axis=1)
        earliest = np.minimum(earliest, np.where(serves, there, NO_ROAD))
    return earliest


def most_in_time(problem: Problem) -> Ints:
    """No more people can leave each pickup by its deadline (turnout × pickup)."""
    most, stops = problem.people.copy(), problem.stops
    if (stops.clear_by_min >= NO_ROAD).all():
        return most
    window = stops.clear_by_min - earliest_at_pickups(problem)
    for pickup in np.flatnonzero(stops.clear_by_min < NO_ROAD).tolist():
        if window[pickup] < (board_min := problem.stay_min[pickup]):
            most[:, pickup] = 0
        elif board_min:
            seats = window[pickup] // board_min * stops.bays[pickup] * problem.largest_bus[pickup]
            most[:, pickup] = most[:, pickup].clip(max=seats)
        if (deadline := stops.clear_by_min[pickup]) < stops.all_come_min[pickup]:
            come = [stops.ready(pickup, people)[deadline] for people in problem.people[:, pickup].tolist()]
            most[:, pickup] = np.minimum(most[:, pickup], come)
    return most


def most_sheltered(people: Ints, room: Ints, seats: Ints, start: Ints | None = None) -> Ints:
    """As many people as possible by pickup and shelter, within `seats`, changing `start` only to fit more."""
    start = np.zeros_like(seats) if start is None else start
    change = maximum_flow(_residual(people, room, seats, start), _SOURCE, _SINK).flow
    return start + change[2 : 2 + len(people), 2 + len(people) :].toarray()


def _residual(people: Ints, room: Ints, seats: Ints, sent: Ints) -> csr_array:
    """How many more people can go from source to pickups, on to shelters or back, and on to the sink."""
    pickups, shelters = slice(2, 2 + len(people)), slice(2 + len(people), None)
    limit = np.zeros((2 + sum(seats.shape),) * 2, dtype=np.int32)
    limit[_SOURCE, pickups], limit[shelters, _SINK] = people - sent.sum(axis=1), room - sent.sum(axis=0)
    limit[pickups, shelters], limit[shelters, pickups] = np.minimum(seats - sent, people.sum()), sent.T
    return csr_array(limit)


def bottleneck(people: Ints, room: Ints, roads: Flags) -> tuple[int, Flags, Flags]:
    """How many find no place, and by the minimum cut the pickups and the shelters that this concerns."""
    seats = roads * (people.sum() + 1)
    sent = most_sheltered(people, room, seats)
    residual = _residual(people, room, seats, sent)
    crowded = np.zeros(residual.shape[0], dtype=bool)
    crowded[breadth_first_order(residual, _SOURCE, return_predecessors=False)] = True
    return int(people.sum() - sent.sum()), crowded[2 : 2 + len(people)], crowded[2 + len(people) :]
