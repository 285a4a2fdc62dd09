"""What every solver works with: the problem, the clock, the best tours so far and the best bound."""

import logging
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from typing import NamedTuple

from busevac.model.arrays import NO_ROAD
from busevac.model.problem import Problem
from busevac.model.tour import Tour
from busevac.solvers.core.objective import Objective, objective
from busevac.solvers.core.residual import Residual
from busevac.solvers.core.timetable import timetabled
from busevac.solvers.core.tours import driven

_log = logging.getLogger(__name__)
_method: ContextVar[str] = ContextVar("method", default="the solver")


class Progress(NamedTuple):
    seconds: float
    evacuation_min: int | None  # None until there is a plan
    lower_bound_min: int


class Search:
    """A solver is a function of one Search: it offers plans and proves bounds until `done`. Thread-safe."""

    def __init__(
        self,
        problem: Problem,
        *,
        time_limit: float,
        seed: int = 0,
        progress: Callable[[Progress], None] | None = None,
        stop: threading.Event | None = None,
    ) -> None:
        self.problem = problem
        self.time_limit = time_limit
        self.seed = seed
        self.best: list[Tour] | None = None
        self.best_min = NO_ROAD
        self.bound_min = problem.settled_end_min
        self.most_people = int(problem.people.sum())  # no plan carries more
        self.objective = Objective._make([NO_ROAD] * len(Objective._fields))
        self.enough_calls = NO_ROAD  # the fewest of any plan that was turned down for its calls
        self._parent: Search | None = None
        self._relaxes, self._restricts = False, True
        self.plan_by = self.bound_by = ""  # the methods that last improved them
        self._progress = progress
        self._stop = stop or threading.Event()
        self._started = time.monotonic()
        self._lock = threading.Lock()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    @property
    def seconds_left(self) -> float:
        return 0.0 if self._stop.is_set() else max(0.0, self.time_limit - self.seconds)

    @property
    def done(self) -> bool:
        return (
            self.bound_min >= self.best_min
            or self.seconds_left == 0
            or bool(self._parent and self._parent.done)
        )

    @property
    def standing(self) -> tuple[list[Tour], int, int]:
        """The best tours, their end and the bound, all of one moment."""
        with self._lock:
            return self.best or [], self.best_min, self.bound_min

    @property
    def best_tours(self) -> list[Tour]:
        return self.best or []

    def variant(self, problem: Problem, *, relaxes: bool, restricts: bool = True) -> "Search":
        """One on the same clock. It passes on its bounds if it `relaxes`, its plans if it `restricts`."""
        search = Search(problem, time_limit=self.time_limit, seed=self.seed, stop=self._stop)
        search._started, search._parent = self._started, self
        search._relaxes, search._restricts = relaxes, restricts
        return search

    @contextmanager
    def crediting(self, method: str) -> Iterator[None]:
        """The log names this method for the plans and bounds that come within the block."""
        token = _method.set(method)
        try:
            yield
        finally:
            _method.reset(token)

    def offer(self, tours: Sequence[Tour] | None) -> bool:
        """Keeps valid tours, fitted to the stops, if they make a better plan. Says whether it did."""
        return tours is not None and self._weigh(tours)

    def start_from(self, tours: Sequence[Tour]) -> None:
        """Lets as many people stay as these tours leave. Only for a search that has proven nothing yet."""
        first_left, left = Residual(self.problem, tours).staying
        self.problem = replace(self.problem, may_stay=left, first_may_stay=first_left)
        self._weigh(tours, afresh=True)

    def replace(self, tours: Sequence[Tour]) -> None:
        """Keeps these tours even if only their end is as good as the best plan's."""
        self._weigh(tours, insist=True)

    def _weigh(self, tours: Sequence[Tour], *, insist: bool = False, afresh: bool = False) -> bool:
        """A plan that carries more people wins however late it ends. Bounds hold for it all the more."""
        if self.problem.has_too_many_shelters(tours):
            return False
        first_left, left = Residual(self.problem, tours).staying
        if self.problem.hindered and not all(map(self._holds_as_timed, tours)):
            if (fitted := timetabled(self.problem, tours)) is None:
                return False
            tours = fitted
        found = objective(self.problem, tours)
        if self.problem.max_calls is not None and found.orders_changed > self.problem.max_calls:
            if first_left <= self.problem.first_may_stay and left <= self.problem.may_stay:
                self.enough_calls = min(self.enough_calls, found.orders_changed)
            return False
        with self._lock:
            if first_left > self.problem.first_may_stay or left > self.problem.may_stay:
                return False
            # A variant that keeps its plans must go on proving bounds for as many as its parent may leave.
            if carries_more := self._restricts and (first_left, left) != self.problem.staying:
                self.problem = replace(self.problem, may_stay=left, first_may_stay=first_left)
            elif not afresh and (found.end_min > self.best_min or (found >= self.objective and not insist)):
                return False
            is_news = carries_more or found.end_min != self.best_min
            self.best = [tour for tour in tours if tour.stops]
            self.best_min, self.objective = found.end_min, found
            if is_news:
                self.plan_by = _method.get()
                self._report(f"a plan of {self.best_min:,} min" + f" that leaves {left:,}" * bool(left))
        if self._parent and self._restricts:
            to_fit = self._parent.problem.hindered and not self.problem.hindered
            passed_on = [tour.untimed() for tour in tours] if to_fit else tours
            self._parent._weigh(passed_on, insist=insist and not to_fit)
        return True

    def _holds_as_timed(self, tour: Tour) -> bool:
        """Some methods know only the least time of each drive."""
        return tour.is_timed and (not self.problem.timing or driven(self.problem, tour) == tour)

    def prove(self, bound_min: int) -> None:
        """Records that no plan ends before this minute. `NO_ROAD` says that there is no plan at all."""
        with self._lock:
            if bound_min > self.bound_min:
                self.bound_min, self.bound_by = min(int(bound_min), NO_ROAD), _method.get()
                self._report(f"a bound of {self.bound_min:,} min")
        if self._parent and self._relaxes:
            self._parent.prove(bound_min)

    def _report(self, news: str) -> None:
        if not self._parent:
            _log.info("%.2f s: %s, by %s", self.seconds, news, _method.get())
        if self._progress and self.bound_min < NO_ROAD:
            self._progress(
                Progress(self.seconds, None if self.best is None else self.best_min, self.bound_min)
            )
