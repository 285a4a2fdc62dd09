"""From a plan and the news of the day to a checked re-plan."""

import threading
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain

import numpy as np

from busevac.day.flags import state_from, whole_number
from busevac.errors import InputError, NoPlanError, TooFewCalls, UndecidedError
from busevac.model import limits
from busevac.model.plan import Plan
from busevac.model.problem import Problem
from busevac.model.scenario import Scenario
from busevac.model.tour import Tour
from busevac.model.words import counted
from busevac.planning import DEFAULT_TIME_LIMIT, require_sound_options, searched, solver_name
from busevac.replanning import aboard, rescue
from busevac.replanning.notice import after_notice
from busevac.replanning.replan_check import replan_faults
from busevac.replanning.rest import Rest
from busevac.replanning.uncalled import Outlook, is_as_told, left_alone
from busevac.replanning.whole_day import Found, whole_day
from busevac.solvers import Solver
from busevac.solvers.core.compaction import refilled
from busevac.solvers.core.tours import arrivals
from busevac.solvers.search import Progress, Search
from busevac.streets.travel import Travel

LARGE_GAIN = 0.05  # of the evacuation time: less is no reason to upset a plan that holds
_NAMING_S = 3  # to find a number of calls that is enough


def replan(
    scenario: Scenario,
    plan: Plan,
    at_min: int,
    travel: Travel | None = None,
    *,
    without_buses: Collection[str] = (),
    max_calls: int | None = None,
    notice_min: int = 0,
    late: int | Mapping[str, int] = 0,
    to_fetch: Mapping[str, int] | None = None,
    broken_down: Collection[str] = (),
    turnout: str | None = None,
    partial: bool = False,
    solver: str | Solver = "auto",
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
    on_plan: Callable[[Plan], None] | None = None,
    stop: threading.Event | None = None,
) -> Plan:
    """One whole plan from minute 0, which follows `plan` until `at_min` and then ends as soon as it can.

    `scenario` and `travel` are as things stand now, with people counted from the start. Every bus is `late`
    by so many minutes, or those named. `to_fetch` holds head counts by pickup. Those on board a bus that has
    `broken_down` are fetched from where it is. A robust plan needs the `turnout` that came.

    At most `max_calls` drivers get other stops, another road or earlier times. If that is too few, the
    `NoPlanError` has a number that is `enough`. New orders hold only `notice_min` after `at_min`.
    """
    require_sound_options(solver_name(solver), False, partial, time_limit, seed)
    if max_calls is not None:
        max_calls = whole_number(max_calls, "The number of calls", limits.PEOPLE)
        if solver_name(solver) != "auto":
            raise InputError(
                f"The {solver_name(solver)} solver cannot count calls. Use the automatic one, auto."
            )
    state = state_from(
        scenario,
        plan,
        at_min,
        travel,
        without_buses=without_buses,
        late=late,
        to_fetch=to_fetch,
        broken_down=broken_down,
        turnout=turnout,
    )
    state = after_notice(state, notice_min, min(int(at_min), state.at_min))
    try:
        return Replanner(Rest(state), partial, solver, seed, progress, on_plan, stop).plan(
            time_limit, max_calls
        )
    except NoPlanError as error:
        error.args = (f"From minute {state.at_min:,} on: {error}",)
        raise


@dataclass
class _MoreCalls(Exception):
    """To a solver, a later time takes no call. It does if the driver's route is lost by then."""

    buses: frozenset[str]


