"""Joins two stops anew, so that whole stretches of routes turn round or change buses (2-opt and 2-opt*)."""

import numpy as np

from busevac.solvers.auto.jit import compiled, inlined
from busevac.solvers.auto.ruin_recreate.kernel.booking import (
    before,
    book,
    located,
    release,
    trip_end,
    trip_start,
)
from busevac.solvers.auto.ruin_recreate.kernel.chance import below, happens
from busevac.solvers.auto.ruin_recreate.kernel.costs import time_cost
from busevac.solvers.auto.ruin_recreate.kernel.layout import State
from busevac.solvers.auto.ruin_recreate.kernel.resources import arrival_min


@compiled
def rewire(state: State, heat: float) -> bool:
    """Tries pairs of near pickups, and joins the first that the new drives alone speak for."""
    near, knobs, allowed = state.near_pickups, state.knobs[0], -heat * np.log(np.random.random())
    idle = below(len(state.routes))
    for attempt in range(knobs.pairs):
        pickup = below(state.pickups)
        row, at = located(state, pickup)
        other, there = located(state, near[pickup, below(1 + below(near.shape[1]))])
        if row < 0 or other < 0:
            continue
        if not attempt and not state.routes[idle].size:
            _hand_over(state, row, at, idle)
            return True
        if not attempt and happens(knobs.about_turn):  # two buses must run alike to exchange their tails
            first, last = trip_start(state, row, at), trip_end(state, row, at) - 1
        elif row == other:
            onward = below(2)
            first, last = min(at, there) + onward, max(at, there) + onward - 1
        elif _exchange_cost(state, row, at + 1, other, there) < allowed:
            return exchange_tails(state, row, at + 1, other, there)
        else:
            continue
        if (
            first < last
            and _reversal_cost(state, row, first, last) < allowed
            and last < trip_end(state, row, first)
        ):
            _reverse(state, row, first, last)
            return True
    return False


@inlined
def _reversal_cost(state: State, row: int, first: int, last: int) -> float:
    """If the stretch takes as long one way as the other."""
    route, stops = state.routes[row], state.stops[row]
    minutes, place, onward = state.minutes[route.vehicle], before(state, row, first)[0], stops[last + 1].site
    new = minutes[place, stops[last].site] + minutes[stops[first].site, onward]
    old = minutes[place, stops[first].site] + minutes[stops[last].site, onward]
    return time_cost(state, route, route.end + new - old) - time_cost(state, route, route.end)


@inlined
def _exchange_cost(state: State, one: int, cut_a: int, other: int, cut_b: int) -> float:
    return _tail_cost(state, one, cut_a, other, cut_b) + _tail_cost(state, other, cut_b, one, cut_a)


@inlined
def _tail_cost(state: State, row: int, cut: int, other: int, other_cut: int) -> float:
    route, stop, (place, clock) = state.routes[row], state.stops[other, other_cut], before(state, row, cut)
    end = state.routes[other].end + arrival_min(state, route, place, stop.site, clock) - stop.minute
    return time_cost(state, route, end) - time_cost(state, route, route.end)


@compiled
def _reverse(state: State, row: int, first: int, last: int) -> None:
    start = trip_start(state, row, first)
    release(state, row, start)
    for position in range(first, last + 1):
        state.stops[row, position] = state.old_stops[row, first + last - position]
        state.stops[row, position].minute = 0
    book(state, row, start)


@compiled
def _hand_over(state: State, row: int, cut: int, idle: int) -> None:
    """An idle bus makes the stops from `cut` on. For any single one, its way there would never pay."""
    route, start, end = state.routes[row], trip_start(state, row, cut), trip_end(state, row, cut)
    release(state, row, start)
    release(state, idle, 0)
    for position in range(cut, route.size):
        state.stops[idle, position - cut] = state.stops[row, position]
    state.stops[row, cut] = state.stops[row, end]
    state.routes[idle].size, route.size = route.size - cut, cut + 1
    book(state, row, start)
    book(state, idle, 0)


@compiled
def exchange_tails(state: State, one: int, cut_a: int, other: int, cut_b: int) -> bool:
    """Two untouched routes make each other's stops from these positions on."""
    a, b = state.routes[one], state.routes[other]
    tail_a, tail_b = a.size - cut_a, b.size - cut_b
    is_too_long = max(cut_a + tail_b, cut_b + tail_a) > state.stops.shape[1]
    if is_too_long or (a.turnout, a.turnouts) != (b.turnout, b.turnouts):
        return False
    start_a, start_b = trip_start(state, one, cut_a), trip_start(state, other, cut_b)
    release(state, one, start_a)
    release(state, other, start_b)
    for k in range(a.turnouts):
        for step in range(tail_b):
            state.stops[one + k, cut_a + step] = state.old_stops[other + k, cut_b + step]
            state.stops[one + k, cut_a + step].minute = 0
        for step in range(tail_a):
            state.stops[other + k, cut_b + step] = state.old_stops[one + k, cut_a + step]
            state.stops[other + k, cut_b + step].minute = 0
    a.size, b.size = cut_a + tail_b, cut_b + tail_a
    book(state, one, start_a)
    book(state, other, start_b)
    return True
