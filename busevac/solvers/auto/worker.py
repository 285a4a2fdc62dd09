"""A second process that works on the same search, and trades plans and bounds with it through pipes.

Unlike a thread it runs Python on a core of its own, and can be ended in the midst of HiGHS.
"""

import logging
import os
import pickle
import sys
import tempfile
import threading
import traceback
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, suppress
from subprocess import PIPE
from typing import IO, NamedTuple

from busevac.model.tour import Tour
from busevac.processes import launch
from busevac.solvers.auto.params import Params
from busevac.solvers.core.alongside import alongside
from busevac.solvers.core.clock import Clock
from busevac.solvers.search import Search

_INTERVAL_S = 0.05  # between looks for news to send
_log = logging.getLogger(__name__)


class _News(NamedTuple):
    tours: Sequence[Tour]  # none unless they are new
    plan_by: str
    bound_min: int
    bound_by: str
    staying: tuple[int, int]  # the bound is for plans that leave no more, of the first and of all


def worker(clock: Clock, params: Params) -> AbstractContextManager[None]:
    """Runs `python -m` on this package while the block lasts. The search goes on alone if that fails."""
    problem = pickle.dumps(clock.search.problem)  # here, as this thread will go on filling its cached tables
    return alongside(lambda over: _host(clock, problem, params, over))


def serve(work: Callable[[Search, Params], None]) -> None:
    """The worker's side: calls `work` with its own copy of the search."""
    outbox = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a stray line from HiGHS must not land among the messages
    problem, seconds, seed, params = pickle.load(sys.stdin.buffer)
    search = Search(pickle.loads(problem), time_limit=seconds, seed=seed)
    _take(search, sys.stdin.buffer)

    def crash(failure: threading.ExceptHookArgs) -> None:
        traceback.print_exception(failure.exc_value)
        os._exit(1)

    threading.excepthook = crash
    threading.Thread(target=work, args=(search, params), daemon=True).start()
    threading.Thread(target=_send, args=(search, outbox, threading.Event()), daemon=True).start()
    _receive(search, sys.stdin.buffer)  # until the host has gone
    os._exit(0)


def _host(clock: Clock, problem: bytes, params: Params, over: threading.Event) -> None:
    if not params.uses("worker") or over.wait(params.worker_delay_s):
        return
    search, module = clock.search, str(__package__)
    try:
        with (
            tempfile.TemporaryFile() as errors,
            launch(module, stdin=PIPE, stdout=PIPE, stderr=errors) as process,
        ):
            greeting = (problem, clock.left, search.seed, params)
            relays = [
                threading.Thread(target=_send, args=(search, process.stdin, over, greeting), daemon=True),
                threading.Thread(target=_receive, args=(search, process.stdout), daemon=True),
            ]
            for relay in relays:
                relay.start()
            while not over.wait(_INTERVAL_S) and process.poll() is None:
                pass
            if code := process.poll():
                errors.seek(0)
                _log.error(
                    "The solver's second process ended with code %d.\n%s",
                    code,
                    errors.read().decode(errors="replace"),
                )
            process.kill()
            for relay in relays:
                relay.join()
    except BrokenPipeError:  # news that it never read
        pass
    except OSError as error:
        _log.warning("The solver could not start its second process, so it uses one core: %s", error)


def _send(search: Search, pipe: IO[bytes], over: threading.Event, *greetings: object) -> None:
    with suppress(OSError):  # the other process has gone
        for greeting in greetings:
            pickle.dump(greeting, pipe)
        told_bound, told_tours = -1, None
        while not over.is_set():
            tours, _, bound_min = search.standing
            staying = search.problem.staying  # read last, as it only ever falls
            if bound_min != told_bound or (tours and tours is not told_tours):
                new_tours = [] if tours is told_tours else tours
                pickle.dump(_News(new_tours, search.plan_by, bound_min, search.bound_by, staying), pipe)
                pipe.flush()
                told_bound, told_tours = bound_min, tours
            over.wait(_INTERVAL_S)


def _receive(search: Search, pipe: IO[bytes]) -> None:
    while _take(search, pipe):
        pass


def _take(search: Search, pipe: IO[bytes]) -> bool:
    """Says whether the other process is still there."""
    try:
        news: _News = pickle.load(pipe)
    except (OSError, EOFError, pickle.UnpicklingError):
        return False
    if news.tours:
        with search.crediting(news.plan_by):
            search.offer(news.tours)
    if all(ours <= theirs for ours, theirs in zip(search.problem.staying, news.staying, strict=True)):
        with search.crediting(news.bound_by):
            search.prove(news.bound_min)
    return True
