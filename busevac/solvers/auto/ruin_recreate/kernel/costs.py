"""What the search minimises, in minutes of an average bus."""

from busevac.solvers.auto.jit import compiled, inlined
from busevac.solvers.auto.ruin_recreate.kernel.layout import REROUTED, RETIMED, Record, Records, State


@inlined
def time_cost(state: State, route: Record, end: int) -> float:
    """A bus's time, and a steep price for each minute past the goal."""
    goal = state.goal[0]
    cost, over = route.turnouts * route.weight * (end - route.ready_min), max(end - goal.end, 0)
    return cost + over * (goal.overtime + goal.overtime_growth * over)


@inlined
def busy_until(state: State, route: Record) -> int:
    """An idle bus is never late."""
    return route.end if route.size else min(route.end, state.goal[0].end)


@inlined
def change_cost(state: State, route: Record) -> float:
    goal = state.goal[0]
    return goal.rerouted if route.change == REROUTED else goal.retimed if route.change == RETIMED else 0.0


@inlined
def costs_a_call_too_many(state: State, route: Record) -> bool:
    """To give it other stops."""
    return bool(
        0 <= state.goal[0].most_calls <= state.calls[0] and route.order_size >= 0 and route.change != REROUTED
    )


@inlined
def excess_calls(state: State) -> int:
    return max(state.calls[0] - state.goal[0].most_calls, 0) if state.goal[0].most_calls >= 0 else 0


@inlined
def route_cost(state: State, route: Record) -> float:
    if not route.turnouts:
        return 0.0
    return (
        time_cost(state, route, busy_until(state, route))
        + state.goal[0].haste * route.lateness
        + change_cost(state, route)
    )


@inlined
def fees_of(state: State, stops: Records, row: int, size: int) -> float:
    fees, shelter = 0.0, 0
    for position in range(size - 1, -1, -1):
        site = stops[row, position].site
        if site < state.pickups:
            fees += state.fees[site, shelter]
        else:
            shelter = site
    return fees


@inlined
def unserved_cost(state: State, turnout: int, pickup: int, people: int) -> float:
    """By the busload, and a share of a trip more for anyone at all: a few people need a whole bus too."""
    site, last_trip = state.sites[pickup], state.knobs[0].last_trip
    return state.prices[turnout, pickup] * site.trip_min * (people / site.busload + last_trip * (people > 0))


@compiled
def people_left(state: State) -> tuple[int, int]:
    """Of those to be served first, and of everyone."""
    everyone = first = 0
    for turnout in range(len(state.stock)):
        for pickup in range(state.pickups):
            everyone += state.stock[turnout, pickup]
            first += state.stock[turnout, pickup] * state.sites[pickup].first
    return first, everyone


@inlined
def too_many_left(state: State) -> tuple[int, int]:
    first, everyone = people_left(state)
    return first - state.goal[0].first_may_stay, everyone - state.goal[0].may_stay


@compiled
def shortfall_cost(state: State) -> float:
    """Of the people who are left. Where some may stay, only the excess counts, at their average cost."""
    goal, everyone, first = state.goal[0], 0.0, 0.0
    for turnout in range(len(state.stock)):
        for pickup in range(state.pickups):
            if state.stock[turnout, pickup]:
                cost = unserved_cost(state, turnout, pickup, state.stock[turnout, pickup])
                everyone += cost
                first += cost * state.sites[pickup].first
    if not goal.may_stay:
        return everyone
    first_excess, excess = too_many_left(state)
    return everyone * _share(state, excess, goal.may_stay) + first * _share(
        state, first_excess, goal.first_may_stay
    )


@inlined
def _share(state: State, excess: int, allowed: int) -> float:
    """Of those who are left, the share that may not stay. Any excess at all counts a part of a trip more."""
    last_trip = state.knobs[0].last_trip * state.sites[0].busload
    return (excess + last_trip) / (excess + last_trip + allowed) if excess > 0 else 0.0


@compiled
def adapt_prices(state: State) -> None:
    """A pickup grows dearer while people are left there, until others give way, and otherwise cheaper."""
    knobs, short = state.knobs[0], max(too_many_left(state)) > 0
    for turnout in range(len(state.stock)):
        for pickup in range(state.pickups):
            factor = 1 + knobs.price_rise if short and state.stock[turnout, pickup] else 1 - knobs.price_decay
            price = state.prices[turnout, pickup] * factor
            state.prices[turnout, pickup] = min(max(price, knobs.least_price), knobs.most_price)
