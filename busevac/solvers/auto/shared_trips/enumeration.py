"""Every trip that a bus could make, with the best orders of its pickups (Held and Karp, 1962)."""

from collections import defaultdict
from functools import partial
from typing import NamedTuple

import numpy as np

from busevac.model.arrays import NO_ROAD, Ints
from busevac.model.problem import Problem
from busevac.model.sheltering import earliest_at_pickups

_MOST_MINUTES = 2_000  # past such a horizon, drives count with their least times
_Timed = tuple[
    Ints, tuple[int, ...]
]  # when a bus leaves the last of these pickups, by its minute of starting


class _Way(NamedTuple):
    minutes: int
    latest_min: int  # to set off, for its deadlines and the horizon
    pickups: tuple[int, ...]


class Candidate(NamedTuple):
    origin: int  # a shelter, or after those the depot
    shelter: int
    minutes: int  # until it stands empty; from the depot they count from minute 0
    latest_min: int
    pickups: tuple[int, ...]


def candidates(problem: Problem, group: int, horizon: int, most: int) -> list[Candidate] | None:
    """Those that could end by `horizon`. None if they are more than `most`."""
    assert problem.pickups_per_trip is not None
    if problem.timing and horizon <= _MOST_MINUTES:
        return _by_the_clock(problem, group, horizon, most)
    vehicle, deadlines = problem.vehicle(group), problem.stops.clear_by_min.clip(max=horizon).tolist()
    stay, onward = vehicle.stay_min.tolist(), (vehicle.pickup_to_shelter + vehicle.alight_min).tolist()
    suits = vehicle.suits & (problem.capacity > 0) & (problem.people[0, :, None] > 0)
    at_shelters = (earliest_at_pickups(problem)[:, None] + problem.with_short_cuts.carry_min).min(axis=0)
    fetch_min = [*vehicle.shelter_to_pickup, problem.first_pickup_min(waits=False)[group]]
    trips: dict[tuple[int, int, frozenset[int]], list[_Way]] = defaultdict(list)
    for origin, start in enumerate([*at_shelters.tolist(), 0]):
        ways = [_Way(0, horizon, ())]
        for _ in range(min(problem.pickups_per_trip[group], problem.seats[group])):
            longer: dict[tuple[frozenset[int], int], list[_Way]] = defaultdict(list)
            for so_far, latest_min, order in ways:
                drives = (vehicle.between[order[-1]] if order else fetch_min[origin]).tolist()
                for p in set(range(problem.pickups)).difference(
                    order, _without_a_place(problem, group, order)
                ):
                    minutes = so_far + drives[p] + stay[p]
                    if start <= (latest := min(latest_min, deadlines[p] - minutes)):
                        _keep_best(longer[frozenset([*order, p]), p], _Way(minutes, latest, (*order, p)))
                if len(longer) > 4 * most:
                    return None
            ways = []
            for (called, last), best in longer.items():
                for shelter in (shelters := np.flatnonzero(suits[list(called)].all(axis=0)).tolist()):
                    for so_far, latest_min, order in best:
                        minutes = so_far + onward[last][shelter]
                        if start <= (latest := min(latest_min, horizon - minutes)):
                            _keep_best(trips[origin, shelter, called], _Way(minutes, latest, order))
                ways += best if shelters else []
            if len(trips) > most:
                return None
    return [Candidate(origin, shelter, *way) for (origin, shelter, _), ways in trips.items() for way in ways]


def _by_the_clock(problem: Problem, group: int, horizon: int, most: int) -> list[Candidate] | None:
    """A trip has a candidate for each time that it can take. Starting sooner counts as no slower."""
    assert problem.pickups_per_trip is not None
    vehicle, shelters = problem.vehicle(group), len(problem.capacity)
    arrivals = partial(problem.arrivals, problem.vehicle_of.item(group))
    suits = vehicle.suits & (problem.capacity > 0) & (problem.people[0, :, None] > 0)
    trips: dict[tuple[int, int, frozenset[int]], list[_Way]] = defaultdict(list)
    for origin in range(shelters + 1):
        starts = np.arange(horizon + 1) if origin < shelters else problem.start_min(waits=False)[[group]]
        place = problem.pickups + origin + group * (origin == shelters)
        ways: list[_Timed] = [(starts, ())]
        for _ in range(min(problem.pickups_per_trip[group], problem.seats[group])):
            longer: dict[tuple[frozenset[int], int], list[_Timed]] = defaultdict(list)
            for clock, order in ways:
                there = arrivals(order[-1] if order else place, np.arange(problem.pickups)[:, None], clock)
                leaves = there + vehicle.stay_min[:, None]
                leaves[leaves > problem.stops.clear_by_min.clip(max=horizon)[:, None]] = NO_ROAD
                in_time = set(np.flatnonzero(leaves[:, 0] < NO_ROAD).tolist())
                for p in in_time.difference(order, _without_a_place(problem, group, order)):
                    rivals = longer[frozenset([*order, p]), p]
                    if not any((other <= leaves[p]).all() for other, _ in rivals):
                        rivals[:] = [way for way in rivals if (way[0] < leaves[p]).any()]
                        rivals.append((leaves[p], (*order, p)))
                if len(longer) > most:
                    return None
            ways = [
                way
                for (called, _), best in longer.items()
                if suits[list(called)].all(axis=0).any()
                for way in best
            ]
            for clock, order in ways:
                for shelter in np.flatnonzero(suits[list(order)].all(axis=0)).tolist():
                    ends = arrivals(order[-1], problem.pickups + shelter, clock) + vehicle.alight_min
                    minutes = (ends - np.arange(len(ends)))[ends <= horizon]
                    for start in np.flatnonzero(np.diff(minutes, append=NO_ROAD) > 0).tolist():
                        _keep_best(
                            trips[origin, shelter, frozenset(order)], _Way(minutes.item(start), start, order)
                        )
                if len(trips) > most:
                    return None
    return [Candidate(origin, shelter, *way) for (origin, shelter, _), ways in trips.items() for way in ways]


def _without_a_place(problem: Problem, group: int, called: tuple[int, ...]) -> list[int]:
    """The pickups for whose people no place is left, once one person has boarded at each of these."""
    if not problem.needs.size:
        return []
    full = problem.needs[list(called)].sum(axis=0) >= problem.places[group]
    return np.flatnonzero(problem.needs @ full).tolist()


def _keep_best(ways: list[_Way], new: _Way) -> None:
    """A slower one stays only if it may start later."""
    if not any(way.minutes <= new.minutes and way.latest_min >= new.latest_min for way in ways):
        ways[:] = [way for way in ways if way.minutes < new.minutes or way.latest_min > new.latest_min]
        ways.append(new)
