"""Solves variations of one scenario, for the questions that take many plans."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple, Self

from busevac.errors import InputError, NoPlanError, UndecidedError
from busevac.model.arrays import NO_ROAD
from busevac.model.plan import Plan
from busevac.model.scenario import Scenario
from busevac.planning import solve
from busevac.solvers import Solver
from busevac.streets.travel import Travel


class Trial(NamedTuple):
    minutes: int | None  # None without a plan
    bound: int
    left: int = 0  # people left behind
    fewest_left: int = 0  # no plan leaves fewer
    obstacle: str = ""  # why there can be no plan
    plan: Plan | None = None

    @classmethod
    def of(cls, plan: Plan) -> Self:
        left = sum(plan.left_behind.values())
        more = 0 if plan.most_people is None else plan.most_people - plan.carried
        return cls(plan.evacuation_min, plan.lower_bound_min, left, left - more, plan=plan)

    @property
    def proven(self) -> bool:
        return (self.minutes == self.bound and self.left == self.fewest_left) or self.impossible

    @property
    def impossible(self) -> bool:
        return self.bound == NO_ROAD


@dataclass(frozen=True)
class Trials:
    """Variations share the travel times, so they keep the sites, the fleet groups and who has bays."""

    travel: Travel
    robust: bool = False
    seconds_each: float = 3
    progress: Callable[[str], None] = lambda _: None
    stop: threading.Event = field(default_factory=threading.Event)

    @property
    def stopped(self) -> bool:
        return self.stop.is_set()

    def run(
        self, scenario: Scenario, what: str, *, partial: bool = False, solver: str | Solver = "auto"
    ) -> Trial:
        if self.stopped:
            return Trial(None, 0)
        self.progress(f"Trying {what}")
        try:
            plan = solve(
                scenario,
                self.travel,
                solver=solver,
                robust=self.robust,
                partial=partial,
                time_limit=self.seconds_each,
                stop=self.stop,
            )
        except (UndecidedError, InputError):  # out of time, or past a limit: nothing is known
            return Trial(None, 0)
        except NoPlanError as error:
            return Trial(None, NO_ROAD, obstacle=str(error))
        return Trial.of(plan)
