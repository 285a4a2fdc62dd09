"""Keeps a tab's plan in step with its scenario. A plan is only ever handed out for what it was made for."""

from collections.abc import Hashable
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from busevac.errors import BusevacError, InputError
from busevac.model.plan import Plan
from busevac.model.scenario import Scenario
from busevac.storage.kept_plans import KeptPlan, keep, place_for, recall
from busevac.storage.store import alike
from busevac.streets.travel import Travel
from busevac.workbench.searches import PlanSearch, SearchOptions, under_way

__all__ = ["Planner", "SearchOptions"]

_PLANS_KEPT = 30
_SMALL_PAIRS, _SMALL_TRIPS = 300, 1_500


@dataclass
class Planner:
    options: SearchOptions = field(default_factory=SearchOptions)
    requested: bool = True  # plan next time, whatever the size
    previous: Plan | None = None
    notices: list[str] = field(default_factory=list)
    _plans: dict[Hashable, Plan] = field(default_factory=dict)
    _job: PlanSearch | None = None
    _asked: Scenario | None = None  # of that job, with the names that its error may hold
    _opened: Scenario | None = None  # until it is edited, the work goes on where it was left
    _chose: bool = False  # whether this tab has set an option since then
    _looked_for: Hashable = None  # on disk, last
    _stored: Plan | None = None  # what this tab last saw on disk

    def choose(self, **options: Any) -> None:
        self._asked = None  # a failed search is worth another try
        self.options, self._chose = replace(self.options, **options), True

    def reset(self, opened: Scenario) -> None:
        self.choose(robust=self.options.robust and bool(opened.turnouts))
        self.requested, self.previous, self._opened, self._chose = True, None, opened, False

    def plan_now(self, scenario: Scenario, travel: Travel) -> None:
        """Searches even if there is a plan; the better plan and the better bound are kept."""
        place = place_for(scenario, travel, robust=self.options.robust)
        self._drop_job()
        self._asked = scenario
        self._job = PlanSearch(place, scenario, travel, self.options, self._plans.get(self._key(place)))

    def take(self, plan: Plan, scenario: Scenario, travel: Travel) -> None:
        """A checked plan that was found elsewhere becomes this tab's, and its solver the chosen one."""
        self.choose(solver=plan.solver, parts=(), robust=plan.robust)
        self._drop_job()
        self._plans[self._key(place_for(scenario, travel, robust=plan.robust))] = plan

    def status(self, scenario: Scenario, travel: Travel) -> Plan | PlanSearch | BusevacError | None:
        """The plan, the search for it, the reason why there is none, or None if it is out of date."""
        place = place_for(scenario, travel, robust=self.options.robust)
        self._opened = self._opened or scenario
        failed = self._collect()
        if self._job and (self._job.key != self._key(place) or (failed and self._asked != scenario)):
            self._drop_job()
        if not self._job and self._key(place) not in (*self._plans, self._looked_for):
            self._resume(place, scenario, travel)
        key = self._looked_for = self._key(place)
        if not self._job and key not in self._plans and (self.requested or _is_small(scenario)):
            self.plan_now(scenario, travel)
        self.requested = False
        if self._job and not self._job.finishes_soon():
            return self._job
        failed = self._collect()
        if plan := self._plans.get(key):
            self.previous = plan
            self._store(place, plan, travel)
        return plan or failed

    def _resume(self, place: Path, scenario: Scenario, travel: Travel) -> None:
        """Work that was just opened takes up its search or its stored plan, with the options they had."""
        just_opened = alike(scenario, self._opened) and not self._chose
        if just_opened and (search := under_way(place)):
            self._job, self.options, self._asked = search, search.options, scenario
            return
        try:
            kept = recall(place, scenario, travel, robust=self.options.robust)
        except InputError as error:
            self.notices.append(str(error))
            return
        if kept is None:
            return
        options = SearchOptions.from_dict(kept.options)
        if just_opened:
            self.options = options
        if just_opened or (kept.finished and options.method == self.options.method):
            self._plans[self._key(place)] = self._stored = kept.plan
            if kept.lapsed:
                self.notices.append(
                    "The travel times may have changed since this plan was made. It still works, but a "
                    "quicker one may exist. Press “Search again” on the Plan page to find out."
                )

    def _store(self, place: Path, plan: Plan, travel: Travel) -> None:
        if plan is not self._stored:
            self._stored = plan
            try:
                keep(place, KeptPlan(plan, asdict(self.options), finished=True), travel)
            except InputError as error:
                self.notices.append(f"This plan is not stored, so a reload would plan again. {error}")

    def _collect(self) -> BusevacError | None:
        """Files the plan of a finished search. A failed search stays, so that it is not run again."""
        if self._job is None or self._job.running:
            return None
        outcome = self._job.outcome()
        if not isinstance(outcome, Plan):
            return outcome
        self._plans.pop(self._job.key, None)
        self._plans = dict(list(self._plans.items())[-_PLANS_KEPT:]) | {self._job.key: outcome}
        self._job = None
        return None

    def _drop_job(self) -> None:
        if self._job:
            self._job.drop()
        self._job = None

    def _key(self, place: Path) -> Hashable:
        return place, self.options.method


def _is_small(scenario: Scenario) -> bool:
    seats = sum(group.count * group.seats for group in scenario.fleet)
    trips = scenario.people * scenario.buses / max(seats, 1)
    pairs = len(scenario.pickups) * len(scenario.shelters)
    return not scenario.people or (pairs <= _SMALL_PAIRS and trips <= _SMALL_TRIPS)
