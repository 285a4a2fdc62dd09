"""Runs the study's cases on any executor, and keeps the results as CSV."""

import csv
import json
import multiprocessing
import multiprocessing.connection
import os
import signal
import threading
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ProcessPoolExecutor, wait
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from busevac.case_study.cases import CASES, Case, scenario_from_case
from busevac.files.atomic import write_atomically
from busevac.planning import DEFAULT_TIME_LIMIT, solve, solver_name
from busevac.solvers import Solver

_CORES = os.cpu_count() or 1
_MAX_WORKERS = 8


class StudyRun(NamedTuple):
    solver: str | Solver = "auto"
    robust: bool = False
    loads: bool = False
    time_limit: float = DEFAULT_TIME_LIMIT
    seed: int = 0

    @property
    def method(self) -> dict[str, str]:
        return {
            "solver": solver_name(self.solver),
            "turnout": "robust" if self.robust else "nominal",
            "counts": "loads" if self.loads else "people",
            "time_limit": f"{self.time_limit:g}s",
        }


class CaseResult(NamedTuple):
    case: Case
    evacuation_min: int
    lower_bound_min: int
    seconds: float

    @property
    def proven(self) -> bool:
        return self.evacuation_min == self.lower_bound_min


def solve_case(study: StudyRun, case: Case, plans: Path | None = None) -> CaseResult:
    started = time.monotonic()
    scenario = scenario_from_case(case, loads=study.loads)
    plan = solve(
        scenario, solver=study.solver, robust=study.robust, time_limit=study.time_limit, seed=study.seed
    )
    seconds = round(time.monotonic() - started, 3)
    if plans:
        write_atomically(plan_path(plans, case), json.dumps(plan.to_dict()).encode())
    return CaseResult(case, plan.evacuation_min, plan.lower_bound_min, seconds)


def plan_path(plans: Path, case: Case) -> Path:
    return plans / f"{'-'.join(map(str, case))}.json"


def run_study(
    study: StudyRun,
    executor: Executor,
    cases: Iterable[Case] = CASES,
    stop: threading.Event | None = None,
    plans: Path | None = None,
) -> Iterator[CaseResult]:
    """Yields each row as it finishes, until all have or `stop` is set. Their plans go into `plans`."""
    waiting, running = iter(cases), set[Future[CaseResult]]()
    while not (stop and stop.is_set()):
        # Fed a few at a time, so that an interrupted run leaves no backlog in the executor.
        running |= {
            executor.submit(solve_case, study, case, plans)
            for case in islice(waiting, _CORES + 1 - len(running))
        }
        if not running:
            return
        finished, running = wait(running, timeout=0.2, return_when=FIRST_COMPLETED)
        yield from (future.result() for future in finished)


@contextmanager
def process_pool() -> Iterator[Executor]:
    """A worker for each core. Leaving the block ends them at once, even in the midst of a case."""
    context = multiprocessing.get_context("spawn")  # forking a threaded server is unsafe
    lifeline, holder = context.Pipe(duplex=False)
    workers = min(_CORES, _MAX_WORKERS)
    pool = ProcessPoolExecutor(workers, context, initializer=_live_while_held, initargs=(lifeline,))
    with pool, lifeline, holder:
        yield pool


def _live_while_held(lifeline: multiprocessing.connection.Connection) -> None:
    def watch() -> None:
        multiprocessing.connection.wait([lifeline])  # returns when the parent lets go, or is killed
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C
    threading.Thread(target=watch, daemon=True).start()


def rows_csv(rows: Iterable[CaseResult], study: StudyRun | None = None) -> bytes:
    """With the `study`, last columns say how the rows were made."""
    method = study.method if study else {}
    ordered = sorted(rows, key=lambda row: CASES.index(row.case))
    lines = [
        (*Case._fields, *CaseResult._fields[1:], *method),
        *((*row.case, *row[1:], *method.values()) for row in ordered),
    ]
    return "".join(",".join(map(str, line)) + "\n" for line in lines).encode()


def rows_from_csv(text: str) -> list[CaseResult]:
    _, *lines = csv.reader(text.splitlines())
    return [
        CaseResult(Case(*map(int, case)), int(minutes), int(bound), float(seconds))
        for *case, minutes, bound, seconds in lines
    ]
