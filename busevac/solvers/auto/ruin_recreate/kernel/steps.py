"""The steps of the search, and all that Python calls."""

import numpy as np

from busevac.solvers.auto.jit import by_reference, compiled, entry_point
from busevac.solvers.auto.ruin_recreate.kernel.booking import book, commit, undo
from busevac.solvers.auto.ruin_recreate.kernel.chance import happens
from busevac.solvers.auto.ruin_recreate.kernel.costs import (
    adapt_prices,
    costs_a_call_too_many,
    excess_calls,
    fees_of,
    people_left,
    route_cost,
    shortfall_cost,
)
from busevac.solvers.auto.ruin_recreate.kernel.layout import SAME, State
from busevac.solvers.auto.ruin_recreate.kernel.recreate import recreate
from busevac.solvers.auto.ruin_recreate.kernel.redirecting import redirect
from busevac.solvers.auto.ruin_recreate.kernel.rewiring import rewire
from busevac.solvers.auto.ruin_recreate.kernel.ruin import ruin

STEPS_PER_PRICE = 16


@entry_point
def walk(records: State, steps: int, heat: float, seed: int) -> int:
    """Simulated annealing at one heat. It stops early at a new record, and returns how many steps it took."""
    np.random.seed(seed)
    state = by_reference(records)
    shortfall = shortfall_cost(state)
    for step in range(steps):
        excess = excess_calls(state)
        if not (state.near_pickups.size and happens(state.knobs[0].rewire) and rewire(state, heat)):
            ruin(state)
        recreate(state, state.knobs[0].other_routes)
        if happens(state.knobs[0].redirect):
            for row in state.touched[1 : 1 + state.touched[0]]:
                route = state.routes[row]
                if (route.order_size < 0 or route.change != SAME) and not costs_a_call_too_many(state, route):
                    redirect(state, row)
        new_shortfall = shortfall_cost(state)
        is_worse = _added_cost(state) + new_shortfall - shortfall > -heat * np.log(np.random.random())
        if excess_calls(state) > excess or (excess_calls(state) == excess and is_worse):
            undo(state)
        else:
            commit(state)
            shortfall = new_shortfall
            if _is_record(state):
                return step + 1
        if step % STEPS_PER_PRICE == 0:
            adapt_prices(state)
            shortfall = shortfall_cost(state)
    return steps


@entry_point
def book_all(records: State) -> None:
    """Books routes that hold nothing yet."""
    state = by_reference(records)
    for row in range(len(state.routes)):
        book(state, row, 0)
    commit(state)


@compiled
def _added_cost(state: State) -> float:
    cost = 0.0
    for row in state.touched[1 : 1 + state.touched[0]]:
        cost += route_cost(state, state.routes[row]) - route_cost(state, state.old_routes[row])
        if state.goal[0].charges_fees:
            cost += fees_of(state, state.stops, row, state.routes[row].size)
            cost -= fees_of(state, state.old_stops, row, state.old_routes[row].size)
    return cost


@compiled
def _is_record(state: State) -> bool:
    goal, (first, everyone), changes = state.goal[0], people_left(state), 0
    if everyone > goal.record_left or first > goal.record_first_left or excess_calls(state):
        return False
    for row in range(len(state.routes)):
        route = state.routes[row]
        if route.size and route.end >= goal.record:
            return False
        changes += route.change != SAME
    return (changes if goal.most_calls < 0 else state.calls[0]) < goal.record_changes
