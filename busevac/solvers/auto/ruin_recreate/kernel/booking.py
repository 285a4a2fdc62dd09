"""Changes one route: `release` its stops, edit them, and `book` them again. It is valid after each."""

from busevac.solvers.auto.jit import compiled, inlined
from busevac.solvers.auto.ruin_recreate.kernel.layout import REROUTED, RETIMED, SAME, Record, State
from busevac.solvers.auto.ruin_recreate.kernel.resources import (
    NOT_HELD,
    arrival_min,
    crowd_min,
    free_bay_min,
    hold,
    locate,
    stay_min,
    waiting,
    within_places,
)


@inlined
def before(state: State, row: int, position: int) -> tuple[int, int]:
    """Where the bus is before this stop, and when it can leave there."""
    route = state.routes[row]
    if position == 0:
        return route.depot, route.start
    stop = state.stops[row, position - 1]
    return stop.site, stop.minute + stay_min(state, route, stop.site)


@inlined
def trip_start(state: State, row: int, position: int) -> int:
    while position and state.stops[row, position - 1].site < state.pickups:
        position -= 1
    return position


@inlined
def trip_end(state: State, row: int, position: int) -> int:
    """The position of the trip's shelter."""
    while state.stops[row, position].site < state.pickups:
        position += 1
    return position


@inlined
def located(state: State, pickup: int) -> tuple[int, int]:
    """The row and position of a stop there. Row -1 if none is known."""
    row, position = state.whereabouts[pickup, 0], state.whereabouts[pickup, 1]
    is_there = position < state.routes[row].size and state.stops[row, position].site == pickup
    return row if is_there else -1, position


@inlined
def move_stop(state: State, row: int, source: int, target: int) -> None:
    for k in range(row, row + state.routes[row].turnouts):
        state.stops[k, target] = state.stops[k, source]


@compiled
def back_up(state: State, row: int) -> None:
    route = state.routes[row]
    if not route.touched:
        state.old_routes[row] = route
        for k in range(row, row + route.turnouts):
            for position in range(route.size):
                state.old_stops[k, position] = state.stops[k, position]
        route.touched = True
        state.touched[0] += 1
        state.touched[state.touched[0]] = row


@compiled
def release(state: State, row: int, first: int) -> None:
    """Gives back what the stops hold, from the trip that starts at `first` on, and forgets their times."""
    back_up(state, row)
    for position in range(first, state.routes[row].size):
        hold(state, row, position, -1)
        state.stops[row, position].minute = 0


@compiled
def book(state: State, row: int, first: int) -> None:
    """Each stop as early as it can be, but not before its `minute`. Loads shrink to what is left, and a stop
    that cannot be made is dropped, as is a trip's second one at a pickup.
    """
    route = state.routes[row]
    if state.goal[0].most_calls >= 0 and _has_the_stops_of_its_order(state, row):
        for position in range(first, route.size):  # to be earlier would take a call
            stop = state.stops[row, position]
            stop.minute = max(stop.minute, state.orders[row, position].minute)
    planned, route.size, begun, shelter_at = route.size, first, first, -1
    state.loads[:] = 0  # on board
    for position in range(first, planned):
        if shelter_at < position:
            shelter_at = trip_end(state, row, position)
        move_stop(state, row, position, route.size)
        if position < shelter_at:
            known_row, known_at = located(state, state.stops[row, position].site)
            if route.size - begun < route.most_pickups and (known_row != row or known_at < begun):
                _board(state, row, state.stops[row, shelter_at].site)
        elif route.size > begun:
            if not _alight(state, row):
                release(state, row, begun)
                route.size = begun
            begun, state.loads[:] = route.size, 0
    assess(state, row)


@compiled
def _board(state: State, row: int, shelter: int) -> None:
    route = state.routes[row]
    stop, (place, clock) = state.stops[row, route.size], before(state, row, route.size)
    stay, last_min = stay_min(state, route, stop.site), min(state.sites[stop.site].deadline, state.horizon)
    minute = max(arrival_min(state, route, place, stop.site, clock), stop.minute)
    if minute + stay > last_min or not state.suits[route.vehicle, stop.site, shelter]:
        return
    people = 0
    for k in range(route.turnouts):
        turnout, planned = route.turnout + k, state.stops[row + k, route.size]
        room = min(route.seats, state.stock[turnout, shelter]) - state.loads[k]
        room = within_places(state, row, k, route.size, stop.site, room)
        planned.load = min(planned.load, room, waiting(state, turnout, stop.site, last_min))
        minute = crowd_min(state, turnout, stop.site, planned.load, minute + stay) - stay
        people += planned.load
    stop.minute = free_bay_min(state, route, stop.site, minute, NOT_HELD)
    if people and stop.minute + stay <= last_min:
        for k in range(route.turnouts):
            state.loads[k] += state.stops[row + k, route.size].load
        hold(state, row, route.size, 1)
        route.size += 1


