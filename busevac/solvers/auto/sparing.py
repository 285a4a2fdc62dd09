"""Fleet minimisation: takes buses out of a plan, and lets ruin and recreate share out their trips."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from busevac.model.arrays import NO_ROAD, Flags, Ints
from busevac.model.problem import Problem
from busevac.model.tour import Role, Tour
from busevac.solvers.auto.methods import annealing_from
from busevac.solvers.auto.params import Params
from busevac.solvers.core.clock import Clock
from busevac.solvers.core.residual import Residual
from busevac.solvers.core.tours import done_min, finish, people_in, timed

_TRY_SHARE = 0.35  # of the time that is left
_HARDER, _MOST_STEPS = 2, 1_000_000  # after each failure


def fleet_of(problem: Problem, tours: Sequence[Tour]) -> Ints:
    """By group: the buses that drive, in the turnout that takes most."""
    return np.asarray(problem.buses - Residual(problem, [t for t in tours if t.stops]).buses.min(axis=0))


def urgent(problem: Problem) -> Flags:
    """The pickups that are served first, or have a deadline."""
    return problem.first | (problem.stops.clear_by_min < NO_ROAD)


def spared(
    clock: Clock, tours: list[Tour], end_min: int, params: Params, rng: np.random.Generator, patience: int
) -> list[Tour]:
    """Tours of as few buses as were found to end by then. It ends at `patience` failures in a row.

    Unless the plan may end later than it does, no urgent pickup is served later either.
    """
    problem, first_min = clock.search.problem, np.inf
    if end_min <= max(finish(problem, tour)[0] for tour in tours):
        problem, first_min = _cleared_no_later(problem, tours), _arrivals_of_the_first(problem, tours)

    def without(count: int, group: int | None) -> list[Tour] | None:
        fleet, kept = _fewer(problem, _promoted(problem, tours), count, group)
        smaller = clock.search.variant(replace(problem, buses=fleet), relaxes=False, restricts=False)
        if not (clock.left and _has_the_seats(smaller.problem, end_min)):
            return None
        smaller.prove(end_min)
        allowed = Clock(smaller, clock.share(_TRY_SHARE).until)
        annealing = annealing_from(allowed, kept, params.sparing(problem), rng, steps)
        found = annealing.fit(end_min) if annealing else None
        return found if found and _arrivals_of_the_first(problem, found) <= first_min else None

    steps, count, in_vain = params.sparing_steps * (50 + problem.trips // len(problem.people)), 1, 0
    while clock.left and in_vain < patience:
        groups = list(dict.fromkeys(tour.role.group for tour in _idlest_first(problem, tours)))
        if found := without(count, groups[in_vain % len(groups)] if count == 1 else None):
            tours, count, in_vain = found, min(2 * count, len(found) // 8 + 1), 0
        elif count > 1:
            count = count // 4 + 1
        else:
            steps, in_vain = min(steps * _HARDER, _MOST_STEPS), in_vain + 1
    return tours


def _has_the_seats(problem: Problem, end_min: int) -> bool:
    """If every trip were the shortest."""
    quickest = problem.with_short_cuts
    carry_min = quickest.carry_min.min()
    cycle_min = carry_min + quickest.shelter_to_pickup.min()
    spare_min = end_min - quickest.first_pickup_min(waits=False).min(axis=1) - carry_min
    trips = spare_min // cycle_min + 1 if cycle_min else problem.people.sum()
    seats = problem.buses * problem.seats * np.clip(trips, 0, problem.people.sum())
    return bool(seats.sum() >= max(problem.people.sum(axis=1).max() - problem.may_stay, 1))


def _idlest_first(problem: Problem, tours: Sequence[Tour]) -> list[Tour]:
    driving = (tour for tour in tours if tour.stops)
    return sorted(driving, key=lambda tour: people_in([tour]) / len(tour.role.turnouts(problem)))


def _fewer(problem: Problem, tours: Sequence[Tour], count: int, group: int | None) -> tuple[Ints, list[Tour]]:
    """The fleet without so many of the idlest buses, of this group or of any, and the others' tours."""
    kept, fleet = _idlest_first(problem, tours), fleet_of(problem, tours)
    driving = problem.buses - Residual(problem, kept).buses
    for _ in range(count):
        if not (own := [tour for tour in kept if group in (None, tour.role.group)] or kept):
            break
        fleet[taken := own[0].role.group] -= 1
        for tour in own:
            turnouts = list(tour.role.turnouts(problem))
            if tour.role.group == taken and (driving[turnouts, taken] > fleet[taken]).any():
                driving[turnouts, taken] -= 1
                kept.remove(tour)
    return fleet, kept


def _promoted(problem: Problem, tours: Sequence[Tour]) -> list[Tour]:
    """Idle buses take the tours of those that are smaller or come later, and so have room for more."""
    idle, there = problem.buses - fleet_of(problem, tours), problem.first_pickup_min(waits=False)
    room = np.column_stack([problem.seats, problem.places])

    def better(tour: Tour) -> Iterator[int]:
        own, pickup = tour.role.group, tour.stops[0].site
        for group in np.flatnonzero(idle * (problem.vehicle_of == problem.vehicle_of[own])).tolist():
            gains = np.append(room[group] - room[own], there[own, pickup] - there[group, pickup])
            if (gains >= 0).all() and gains.any():
                yield group

    promoted = []
    for tour in reversed(_idlest_first(problem, tours)):
        if tour.role.turnout is None and (group := next(better(tour), None)) is not None:
            idle[group] -= 1
            tour = Tour(Role(group), tour.stops)
        promoted.append(tour)
    return promoted


def _cleared_no_later(problem: Problem, tours: Sequence[Tour]) -> Problem:
    cleared = np.zeros(problem.pickups, dtype=np.int64)
    for tour in tours:
        for stop, _ in timed(problem, tour).rides:
            cleared[stop.site] = max(cleared[stop.site], done_min(problem, tour.role, stop))
    deadlines = np.where(urgent(problem) & (cleared > 0), cleared, problem.stops.clear_by_min)
    return replace(problem, stops=replace(problem.stops, clear_by_min=deadlines))


def _arrivals_of_the_first(problem: Problem, tours: Sequence[Tour]) -> int:
    return sum(
        sum(pickup.people) * done_min(problem, tour.role, shelter)
        for tour in (tours if problem.first.any() else ())
        for pickup, shelter in timed(problem, tour).rides
        if problem.first[pickup.site]
    )
