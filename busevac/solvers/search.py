"""What every solver works with: the problem, the clock, the best buses so far and the best bound."""

import threading
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from busevac.model.arrays import NO_ROAD
from busevac.model.problem import Bus, Load, Problem

__all__ = ["Bus", "Load", "Progress", "Search", "trip_ends"]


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
        self.best: Sequence[Bus] | None = None
        self.best_min = NO_ROAD
        self.bound_min = 0
        self._arrival_sum = 0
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
        return self.bound_min >= self.best_min or self.seconds_left == 0

    def offer(self, buses: Sequence[Bus]) -> bool:
        """Keeps valid buses if they finish sooner, or as soon with earlier arrivals. Says whether it did."""
        ends = [end for bus in buses for route in bus.routes for end in trip_ends(self.problem, bus, route)]
        score = (max(ends, default=0), sum(ends))
        with self._lock:
            if score >= (self.best_min, self._arrival_sum):
                return False
            sooner = score[0] < self.best_min
            self.best, (self.best_min, self._arrival_sum) = buses, score
            if sooner:
                self._report()
            return True

    def prove(self, bound_min: int) -> None:
        """Records that no plan ends before this minute. `NO_ROAD` says that there is no plan at all."""
        with self._lock:
            if bound_min > self.bound_min:
                self.bound_min = min(int(bound_min), NO_ROAD)
                self._report()

    def _report(self) -> None:
        if self._progress and self.bound_min < NO_ROAD:
            self._progress(
                Progress(self.seconds, None if self.best is None else self.best_min, self.bound_min)
            )


def trip_ends(problem: Problem, bus: Bus, route: Sequence[tuple[int, int, object]]) -> list[int]:
    """The minute at which the bus stands empty after each trip."""
    clock = max(problem.ready_min.item(bus.group), problem.wait_min if bus.waits else 0)
    to_pickup: np.ndarray = problem.depot_to_pickup
    place, ends = bus.group, []
    for pickup, shelter, _ in route:
        clock += to_pickup.item(place, pickup) + problem.carry_min.item(pickup, shelter)
        to_pickup, place = problem.shelter_to_pickup, shelter
        ends.append(clock)
    return ends