@dataclass(frozen=True)
class Replanner:
    """Makes any number of re-plans from one state of things."""

    rest: Rest
    partial: bool = False
    solver: str | Solver = "auto"
    seed: int = 0
    progress: Callable[[Progress], None] | None = None
    on_plan: Callable[[Plan], None] | None = None
    stop: threading.Event | None = None
    shut: Collection[str] = ()  # shelters to do without

    def plan(self, seconds: float, max_calls: int | None = None) -> Plan:
        try:
            return self._plan(seconds, max_calls)
        except _MoreCalls as more:
            rest = Rest(self.rest.state, self.rest.rerouted | more.buses)
            return replace(self, rest=rest).plan(seconds / 2, max_calls)

    def _plan(self, seconds: float, max_calls: int | None) -> Plan:
        rest = self.rest
        if not self.partial:
            aboard.require_shelters(rest)
        if max_calls == 0 and (plan := self.without_calls) and plan.status == "optimal":
            return plan
        if max_calls is not None and max_calls < len(rest.must_call):
            raise self._too_few(max_calls, seconds)
        hurried = rescue.hurried(rest, problem := self.problem(max_calls))
        try:
            found = self._searched(problem, seconds / 2 if hurried else seconds, max_calls)
        except TooFewCalls as error:
            raise self._too_few(max_calls, seconds, error.enough + len(rest.must_call)) from None
        except UndecidedError:
            if max_calls is None:
                raise
            raise self._too_few(max_calls, seconds) from None
        plan = self._checked(found, max_calls)
        if hurried:
            return self._with_rescue_first(plan, found, hurried, seconds / 2, max_calls)
        outlook, tours = self.alone
        is_no_news = not rest.state.reports and outlook.holds and is_as_told(rest, tours)
        if is_no_news and plan.evacuation_min > (1 - LARGE_GAIN) * outlook.end_min:
            return self._checked(found._replace(tours=tours), max_calls)
        return plan

    @cached_property
    def alone(self) -> tuple[Outlook, list[Tour]]:
        return left_alone(self.rest)

    @cached_property
    def without_calls(self) -> Plan | None:
        """None if some driver must be called. Without a call, none ends before the time on their sheet."""
        (outlook, tours), problem = self.alone, self.problem(0)
        if not outlook.holds:
            return None
        told = (arrivals(problem, order) for order in problem.orders)
        return self._checked(
            Found(refilled(problem, tours), max([problem.settled_end_min, *chain(*told)]), 0), 0
        )

    def problem(self, max_calls: int | None) -> Problem:
        rest = self.rest
        is_open = np.array([shelter.id not in self.shut for shelter in rest.today.shelters], dtype=bool)
        problem = (
            replace(rest.problem, capacity=rest.problem.capacity * is_open) if self.shut else rest.problem
        )
        if max_calls is None or self._limit(max_calls) is None:
            return problem
        orders = tuple(rest.orders_within(max_calls).values())
        return replace(problem, orders=orders, max_calls=max(0, max_calls - len(rest.must_call)))

    def _limit(self, max_calls: int | None) -> int | None:
        """None if it is enough to call everyone."""
        serving = sum(not bus.withdrawn for bus in self.rest.buses)
        return max_calls if max_calls is not None and max_calls < serving else None

    def _with_rescue_first(
        self, plan: Plan, found: Found, hurried: Problem, seconds: float, max_calls: int | None
    ) -> Plan:
        """Unless that leaves someone behind, or costs the others too much. The bound is that of `plan`."""
        try:
            tours = replace(self, on_plan=None, progress=None)._searched(hurried, seconds, max_calls).tours
        except NoPlanError:
            return plan
        first = self._checked(found._replace(tours=tours), max_calls) if tours else plan
        is_fair = first.evacuation_min <= (1 + rescue.DEAREST) * plan.evacuation_min
        is_sooner = _rescued_min(first, self.rest) < _rescued_min(plan, self.rest)
        return first if is_fair and is_sooner and first.carried == plan.carried else plan

    def _searched(self, problem: Problem, seconds: float, max_calls: int | None) -> Found:
        rest = self.rest

        def found(search: Search) -> Found:
            best, _, bound_min = search.standing
            tours = aboard.whole_loads(rest, best)
            if self.shut or rest.rerouted or not rest.is_exact:
                return Found(tours, problem.settled_end_min, int(problem.people.sum()))
            return Found(tours, bound_min, search.most_people)

        def watch(search: Search) -> None:
            if self.on_plan and all(map(rest.delivers, search.best_tours)):
                with suppress(_MoreCalls):
                    self.on_plan(self._checked(found(search), max_calls))

        def searching(problem: Problem, seconds: float, *, watched: bool) -> Search:
            return searched(
                problem,
                rest.scenario,
                solver=self.solver,
                partial=self.partial,
                time_limit=seconds,
                seed=self.seed,
                progress=self.progress,
                stop=self.stop,
                watch=watch if watched and self.on_plan else None,
            )

        search = searching(problem, seconds, watched=True)
        if chosen := aboard.with_busloads_chosen(rest, problem, search.best_tours):
            # That choice was made greedily, so what the second search proves holds only for it.
            tours = found(searching(chosen, max(search.seconds_left, 1), watched=False)).tours
            return Found(tours, problem.settled_end_min, found(search).most_people)
        return found(search)

    def _too_few(self, max_calls: int | None, seconds: float, enough: int | None = None) -> TooFewCalls:
        """Raises the cause if no number of calls is enough."""
        forced = len(self.rest.must_call)
        if enough is None:
            quiet, limit = (
                replace(self, progress=None, on_plan=None),
                forced if forced > (max_calls or 0) else None,
            )
            try:
                revision = quiet.plan(min(seconds, _NAMING_S), limit).revision
                enough = max(forced, len(revision.calls or ()) if revision else 0)
            except TooFewCalls as error:
                enough = error.enough
        why = (
            f"{counted(forced, 'driver')} must be called in any case"
            if forced > (max_calls or 0)
            else "no plan was found that carries everyone"
        )
        return TooFewCalls(
            f"With at most {counted(max_calls or 0, 'call')}, {why}. "
            f"Allow {counted(enough, 'call')}: that is enough.",
            enough,
        )

    def _checked(self, found: Found, max_calls: int | None) -> Plan:
        new = whole_day(self.rest, found, solver_name(self.solver), self._limit(max_calls))
        calls, limit = frozenset((new.revision and new.revision.calls) or ()), self._limit(max_calls)
        unforeseen = calls.difference(self.rest.must_call)
        if self.rest.today.loses_ground and limit is not None and len(calls) > limit and unforeseen:
            raise _MoreCalls(unforeseen)
        faults = replan_faults(new, self.rest.state.plan(), self.rest.today, self.rest.travel)
        if fault := next(faults, None):
            raise RuntimeError(f"The re-plan fails its check: {fault}")
        return new


def _rescued_min(plan: Plan, rest: Rest) -> int:
    return max((row.at_pickup_min for row in plan.trips if rest.pickups[row.pickup].broken_bus), default=0)
