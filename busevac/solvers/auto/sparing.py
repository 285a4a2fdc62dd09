"""Fleet minimisation: takes buses out of a plan, and lets ruin and recreate share out their trips."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from busevac.model.arrays import NO_ROAD, Flags, Ints
from busevac.model.problem import Problem
from busevac.model.tour import Role, Tour
from busevac.solvers.auto.flow.formulation import Verdict
from busevac.solvers.auto.flow.horizon import plan_within
from busevac.solvers.auto.methods import annealing_from
from busevac.solvers.auto.params import Params
from busevac.solvers.core.clock import Clock
from busevac.solvers.core.residual import Residual
from busevac.solvers.core.tours import done_min, driven, finish, people_in, timed

_TRY_SHARE = 0.35  # of the time that is left
_MOST_STEPS = 1_000_000  # they double after each failure
_MOST_FLEETS = 6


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

    def fitted(fleet: Ints, kept: list[Tour]) -> Verdict:
        smaller = clock.search.variant(replace(problem, buses=fleet), relaxes=False, restricts=False)
        smaller.prove(end_min)
        verdict = _within(Clock(smaller, clock.share(_TRY_SHARE).until), kept, params, rng, steps)
        is_slower = verdict.tours and _arrivals_of_the_first(problem, verdict.tours) > first_min
        return Verdict() if is_slower else verdict

    steps, count = params.sparing_steps * (50 + problem.trips // len(problem.people)), 1
    fleets, in_vain = _smaller_fleets(problem, tours, count), 0
    while clock.left and fleets and in_vain < patience:
        verdict = fitted(*(tried := fleets.pop(0)))
        if verdict.tours:
            tours, in_vain = verdict.tours, 0
            fleets = _smaller_fleets(problem, tours, count := min(2 * count, len(tours) // 8 + 1))
        elif count > 1:
            fleets = _smaller_fleets(problem, tours, count := count // 4 + 1)
        elif not verdict.impossible:
            fleets, in_vain, steps = [*fleets, tried], in_vain + 1, min(2 * steps, _MOST_STEPS)
    return tours


def _within(clock: Clock, start: list[Tour], params: Params, rng: np.random.Generator, steps: int) -> Verdict:
    """Tours that end by the search's bound. The flow settles a tiny case."""
    problem, end_min, flow = clock.search.problem, clock.search.bound_min, params.flow
    if not _has_the_seats(problem, end_min):
        return Verdict(impossible=True)
    if problem.trips <= flow.few_trips and not problem.shares_trips and params.uses("flow"):
        hurried = bool(problem.first.any())
        verdict = plan_within(problem, end_min, clock.first(flow.brief_s), flow.tiny, early_arrivals=hurried)
        if verdict.impossible or clock.search.offer(verdict.tours):
            return verdict._replace(tours=clock.search.best if clock.search.best_min <= end_min else None)
    annealing = annealing_from(clock, start, params.sparing(problem), rng, steps)
    return Verdict(annealing.fit(end_min) if annealing else None)


def _smaller_fleets(problem: Problem, tours: Sequence[Tour], count: int) -> list[tuple[Ints, list[Tour]]]:
    """Each has so many buses fewer, and comes with the tours that are left. The likeliest is first."""
    tours = _idlest_first(problem, tours)
    fleets: dict[bytes, tuple[Ints, list[Tour]]] = {}
    for start in _idlest_first(problem, _promoted(problem, tours)), tours:
        for group in dict.fromkeys(tour.role.group for tour in start) if count == 1 else [None]:
            fleet, kept = _fewer(problem, start, count, group)
            fleets.setdefault(fleet.tobytes(), (fleet, kept))
            if len(fleets) == _MOST_FLEETS:
                return list(fleets.values())
    return list(fleets.values())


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
    """The fleet without the buses of the first tours, of this group or of any, and the others' tours."""
    kept, fleet = list(tours), fleet_of(problem, tours)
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
    """Idle buses take over from those that are smaller or come later, the last tours first."""
    idle, there = problem.buses - fleet_of(problem, tours), problem.first_pickup_min(waits=False)
    room = np.column_stack([problem.seats, problem.places])

    def does_better(group: int, tour: Tour) -> bool:
        own, pickup = tour.role.group, tour.stops[0].site
        new, old = problem.vehicle(group), problem.vehicle(own)
        gains = np.append(room[group] - room[own], there[own, pickup] - there[group, pickup])
        if (gains < 0).any() or not gains.any():
            return False
        if problem.pickups_per_trip is not None:  # it must suit everyone on a trip, and may call at as many
            return new is old and bool(problem.pickups_per_trip[group] >= problem.pickups_per_trip[own])
        stops_alike = new.alight_min == old.alight_min and (new.stay_min == old.stay_min).all()
        taken = Tour(Role(group), timed(problem, tour).stops)
        return bool(stops_alike and driven(problem, taken) == taken)

    promoted = []
    for tour in reversed(tours):
        better = (group for group in np.flatnonzero(idle).tolist() if does_better(group, tour))
        if tour.role.turnout is None and (group := next(better, None)) is not None:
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
