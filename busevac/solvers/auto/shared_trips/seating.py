"""The part of the integer program that puts the people on the trips that are made."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from busevac.model.arrays import Flags, Ints
from busevac.model.problem import Problem
from busevac.model.tour import Role, Stop, Tour
from busevac.solvers.auto.shared_trips.enumeration import Candidate
from busevac.solvers.core.highs import Program

_MOST_CUT_SITES = 8  # with more, only single sites and all together get a cut


class Choice(NamedTuple):
    """Variables for how often some buses of a group make each trip."""

    group: int
    trips: list[Candidate]
    made: Ints


class Seating:
    """Each stop takes one person, and the others are a flow. Trips that are alike share its variables."""

    def __init__(self, problem: Problem, program: Program, choices: Iterable[Choice]) -> None:
        self._problem, people = problem, problem.people[0]
        alike: dict[tuple[int, frozenset[int], int], list[int]] = defaultdict(list)
        for group, trips, made in choices:
            for trip, variable in zip(trips, made.tolist(), strict=True):
                alike[problem.seats.item(group), frozenset(trip.pickups), trip.shelter].append(variable)
        carried, housed = program.constraints(people, people), program.constraints(upper=problem.capacity)
        program.add(carried, staying := program.variables(people))
        program.add(program.constraints(upper=problem.may_stay), staying)
        program.add(program.constraints(upper=problem.first_may_stay), staying[problem.first])

        # Capacity cuts: enough trips call in each set of pickups, and end in each set of shelters.
        sources, sinks = _subsets(problem.pickups), _subsets(len(problem.capacity))
        leaving, coming = sources @ people, people.sum() - ~sinks @ problem.capacity
        calling = program.constraints(
            -((leaving - problem.may_stay) // -(sources * problem.largest_bus).max(axis=1))
        )
        ending = program.constraints(-((coming - problem.may_stay) // -problem.largest_bus.max()))

        self._others = {}
        for (seats, called, shelter), variables in alike.items():
            pickups = sorted(called)
            count = program.variables(people[pickups].min(), whole=True)
            program.add(program.constraints(0, 0), [count.item(), *variables], [-1] + [1] * len(variables))
            self._others[seats, called, shelter] = others = program.variables(people[pickups] - 1)
            for rows in carried[pickups], housed[shelter]:
                program.add(rows, others)
                program.add(rows, np.broadcast_to(count, others.shape))
            spare = min(seats, people[pickups].sum()) - len(pickups)
            program.require((), (others, 1), (count, -spare), most=0)
            for few in np.flatnonzero((people[pickups] > 1) & (people[pickups] - 1 < spare)):
                program.require((), (others[few], 1), (count, 1 - people[pickups[few]]), most=0)
            program.add(calling[sources[:, pickups].any(axis=1)], count)
            program.add(ending[sinks[:, shelter]], count)

    def tours(self, values: Ints, routes: Iterable[tuple[int, Sequence[Candidate]]]) -> list[Tour]:
        """For each bus's group and trips."""
        others = {
            key: dict(zip(sorted(key[1]), values[flow].tolist(), strict=True))
            for key, flow in self._others.items()
        }
        tours = []
        for group, trips in routes:
            stops = []
            seats = self._problem.seats.item(group)
            for trip in trips:
                left, spare = others[seats, frozenset(trip.pickups), trip.shelter], seats - len(trip.pickups)
                for pickup in trip.pickups:
                    more = min(spare, left[pickup])
                    left[pickup], spare = left[pickup] - more, spare - more
                    stops.append(Stop(pickup, (1 + more,)))
                stops.append(Stop(trip.shelter))
            tours.append(Tour(Role(group), tuple(stops)))
        return tours


def _subsets(count: int) -> Flags:
    sizes = range(1, count + 1) if count <= _MOST_CUT_SITES else (1, count)
    return np.array(
        [np.isin(range(count), some) for size in sizes for some in combinations(range(count), size)]
    )
