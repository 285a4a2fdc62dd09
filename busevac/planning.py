"""From a scenario to a checked plan."""

import math
import threading
from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from busevac.errors import InputError, NoPlanError, UndecidedError
from busevac.model.arrays import NO_ROAD
from busevac.model.check import faults
from busevac.model.feasibility import require_feasible
from busevac.model.plan import Plan, Trip
from busevac.model.problem import Problem, demands, problem_from_scenario
from busevac.model.scenario import Scenario
from busevac.solvers import SOLVERS, Solver
from busevac.solvers.search import Bus, Progress, Search, trip_ends
from busevac.streets.travel import Travel, travel_times

DEFAULT_TIME_LIMIT = 30.0


def solve(
    scenario: Scenario,
    travel: Travel | None = None,
    *,
    solver: str | Solver = "auto",
    robust: bool = False,
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> Plan:
    """The best plan found within `time_limit` seconds, or by the time `stop` is set.

    Raises `NoPlanError` when not everyone can be carried, and `InputError` for a wrong option.
    """
    name, method = _named(solver)
    if not 0 < time_limit < math.inf:
        raise InputError(f"The time limit is {time_limit}; give a number of seconds above 0.")
    if seed < 0:
        raise InputError(f"The seed is {seed}; give a whole number from 0 up.")
    travel = travel or travel_times(scenario)
    problem = problem_from_scenario(scenario, travel.minutes_for, robust=robust)
    require_feasible(problem, scenario)

    search = Search(problem, time_limit=time_limit, seed=seed, progress=progress, stop=stop)
    if problem.people.any():
        method(search)
    else:
        search.offer([])
    if search.best is None:
        raise _no_plan(search)

    trips = tuple(_trips(search.best, problem, scenario))
    plan = Plan(search.best_min, search.bound_min, name, trips, travel.label)
    if fault := next(faults(plan, scenario, travel.minutes, robust=robust), None):
        raise RuntimeError(f"The {name} solver made a plan that fails its check: {fault}")
    return plan


def _named(solver: str | Solver) -> tuple[str, Solver]:
    if not isinstance(solver, str):
        return getattr(solver, "name", getattr(solver, "__name__", "custom")), solver
    if solver not in SOLVERS:
        raise InputError(f"There is no solver “{solver}”. Choose from {', '.join(SOLVERS)}.")
    return solver, SOLVERS[solver]


def _no_plan(search: Search) -> NoPlanError:
    if search.bound_min >= NO_ROAD:
        return NoPlanError(
            "No plan can carry everyone: buses get stranded at shelters with no road back to the pickups "
            "that still need them. Reopen a road or add buses."
        )
    return UndecidedError(
        "The search ended before it found a plan; missing roads may rule one out. "
        "Allow more time, reopen a road or add buses."
    )


def _trips(buses: Sequence[Bus], problem: Problem, scenario: Scenario) -> Iterator[Trip]:
    driving = sorted(
        (bus for bus in buses if any(bus.routes)),
        key=lambda bus: (bus.group, bus.waits, [[load[:2] for load in route] for route in bus.routes]),
    )
    for index, turnout in enumerate(demands(scenario, problem.robust)):
        numbers: Counter[int] = Counter()
        for bus in driving:
            numbers[bus.group] += 1
            group, route = scenario.fleet[bus.group], bus.routes[index]
            for (pickup, shelter, people), end in zip(route, trip_ends(problem, bus, route), strict=True):
                yield Trip(
                    bus=f"{group.id}-{numbers[bus.group]:0{max(3, len(str(group.count)))}}",
                    fleet=group.id,
                    turnout=turnout,
                    waits=bool(bus.waits),
                    pickup=scenario.pickups[pickup].id,
                    shelter=scenario.shelters[shelter].id,
                    people=int(people),
                    at_pickup_min=end - problem.carry_min.item(pickup, shelter),
                    at_shelter_min=end - problem.alight_min,
                )
