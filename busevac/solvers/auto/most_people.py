"""How many people can be carried at all, when there is no hurry but for the deadlines."""

import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from busevac.model.arrays import NO_ROAD, Flags, Ints
from busevac.model.problem import Problem
from busevac.model.sheltering import most_in_time, most_sheltered
from busevac.model.stops import Visit
from busevac.model.tour import Tour
from busevac.solvers.auto import compiling
from busevac.solvers.auto.column_generation.ticks import retimed
from busevac.solvers.auto.construction.greedy import extended
from busevac.solvers.auto.construction.valid_orders import still_valid
from busevac.solvers.auto.flow.formulation import Flow
from busevac.solvers.auto.methods import annealing_from
from busevac.solvers.auto.params import DEFAULTS, Params
from busevac.solvers.core.clock import Clock
from busevac.solvers.core.timetable import timetabled
from busevac.solvers.core.tours import people_in
from busevac.solvers.search import Search


def settle_for_most(search: Search, params: Params = DEFAULTS) -> None:
    """Lets the search leave behind as many people as it must, and gives it a first plan that does."""
    with search.crediting("most people"):
        for tours, most in _fuller_plans(Clock(search).share(params.shares.most_people), params):
            search.most_people = most
            search.start_from(tours)


def find_any_plan(clock: Clock, params: Params) -> None:
    """Or the proof that there is none."""
    search = clock.search
    with search.crediting("most people"):
        for tours, most in _fuller_plans(clock, params):
            search.offer(tours)
            if most < search.problem.people.sum() - search.problem.may_stay:
                search.prove(NO_ROAD)
                return


def without_the_unreachable(search: Search) -> Search:
    """The same search without those whom every plan leaves. That makes its bounds stronger."""
    problem = search.problem
    if not problem.may_stay:
        return search
    (staying,) = problem.people - most_in_time(problem) * problem.roads.any(axis=1)
    if not staying.any():
        return search
    others = replace(
        without(problem, staying),
        may_stay=problem.may_stay - int(staying.sum()),
        first_may_stay=problem.first_may_stay - int(staying[problem.first].sum()),
    )
    smaller = search.variant(others, relaxes=True)
    smaller.offer(search.best_tours)
    return smaller


def without(problem: Problem, staying: Ints) -> Problem:
    """Those who stay at each pickup still count among those who come."""
    never = [
        Visit(pickup, NO_ROAD, NO_ROAD, people) for pickup, people in enumerate(staying.tolist()) if people
    ]
    stops = replace(problem.stops, settled=(*problem.stops.settled, *never))
    return replace(problem, people=problem.people - staying, stops=stops, may_stay=0, first_may_stay=0)


def _fuller_plans(clock: Clock, params: Params) -> Iterator[tuple[list[Tour], int]]:
    """The fullest tours so far, those to be served first above all, with a number that no plan exceeds."""
    problem, rng = clock.search.problem, np.random.default_rng(clock.search.seed)
    if not problem.roads.any():
        yield [], 0
        return
    most = {False: _countable(problem, np.ones_like(problem.first)), True: _countable(problem, problem.first)}

    def worth(tours: list[Tour]) -> tuple[int, int]:
        first = sum(
            sum(people) for tour in tours for pickup, _, people in tour.loads if problem.first[pickup]
        )
        return first, people_in(tours)

    def is_open() -> bool:
        return bool(clock.left) and worth(best) < (most[True], most[False])

    best, seconds = extended(problem, still_valid(problem)), params.first_round_s(problem)
    if problem.orders and problem.max_calls is None and is_open():
        best = max(best, extended(problem), key=worth)
    yield best, most[False]
    # The flow is tried at once if it is tiny. Otherwise the annealing often leaves it nothing to prove.
    for most_arcs in params.flow.tiny, params.flow.medium:
        horizons, aims = _horizons(problem), {False, bool(problem.first.any())}
        is_last_word = most_arcs == params.flow.medium and len(horizons) == len(aims) == 1
        for (horizon, is_all), of_the_first in product(horizons, aims):
            allowed = clock.share(params.shares.last_flow if is_last_word else params.shares.flow)
            if (
                is_open()
                and params.uses("flow")
                and problem.max_calls is None
                and (found := _by_flow(allowed, horizon, most_arcs, is_all, weighted=of_the_first))
            ):
                best = max(best, found[0], key=worth)
                if not problem.shares_trips:  # the flow knows one pickup a trip
                    most[of_the_first] = min(most[of_the_first], found[1])
                yield best, most[False]
        patience = params.patience * params.uses("ruin and recreate")
        while is_open() and patience:
            before = worth(best)
            if annealing := annealing_from(clock.first(seconds), best, params.annealing(problem), rng):
                best = extended(problem, annealing.carry_more(most[True], most[False]))
                yield best, most[False]
            elif compiling.is_coming() and most_arcs == params.flow.medium:
                time.sleep(min(clock.left, 0.1))  # people come before a quick answer
                continue
            patience, seconds = patience - (worth(best) == before), seconds * 2


