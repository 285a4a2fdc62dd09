"""Proofs by the flow over time, for problems whose network is small enough."""

from collections.abc import Callable

import numpy as np

from busevac.problem import NO_ROAD
from busevac.solvers.auto.clock import Clock
from busevac.solvers.auto.flow import plan_within
from busevac.solvers.auto.grid import retimed
from busevac.solvers.auto.tours import offer
from busevac.solvers.search import Search


def close_gap(clock: Clock, most_drives: int, *, attentive: bool = False) -> None:
    """Bisects the horizons that are still open, until one proves too hard.

    If `attentive`, it drops a horizon that is settled meanwhile. Beside busy threads that slows HiGHS.
    """
    search = clock.search
    if search.best is None:
        _find_any_plan(clock, most_drives)
    while clock.left and search.best is not None:
        horizon = search.bound_min + (search.best_min - search.bound_min) // 8
        moot = _settled(search, horizon)
        tours, impossible = plan_within(
            search.problem, horizon, clock, most_drives, moot=moot if attentive else None
        )
        if impossible:
            search.prove(horizon + 1)
        offer(search, tours)
        if not moot():
            return


def _settled(search: Search, horizon: int) -> Callable[[], bool]:
    return lambda: not search.bound_min <= horizon < search.best_min


def _find_any_plan(clock: Clock, most_drives: int) -> None:
    """If every road took no time, every plan would end at minute 0."""
    tours, impossible = plan_within(retimed(clock.search.problem, np.zeros_like), 0, clock, most_drives)
    if impossible:
        clock.search.prove(NO_ROAD)
    offer(clock.search, tours)
