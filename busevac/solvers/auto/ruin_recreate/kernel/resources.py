"""What a stop takes: a drive, a bay for some minutes, and people who have come or places in a shelter."""

from busevac.model.arrays import NO_ROAD
from busevac.model.timing import OUT_OF_TRAFFIC, UNCHANGING
from busevac.solvers.auto.jit import compiled, inlined
from busevac.solvers.auto.ruin_recreate.kernel.layout import Record, State

NOT_HELD = -(2**40)


@inlined
def arrival_min(state: State, route: Record, place: int, site: int, leaves_min: int) -> int:
    """Without a road it is `NO_ROAD` or more."""
    least = state.minutes[route.vehicle, place, site]
    if state.has_clock and leaves_min + least < NO_ROAD:
        return _by_the_clock(state, state.first_period[route.vehicle, place, site], leaves_min, least)
    return leaves_min + least


@compiled
def _by_the_clock(state: State, row: int, leaves_min: int, least: int) -> int:
    if row == OUT_OF_TRAFFIC:
        return leaves_min + least
    if row == UNCHANGING:
        return _in_traffic(state, leaves_min, least)
    best, periods = NO_ROAD, state.periods
    while periods[row, 0] < best:
        if leaves_min <= periods[row, 1]:
            best = min(best, _in_traffic(state, max(leaves_min, periods[row, 0]), periods[row, 2]))
        row += 1
    return best


@inlined
def _in_traffic(state: State, leaves_min: int, minutes: int) -> int:
    speeds, now, left, row = state.speeds, leaves_min, 100 * minutes, 0
    while row + 1 < len(speeds):
        covered = max(speeds[row + 1, 0] - now, 0) * speeds[row, 1]
        if left <= covered:
            break
        now, left, row = max(now, speeds[row + 1, 0]), left - covered, row + 1
    return now + (left + speeds[row, 1] - 1) // speeds[row, 1]


@inlined
def stay_min(state: State, route: Record, site: int) -> int:
    return max(route.board_min, state.sites[site].stay_min) if site < state.pickups else route.alight_min


@inlined
def free_bay_min(state: State, route: Record, site: int, earliest: int, held_from: int) -> int:
    """The first minute from which a bay is free for the whole stay. The bus's own, `held_from`, counts."""
    row, stay = state.sites[site].bay_row, stay_min(state, route, site)
    minute = start = earliest
    while row >= 0 and minute < min(start + stay, state.horizon):
        if not held_from <= minute < held_from + stay:
            for turnout in range(route.turnout, route.turnout + route.turnouts):
                if state.bays[turnout, row, minute] <= 0:
                    start = minute + 1
        minute += 1
    return start


@inlined
def crowd_min(state: State, turnout: int, pickup: int, people: int, earliest: int) -> int:
    """The first minute at which so many more can leave, without robbing a later bus."""
    for minute in range(state.sites[pickup].all_come_min - 1, earliest - 1, -1):
        if state.crowd[turnout, pickup, minute] < people:
            return minute + 1
    return earliest


@inlined
def waiting(state: State, turnout: int, pickup: int, leaves_min: int) -> int:
    """How many more can leave at this minute, without robbing a later bus."""
    people = state.stock[turnout, pickup]
    for minute in range(leaves_min, state.sites[pickup].all_come_min):
        people = min(people, state.crowd[turnout, pickup, minute])
    return people


@inlined
def within_places(state: State, row: int, k: int, end: int, pickup: int, people: int) -> int:
    """As many of these people as have a place for their needs, beside those on board before stop `end`."""
    for need in range(state.needs.shape[1]):
        if state.needs[pickup, need]:
            free, position = state.places[row, need], end - 1
            while position >= 0 and state.stops[row, position].site < state.pickups:
                free -= (
                    state.stops[row + k, position].load * state.needs[state.stops[row, position].site, need]
                )
                position -= 1
            people = min(people, free)
    return people


@inlined
def take_people(state: State, turnout: int, site: int, people: int, leaves_min: int) -> None:
    state.stock[turnout, site] -= people
    for minute in range(leaves_min, state.sites[site].all_come_min):
        state.crowd[turnout, site, minute] -= people


@inlined
def locate(state: State, row: int, position: int) -> None:
    site = state.stops[row, position].site
    state.whereabouts[site, 0], state.whereabouts[site, 1] = row, position


@compiled
def hold(state: State, row: int, position: int, sign: int) -> None:
    """Books a stop's bay and its people or places; with a `sign` of -1 it gives them back."""
    route, stop = state.routes[row], state.stops[row, position]
    bay_row, leaves_min = state.sites[stop.site].bay_row, stop.minute + stay_min(state, route, stop.site)
    if sign > 0:
        locate(state, row, position)
    for k in range(route.turnouts):
        take_people(
            state, route.turnout + k, stop.site, sign * state.stops[row + k, position].load, leaves_min
        )
        if bay_row >= 0:
            for minute in range(stop.minute, leaves_min):
                state.bays[route.turnout + k, bay_row, minute] -= sign
