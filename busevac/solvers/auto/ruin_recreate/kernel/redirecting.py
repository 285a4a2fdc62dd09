"""Chooses the shelters of a route's trips again."""

from busevac.solvers.auto.jit import compiled, inlined
from busevac.solvers.auto.ruin_recreate.kernel.booking import (
    before,
    book,
    release,
    trip_start,
)
from busevac.solvers.auto.ruin_recreate.kernel.layout import Record, State
from busevac.solvers.auto.ruin_recreate.kernel.resources import (
    NOT_HELD,
    arrival_min,
    free_bay_min,
)


@compiled
def redirect(state: State, row: int) -> None:
    """Gives each trip the shelter from which the bus is soonest at its next pickup. A trip that was chosen
    as a route's last has the nearest one, which need not lie on the way.
    """
    route = state.routes[row]
    for position in range(1, route.size):
        stop = state.stops[row, position]
        if position >= route.size or stop.site < state.pickups:
            continue
        pickup, leaves = before(state, row, position)
        onward = state.stops[row, position + 1].site if position + 1 < route.size else -1
        best, soonest = stop.site, _onward_min(state, route, stop.site, onward, stop.minute)
        for shelter in state.near_shelters[pickup, : 4 * state.knobs[0].shelters]:
            alights = arrival_min(state, route, pickup, shelter, leaves)
            if (
                _onward_min(state, route, shelter, onward, alights) < soonest
                and shelter != stop.site
                and _can_take(state, row, position, shelter)
            ):
                alights = free_bay_min(state, route, shelter, alights, NOT_HELD)
                there = _onward_min(state, route, shelter, onward, alights)
                if there < soonest:
                    best, soonest = shelter, there
        if best != stop.site:
            start = trip_start(state, row, position)
            release(state, row, start)
            stop.site = best
            book(state, row, start)


@inlined
def _onward_min(state: State, route: Record, shelter: int, pickup: int, alights: int) -> int:
    """Pickup -1 is the route's end."""
    return alights if pickup < 0 else arrival_min(state, route, shelter, pickup, alights + route.alight_min)


@inlined
def _can_take(state: State, row: int, position: int, shelter: int) -> bool:
    route, fits = state.routes[row], True
    for k in range(route.turnouts):
        fits &= state.stops[row + k, position].load <= state.stock[route.turnout + k, shelter]
    for earlier in range(trip_start(state, row, position), position):
        fits &= state.suits[route.vehicle, state.stops[row, earlier].site, shelter]
    return fits
