"""The default solver, begun from plans that were made for the same sites, with other buses or roads."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from busevac.model.plan import Plan
from busevac.model.problem import Problem, demands
from busevac.model.scenario import Scenario
from busevac.model.tour import Role, Stop, Tour
from busevac.solvers.auto.construction.greedy import extended
from busevac.solvers.auto.methods import Methods, annealing_from
from busevac.solvers.auto.params import DEFAULTS
from busevac.solvers.auto.sparing import fleet_of, spared
from busevac.solvers.auto.strategy import auto, finish
from busevac.solvers.core.clock import Clock
from busevac.solvers.core.timetable import timetabled
from busevac.solvers.core.tours import people_in
from busevac.solvers.search import Search

_WORTH_REPAIR = 0.9  # of the people. With more to share out, a fresh start does as well
_REPAIR_SHARE = 0.7  # of the time
_BRIEF_STEPS = 100  # a trip. Next to a proven plan, the time is better spent on another proof


def auto_from(
    search: Search, scenario: Scenario, plans: Sequence[Plan], bound_min: int, *, retime: bool = False
) -> None:
    """No plan ends before `bound_min`. Ruin and recreate shares out the trips of buses that are missing.

    Plans that were made with other travel times need `retime`.
    """
    problem, rng = search.problem, np.random.default_rng(search.seed)
    search.prove(bound_min)
    for plan in plans:
        tours = list(_busiest(_buses(plan, scenario, problem), problem))
        if retime:
            tours = timetabled(problem, tours) or []
        carried = people_in(tours) / problem.people.sum()
        with search.crediting("warm start"):
            search.offer(tours if carried == 1 else extended(problem, tours))
            if _WORTH_REPAIR <= carried < 1:
                clock = Clock(search, until_proven=True).share(_REPAIR_SHARE)
                steps = math.inf if plan.gap_min else _BRIEF_STEPS * problem.trips
                if annealing := annealing_from(clock, tours, DEFAULTS.repair, rng, steps):
                    annealing.shorten()
    if not search.done:
        auto(search)


def with_fewest_buses(search: Search, scenario: Scenario, plan: Plan, end_min: int) -> None:
    """From a plan of this very scenario: as few of its buses as were found to end by `end_min`."""
    methods, clock = Methods(search, DEFAULTS, np.random.default_rng(search.seed)), Clock(search)
    tours = given = [tour for bus in _buses(plan, scenario, search.problem) for tour in bus]
    search.prove(plan.lower_bound_min)
    # The default solver has spared buses for this end already, unless a brief try shows otherwise.
    if (
        end_min > plan.evacuation_min
        or (tours := spared(clock, given, end_min, DEFAULTS, methods.rng, 1)) is not given
    ):
        tours = spared(clock.share(0.8), tours, end_min, DEFAULTS, methods.rng, DEFAULTS.sparing_tries)
    search.offer(tours)
    if tours is not given:
        fewer = methods.with_buses(fleet_of(search.problem, tours))
        if end_min > plan.evacuation_min:
            seconds = DEFAULTS.first_round_s(search.problem) * DEFAULTS.round_growth
            fewer.shorten(Clock(fewer.search, until_proven=True).share(0.5).first(seconds))
        finish(Clock(fewer.search).first(DEFAULTS.polish_s), fewer)


def _buses(plan: Plan, scenario: Scenario, problem: Problem) -> Iterator[list[Tour]]:
    """The tours of each: one, or if it waits one for each turnout."""
    groups = {group.id: index for index, group in enumerate(scenario.fleet)}
    pickups = {pickup.id: index for index, pickup in enumerate(scenario.pickups)}
    shelters = {shelter.id: index for index, shelter in enumerate(scenario.shelters)}
    turnouts = [plan.whole_trips(turnout) for turnout in demands(scenario, plan.robust)]

    def stops(bus: str, role: Role) -> Iterator[Stop]:
        for trips in zip(*(turnouts[z].get(bus, []) for z in role.turnouts(problem)), strict=True):
            for rows in zip(*trips, strict=True):
                people = role.people(problem, [row.people for row in rows])
                yield Stop(pickups[rows[0].pickup], people, rows[0].at_pickup_min)
            yield Stop(shelters[trips[0][0].shelter], (), trips[0][0].at_shelter_min)

    for bus, row in {row.bus: row for row in plan.trips}.items():
        roles = [Role(groups[row.fleet], z) for z in (range(len(turnouts)) if row.waits else [None])]
        yield [Tour(role, tuple(stops(bus, role))) for role in roles]


def _busiest(buses: Iterable[list[Tour]], problem: Problem) -> Iterator[Tour]:
    """The tours of as many buses as each group has."""
    taken: Counter[int] = Counter()
    for tours in sorted(buses, key=people_in, reverse=True):
        taken[group := tours[0].role.group] += 1
        if taken[group] <= problem.buses[group]:
            yield from tours
