"""Takes a plan apart in one place: short strings of stops, from routes that are near in place and time."""

import numpy as np

from busevac.solvers.auto.jit import compiled
from busevac.solvers.auto.ruin_recreate.kernel.booking import (
    assess,
    back_up,
    book,
    located,
    mark,
    release,
    splice,
    trip_end,
    trip_start,
)
from busevac.solvers.auto.ruin_recreate.kernel.chance import below, happens
from busevac.solvers.auto.ruin_recreate.kernel.costs import costs_a_call_too_many
from busevac.solvers.auto.ruin_recreate.kernel.layout import REROUTED, SAME, State
from busevac.solvers.auto.ruin_recreate.kernel.resources import NOT_HELD, free_bay_min, hold
from busevac.solvers.auto.ruin_recreate.kernel.rewiring import exchange_tails


@compiled
def ruin(state: State) -> None:
    knobs = state.knobs[0]
    if len(state.stock) > 1 and happens(knobs.flip):
        _flip_role(state, below(len(state.routes)))
    row = _seed_route(state)
    position = below(state.routes[row].size)
    site, minute = state.stops[row, position].site, state.stops[row, position].minute
    if not state.routes[row].size or happens(knobs.focus):
        site, minute, row, position = _seed_at_a_pickup(state, site, minute, row, position)
    if costs_a_call_too_many(state, state.routes[row]):  # so another driver must do without one
        _restore_order(state, _called_route(state, row))
        position = min(position, max(state.routes[row].size - 1, 0))  # that may have cost this route a trip
    elif state.routes[row].change != SAME and happens(knobs.restore):
        _restore_order(state, row)
        row, position = _related_stop(state, site, minute, knobs.rivals, -1)
        if row < 0 or happens(0.5):
            return
    longest, long_strings = 1 + below(knobs.longest_string), happens(knobs.tails)
    rivals = 1 if happens(knobs.unrelated) else knobs.rivals
    if state.routes[row].size and not state.touched[0] and happens(knobs.exchange):
        other, other_position = _related_stop(state, site, minute, knobs.rivals, row)
        if other >= 0 and exchange_tails(
            state, row, trip_start(state, row, position), other, trip_start(state, other, other_position)
        ):
            if happens(0.5):
                return
            row, position = _related_stop(state, site, minute, rivals, -1)
    for _ in range(1 + below(knobs.most_routes)):
        if row < 0:
            break
        size = 1 + below(longest)
        first = max(0, position - below(size) - (state.stops[row, position].site >= state.pickups))
        _remove_string(state, row, first, first + (4 * knobs.longest_string if long_strings else size), False)
        row, position = _related_stop(state, site, minute, rivals, -1)


@compiled
def _seed_route(state: State) -> int:
    """Often one that is late, or that differs from its order."""
    rows, start, particular = len(state.routes), below(len(state.routes)), happens(state.knobs[0].focus)
    for only_flawed in (particular, False):
        for k in range(rows):
            row = (start + k) % rows
            route = state.routes[row]
            flawed = route.end > state.goal[0].end or route.change != SAME
            if route.size and (flawed or not only_flawed):
                return row
    return start - start % len(state.stock)


@compiled
def _called_route(state: State, otherwise: int) -> int:
    chosen = below(state.calls[0])
    for row in range(len(state.routes)):
        chosen -= state.routes[row].change == REROUTED
        if chosen < 0:
            return row
    return otherwise


@compiled
def _seed_at_a_pickup(
    state: State, site: int, minute: int, row: int, position: int
) -> tuple[int, int, int, int]:
    """Where people are left, if there is such a pickup, or at a shelter that they could use."""
    start, turnout = below(state.pickups), below(len(state.stock))
    for k in range(state.pickups):
        pickup = (start + k) % state.pickups
        if state.stock[turnout, pickup]:
            site, minute = pickup, below(min(state.sites[pickup].deadline, state.goal[0].record))
            if happens(state.knobs[0].at_a_shelter):
                site = state.near_shelters[pickup, below(1 + below(state.near_shelters.shape[1]))]
            other, other_position = _related_stop(state, site, minute, state.knobs[0].rivals, -1)
            return (site, minute, other, other_position) if other >= 0 else (site, minute, row, position)
    return site, minute, row, position


