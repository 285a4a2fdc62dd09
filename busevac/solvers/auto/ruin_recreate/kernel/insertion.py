"""Finds where a pickup's people cost least on one route: on a new trip, or at a further stop of one."""

from typing import NamedTuple

from busevac.model.arrays import NO_ROAD
from busevac.solvers.auto.jit import compiled, inlined
from busevac.solvers.auto.ruin_recreate.kernel.booking import before, located, trip_start
from busevac.solvers.auto.ruin_recreate.kernel.chance import happens
from busevac.solvers.auto.ruin_recreate.kernel.costs import (
    busy_until,
    change_cost,
    costs_a_call_too_many,
    time_cost,
    unserved_cost,
)
from busevac.solvers.auto.ruin_recreate.kernel.layout import Record, State
from busevac.solvers.auto.ruin_recreate.kernel.resources import (
    NOT_HELD,
    arrival_min,
    crowd_min,
    free_bay_min,
    stay_min,
    waiting,
    within_places,
)


class Insertion(NamedTuple):
    gain: float
    row: int
    position: int
    shelter: int  # of a new trip; -1 for a further stop


@compiled
def best_trip(state: State, row: int, pickup: int, patient: bool, best: Insertion) -> Insertion:
    """Between any two trips of one route, if that gains more than `best`."""
    route, knobs, site = state.routes[row], state.knobs[0], state.sites[pickup]
    want(state, row, pickup, state.horizon)
    most, stay = _worth(state, row, pickup, -1), stay_min(state, route, pickup)
    for position in range(route.size, -1, -1):
        is_far = abs(position - route.changed_at) > 2 * knobs.positions
        if (state.may_wait and position < route.size and is_far) or (
            position and state.stops[row, position - 1].site < state.pickups
        ):
            continue
        place, clock = before(state, row, position)
        leaves = arrival_min(state, route, place, pickup, clock) + stay
        if leaves > site.deadline:
            continue
        fetch_min = state.sites[state.stops[row, position].site].fetch_min if position < route.size else 0
        end = _least_end(state, row, position, leaves + site.carry_min + route.alight_min + fetch_min)
        if most - _added_cost(state, route, end) <= best.gain or happens(knobs.blink):
            continue
        if site.all_come_min:
            want(state, row, pickup, site.deadline if patient else leaves)
            for k in range(route.turnouts):
                leaves = crowd_min(state, route.turnout + k, pickup, state.loads[k], leaves)
        leaves = free_bay_min(state, route, pickup, leaves - stay, NOT_HELD) + stay
        if leaves <= site.deadline:
            best = _best_shelter(state, row, position, pickup, leaves, most, best)
    return best


@compiled
def best_stop(state: State, row: int, pickup: int, best: Insertion) -> Insertion:
    """Within any trip of one route that has seats to spare, if that gains more than `best`."""
    start = 0
    while start < state.routes[row].size:
        end = _board_too(state, row, start, pickup)
        if state.loads[0]:
            best = _best_place(state, row, (start, end), (start, end), pickup, best)
        start = end + 1
    return best


@compiled
def best_stop_nearby(state: State, pickup: int, best: Insertion) -> Insertion:
    """Just before or after the stop at a near pickup, on any route."""
    known_row, start, end, most = -1, 0, 0, unserved_cost(state, 0, pickup, state.stock[0, pickup])
    for neighbour in state.near_pickups[pickup]:
        row, at = located(state, neighbour)
        route = state.routes[row]
        if row < 0 or costs_a_call_too_many(state, route) or route.size == state.stops.shape[1]:
            continue
        soonest = min(_detour(state, row, at, pickup)[1], _detour(state, row, at + 1, pickup)[1])
        if most - _added_cost(state, route, soonest) <= best.gain:
            continue
        if row != known_row or not start <= at < end:
            known_row, start = row, trip_start(state, row, at)
            end = _board_too(state, row, start, pickup)
        if state.loads[0]:
            best = _best_place(state, row, (start, end), (at, at + 1), pickup, best)
    return best


@inlined
def _detour(state: State, row: int, position: int, pickup: int) -> tuple[int, int]:
    """When the bus could leave a further stop, and the least end of its route then."""
    route, (place, clock) = state.routes[row], before(state, row, position)
    leaves = arrival_min(state, route, place, pickup, clock) + stay_min(state, route, pickup)
    onward_min = state.minutes[route.vehicle, pickup, state.stops[row, position].site]
    return leaves, _least_end(state, row, position, leaves + onward_min)


@inlined
def _board_too(state: State, row: int, start: int, pickup: int) -> int:
    """Sets `state.loads` to as many as the trip could take at a further stop. Returns where it ends."""
    route, end, is_new = state.routes[row], start, True
    while state.stops[row, end].site < state.pickups:
        is_new &= state.stops[row, end].site != pickup
        end += 1
    shelter, state.loads[0] = state.stops[row, end], 0
    if is_new and end - start < route.most_pickups and state.suits[route.vehicle, pickup, shelter.site]:
        room = min(route.seats - shelter.load, state.stock[0, shelter.site])
        room = within_places(state, row, 0, end, pickup, room)
        state.loads[0] = min(room, waiting(state, 0, pickup, state.sites[pickup].deadline))
    return end


