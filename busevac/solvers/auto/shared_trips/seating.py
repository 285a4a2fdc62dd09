"""The part of the integer program that puts the people on the trips that are made."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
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


class _Alike(NamedTuple):
    size: tuple[int, ...]  # seats, and the places for each need
    called: frozenset[int]
    shelter: int


class Seating:
    """Each stop takes one person, and the others are a flow. Trips that are alike share its variables."""

    def __init__(self, problem: Problem, program: Program, choices: Iterable[Choice]) -> None:
        self._problem, people = problem, problem.people[0]
        alike: dict[_Alike, list[int]] = defaultdict(list)
        self._sizes = [*map(tuple, np.column_stack([problem.seats, problem.places]).tolist())]
        for group, trips, made in choices:
            for trip, variable in zip(trips, made.tolist(), strict=True):
                alike[self._kind(group, trip)].append(variable)
        carried, housed = program.constraints(people, people), program.constraints(upper=problem.capacity)
        program.add(carried, staying := program.variables(people))
        program.add(program.constraints(upper=problem.may_stay), staying)
        program.add(program.constraints(upper=problem.first_may_stay), staying[problem.first])

        # Capacity cuts: enough trips call in each set of pickups, and end in each set of shelters.
        sources, sinks = _subsets(problem.pickups), _subsets(len(problem.capacity))
        leaving, coming = sources @ people, people.sum() - ~sinks @ problem.capacity
        seats = problem.seats_for(~(sources @ ~problem.needs))  # by the needs that all of a set have
        largest = (seats * (problem.serves @ sources.T)).max(axis=0, initial=1)
        calling = program.constraints(-((leaving - problem.may_stay) // -largest))
        ending = program.constraints(-((coming - problem.may_stay) // -largest.max()))

        self._others = {}
        for kind, variables in alike.items():
            (size, *places), pickups, shelter = kind.size, sorted(kind.called), kind.shelter
            needs = problem.needs[pickups]
            count = program.variables(people[pickups].min(), whole=True)
            program.add(program.constraints(0, 0), [count.item(), *variables], [-1] + [1] * len(variables))
            self._others[kind] = others = program.variables(people[pickups] - 1, whole=bool(needs.any()))
            for rows in carried[pickups], housed[shelter]:
                program.add(rows, others)
                program.add(rows, np.broadcast_to(count, others.shape))
            spare = min(size, people[pickups].sum()) - len(pickups)
            program.require((), (others, 1), (count, -spare), most=0)
            for has_need, most in zip(needs.T, places, strict=True):
                if has_need.any():
                    program.require((), (others[has_need], 1), (count, has_need.sum() - most), most=0)
            for few in np.flatnonzero((people[pickups] > 1) & (people[pickups] - 1 < spare)):
                program.require((), (others[few], 1), (count, 1 - people[pickups[few]]), most=0)
            program.add(calling[sources[:, pickups].any(axis=1)], count)
            program.add(ending[sinks[:, shelter]], count)

    def tours(self, values: Ints, routes: Iterable[tuple[int, Sequence[Candidate]]]) -> list[Tour]:
        """For each bus's group and trips. None at all if the people do not fit the places of single trips."""
        routes, problem = list(routes), self._problem
        counts = Counter(self._kind(group, trip) for group, trips in routes for trip in trips)
        shares = {kind: self._shares(kind, values[self._others[kind]], n) for kind, n in counts.items()}
        tours = []
        for group, trips in routes:
            stops: list[Stop] = []
            for trip in trips:
                others = next(shares[self._kind(group, trip)])
                boarding = [Stop(pickup, (1 + others[pickup],)) for pickup in trip.pickups]
                if any(problem.room_for(group, pickup, boarding) < 0 for pickup in trip.pickups):
                    return []
                stops += *boarding, Stop(trip.shelter)
            tours.append(Tour(Role(group), tuple(stops)))
        return tours

    def _kind(self, group: int, trip: Candidate) -> _Alike:
        return _Alike(self._sizes[group], frozenset(trip.pickups), trip.shelter)

    def _shares(self, kind: _Alike, others: Ints, trips: int) -> Iterator[Counter[int]]:
        """For each of so many trips, its people by pickup beyond the first of each.

        Those with needs are dealt round like cards. In the order of a Gray code, all with one need come in
        a row and so are spread evenly, unless three needs overlap.
        """
        pickups, spare = np.array(sorted(kind.called)), kind.size[0] - len(kind.called)
        needs = self._problem.needs[pickups]
        commonest = needs[:, np.argsort(-needs.sum(axis=0))]
        order = np.lexsort([pickups, *np.logical_xor.accumulate(commonest, axis=1).T[::-1]])
        queue = pickups[order].repeat(others[order]).tolist()
        for trip in range(trips):
            yield Counter(queue[trip::trips] if needs.any() else queue[trip * spare : (trip + 1) * spare])


def _subsets(count: int) -> Flags:
    sizes = range(1, count + 1) if count <= _MOST_CUT_SITES else (1, count)
    return np.array(
        [np.isin(range(count), some) for size in sizes for some in combinations(range(count), size)]
    )
