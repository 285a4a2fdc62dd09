"""Relaxations in which only the people count whom a part of the fleet must carry, such as a few vans."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

from busevac.model.arrays import NO_ROAD, Flags, Ints
from busevac.model.problem import Problem

_MOST_STEPS = 20_000_000  # of the shortest paths of one relaxation


def subfleet_problems(problem: Problem) -> Iterator[Problem]:
    """One for each set of vehicles that is alone in serving some pickup. Their bounds all hold."""
    driven = np.isin(np.arange(len(problem.vehicles)), problem.vehicle_of[problem.buses > 0])
    serves = (
        np.array([(vehicle.carry_min < NO_ROAD).any(axis=1) for vehicle in problem.vehicles])
        & driven[:, None]
    )
    for subfleet in np.unique(serves[:, problem.people.any(axis=0)], axis=1).T:
        theirs = ~serves[~subfleet].any(axis=0)
        if 0 < subfleet.sum() < driven.sum() and (smaller := only(problem, subfleet, theirs)):
            yield smaller


def only(problem: Problem, subfleet: Flags, theirs: Flags) -> Problem | None:
    """A trip from another pickup may be a short cut, so the drives to these pickups become shortest paths.

    None if those would take too long.
    """
    if subfleet.sum() * theirs.sum() * problem.carry_min.size > _MOST_STEPS:
        return None
    vehicles, from_depots = list(problem.vehicles), problem.depot_to_pickup.copy()
    for index in np.flatnonzero(subfleet).tolist():
        vehicle, groups = vehicles[index], problem.vehicle_of == index
        to_theirs = _shortest_to(vehicle.site_to_site, theirs)
        onward = np.where(theirs[:, None], vehicle.pickup_to_shelter, NO_ROAD)
        vehicles[index] = replace(
            vehicle, pickup_to_shelter=onward, shelter_to_pickup=to_theirs[problem.pickups :]
        )
        for group in np.flatnonzero(groups):
            by_way_of = from_depots[group, :, None] + to_theirs[: problem.pickups]
            from_depots[group] = by_way_of.min(axis=0).clip(max=NO_ROAD)
    buses, people = problem.buses * subfleet[problem.vehicle_of], problem.people * theirs
    theirs_only = replace(problem, people=people, buses=buses, orders=(), timing=None)
    return replace(theirs_only, vehicles=tuple(vehicles), depot_to_pickup=from_depots)


def _shortest_to(minutes: Ints, pickups: Flags) -> Ints:
    """Site × pickup, with no road to the other pickups."""
    backwards = csgraph_from_dense(minutes.T, null_value=NO_ROAD)
    shortest = np.full((len(minutes), len(pickups)), NO_ROAD)
    shortest[:, pickups] = dijkstra(backwards, indices=np.flatnonzero(pickups)).T.clip(max=NO_ROAD)
    return shortest
