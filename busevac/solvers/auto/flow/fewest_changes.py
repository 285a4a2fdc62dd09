"""For a re-plan: the fewest changes to what drivers were told that the best end allows."""

from collections import Counter

from busevac.solvers.auto.construction.valid_orders import drivable
from busevac.solvers.auto.flow.formulation import Flow, Verdict
from busevac.solvers.core.clock import Clock
from busevac.solvers.core.tours import cut_off


def fewest_changes(clock: Clock, most_arcs: int) -> Verdict | None:
    """By the flow over time, in which a bus may follow any first part of its order. None if too large."""
    problem, horizon = clock.search.problem, clock.search.best_min
    orders = [cut_off(problem, tour, horizon) for tour in drivable(problem)]
    whole = Counter(problem.orders)
    followers = Counter(tour.first(end) for tour in orders for end in tour.trip_ends)
    begun = list(followers)
    if (flow := Flow.within(problem, horizon, most_arcs, begun)) is None:
        return None
    program, per_order = flow.program, followers.total()  # one order kept outweighs all trips kept
    limits = {part: program.constraints(upper=followers[part]) for part in begun}
    for start, part in enumerate(begun):
        going_on, ending = flow.follow(start, followers[part])
        for end in part.trip_ends[1:]:
            program.add(limits[part.first(end)], [going_on, ending])
        program.charge([going_on, ending], -len(part.whole_trips))
        kept = program.variables(whole[part], cost=-per_order, whole=True)
        program.add(program.constraints(upper=0), [kept, ending], [1, -1])
    return flow.solve(clock, optimise=True, tolerance=0.9)
