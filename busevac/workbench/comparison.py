"""Every solver on one scenario."""

import threading
import time
from collections.abc import Callable
from typing import NamedTuple

from busevac.errors import BusevacError
from busevac.model.scenario import Scenario
from busevac.planning import solve
from busevac.solvers import SOLVERS
from busevac.streets.travel import Travel
from busevac.verdict.judging import verdict_of
from busevac.verdict.verdict import Verdict


class Attempt(NamedTuple):
    solver: str
    seconds: float
    verdict: Verdict | None
    remark: str = ""  # why there is no plan, or that the search was cut short


def compare(
    scenario: Scenario,
    travel: Travel,
    *,
    robust: bool,
    time_limit: float,
    seed: int,
    report: Callable[[Attempt], None],
    stop: threading.Event,
) -> None:
    """One after another, so that none takes time from the others."""
    for solver in SOLVERS:
        if stop.is_set():
            report(Attempt(solver, 0, None, "Stopped before its turn."))
            continue
        started = time.monotonic()
        try:
            plan = solve(
                scenario,
                travel,
                solver=solver,
                robust=robust,
                partial=solver == "auto" and not robust,
                time_limit=time_limit,
                seed=seed,
                stop=stop,
            )
        except BusevacError as error:
            why = "Stopped before it had a plan." if stop.is_set() else str(error)
            report(Attempt(solver, time.monotonic() - started, None, why))
        else:
            seconds, remark = time.monotonic() - started, "Stopped early." * stop.is_set()
            report(Attempt(solver, seconds, verdict_of(plan, scenario, travel), remark))
