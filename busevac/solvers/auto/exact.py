"""Proofs by the flow over time, for problems whose network is small enough."""

import numpy as np

from busevac.model.arrays import NO_ROAD
from busevac.solvers.auto.flow import plan_within
from busevac.solvers.auto.grid import retimed
from busevac.solvers.auto.tours import offer
from busevac.solvers.clock import Clock


def close_gap(clock: Clock, most_drives: int, *, attentive: bool = False) -> None:
    """Settles the horizons that are still open, from below and then from above, until one proves too hard.

    If `attentive`, it drops a horizon that is settled meanwhile. Beside busy threads that slows HiGHS.
    """
    search = clock.search
    if search.best is None:
        _find_any_plan(clock, most_drives)
    for from_above in (False, True):
        while clock.left and search.best is not None:
            # Horizons near either end are the quickest to settle, and the bound is the likelier to be right.
            gap = search.best_min - search.bound_min
            horizon = search.best_min - 1 - gap // 8 if from_above else search.bound_min + gap // 8
            allowed = clock if from_above or gap == 1 else clock.first(max(1, 0.6 * clock.left))
            if not _settle(allowed, horizon, most_drives, attentive):
                break


def _settle(clock: Clock, horizon: int, most_drives: int, attentive: bool) -> bool:
    search = clock.search

    def settled() -> bool:
        return not search.bound_min <= horizon < search.best_min

    tours, impossible = plan_within(
        search.problem, horizon, clock, most_drives, moot=settled if attentive else None
    )
    if impossible:
        search.prove(horizon + 1)
    offer(search, tours)
    return settled()


def _find_any_plan(clock: Clock, most_drives: int) -> None:
    """If every road took no time, every plan would end at minute 0."""
    tours, impossible = plan_within(retimed(clock.search.problem, np.zeros_like), 0, clock, most_drives)
    if impossible:
        clock.search.prove(NO_ROAD)
    offer(clock.search, tours)
