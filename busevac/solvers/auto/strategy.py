"""Which method runs when. Each only offers plans and proves bounds, so any of them may be cut short."""

import logging
import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from busevac.model.arrays import NO_ROAD
from busevac.solvers.auto import compiling
from busevac.solvers.auto.bounds.simple import longest_errand
from busevac.solvers.auto.construction.greedy import extended
from busevac.solvers.auto.construction.nearest_neighbour import chained
from busevac.solvers.auto.construction.valid_orders import needs_more_calls, still_valid
from busevac.solvers.auto.methods import Methods
from busevac.solvers.auto.most_people import find_any_plan, without_the_unreachable
from busevac.solvers.auto.params import DEFAULTS, Params
from busevac.solvers.auto.sparing import fleet_of, spared, urgent
from busevac.solvers.auto.worker import worker
from busevac.solvers.core.clock import Clock
from busevac.solvers.core.compaction import compacted, extra_seconds
from busevac.solvers.search import Search

_log = logging.getLogger(__name__)
_MOST_CHAINED = 3_000  # trips; more would keep the first plan waiting


def auto(search: Search, params: Params = DEFAULTS) -> None:
    """The host: a first plan, quick proofs, then better plans while the worker raises the bound."""
    was_ready, shares = compiling.is_ready(), params.shares
    search = without_the_unreachable(search)
    polish = shares.orders if search.problem.orders else shares.polish
    whole = Clock(search, until=search.time_limit - _construct(search))
    kept_back = polish + shares.sparing * (not search.problem.orders)
    clock = Clock(search, until=whole.until * (1 - kept_back), until_proven=True)
    methods = Methods(search, params, np.random.default_rng(search.seed))
    with worker(clock, params):
        if search.best is None:
            find_any_plan(clock.share(shares.most_people), params)
        methods.bound_by_reach(clock.share(shares.quick))
        if search.problem.shares_trips:
            _plan_shared_trips(clock, methods)
        else:
            _begin(clock, whole, methods)
            divers = methods
            if search.problem.shelter_limit and search.best and not search.problem.orders:
                _begin_within(clock.share(shares.dive), divers := methods.at_chosen_shelters())
            for seconds in _rounds(clock, params):
                methods.try_other_shelters(clock.share(0.3).first(seconds))
                methods.shorten(_up_to(seconds, clock))
                if divers.suits_columns or search.problem.trips >= params.many_trips:
                    divers.dive_for(seconds, replace(clock, search=divers.search))
    if search.best is not None:
        polish_s = max(search.time_limit * polish, params.polish_s)
        if not search.problem.orders:  # a re-plan keeps its drivers' orders instead
            methods = _with_fewest_buses(whole.first(max(whole.left - polish_s, whole.left / 2)), methods)
        finish(replace(whole, search=methods.search).first(polish_s), methods)
    if (
        not was_ready
        and (compiling.is_coming() or compiling.is_ready())
        and search.bound_min < search.best_min
    ):
        _log.warning(compiling.NOT_YET)


def assist(search: Search, params: Params) -> None:
    """The worker: it proves what it can, and then looks for plans too."""
    clock, shares, flow = Clock(search, until_proven=True), params.shares, params.flow
    methods = Methods(search, params, np.random.default_rng([search.seed, 1]))
    if search.problem.shares_trips:
        bound_shared_trips(clock.share(shares.trips), params)
        methods.shorten(clock.share(shares.quick).first(params.first_round_s(search.problem)))
        methods.settle_by_trips(clock.share(shares.partitioning), params.trips.most_variables)
        for seconds in _rounds(clock, params):
            methods.shorten(_up_to(seconds * params.round_growth, clock))
        return
    methods.bound_by_workload(clock.share(shares.workload))
    if methods.suits_columns:
        methods.bound_by_columns(clock.share(shares.columns))
        methods.dive(clock.share(shares.dive))
    else:
        methods.settle_by_flow(
            clock.share(shares.flow), flow.before_lagrangian, clock.share(shares.last_flow)
        )
        methods.bound_by_columns(clock.share(shares.columns / 10))
    methods.bound_by_lagrangian(clock.share(shares.lagrangian))
    if methods.suits_columns:
        methods.settle_by_flow(clock.share(shares.flow), flow.large)
    for seconds in _rounds(clock, params):
        methods.dive_for(seconds, clock)
        methods.try_other_shelters(clock.share(0.3).first(seconds))
        methods.shorten(_up_to(seconds * params.round_growth, clock))
        methods.bound_by_lagrangian(clock.share(shares.lagrangian).first(seconds * params.round_growth))
        if search.best_min - search.bound_min <= flow.last_min:
            methods.settle_by_flow(clock.share(shares.flow), flow.medium)


