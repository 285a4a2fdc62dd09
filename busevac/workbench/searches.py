"""A search for the dashboard. It stores its best plan as it goes, and outlives the tab that began it."""

import threading
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from operator import le
from pathlib import Path
from typing import Any, Self
from weakref import WeakValueDictionary

from busevac.errors import InputError
from busevac.model.plan import Plan
from busevac.model.scenario import Scenario
from busevac.planning import DEFAULT_TIME_LIMIT, solve
from busevac.solvers import SOLVERS
from busevac.solvers.study.parts import with_parts
from busevac.storage.kept_plans import KeptPlan, keep
from busevac.streets.travel import Travel
from busevac.workbench.job import Job


@dataclass(frozen=True)
class SearchOptions:
    solver: str = "auto"
    parts: tuple[tuple[str, str | bool], ...] = ()
    robust: bool = False
    time_limit: float = DEFAULT_TIME_LIMIT
    seed: int = 0

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> Self:
        return replace(cls(**stored), parts=tuple(map(tuple, stored["parts"])))

    @property
    def method(self) -> Self:
        """More time does not outdate a plan."""
        return replace(self, time_limit=0)


class PlanSearch(Job[Plan]):
    """`known` is a plan to beat; it stays unless the search does better."""

    def __init__(
        self, place: Path, scenario: Scenario, travel: Travel, options: SearchOptions, known: Plan | None
    ) -> None:
        self.place, self.options, self._known = place, options, known
        self._scenario, self._travel = scenario, travel
        self.left_behind = 0  # by its latest plan
        solver = with_parts(SOLVERS[options.solver], dict(options.parts))

        def work(job: Job[Plan]) -> Plan:
            plan = solve(
                scenario,
                travel,
                solver=solver,
                robust=options.robust,
                partial=options.solver == "auto" and not options.robust,
                time_limit=options.time_limit,
                seed=options.seed,
                progress=job.report,
                stop=job.stop,
                on_plan=self._keep,
            )
            self._keep(plan, finished=True)
            return self._better(plan)

        with _starting:
            _latest[place] = self
            super().__init__((place, options.method), work)

    def drop(self) -> None:
        """Its question is no longer asked."""
        if _latest.get(self.place) is self:
            _latest.pop(self.place, None)
        self.stop.set()

    def _keep(self, found: Plan, *, finished: bool = False) -> None:
        self.left_behind = sum(found.left_behind.values())
        if _latest.get(self.place) is self and (best := self._better(found)) is not self._known:
            kept = KeptPlan(best, asdict(self.options), finished or bool(self._known))
            with suppress(InputError):  # the tab says so when it shows the plan
                keep(self.place, kept, self._travel)

    def _better(self, found: Plan) -> Plan:
        return best_of(self._known, found, self._scenario) if self._known else found


def best_of(known: Plan, found: Plan, scenario: Scenario) -> Plan:
    """The better plan, with the best that either search has proven about it."""
    firsts = [pickup.id for pickup in scenario.pickups if pickup.first]

    def left(plan: Plan) -> tuple[int, int]:
        return sum(plan.left_behind.get(id, 0) for id in firsts), sum(plan.left_behind.values())

    best = min(known, found, key=lambda plan: (left(plan), plan.evacuation_min, plan.buses))
    # A search's bound is for the plans that leave no more people behind than its own, in both counts.
    bound = max(plan.lower_bound_min for plan in (known, found) if all(map(le, left(best), left(plan))))
    most = min((p.most_people for p in (known, found) if p.most_people is not None), default=None)
    proven = replace(best, lower_bound_min=bound, most_people=most if best.partial else None)
    return best if proven == best else proven


_latest: WeakValueDictionary[Path, PlanSearch] = WeakValueDictionary()  # of all tabs
_starting = threading.Lock()


def under_way(place: Path) -> PlanSearch | None:
    with _starting:
        search = _latest.get(place)
    return search if search and search.running else None
