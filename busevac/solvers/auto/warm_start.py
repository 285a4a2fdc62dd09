"""The default solver, begun from plans that were made for the same scenario with other numbers of buses."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from busevac.model.plan import Plan, joined_rows
from busevac.model.problem import Bus, demands
from busevac.model.scenario import Scenario
from busevac.solvers.auto.construction.greedy import extended
from busevac.solvers.auto.methods import annealing_from
from busevac.solvers.auto.params import DEFAULTS
from busevac.solvers.auto.strategy import auto
from busevac.solvers.core.clock import Clock
from busevac.solvers.core.tours import people_in, tours_from_buses
from busevac.solvers.search import Search

_WORTH_REPAIR = 0.9  # of the people. With more to share out, a fresh start does as well
_REPAIR_SHARE = 0.7  # of the time
_BRIEF_STEPS = 100  # a trip. Next to a proven plan, the time is better spent on another proof


def auto_from(search: Search, scenario: Scenario, plans: Sequence[Plan], bound_min: int) -> None:
    """No plan ends before `bound_min`. Ruin and recreate shares out the trips of buses that are missing."""
    problem, rng = search.problem, np.random.default_rng(search.seed)
    search.prove(bound_min)
    for plan in plans:
        tours = tours_from_buses(problem, _busiest(list(_buses(plan, scenario)), scenario))
        carried = people_in(tours) / problem.people.sum()
        with search.crediting("warm start"):
            search.offer_tours(tours if carried == 1 else extended(problem, tours))
            if _WORTH_REPAIR <= carried < 1:
                clock = Clock(search, until_proven=True).share(_REPAIR_SHARE)
                steps = math.inf if plan.gap_min else _BRIEF_STEPS * problem.trips
                if annealing := annealing_from(clock, tours, DEFAULTS.repair, rng, steps):
                    annealing.shorten()
    if not search.done:
        auto(search)


def _buses(plan: Plan, scenario: Scenario) -> Iterator[Bus]:
    groups = {group.id: index for index, group in enumerate(scenario.fleet)}
    pickups = {pickup.id: index for index, pickup in enumerate(scenario.pickups)}
    shelters = {shelter.id: index for index, shelter in enumerate(scenario.shelters)}
    turnouts = [plan.routes(turnout) for turnout in demands(scenario, plan.robust)]
    whole_trips = plan.whole_trips(plan.turnouts[0])
    for bus, trip in {trip.bus: trip for trip in plan.trips}.items():
        rows = [routes.get(bus, []) for routes in turnouts]
        loads = [[(pickups[row.pickup], shelters[row.shelter], row.people) for row in own] for own in rows]
        slots = [[(row.at_pickup_min, row.at_shelter_min) for row in own] for own in rows]
        joined = frozenset(place for _, place in joined_rows(whole_trips.get(bus, ())))
        yield Bus(groups[trip.fleet], trip.waits, loads, slots, joined)


def _busiest(buses: list[Bus], scenario: Scenario) -> Iterator[Bus]:
    """As many of each group as the scenario has."""
    taken: Counter[int] = Counter()
    for bus in sorted(buses, key=lambda bus: -sum(people for route in bus.routes for *_, people in route)):
        taken[bus.group] += 1
        if taken[bus.group] <= scenario.fleet[bus.group].count:
            yield bus