@inlined
def _best_place(
    state: State, row: int, trip: tuple[int, int], tried: tuple[int, int], pickup: int, best: Insertion
) -> Insertion:
    """For a stop that takes `state.loads`. Both pairs give a first and a last position."""
    route, haste, (start, last) = state.routes[row], state.goal[0].haste, trip
    stay = stay_min(state, route, pickup)
    worth = _worth(state, row, pickup, -1) - state.fees[pickup, state.stops[row, last].site]
    latest = NO_ROAD // 2
    if worth - _added_cost(state, route, route.end) <= best.gain:
        return best
    for position in range(tried[0], tried[1] + 1):
        leaves, end = _detour(state, row, position, pickup)
        if end > latest:
            continue
        if worth - _added_cost(state, route, end) <= best.gain:
            latest = end - 1
        elif not happens(state.knobs[0].blink):
            leaves = crowd_min(state, 0, pickup, state.loads[0], leaves)
            leaves = free_bay_min(state, route, pickup, leaves - stay, NOT_HELD) + stay
            end = _end(state, row, position, pickup, leaves)
            gain = worth - _added_cost(state, route, end)
            if haste:
                done = state.stops[row, last].minute + route.alight_min + end - route.end
                gain -= haste * _added_lateness(state, row, start, pickup, done, end)
            if gain > best.gain and end <= state.horizon and leaves <= state.sites[pickup].deadline:
                best = Insertion(gain, row, position, -1)
    return best


@inlined
def _best_shelter(
    state: State, row: int, position: int, pickup: int, leaves: int, most: float, best: Insertion
) -> Insertion:
    """For a new trip that is worth `most` at most. The calendar is asked only about those that could win."""
    route, tried = state.routes[row], 0
    minutes, haste = state.minutes[route.vehicle], state.goal[0].haste
    for rank in range(state.near_shelters.shape[1]):
        shelter = state.near_shelters[pickup, rank]
        alights = arrival_min(state, route, pickup, shelter, leaves)
        if alights >= NO_ROAD or not _has_any_room(state, route, shelter):
            continue
        fetch_min = minutes[shelter, state.stops[row, position].site] if position < route.size else 0
        end = _least_end(state, row, position, alights + route.alight_min + fetch_min)
        if most - _added_cost(state, route, end) > best.gain and not happens(state.knobs[0].blink):
            done = free_bay_min(state, route, shelter, alights, NOT_HELD) + route.alight_min
            end = _end(state, row, position, shelter, done)
            gain = (
                _worth(state, row, pickup, shelter)
                - state.fees[pickup, shelter]
                - _added_cost(state, route, end)
            )
            if haste:
                gain -= haste * _added_lateness(state, row, position, pickup, done, end)
            if gain > best.gain and end <= state.horizon:
                best = Insertion(gain, row, position, shelter)
        tried += 1
        if tried == state.knobs[0].shelters:
            break
    return best


@inlined
def _added_cost(state: State, route: Record, end: int) -> float:
    """If a new trip or stop makes the route end then."""
    goal = state.goal[0]
    cost = time_cost(state, route, end) - time_cost(state, route, busy_until(state, route))
    return cost + goal.rerouted - change_cost(state, route) if route.order_size >= 0 else cost


@inlined
def _least_end(state: State, row: int, position: int, clock: int) -> int:
    """If the bus gets to the stop at `position` at `clock`, and all its waiting makes up for the delay."""
    route = state.routes[row]
    if position == route.size:
        return clock
    return route.end + max(0, clock - state.stops[row, position].minute - route.idle_min)


@inlined
def _has_any_room(state: State, route: Record, shelter: int) -> bool:
    room = 0
    for k in range(route.turnouts):
        room += state.stock[route.turnout + k, shelter] * state.loads[k]
    return room > 0


@inlined
def want(state: State, row: int, pickup: int, leaves_min: int) -> None:
    """Sets `state.loads` to as many as could leave on this bus by then."""
    route = state.routes[row]
    seats = within_places(state, row, 0, 0, pickup, route.seats)
    for k in range(route.turnouts):
        state.loads[k] = min(seats, waiting(state, route.turnout + k, pickup, leaves_min))


@inlined
def _worth(state: State, row: int, pickup: int, shelter: int) -> float:
    """Of taking `state.loads`, as far as the shelter has room. Shelter -1 has room for all."""
    route, worth = state.routes[row], 0.0
    for k in range(route.turnouts):
        turnout = route.turnout + k
        left, load = state.stock[turnout, pickup], state.loads[k]
        if shelter >= 0:
            load = min(load, state.stock[turnout, shelter])
        worth += unserved_cost(state, turnout, pickup, left) - unserved_cost(
            state, turnout, pickup, left - load
        )
    return worth


@inlined
def _end(state: State, row: int, position: int, place: int, clock: int) -> int:
    """When the route would end if the bus left `place` at `clock` for the stop at `position`."""
    route = state.routes[row]
    for later in range(position, route.size):
        stop = state.stops[row, later]
        clock = arrival_min(state, route, place, stop.site, clock)
        if not state.may_wait:
            return route.end + clock - stop.minute
        if clock <= stop.minute:
            return route.end
        clock = free_bay_min(state, route, stop.site, clock, stop.minute)
        place, clock = stop.site, clock + stay_min(state, route, stop.site)
        if clock > state.sites[place].deadline:
            return NO_ROAD
    return clock


@inlined
def _added_lateness(state: State, row: int, position: int, pickup: int, done: int, end: int) -> float:
    """Of the new trip, and of the later ones if each is delayed as much as the last."""
    route, own, delayed = state.routes[row], 0.0, 0.0
    for k in range(route.turnouts):
        own += state.sites[pickup].weight * state.loads[k] + route.seats
        for later in range(position, route.size):
            stop = state.stops[row, later]
            is_pickup = stop.site < state.pickups
            delayed += (
                state.sites[stop.site].weight * state.stops[row + k, later].load + route.seats
                if is_pickup
                else 0
            )
    return own * done + delayed * (end - route.end)
