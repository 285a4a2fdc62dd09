"""Which drivers must be called, to go from their orders to new tours. Buses of one group are alike."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from busevac.model.arrays import Floats
from busevac.model.problem import Problem
from busevac.model.tour import Tour
from busevac.solvers.core.residual import Residual
from busevac.solvers.core.tours import finish, timed

_CALL = 2**40  # outweighs all differences in times and loads


def calls_for(problem: Problem, tours: Sequence[Tour]) -> int:
    return len(problem.orders) - len(kept_orders(problem, tours))


def kept_orders(problem: Problem, tours: Sequence[Tour]) -> list[tuple[Tour, Tour]]:
    """Tours with the orders that they follow: the same stops, and none earlier. Some may be empty."""
    return _kept(of_every_bus(problem, tours), problem.orders)[0]


def not_to_call(problem: Problem, tours: Sequence[Tour]) -> set[int]:
    """The places of the tours, one for each bus, that must stay. The buses free first get the calls."""
    if problem.max_calls is None:
        return set()
    tours = [timed(problem, tour) for tour in tours]
    kept = {id(tour) for tour, _ in _kept(tours, problem.orders)[0]}
    spare = max(problem.max_calls - (len(problem.orders) - len(kept)), 0)
    waiting = Residual(problem, tours).people[0] > 0
    useful = [vehicle.suits[waiting].any() for vehicle in problem.vehicles]
    queue = sorted(
        (not useful[problem.vehicle_of[tour.role.group]], finish(problem, tour)[0], place)
        for place, tour in enumerate(tours)
        if id(tour) in kept
    )
    return {place for *_, place in queue[spare:]}


def matched(problem: Problem, tours: Sequence[Tour]) -> list[tuple[Tour, Tour | None]]:
    """A tour for each bus with its driver's order: those who need no call, then by longest beginning."""
    if not problem.orders:
        return [(tour, None) for tour in of_every_bus(problem, tours)]
    kept, tours, orders = _kept(of_every_bus(problem, tours), problem.orders)
    pairs: list[tuple[Tour, Tour | None]] = [*kept]
    for stops in sorted({end for order in orders for end in order.trip_ends}, reverse=True):
        unmatched, by_beginning = [], defaultdict(list)
        for order in orders:
            by_beginning[order.first(stops)].append(order)
        for tour in tours:
            if alike := by_beginning[tour.first(stops)]:
                pairs.append((tour, alike.pop()))
            else:
                unmatched.append(tour)
        tours, orders = unmatched, [order for alike in by_beginning.values() for order in alike]
    return pairs + [(tour, None) for tour in tours]


def of_every_bus(problem: Problem, tours: Sequence[Tour]) -> list[Tour]:
    """With an empty one for each idle bus. Where there are orders to compare them with, they are timed."""
    driving = [timed(problem, tour) if problem.orders else tour for tour in tours if tour.stops]
    return [*driving, *Residual(problem, driving).idle_tours()]


def _kept(
    tours: Sequence[Tour], orders: Sequence[Tour]
) -> tuple[list[tuple[Tour, Tour]], list[Tour], list[Tour]]:
    """As many pairs as can be, and the tours and the orders that are left over."""
    by_stops: dict[object, tuple[list[Tour], list[Tour]]] = defaultdict(lambda: ([], []))
    for side, plan in enumerate((tours, orders)):
        for tour in plan:
            by_stops[tour.role, tour.sites][side].append(tour)
    pairs, other_tours, other_orders = [], [], []
    for new, old in by_stops.values():
        chosen = _assigned(new, old) if new and old else {}
        pairs += [(new[tour], old[order]) for tour, order in chosen.items()]
        taken = set(chosen.values())
        other_tours += [tour for place, tour in enumerate(new) if place not in chosen]
        other_orders += [order for place, order in enumerate(old) if place not in taken]
    return pairs, other_tours, other_orders


def _assigned(tours: list[Tour], orders: list[Tour]) -> dict[int, int]:
    """For those with the same stops."""
    ranks = [sorted(range(len(plan)), key=plan.__getitem__) for plan in (tours, orders)]
    if all(tours[t] == orders[o] for t, o in zip(*ranks, strict=False)):
        return dict(zip(*ranks, strict=False))
    from scipy.optimize import linear_sum_assignment  # slow to load, and a plan that holds does without

    costs = _differences(tours, orders)
    return {int(t): int(o) for t, o in zip(*linear_sum_assignment(costs), strict=True) if costs[t, o] < _CALL}


def _differences(tours: list[Tour], orders: list[Tour]) -> Floats:
    """How far each tour is from each order with its stops. An earlier stop is a `_CALL`."""
    new, old = (
        np.array([[(stop.minute, sum(stop.people)) for stop in tour.stops] for tour in plan])
        for plan in (tours, orders)
    )
    change = new[:, None] - old
    return np.where((change[..., 0] < 0).any(axis=2), _CALL, np.sqrt(abs(change).sum(axis=(2, 3))))
