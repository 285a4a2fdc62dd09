"""Says why a scenario cannot have a plan, in the planner's words, before any solver starts."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from busevac.errors import NoPlanError
from busevac.model.arrays import NO_ROAD, Flags, Ints
from busevac.model.problem import Problem
from busevac.model.scenario import Scenario, Site
from busevac.model.words import listed

_SOURCE, _SINK = 0, 1


def require_feasible(problem: Problem, scenario: Scenario) -> None:
    """Raises for every obstacle that counting can show. Dead-end shelters can hide others from it."""
    for index, people in enumerate(problem.people):
        if obstacle := _obstacle(problem, scenario, people):
            prefix = f"In turnout “{scenario.turnouts[index].name}”: " if problem.robust else ""
            raise NoPlanError(prefix + obstacle)


def _obstacle(problem: Problem, scenario: Scenario, people: Ints) -> str | None:
    need, room = int(people.sum()), int(problem.capacity.sum())
    if need == 0:
        return None
    if problem.buses.sum() == 0:
        return f"There are no buses for {need:,} people. Add a depot with buses."
    if need > room:
        return (
            f"Shelters hold {room:,} people but {need:,} need a place. "
            f"Add {need - room:,} places or another shelter."
        )
    roads = (problem.pickup_to_shelter < NO_ROAD) & (problem.capacity > 0)
    fix = "Reopen a road or move the pickup."
    if (stuck := (people > 0) & ~roads.any(axis=1)).any():
        return f"No road leads from {_names(scenario.pickups, stuck)} to an open shelter: cut off. {fix}"
    if (stuck := (people > 0) & ~_reachable(problem, people)).any():
        return f"No bus can reach {_names(scenario.pickups, stuck)}: cut off from every depot. {fix}"
    if not roads[people > 0][:, problem.capacity > 0].all():
        return _local_shortage(problem, scenario, people, roads)
    return None


def _reachable(problem: Problem, people: Ints) -> Flags:
    # Only a robust plan may drive through a pickup or a shelter with nobody on board.
    onward = (problem.pickup_to_shelter < NO_ROAD) & (
        problem.robust | ((people > 0)[:, None] & (problem.capacity > 0))
    )
    back = problem.shelter_to_pickup < NO_ROAD
    reached = (problem.depot_to_pickup[problem.buses > 0] < NO_ROAD).any(axis=0)
    while (new := back[onward[reached].any(axis=0)].any(axis=0) & ~reached).any():
        reached |= new
    return np.asarray(reached)


def most_sheltered(people: Ints, room: Ints, seats: Ints, start: Ints | None = None) -> Ints:
    """As many people as possible by pickup and shelter, within `seats`, changing `start` only to fit more."""
    start = np.zeros_like(seats) if start is None else start
    change = maximum_flow(_residual(people, room, seats, start), _SOURCE, _SINK).flow
    return start + change[2 : 2 + len(people), 2 + len(people) :].toarray()


def _residual(people: Ints, room: Ints, seats: Ints, sent: Ints) -> csr_array:
    """How many more people can go from source to pickups, on to shelters or back, and on to the sink."""
    pickups, shelters = slice(2, 2 + len(people)), slice(2 + len(people), None)
    limit = np.zeros((2 + sum(seats.shape),) * 2, dtype=np.int32)
    limit[_SOURCE, pickups], limit[shelters, _SINK] = people - sent.sum(axis=1), room - sent.sum(axis=0)
    limit[pickups, shelters], limit[shelters, pickups] = np.minimum(seats - sent, people.sum()), sent.T
    return csr_array(limit)


def _local_shortage(problem: Problem, scenario: Scenario, people: Ints, roads: Flags) -> str | None:
    """The minimum cut of people flowing to shelters names pickups whose shelters are too small."""
    pickups, shelters = slice(2, 2 + len(people)), slice(2 + len(people), None)
    seats = roads * (people.sum() + 1)
    sent = most_sheltered(people, problem.capacity, seats)
    if not (missing := int(people.sum() - sent.sum())):
        return None
    residual = _residual(people, problem.capacity, seats, sent)
    crowded = np.zeros(residual.shape[0], dtype=bool)
    crowded[breadth_first_order(residual, _SOURCE, return_predecessors=False)] = True
    return (
        f"The {people[crowded[pickups]].sum():,} people at {_names(scenario.pickups, crowded[pickups])} "
        f"can reach only {_names(scenario.shelters, crowded[shelters])}. "
        f"Add {missing:,} places there, or open a road to another shelter."
    )


def _names(sites: Sequence[Site], chosen: Flags) -> str:
    return listed([site.label for site, is_chosen in zip(sites, chosen, strict=True) if is_chosen])
