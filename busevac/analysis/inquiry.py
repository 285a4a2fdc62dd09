"""What every question about a plan is given, and what every answer can say."""

import threading
import time
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Annotated, NamedTuple, Self

from pydantic import PlainSerializer, PlainValidator

from busevac.analysis.trials import Trial
from busevac.errors import InputError, NoPlanError, UndecidedError
from busevac.files.plan_file import plan_from_dict
from busevac.model.arrays import NO_ROAD
from busevac.model.check import faults
from busevac.model.legs import with_legs
from busevac.model.plan import Plan
from busevac.model.records import Record
from busevac.model.scenario import Scenario
from busevac.planning import require_sound_options, solve
from busevac.solvers import Solver
from busevac.streets.travel import Travel, travel_times

StoredPlan = Annotated[  # a plan as a field of an answer; without routes, as they lead to homes
    Plan,
    PlainValidator(lambda plan: plan if isinstance(plan, Plan) else plan_from_dict(plan, "An answer")),
    PlainSerializer(lambda plan: plan.to_dict(with_routes=False)),
]


@dataclass(frozen=True)
class Inquiry:
    """`plan` is the checked one on screen. `time_limit` is for the whole answer, in seconds."""

    scenario: Scenario
    travel: Travel
    plan: Plan
    time_limit: float = 30
    progress: Callable[[str], None] = lambda _: None
    stop: threading.Event = field(default_factory=threading.Event)
    _began: float = field(default_factory=time.monotonic, init=False)

    @classmethod
    def about(cls, plan: Plan, scenario: Scenario, travel: Travel | None, time_limit: float) -> Self:
        """For a program's plan, which must be a first plan of this scenario."""
        require_sound_options("auto", False, False, time_limit, 0)
        if plan.revision:
            raise InputError("This question is about a first plan, not a re-plan.")
        travel = travel or travel_times(scenario)
        if fault := next(faults(plan, scenario, travel.minutes_for, robust=plan.robust), None):
            raise InputError(f"The plan does not hold for this scenario: {fault}. Plan it again.")
        return cls(scenario, travel, with_legs(plan, scenario, travel.minutes_for), time_limit)

    @property
    def stopped(self) -> bool:
        return self.stop.is_set()

    @property
    def seconds_left(self) -> float:
        return max(0, self._began + self.time_limit - time.monotonic())

    def trial(
        self,
        scenario: Scenario,
        what: str,
        seconds: float,
        *,
        travel: Travel | None = None,
        partial: bool = False,
        solver: str | Solver = "auto",
    ) -> Trial:
        """Plans a changed scenario, with its own `travel` if sites, groups, roads or who has bays differ."""
        if self.stopped:
            return Trial(None, 0)
        self.progress(f"Trying {what}")
        try:
            plan = solve(
                scenario,
                travel or self.travel,
                solver=solver,
                robust=self.plan.robust,
                partial=partial and not self.plan.robust,
                time_limit=seconds,
                stop=self.stop,
            )
        except (UndecidedError, InputError):  # out of time, or past a limit: nothing is known
            return Trial(None, 0)
        except NoPlanError as error:
            return Trial(None, NO_ROAD, obstacle=str(error))
        return Trial.of(plan)


class Bar(NamedTuple):
    label: str
    value: float | None  # None draws no bar
    note: str = ""  # at its end, in place of the value and unit
    marked: bool = False  # the one that the recommendation is about


class Bars(NamedTuple):
    title: str
    unit: str
    rows: tuple[Bar, ...]

    def note(self, row: Bar) -> str:
        return row.note or ("" if row.value is None else f"{row.value:,.0f} {self.unit}")


class Answer(Record):
    """It is stored as JSON, and printed for a council, so it names no home."""

    recommendation: str  # one or two plain sentences

    @abstractmethod
    def bars(self) -> Bars:
        """The small chart, alike on screen and on paper. With no rows there is none."""
