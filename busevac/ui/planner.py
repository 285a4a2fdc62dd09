"""Keeps a tab's plan in step with its scenario. A plan is only ever handed out for what it was made for."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Any

from busevac.errors import BusevacError
from busevac.model.plan import Plan
from busevac.model.scenario import Scenario
from busevac.planning import DEFAULT_TIME_LIMIT, solve
from busevac.solvers import SOLVERS
from busevac.solvers.parts import with_parts
from busevac.streets.travel import Travel
from busevac.ui.job import Job

_PLANS_KEPT = 30
_SMALL_PAIRS, _SMALL_TRIPS = 300, 1_500
_NAMES: dict[str, Any] = {"name": True} | {
    kind: {"__all__": {"name"}} for kind in ("depots", "pickups", "shelters")
}


@dataclass(frozen=True)
class Options:
    solver: str = "auto"
    parts: tuple[tuple[str, str | bool], ...] = ()
    robust: bool = False
    time_limit: float = DEFAULT_TIME_LIMIT
    seed: int = 0


@dataclass
class Planner:
    options: Options = field(default_factory=Options)
    requested: bool = True  # plan next time, whatever the size
    previous: Plan | None = None
    _plans: dict[Hashable, Plan] = field(default_factory=dict)
    _job: Job[Plan] | None = None
    _asked: Scenario | None = None  # of that job, with the names that its error may hold

    def choose(self, **options: Any) -> None:
        self._asked = None  # a failed search is worth another try
        self.options = replace(self.options, **options)

    def reset(self, opened: Scenario) -> None:
        self.choose(robust=self.options.robust and bool(opened.turnouts))
        self.requested, self.previous = True, None

    def plan_now(self, scenario: Scenario, travel: Travel) -> None:
        """Searches even if there is a plan; the better of the two is kept."""
        options = self.options
        solver = with_parts(SOLVERS[options.solver], dict(options.parts))
        self._drop_job()
        self._asked = scenario
        self._job = Job(
            self._key(scenario, travel),
            lambda job: solve(
                scenario,
                travel,
                solver=solver,
                robust=options.robust,
                time_limit=options.time_limit,
                seed=options.seed,
                progress=job.report,
                stop=job.stop,
            ),
        )

    def status(self, scenario: Scenario, travel: Travel) -> Plan | Job[Plan] | BusevacError | None:
        """The plan, the search for it, the reason why there is none, or None if it is out of date."""
        key = self._key(scenario, travel)
        failed = self._collect()
        if self._job and (self._job.key != key or (failed and self._asked != scenario)):
            self._drop_job()
        if not self._job and key not in self._plans and (self.requested or _is_small(scenario)):
            self.plan_now(scenario, travel)
        self.requested = False
        if self._job and not self._job.finishes_soon():
            return self._job
        failed = self._collect()
        self.previous = self._plans.get(key, self.previous)
        return self._plans.get(key) or failed

    def _collect(self) -> BusevacError | None:
        """Files the plan of a finished search. A failed search stays, so that it is not run again."""
        if self._job is None or self._job.running:
            return None
        outcome = self._job.outcome()
        if not isinstance(outcome, Plan):
            return outcome
        known = self._plans.pop(self._job.key, outcome)
        self._plans = dict(list(self._plans.items())[-_PLANS_KEPT:])
        self._plans[self._job.key] = min(outcome, known, key=lambda plan: (plan.evacuation_min, plan.gap_min))
        self._job = None
        return None

    def _drop_job(self) -> None:
        if self._job:
            self._job.stop.set()
        self._job = None

    def _key(self, scenario: Scenario, travel: Travel) -> Hashable:
        """Holds only what can outdate a plan: not names, the time limit, or turnouts that are not in use."""
        unused = {} if self.options.robust else {"turnouts": True, "wait_min": True}
        stated = hash(scenario.model_dump_json(exclude=_NAMES | unused))
        return (
            stated,
            travel.label,
            travel.streets and travel.streets.key,
            replace(self.options, time_limit=0),
        )


def _is_small(scenario: Scenario) -> bool:
    seats = min((group.seats for group in scenario.fleet), default=scenario.people + 1)
    pairs = len(scenario.pickups) * len(scenario.shelters)
    return not scenario.people or (pairs <= _SMALL_PAIRS and scenario.people / seats <= _SMALL_TRIPS)