def _countable(problem: Problem, pickups: Flags) -> int:
    places = problem.most_places
    return sum(
        min(int(most_sheltered(people, problem.capacity, problem.roads * people[:, None]).sum()), places)
        for people in most_in_time(problem) * pickups
    )


def _horizons(problem: Problem) -> list[tuple[int, bool]]:
    """To look at, each with whether every plan can be made to end by then. 0 means with all times zero."""
    deadlines = problem.last_call_min
    if (deadlines >= NO_ROAD).all() and not (problem.timing and problem.timing.steps):
        return [(0, True)]
    tables = [
        problem.depot_to_pickup,
        *(t for v in problem.vehicles for t in (v.carry_min, v.shelter_to_pickup)),
    ]
    longest = problem.longest_min(max(int(table[table < NO_ROAD].max(initial=0)) for table in tables))
    last = int(deadlines[deadlines < NO_ROAD].max(initial=0)) + longest
    # After that, the trips could be made one after another.
    begin = max(
        last, problem.start_min(waits=True).max(), problem.stops.all_come_min.max(), problem.settled_end_min
    )
    begin = max(begin, problem.timing.last_change_min) if problem.timing else begin
    if problem.timing and (deadlines < NO_ROAD)[problem.people.any(axis=0)].all():  # all else is queueing
        turns = problem.buses.sum() // problem.stops.bays[problem.pickups :].min()
        alight_min = max(vehicle.alight_min for vehicle in problem.vehicles)
        return [(max(last, problem.settled_end_min) + int(turns + 1) * alight_min, True)]
    trips = int(problem.people.sum()) * (len(deadlines) + 1 if problem.robust else 1)
    return [(last, False), (last + 2 * longest, False), (int(begin) + 2 * longest * trips, True)]


def _by_flow(
    clock: Clock, horizon: int, most_arcs: int, is_all: bool, *, weighted: bool
) -> tuple[list[Tour], int] | None:
    """With a bound on all the people carried, or if `weighted` on those to be served first."""
    problem, everyone = clock.search.problem.unshared, int(clock.search.problem.people.sum())
    if horizon > most_arcs and problem.queues[problem.pickups :].any():  # waiting alone takes more
        return None
    model = (
        problem if horizon else replace(retimed(problem, np.zeros_like), shelter_limit=problem.shelter_limit)
    )
    if (
        flow := Flow.within(replace(model, may_stay=everyone, first_may_stay=everyone), horizon, most_arcs)
    ) is None:
        return None
    weight = everyone + 1 if weighted else 1
    flow.program.charge(flow.staying, np.where(problem.first, weight, 1))
    if not is_all:
        _leave_the_rest_for_later(flow)
    tours, _, least_cost, _ = flow.solve(clock, optimise=True, tolerance=0.5)
    fewest_stay = int(np.ceil(max(least_cost, 0) - 0.01)) // weight
    if tours and not (horizon and is_all):  # their minutes may be only an order
        tours = timetabled(problem, tours if horizon else [tour.untimed() for tour in tours])
    counted = int(problem.people[:, problem.first].sum()) if weighted else everyone
    return extended(problem, tours or ()), counted - fewest_stay


def _leave_the_rest_for_later(flow: Flow) -> None:
    """People with no deadline may go without a bus, and loaded buses may all alight at the last moment."""
    problem, program = flow.problem, flow.program
    pickups, shelters = np.nonzero(problem.roads & (problem.last_call_min >= NO_ROAD)[:, None])
    later = program.variables(problem.people[:, pickups])
    program.add(flow.carried[:, pickups], later)
    program.add(flow.housed[:, shelters], later)
    rows = flow.bay_rows[:, -1 - max(vehicle.alight_min for vehicle in problem.vehicles) :, problem.pickups :]
    program.lift(rows[rows >= 0])