def bound_shared_trips(clock: Clock, params: Params = DEFAULTS) -> None:
    """Also for a solver that keeps to one pickup a trip, as its own bounds do not hold."""
    methods = Methods(clock.search, params, np.random.default_rng(clock.search.seed))
    clock.search.prove(longest_errand(clock.search.problem))
    methods.bound_by_seats(clock.share(params.shares.workload))
    methods.bound_by_trips(clock)


def _begin(clock: Clock, whole: Clock, methods: Methods) -> None:
    """For one pickup a trip: quick bounds, the first dives, and the proof of a small case."""
    params, shares, flow = methods.params, methods.params.shares, methods.params.flow
    methods.bound_by_workload(whole.share(shares.workload if methods.suits_columns else shares.quick))
    methods.bound_by_subfleets(clock.share(shares.quick).first(flow.brief_s))
    for _ in range(params.first_dives if methods.suits_columns else 0):
        methods.dive(clock.share(shares.dive))
    methods.settle_by_flow(clock.share(shares.quick).first(flow.brief_s), flow.small)


def _plan_shared_trips(clock: Clock, methods: Methods) -> None:
    """Where single pickups fill the buses, the methods for those give the annealing its start."""
    params, problem = methods.params, clock.search.problem
    methods.settle_by_trips(
        clock.share(params.shares.quick).first(params.flow.brief_s), params.trips.few_variables
    )
    if params.fills_buses(problem) and not problem.orders and (single := methods.unshared()).search.best:
        _begin_within(clock.share(params.shares.unshared), single)
    for seconds in _rounds(clock, params):
        methods.try_other_shelters(clock.share(0.3).first(seconds))
        methods.shorten(_up_to(seconds, clock))


def _begin_within(clock: Clock, narrower: Methods) -> None:
    """With the methods of a narrower problem, whose plans hold for the clock's."""
    allowed = replace(clock, search=narrower.search)
    _begin(allowed, allowed, narrower)
    if not narrower.suits_columns and clock.search.problem.trips >= narrower.params.many_trips:
        narrower.dive(allowed)


def _construct(search: Search) -> float:
    """Returns the seconds to keep for the passes over a plan that cannot be cut short, such as its check."""
    problem, started = search.problem, search.seconds
    with search.crediting("simple bounds"):
        search.prove(longest_errand(problem))
    with search.crediting("greedy"):
        if problem.orders:
            search.offer(extended(problem, still_valid(problem)))
        search.offer(single := extended(problem, waits=problem.robust))
        if problem.shares_trips and not problem.orders and problem.trips <= _MOST_CHAINED:
            search.offer(chained(problem, single))
        if search.best is None and problem.max_calls is not None:
            _find_enough_calls(search, problem.max_calls)
    return 3 * (search.seconds - started) + extra_seconds(problem.trips)


def _find_enough_calls(search: Search, calls: int) -> None:
    """The search turns these plans down, but notes how many calls they take."""
    problem, kept = search.problem, still_valid(search.problem)
    while calls < min(search.enough_calls - 1, len(problem.orders)):
        calls = max(2 * calls, 1)
        search.offer(extended(replace(problem, max_calls=calls), kept))
    if needs_more_calls(problem):
        search.prove(NO_ROAD)


def _rounds(clock: Clock, params: Params) -> Iterator[float]:
    """Their seconds. Each is longer, so that a good plan comes early and a long search cools slowly."""
    seconds = params.first_round_s(clock.search.problem)
    while clock.left:
        yield seconds
        seconds = min(seconds * params.round_growth, clock.search.time_limit)
        time.sleep(0.01)  # in case no method applies, as while the code is being compiled


def _up_to(seconds: float, clock: Clock) -> Clock:
    """Or all that is left, if the rest would be too short to be of use."""
    return clock.first(seconds) if 2 * seconds < clock.left else clock


def _with_fewest_buses(clock: Clock, methods: Methods) -> Methods:
    """Leaves at the depot the buses that the end does not need, and returns the methods for the others."""
    search, params = clock.search, methods.params
    if not (params.uses("sparing") and search.best_tours):
        return methods
    if urgent(search.problem).any():  # they keep the times that they get here
        methods.hasten(clock.share(0.3))
    clock, before = clock.first(params.shares.most_sparing * search.time_limit), search.best_tours
    tours = spared(clock, before, search.best_min, params, methods.rng, params.tries(search.seconds))
    if tours is not before:
        search.replace(tours)
    return methods.with_buses(fleet_of(search.problem, search.best_tours))


def finish(clock: Clock, methods: Methods) -> None:
    search = clock.search
    if search.problem.orders:
        methods.keep_orders(clock)
    else:
        methods.hasten(clock.share(0.6))
        methods.gather(clock)
    with search.crediting("greedy"):
        while True:  # compacting can free a bus for one more trip
            search.replace(compacted(search.problem, search.best_tours, search.seconds_left))
            fuller = extended(search.problem, search.best_tours) if search.problem.may_stay else None
            if not search.offer(fuller):
                return