@inlined
def _alight(state: State, row: int) -> bool:
    route = state.routes[row]
    stop, (place, clock) = state.stops[row, route.size], before(state, row, route.size)
    earliest = max(arrival_min(state, route, place, stop.site, clock), stop.minute)
    stop.minute = free_bay_min(state, route, stop.site, earliest, NOT_HELD)
    if stop.minute + route.alight_min > state.horizon:
        return False
    for k in range(route.turnouts):
        state.stops[row + k, route.size].load = state.loads[k]
    hold(state, row, route.size, 1)
    route.size += 1
    return True


@compiled
def splice(state: State, row: int, first: int, last: int, pickup: int, people: int) -> bool:
    """Replaces the stops from `first` up to `last`, of one trip, by one for these people if there are any.

    A short cut for where nobody waits, so that later stops only shift. Says whether it could be taken.
    """
    route, stops = state.routes[row], state.stops[row]
    if state.may_wait or route.most_pickups == 1:
        return False
    (place, clock), end, target = before(state, row, first), trip_end(state, row, first), first + (people > 0)
    if people:
        boards = arrival_min(state, route, place, pickup, clock)
        place, clock = pickup, boards + stay_min(state, route, pickup)
    last = min(last, end) if end + 1 == route.size else last
    if last > end or (last == end and place >= state.pickups):
        return False
    delay = arrival_min(state, route, place, stops[last].site, clock) - stops[last].minute
    if route.end + delay > state.horizon:
        return False
    back_up(state, row)
    hold(state, row, end, -1)
    for position in range(first, last):
        hold(state, row, position, -1)
        stops[end].load -= stops[position].load
    stops[end].load += people
    hold(state, row, end, 1)
    for k in range(route.size - last):
        source = route.size - 1 - k if target > last else last + k
        position = source + target - last
        stops[position] = stops[source]
        stops[position].minute += delay
        locate(state, row, position)
    if people:
        stops[first].site, stops[first].load, stops[first].minute = pickup, people, boards
        hold(state, row, first, 1)
    route.size, route.end, route.spare_seats = route.size + target - last, route.end + delay, True
    if state.goal[0].haste:
        assess(state, row)
    return True


@compiled
def assess(state: State, row: int) -> None:
    """Brings up to date what a route says of its stops."""
    route, aboard = state.routes[row], 0.0
    place, route.end, route.idle_min, route.lateness, route.spare_seats = (
        route.depot,
        route.start,
        0,
        0.0,
        False,
    )
    for position in range(route.size):
        stop = state.stops[row, position]
        route.idle_min += stop.minute - arrival_min(state, route, place, stop.site, route.end)
        place, route.end = stop.site, stop.minute + stay_min(state, route, stop.site)
        for k in range(row, row + route.turnouts):
            if stop.site < state.pickups:
                # Seats count too, so that a needless stop costs something.
                aboard += state.sites[stop.site].weight * state.stops[k, position].load + route.seats
            else:
                route.lateness += aboard * route.end
                route.spare_seats |= state.stops[k, position].load < route.seats
                aboard = 0.0
    if route.order_size >= 0:
        mark(state, route, _change(state, row))


@inlined
def mark(state: State, route: Record, change: int) -> None:
    state.calls[0] += int(change == REROUTED) - int(route.change == REROUTED)
    route.change = change


@inlined
def _has_the_stops_of_its_order(state: State, row: int) -> bool:
    alike = state.routes[row].size == state.routes[row].order_size
    for position in range(state.routes[row].size * alike):
        alike &= state.stops[row, position].site == state.orders[row, position].site
    return bool(alike)


@inlined
def _change(state: State, row: int) -> int:
    route, change = state.routes[row], SAME
    if route.size != route.order_size:
        return REROUTED
    for position in range(route.size):
        stop, told = state.stops[row, position], state.orders[row, position]
        if stop.site != told.site or stop.minute < told.minute:
            return REROUTED
        if stop.minute != told.minute or stop.load != told.load:
            change = RETIMED
    return change


@compiled
def undo(state: State) -> None:
    """Puts every touched route back as it was."""
    for row in state.touched[1 : 1 + state.touched[0]]:
        release(state, row, 0)
    for row in state.touched[1 : 1 + state.touched[0]]:
        mark(state, state.routes[row], state.old_routes[row].change)
        state.routes[row] = state.old_routes[row]
        for position in range(state.routes[row].size):
            for k in range(row, row + state.routes[row].turnouts):
                state.stops[k, position] = state.old_stops[k, position]
            hold(state, row, position, 1)
    state.touched[0] = 0


@compiled
def commit(state: State) -> None:
    for row in state.touched[1 : 1 + state.touched[0]]:
        state.routes[row].touched = False
    state.touched[0] = 0
