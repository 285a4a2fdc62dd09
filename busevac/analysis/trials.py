"""Solves variations of one scenario, for the questions that take many plans."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from busevac.errors import InputError, NoPlanError, UndecidedError
from busevac.model.arrays import NO_ROAD
from busevac.model.scenario import Scenario
from busevac.planning import solve
from busevac.streets.travel import Travel


class Trial(NamedTuple):
    minutes: int | None  # None without a plan
    bound: int

    @property
    def proven(self) -> bool:
        return self.minutes == self.bound or self.impossible

    @property
    def impossible(self) -> bool:
        return self.bound == NO_ROAD


@dataclass(frozen=True)
class Trials:
    """Variations must leave the sites where they are, as they share the travel times."""

    travel: Travel
    robust: bool = False
    seconds_each: float = 3
    progress: Callable[[str], None] = lambda _: None
    stop: threading.Event = field(default_factory=threading.Event)

    @property
    def stopped(self) -> bool:
        return self.stop.is_set()

    def run(self, scenario: Scenario, what: str) -> Trial:
        if self.stopped:
            return Trial(None, 0)
        self.progress(f"Trying {what}")
        try:
            plan = solve(
                scenario, self.travel, robust=self.robust, time_limit=self.seconds_each, stop=self.stop
            )
        except (UndecidedError, InputError):  # out of time, or past a limit: nothing is known
            return Trial(None, 0)
        except NoPlanError:
            return Trial(None, NO_ROAD)
        return Trial(plan.evacuation_min, plan.lower_bound_min)
