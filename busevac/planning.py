"""From a scenario to a checked plan."""

import math
import threading
from collections.abc import Callable
from contextlib import nullcontext

from busevac.errors import InputError, NoPlanError, TooFewCalls, UndecidedError
from busevac.model.arrays import NO_ROAD
from busevac.model.check import faults
from busevac.model.feasibility import require_counted, require_feasible, why_no_plan, why_they_stay
from busevac.model.findings import Finding
from busevac.model.legs import people_by_site
from busevac.model.plan import Plan
from busevac.model.problem import Problem, problem_from_scenario
from busevac.model.scenario import Scenario
from busevac.solvers import SOLVERS, Solver
from busevac.solvers.auto.few_shelters import favour_shelters
from busevac.solvers.auto.most_people import settle_for_most
from busevac.solvers.auto.shelter_race import auto_after_race, auto_with_stand_in
from busevac.solvers.auto.strategy import auto, bound_shared_trips
from busevac.solvers.auto.warm_start import auto_from, with_fewest_buses
from busevac.solvers.core.alongside import alongside
from busevac.solvers.core.clock import Clock
from busevac.solvers.core.exit_guard import awaited_at_exit
from busevac.solvers.core.result import best_plan
from busevac.solvers.search import Progress, Search
from busevac.streets.travel import Travel, travel_times

DEFAULT_TIME_LIMIT = 30.0
_AUTOMATIC = auto, auto_from, with_fewest_buses, auto_after_race, auto_with_stand_in
_BETWEEN_PLANS_S = 2
_CHOOSING_SHARE, _CHOOSING_S = 0.15, 3  # of the time, for the first choice of shelters
_BOUND_SHARE, _BOUND_S = 0.2, 3  # of the time, for a bound on the shared trips that a solver leaves aside


def solve(
    scenario: Scenario,
    travel: Travel | None = None,
    *,
    solver: str | Solver = "auto",
    robust: bool = False,
    partial: bool = False,
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
    on_plan: Callable[[Plan], None] | None = None,
    stop: threading.Event | None = None,
) -> Plan:
    """The best plan found within `time_limit` seconds, or by the time `stop` is set.

    Raises `NoPlanError` when not everyone can be carried, unless `partial` asks for as many as can be,
    and `InputError` for a wrong option. `on_plan` gets the best plan so far, now and then, in another thread.
    """
    name, travel = solver_name(solver), travel or travel_times(scenario)
    travel.require_open_roads(scenario)
    require_counted(scenario)

    def checked(search: Search) -> Plan:
        plan = best_plan(search, scenario, name, travel.label, travel.route if travel.streets else None)
        if fault := next(faults(plan, scenario, travel.minutes_for, robust=robust), None):
            raise RuntimeError(f"The {name} solver made a plan that fails its check: {fault}")
        return plan

    return checked(
        searched(
            problem_from_scenario(scenario, travel.minutes_for, robust=robust),
            scenario,
            solver=solver,
            partial=partial,
            time_limit=time_limit,
            seed=seed,
            progress=progress,
            stop=stop,
            watch=(lambda search: on_plan(checked(search))) if on_plan else None,
        )
    )


def searched(
    problem: Problem,
    scenario: Scenario,
    *,
    solver: str | Solver = "auto",
    partial: bool = False,
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
    watch: Callable[[Search], None] | None = None,
) -> Search:
    """A finished search that holds a plan. The scenario gives the names for the errors."""
    require_sound_options(solver_name(solver), problem.robust, partial, time_limit, seed)
    if problem.timing and (name := solver_name(solver)) != "auto":
        raise InputError(
            f"The {name} solver cannot plan drives that change with time, as they do with a hazard, "
            "a closure from a set time or traffic. Use the automatic one, auto."
        )
    if problem.shelter_limit and (name := solver_name(solver)) != "auto":
        raise InputError(
            f"The {name} solver cannot limit the number of shelters. Use the automatic one, auto."
        )
    if not partial:
        require_feasible(problem, scenario)
    stop, run = stop or threading.Event(), SOLVERS[solver] if isinstance(solver, str) else solver
    search = Search(problem, time_limit=time_limit, seed=seed, progress=progress, stop=stop)
    watching = alongside(lambda over: _pass_on(search, watch, over)) if watch else nullcontext()
    with awaited_at_exit(stop), watching:
        favour_shelters(Clock(search).share(_CHOOSING_SHARE).first(_CHOOSING_S))
        if partial:
            settle_for_most(search)
        if problem.people.sum() <= search.problem.may_stay:
            search.offer([])
        elif problem.shares_trips and _keeps_to_one_pickup(solver_name(solver), problem.robust):
            bound_shared_trips(Clock(search).share(_BOUND_SHARE).first(_BOUND_S))
            run(single := search.variant(problem.unshared, relaxes=False))
            if single.best is None and search.bound_min < NO_ROAD:
                raise UndecidedError(
                    "No plan was found with one pickup a trip, to which robust plans and this solver keep. "
                    "Plan for the known head count with the automatic solver, auto."
                )
        else:
            run(search)
    if search.best is None:
        raise _no_plan(search, scenario)
    return search


