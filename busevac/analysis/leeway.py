"""How late an evacuation may start ahead of a hazard, and what would mend one that leaves people behind."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from busevac.errors import InputError, NoPlanError, UndecidedError
from busevac.model import limits
from busevac.model.clock import clock
from busevac.model.edits import with_buses
from busevac.model.findings import Finding
from busevac.model.plan import Plan
from busevac.model.scenario import Scenario
from busevac.model.start_edits import danger_sooner
from busevac.model.words import counted, duration
from busevac.model.zone_findings import everyone
from busevac.planning import solve
from busevac.solvers.search import Progress
from busevac.streets.exposure import exposure_of
from busevac.streets.travel import Travel, travel_times

DEFAULT_SECONDS = 12.0
_TRIALS = 12  # about so many share the time
_FIRST_STEP_MIN = 16
_FOR_SOONER = 0.7  # of the time; the rest is for more buses


def runs_against_time(scenario: Scenario) -> bool:
    return scenario.loses_ground or bool(scenario.travel_later)


def starting_later(scenario: Scenario, later_min: int) -> Scenario:
    """The hazard, closures and deadlines keep their time of day. All else follows the start."""

    def moved(minute: int | None) -> int | None:
        return None if minute is None else min(max(0, minute - later_min), limits.MINUTES)

    pickups = tuple(p.model_copy(update={"clear_by_min": moved(p.clear_by_min)}) for p in scenario.pickups)
    return danger_sooner(scenario.model_copy(update={"pickups": pickups}), later_min)


@dataclass
class Leeway:
    """Every answer rests on a checked plan, so it may be too cautious but is never too bold."""

    scenario: Scenario
    travel: Travel
    robust: bool = False
    seconds: float = DEFAULT_SECONDS
    progress: Callable[[str], None] = lambda _: None
    stop: threading.Event = field(default_factory=threading.Event)

    def finding(self, plan: Plan | None) -> Finding | None:
        """`plan` is the present one, if there is any."""
        if not runs_against_time(self.scenario):
            return None
        return self._latest_start(plan) if plan and not plan.partial else self._mending()

    def _latest_start(self, plan: Plan) -> Finding | None:
        exposure, deadlines = (
            exposure_of(self.scenario, self.travel.streets, plan.legs),
            self.scenario.deadlines,
        )
        if not any(map(exposure.spare, plan.legs)) and not (deadlines or self.scenario.travel_later):
            return Finding(
                "latest_start", "No road or site of this plan is ever lost, so it may start later."
            )
        ends_at, most, who = time.monotonic() + self.seconds, self._span_min(), everyone(self.scenario)
        in_time, too_late = self._border(lambda later: not self._carries(later), most, ends_at)
        if in_time >= most:
            return Finding(
                "latest_start", f"A later start carries {who} too: there are roads that are never lost."
            )
        if not in_time and too_late != 1:
            return None
        if not in_time:
            return Finding("latest_start", f"No plan was found that carries {who} with any later start.")
        later = f"{duration(in_time)} later{self._at(in_time)}"
        fact = f"The evacuation may start up to {later} and still carry {who}."
        return Finding("latest_start", fact, "Plan again for that start, as the routes may differ.")

    def _mending(self) -> Finding:
        began, scenario, who = time.monotonic(), self.scenario, everyone(self.scenario)
        if sum(scenario.places.values()) < scenario.people:
            return Finding("mending", "No sooner start and no bus makes up for too few places in shelters.")
        _, sooner = self._border(
            lambda sooner: self._carries(-sooner), 24 * 60, began + _FOR_SOONER * self.seconds
        )
        more = self._more_buses(
            max(began + self.seconds, time.monotonic() + (1 - _FOR_SOONER) * self.seconds)
        )
        buses = f"{counted(more or 0, 'more bus', 'more buses')} at the depots"
        if not sooner:
            fact = (
                f"{buses} would carry {who}."
                if more
                else f"No sooner start and no larger fleet was found that carries {who}."
            )
            return Finding("mending", fact)
        fact = f"Starting {duration(sooner)} sooner{self._at(-sooner)} would carry {who}."
        return Finding(
            "mending", f"{fact} " + (f"So would {buses}." if more else "No larger fleet was found that does.")
        )

    def _more_buses(self, ends_at: float) -> int | None:
        scenario, have = self.scenario, self.scenario.buses
        seats = min((group.seats for group in scenario.fleet if group.count), default=0)
        most = (
            min(limits.BUSES - have, 2 * (scenario.people // seats + len(scenario.pickups))) if seats else 0
        )

        def carries(more: int) -> bool:
            self.progress(f"Trying {counted(more, 'more bus', 'more buses')}")
            return self._has_plan(with_buses(scenario, have + more), self.travel)

        return self._narrowed(carries, 0, most, ends_at)[1] if most and carries(most) else None

    def _border(self, holds: Callable[[int], bool], most: int, ends_at: float) -> tuple[int, int | None]:
        """The most minutes for which it was found not to hold, and the fewest for which it does."""
        low = 0
        while low < most and self._has_time(ends_at):
            if holds(high := min(max(_FIRST_STEP_MIN, 2 * low), most)):
                return self._narrowed(holds, low, high, ends_at)
            low = high
        return low, None

    def _narrowed(self, holds: Callable[[int], bool], low: int, high: int, ends_at: float) -> tuple[int, int]:
        while high - low > 1 and self._has_time(ends_at):
            middle = (low + high) // 2
            low, high = (low, middle) if holds(middle) else (middle, high)
        return low, high

    def _carries(self, later_min: int) -> bool:
        self.progress(f"Trying a start {duration(abs(later_min))} {'later' if later_min > 0 else 'sooner'}")
        moved = starting_later(self.scenario, later_min)
        return self._has_plan(
            moved, travel_times(moved, self.travel.streets, keep_table=self.travel.source == "table")
        )

    def _has_plan(self, scenario: Scenario, travel: Travel) -> bool:
        found = threading.Event()

        def watch(now: Progress) -> None:
            if now.evacuation_min is not None or self.stop.is_set():
                found.set()

        try:
            solve(
                scenario,
                travel,
                robust=self.robust,
                time_limit=self.seconds / _TRIALS,
                progress=watch,
                stop=found,
            )
        except (NoPlanError, UndecidedError, InputError):
            return False
        return True

    def _has_time(self, ends_at: float) -> bool:
        return time.monotonic() < ends_at and not self.stop.is_set()

    def _span_min(self) -> int:
        """After this nothing more is lost."""
        scenario = self.scenario
        fronts = [front.minute for front in scenario.hazard.fronts] if scenario.hazard else []
        changes = [
            minute for row in scenario.travel_later.values() for each in row.values() for minute, _ in each
        ]
        return max(
            [
                1,
                *fronts,
                *changes,
                *(c.from_min or 0 for c in scenario.closures),
                *scenario.deadlines.values(),
            ]
        )

    def _at(self, later_min: int) -> str:
        start = self.scenario.start
        return f" (at {clock(start, later_min)[:5]})" if start else ""
