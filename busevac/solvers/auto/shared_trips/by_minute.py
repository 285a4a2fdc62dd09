"""Buses flow from shelter to shelter over time, on arcs that are whole trips. It is the tighter."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from busevac.model.arrays import NO_ROAD, Ints
from busevac.model.problem import Problem
from busevac.model.tour import Tour
from busevac.solvers.auto.shared_trips.enumeration import Candidate
from busevac.solvers.auto.shared_trips.seating import Choice, Seating
from busevac.solvers.core.highs import Program
from busevac.solvers.core.timetable import timetabled
from busevac.solvers.core.tours import driven

Shape = tuple[int, int, int, int]  # all of a candidate but its pickups


class _Layer(NamedTuple):
    """The buses of one group."""

    choice: Choice
    arcs: dict[Shape, tuple[Ints, Ints]]  # the minutes at which they may set off, and a variable for each
    unloading: Ints  # the minute at which they stand empty × shelter


class ByMinute:
    """It knows the deadlines and the shelters' bays exactly."""

    def __init__(self, problem: Problem, trips: dict[int, list[Candidate]], horizon: int) -> None:
        self._problem, self._horizon, self.program = problem, horizon, Program()
        self._queues = problem.queues[problem.pickups :] & (
            problem.stops.bays[problem.pickups :] < problem.buses.sum()
        )
        bays = problem.stops.bays[problem.pickups :][self._queues]
        self._bays = self.program.constraints(upper=np.tile(bays, (horizon, 1)))
        self._layers = [self._layer(group, trips[group]) for group in trips]
        self._seating = Seating(problem, self.program, [layer.choice for layer in self._layers])

    @staticmethod
    def size(problem: Problem, trips: dict[int, list[Candidate]], horizon: int) -> int:
        """At most."""
        shelters = len(problem.capacity)
        shapes = [shape for each in trips.values() for shape in {trip[:4] for trip in each}]
        arcs = sum(1 + latest_min for origin, _, _, latest_min in shapes if origin < shelters)
        return min(arcs + 3 * horizon * shelters * len(trips), NO_ROAD)

    def _layer(self, group: int, trips: list[Candidate]) -> _Layer:
        program, buses, shelters = self.program, self._problem.buses.item(group), len(self._problem.capacity)
        people, alight_min = self._problem.people[0], self._problem.vehicle(group).alight_min
        most = [people[list(trip.pickups)].min() for trip in trips]
        made = program.variables(most, cost=[trip.minutes for trip in trips], whole=True)
        # A bus can make any number of trips that take no time in one minute.
        at_once = buses if all(trip.minutes for trip in trips) else people.sum()
        of_shape: dict[Shape, list[int]] = defaultdict(list)
        for trip, variable in zip(trips, made.tolist(), strict=True):
            of_shape[trip[:4]].append(variable)
        reached = self._reached(list(of_shape))
        come, free = (
            program.constraints(np.zeros(reached.shape), 0),
            program.constraints(-buses * _depot(reached)),
        )
        arcs = {}
        for (origin, shelter, minutes, latest_min), variables in of_shape.items():
            starts = np.flatnonzero(reached[: latest_min + 1, origin])
            flow = program.variables(np.full(len(starts), at_once), whole=True)
            program.require((), (flow, 1), (np.array(variables), -1), least=0, most=0)
            program.add(free[starts, origin], flow, -1)
            program.add(come[starts + minutes, shelter], flow)
            arcs[origin, shelter, minutes, latest_min] = starts, flow
        unloading = program.variables(at_once * reached[:, :shelters], whole=True)
        program.add(come[:, :shelters], unloading, -1)
        program.add(free[:, :shelters], unloading)
        queuing = program.variables(buses * reached[:-1, :shelters] * self._queues)
        program.add(come[:-1, :shelters], queuing, -1)
        program.add(come[1:, :shelters], queuing)
        for before in range(1, min(alight_min, self._horizon) + 1):
            program.add(self._bays[: self._horizon + 1 - before], unloading[before:, self._queues])
        return _Layer(Choice(group, trips, made), arcs, unloading)

    def _reached(self, shapes: list[Shape]) -> Ints:
        """Where a bus can be free (minute × origin)."""
        reached = _depot(np.zeros((self._horizon + 1, len(self._queues) + 1), dtype=np.int64))
        origins, shelters, minutes, latest_min = np.array(shapes, dtype=np.int64).reshape(-1, 4).T
        for now in range(self._horizon + 1):
            reached[now, :-1] |= reached[max(now - 1, 0), :-1] * self._queues
            for _ in range(reached.shape[1] if (minutes == 0).any() else 1):
                going = (reached[now, origins] > 0) & (now <= latest_min)
                reached[now + minutes[going], shelters[going]] = 1
        return reached

    def tours(self, values: Ints) -> list[Tour] | None:
        routes = [(layer.choice.group, way) for layer in self._layers for way in self._ways(layer, values)]
        tours = self._seating.tours(values, ((group, [trip for trip, _ in way]) for group, way in routes))
        timed = []
        for tour, (group, way) in zip(tours, routes, strict=True):
            alights = (end - self._problem.vehicle(group).alight_min for _, end in way)
            stops = driven(self._problem, tour).stops
            timed.append(Tour(tour.role, tuple(s.at(next(alights)) if s.at_shelter else s for s in stops)))
        return timetabled(self._problem, timed)

    def _ways(self, layer: _Layer, values: Ints) -> Iterator[list[tuple[Candidate, int]]]:
        """Each bus's trips, and when it stands empty after each."""
        unused: dict[Shape, list[Candidate]] = defaultdict(list)
        leaving, ends = defaultdict(list), {}
        for trip, count in zip(layer.choice.trips, values[layer.choice.made].tolist(), strict=True):
            unused[trip[:4]] += [trip] * count
        for shape, (starts, flow) in layer.arcs.items():
            for start in np.repeat(starts, values[flow]).tolist():
                leaving[start, shape[0]].append(unused[shape].pop())
        for shelter, unloading in enumerate(values[layer.unloading].T):
            ends[shelter] = np.repeat(np.arange(len(unloading)), unloading).tolist()
        while leaving[place := (0, len(self._queues))]:
            way = []
            while leaving[place]:
                trip = leaving[place].pop()
                end = next(end for end in ends[trip.shelter] if end >= place[0] + trip.minutes)
                ends[trip.shelter].remove(end)
                way.append((trip, end))
                place = end, trip.shelter
            yield way


def _depot(nodes: Ints) -> Ints:
    """1 for the depot at minute 0, in the shape of the nodes."""
    marks = np.zeros_like(nodes)
    marks[0, -1] = 1
    return marks
