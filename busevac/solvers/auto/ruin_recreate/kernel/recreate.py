"""Puts people back where they cost least: in spare seats, at a further stop of a trip, or on a new trip."""

from busevac.solvers.auto.jit import compiled, inlined
from busevac.solvers.auto.ruin_recreate.kernel.booking import (
    assess,
    back_up,
    before,
    book,
    move_stop,
    release,
    splice,
    trip_end,
    trip_start,
)
from busevac.solvers.auto.ruin_recreate.kernel.chance import below, happens
from busevac.solvers.auto.ruin_recreate.kernel.costs import (
    costs_a_call_too_many,
    too_many_left,
)
from busevac.solvers.auto.ruin_recreate.kernel.insertion import (
    Insertion,
    best_stop,
    best_stop_nearby,
    best_trip,
    want,
)
from busevac.solvers.auto.ruin_recreate.kernel.layout import SAME, State
from busevac.solvers.auto.ruin_recreate.kernel.resources import (
    arrival_min,
    stay_min,
    take_people,
    waiting,
    within_places,
)

SCANNED_ROUTES = 1_000  # for spare seats


@compiled
def recreate(state: State, other_routes: int) -> None:
    """The pickups take turns, a trip each, until nobody is left or no trip is worth its cost."""
    if happens(state.knobs[0].top_up):
        _fill_spare_seats(state)
    count, patient = _line_up(state), not happens(state.knobs[0].impatience)
    for _ in range(state.stops.size):  # a new trip can push another out, so this might not end by itself
        still = 0
        for pickup in state.pending[:count]:
            if _is_wanted(state, pickup) and _insert(state, pickup, other_routes, patient):
                state.pending[still] = pickup
                still += 1
        count = still
        if not count:
            return


@compiled
def _fill_spare_seats(state: State) -> None:
    rows = len(state.routes)
    start = below(rows)
    for step in range(min(rows, SCANNED_ROUTES)):
        row = start + step - rows * (start + step >= rows)
        route = state.routes[row]
        if not route.spare_seats or (
            route.order_size >= 0 and route.change == SAME and happens(state.knobs[0].leave_alone)
        ):
            continue
        for position in range(route.size):
            stop = state.stops[row, position]
            for k in range(route.turnouts):
                if stop.site < state.pickups and state.stock[route.turnout + k, stop.site]:
                    _top_up(state, row, k, position)


@inlined
def _top_up(state: State, row: int, k: int, position: int) -> None:
    route, stop, end = state.routes[row], state.stops[row, position], trip_end(state, row, position)
    turnout, shelter = route.turnout + k, state.stops[row, end].site
    leaves_min = stop.minute + stay_min(state, route, stop.site)
    room = min(route.seats - state.stops[row + k, end].load, state.stock[turnout, shelter])
    room = within_places(state, row, k, end, stop.site, room)
    people = min(room, waiting(state, turnout, stop.site, leaves_min))
    if people:
        back_up(state, row)
        state.stops[row + k, position].load += people
        state.stops[row + k, end].load += people
        take_people(state, turnout, stop.site, people, leaves_min)
        state.stock[turnout, shelter] -= people
        assess(state, row)


@compiled
def _line_up(state: State) -> int:
    """The pickups with people left: at random, or the dearest first. Returns how many they are."""
    count, by_price = 0, happens(state.knobs[0].dearest_first)
    for pickup in range(state.pickups):
        if _left(state, pickup):
            place = count if by_price else below(count + 1)
            state.pending[count] = state.pending[place]
            while by_price and place and _price(state, state.pending[place - 1]) < _price(state, pickup):
                state.pending[place] = state.pending[place - 1]
                place -= 1
            state.pending[place] = pickup
            count += 1
    return count


@inlined
def _price(state: State, pickup: int) -> float:
    return state.prices[0, pickup] * state.sites[pickup].trip_min


@inlined
def _left(state: State, pickup: int) -> int:
    left = 0
    for turnout in range(len(state.stock)):
        left += state.stock[turnout, pickup]
    return left


@inlined
def _is_wanted(state: State, pickup: int) -> bool:
    if not _left(state, pickup) or not state.goal[0].may_stay:
        return _left(state, pickup) > 0
    first_excess, excess = too_many_left(state)
    return excess > 0 or (first_excess > 0 and state.sites[pickup].first)


@compiled
def _insert(state: State, pickup: int, other_routes: int, patient: bool) -> bool:
    """The best new trip or stop on a touched route or on some others. Says whether there was one."""
    best, rows, touched = Insertion(0.0, -1, 0, 0), len(state.routes), state.touched[0]
    start = below(rows)
    if state.near_pickups.size and happens(state.knobs[0].nearby):
        best = best_stop_nearby(state, pickup, best)
    for k in range(touched + min(rows, other_routes) if best.row < 0 else 0):
        row = state.touched[1 + k] if k < touched else (start + k) % rows
        route = state.routes[row]
        is_due = (k < touched or not route.touched) and not costs_a_call_too_many(state, route)
        if is_due and route.turnouts and route.size + 2 <= state.stops.shape[1]:
            if route.most_pickups > 1:
                best = best_stop(state, row, pickup, best)
            best = best_trip(state, row, pickup, patient, best)
    if best.row < 0:
        return False
    left = _left(state, pickup)
    if best.shelter < 0:
        _add_stop(state, best.row, best.position, pickup)
    else:
        _add_trip(state, best, pickup, patient)
    return _left(state, pickup) < left


@compiled
def _add_stop(state: State, row: int, position: int, pickup: int) -> None:
    route, end = state.routes[row], trip_end(state, row, position)
    shelter = state.stops[row, end]
    people = min(route.seats - shelter.load, state.stock[0, shelter.site], state.stock[0, pickup])
    people = within_places(state, row, 0, end, pickup, people)
    if splice(state, row, position, position, pickup, people):
        return
    start = trip_start(state, row, position)
    release(state, row, start)
    for later in range(route.size - 1, position - 1, -1):
        move_stop(state, row, later, later + 1)
    stop = state.stops[row, position]
    stop.site, stop.load, stop.minute = pickup, people, 0
    route.size, route.changed_at = route.size + 1, position
    book(state, row, start)


@compiled
def _add_trip(state: State, insertion: Insertion, pickup: int, patient: bool) -> None:
    _, row, position, shelter = insertion
    route, (place, clock) = state.routes[row], before(state, row, position)
    leaves = arrival_min(state, route, place, pickup, clock) + stay_min(state, route, pickup)
    want(state, row, pickup, state.sites[pickup].deadline if patient else leaves)
    release(state, row, position)
    for later in range(route.size - 1, position - 1, -1):
        move_stop(state, row, later, later + 2)
    for k in range(route.turnouts):
        state.stops[row + k, position].load = min(
            state.loads[k], _room_beside(state, row, k, position, shelter)
        )
    state.stops[row, position].site, state.stops[row, position + 1].site = pickup, shelter
    state.stops[row, position].minute = state.stops[row, position + 1].minute = 0
    route.size, route.changed_at = route.size + 2, position
    book(state, row, position)


@inlined
def _room_beside(state: State, row: int, k: int, position: int, shelter: int) -> int:
    """In the shelter, beside the places of the route's later trips, which are released just now."""
    route = state.routes[row]
    room = state.stock[route.turnout + k, shelter]
    for later in range(position + 2, route.size + 2):
        if state.stops[row, later].site == shelter:
            room -= state.stops[row + k, later].load
    return room