def why_left_behind(plan: Plan, scenario: Scenario, travel: Travel) -> list[str]:
    """For a partial plan: who stays where and why, and what would mend it."""
    if not plan.partial:
        return []
    if plan.revision:  # the scenario alone does not tell what was left of places and buses
        return list(plan.revision.why_left_behind)
    problem = problem_from_scenario(scenario, travel.minutes_for)
    return why_they_stay(problem, scenario, plan.left_behind, people_by_site(plan.trips))


def one_pickup_finding(plan: Plan, scenario: Scenario) -> Finding | None:
    """If the scenario lets trips be shared, and the plan was made without."""
    if not (scenario.shares_trips and _keeps_to_one_pickup(plan.solver, plan.robust)):
        return None
    who = "A plan for an uncertain head count" if plan.robust else f"The {plan.solver} solver"
    fact = f"{who} keeps to one pickup a trip."
    if plan.status == "optimal":
        return Finding("one_pickup", f"{fact} Here, calling at several could end no sooner.")
    remedy = "The automatic solver may be quicker for a known head count, as it lets a bus call at several."
    return Finding("one_pickup", fact, f"{remedy} The lower bound allows for that.")


def _keeps_to_one_pickup(solver: str, robust: bool) -> bool:
    return robust or solver != "auto"


def solver_name(solver: str | Solver) -> str:
    if getattr(solver, "func", solver) in _AUTOMATIC:
        return "auto"
    if not isinstance(solver, str):
        return getattr(solver, "name", getattr(solver, "__name__", "custom"))
    if solver not in SOLVERS:
        raise InputError(f"There is no solver “{solver}”. Choose from {', '.join(SOLVERS)}.")
    return solver


def _no_plan(search: Search, scenario: Scenario) -> NoPlanError:
    if search.enough_calls < NO_ROAD:
        calls, enough = search.problem.max_calls, search.enough_calls
        return TooFewCalls(
            f"No plan was found that carries everyone with {calls} calls. Allow {enough}.", enough
        )
    if search.bound_min >= NO_ROAD and search.problem.max_calls is not None:
        return UndecidedError("No plan carries everyone with so few calls. Allow more, or any number.")
    if search.bound_min >= NO_ROAD:
        return NoPlanError(why_no_plan(search.problem, scenario))
    return UndecidedError(
        "The search ended before it found a plan; missing roads or deadlines may rule one out. "
        "Allow more time, reopen a road or add buses."
    )


def require_sound_options(solver: str, robust: bool, partial: bool, time_limit: float, seed: int) -> None:
    if not 0 < time_limit < math.inf:
        raise InputError(f"The time limit is {time_limit}; give a number of seconds above 0.")
    if seed < 0:
        raise InputError(f"The seed is {seed}; give a whole number from 0 up.")
    if partial and robust:
        raise InputError("A partial plan is for a known head count. Ask for a partial plan or a robust one.")
    if partial and solver != "auto":
        raise InputError(f"The {solver} solver makes no partial plans. Use the automatic one, auto.")


def _pass_on(search: Search, watch: Callable[[Search], None], over: threading.Event) -> None:
    seen = None
    while not over.wait(_BETWEEN_PLANS_S if seen else 0.2):
        if search.best is not seen:
            seen = search.best
            watch(search)
