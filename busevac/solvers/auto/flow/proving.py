"""Closes the gap, one horizon at a time, for problems whose network is small enough."""

from busevac.solvers.auto.flow.formulation import Flow
from busevac.solvers.auto.flow.horizon import plan_within
from busevac.solvers.core.clock import Clock


def close_gap(clock: Clock, most_arcs: int, last: Clock) -> None:
    """Settles the horizons that are still open, from below and then from above, until one proves too hard.

    The one that would end the search has until `last`, since HiGHS cannot resume what was cut short.
    """
    search = clock.search
    if search.problem.hindered:
        _raise_bound(clock.share(0.5), most_arcs)
    for from_above in (False, True):
        while clock.left and search.best is not None:
            # Horizons near either end are the quickest to settle, and the bound is the likelier to be right.
            gap = search.best_min - search.bound_min
            horizon = search.best_min - 1 - gap // 8 if from_above else search.bound_min + gap // 8
            allowed = last if gap == 1 else clock if from_above else clock.share(0.6)
            if not _settle(allowed, horizon, most_arcs):
                break


def _raise_bound(clock: Clock, most_arcs: int) -> None:
    """To the first horizon that fractions of buses could meet."""
    search, step = clock.search, 1
    possible = search.best_min
    while clock.left and search.bound_min < (possible := min(possible, search.best_min)):
        horizon = min(search.bound_min + step - 1, (search.bound_min + possible - 1) // 2)
        if (flow := Flow.within(search.problem, horizon, most_arcs)) is None:
            return
        flow.prefer_early_arrivals()
        if flow.program.rules_out_fractions(clock.left):
            search.prove(horizon + 1)
            step *= 3
        else:
            possible = horizon


def _settle(clock: Clock, horizon: int, most_arcs: int) -> bool:
    """Says whether it is now known if a plan can end by `horizon`, perhaps from the other process."""
    search = clock.search

    def settled() -> bool:
        return not search.bound_min <= horizon < search.best_min

    verdict = plan_within(search.problem, horizon, clock, most_arcs, moot=lambda: settled() or not clock.left)
    if verdict.impossible:
        search.prove(horizon + 1)
    search.offer(verdict.tours)
    return settled()