@compiled
def _related_stop(state: State, site: int, minute: int, rivals: int, but: int) -> tuple[int, int]:
    """The stop that is nearest in place and time, among those of a few routes. Row -1 if none."""
    nearest, found, rows = np.inf, (-1, 0), len(state.routes)
    row, again = below(rows), happens(state.knobs[0].same_route)
    for rank in range(state.near_pickups.shape[1] if site < state.pickups and rivals > 1 else 0):
        other, position = located(state, state.near_pickups[site, rank])
        if other >= 0 and other != but and (again or not state.routes[other].touched) and happens(0.5):
            return other, position
    for _ in range(min(rows, 8 * rivals)):
        row = below(rows) if rows > 2 * rivals else (row + 1) % rows
        route = state.routes[row]
        if (route.touched and not again) or not route.size or row == but:
            continue
        if route.order_size >= 0 and route.change == SAME and happens(state.knobs[0].leave_alone):
            continue
        if costs_a_call_too_many(state, route):
            continue
        noise = 0.3 + np.random.random()
        for position in range(route.size):
            stop = state.stops[row, position]
            apart = state.distance[site, stop.site] + state.knobs[0].nearness_in_time * abs(
                stop.minute - minute
            )
            if (apart + 1) * noise < nearest:
                nearest, found = (apart + 1) * noise, (row, position)
        rivals -= 1
        if not rivals:
            break
    return found


@compiled
def _remove_string(state: State, row: int, first: int, last: int, keep_times: bool) -> None:
    """Removes the stops at pickups from `first` up to `last`, and with them the trips that have no other."""
    route = state.routes[row]
    retimes = happens(state.knobs[0].retime)
    if route.size and splice(state, row, first, last, -1, 0):
        return
    start = 0 if retimes else trip_start(state, row, first)
    back_up(state, row)
    route.changed_at = first
    for position in range(start, route.size):
        hold(state, row, position, -1)
        state.stops[row, position].minute *= keep_times
    joins = state.near_pickups.size > 0 and happens(state.knobs[0].join)
    for position in range(first, min(last, route.size)):
        if joins and position + 1 < route.size:  # a shelter becomes a pickup for nobody, which is dropped
            state.stops[row, position].site = 0
        for k in range(row, row + route.turnouts):
            state.stops[k, position].load = 0
    book(state, row, start)


@compiled
def _flip_role(state: State, row: int) -> None:
    """A bus that left at once waits for the turnout instead, or the other way round. It starts empty."""
    turnouts = len(state.stock)
    first = row - row % turnouts
    waits = state.routes[first].turnouts > 1
    for row in range(first, first + turnouts):
        release(state, row, 0)
    for row in range(first, first + turnouts):
        route = state.routes[row]
        route.size, route.turnouts = 0, 1 if waits else turnouts * (row == first)
        route.start = max(route.ready_min, state.wait_min * waits)
        assess(state, row)


@compiled
def _restore_order(state: State, row: int) -> None:
    """Other changed routes give up the trips that are in its way."""
    route = state.routes[row]
    release(state, row, 0)
    route.size = 0
    mark(state, route, SAME)
    for position in range(route.order_size):
        told, needed = state.orders[row, position], 0
        for earlier in range(position + 1):
            needed += state.orders[row, earlier].load * (state.orders[row, earlier].site == told.site)
        for _ in range(3):
            has_bay = free_bay_min(state, route, told.site, told.minute, NOT_HELD) == told.minute
            if (has_bay and needed <= state.stock[0, told.site]) or not _evict(state, told.site, told.minute):
                break
    route.size = route.order_size
    for position in range(route.size):
        state.stops[row, position] = state.orders[row, position]
    book(state, row, 0)


@compiled
def _evict(state: State, site: int, minute: int) -> bool:
    """Removes the trip that stops at the site nearest to this minute, unless a driver was told to make it."""
    nearest, found, at = np.inf, -1, 0
    for row in range(len(state.routes)):
        route = state.routes[row]
        for position in range(route.size if route.change != SAME or route.order_size < 0 else 0):
            stop = state.stops[row, position]
            if stop.site == site and abs(stop.minute - minute) + np.random.random() < nearest:
                nearest, found, at = abs(stop.minute - minute) + 0.5, row, position
    if found >= 0:
        first, last = trip_start(state, found, at), trip_end(state, found, at)
        _remove_string(state, found, first, last, True)
    return found >= 0
