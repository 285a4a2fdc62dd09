"""Every drive that fits within a horizon, between nodes that are a site at a minute.

A bus is at a pickup's node when it could take a bay, and at a shelter's when it could stand empty.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from busevac.model.arrays import NO_ROAD, Flags, Ints
from busevac.model.problem import Problem
from busevac.model.tour import Role, Tour
from busevac.model.vehicle import Vehicle
from busevac.solvers.core.roles import Roles
from busevac.solvers.core.tours import finish

MOST_CANDIDATES = 5_000_000  # drives looked at in one step


@dataclass(frozen=True)
class Layer:
    """The drives of one kind of bus. Waiting for a minute counts as a drive from a site to itself.

    Sites number the pickups, then the shelters. A node is `minute × sites + site`, and a start is `~index`.
    """

    problem: Problem
    role: Role  # any of that kind
    tails: Ints
    heads: Ints

    @property
    def vehicle(self) -> Vehicle:
        return self.problem.vehicle(self.role.group)

    @property
    def pickups(self) -> int:
        return len(self.problem.carry_min)

    @property
    def sites(self) -> int:
        return sum(self.problem.carry_min.shape)

    @cached_property
    def nodes(self) -> Ints:
        return np.unique(self.heads)

    @cached_property
    def waits(self) -> Flags:
        return (self.tails >= 0) & (self.heads == self.tails + self.sites)

    @cached_property
    def carries(self) -> Flags:
        return (self.heads % self.sites >= self.pickups) & ~self.waits

    @cached_property
    def instant(self) -> Flags:
        return self.tails // self.sites == self.heads // self.sites

    def trips(self) -> tuple[Ints, Ints, Ints]:
        """The pickup, the shelter and the minute of leaving of each drive that carries."""
        minutes, pickups = np.divmod(self.tails[self.carries], self.sites)
        return (
            pickups,
            self.heads[self.carries] % self.sites - self.pickups,
            minutes + self.vehicle.stay_min[pickups],
        )

    def walks(self, buses: Ints) -> Iterator[tuple[int, list[tuple[int, int]]]]:
        """Splits the buses on each drive into routes: a start, and the minute and the site of each stop."""
        onward = defaultdict(list)
        for tail, head in np.repeat([self.tails, self.heads], buses, axis=1).T.tolist():
            onward[tail].append(head)
        walks = [[tail, head] for tail in list(onward) if tail < 0 for head in onward.pop(tail)]
        for walk in walks:
            while onward[walk[-1]]:
                walk.append(onward[walk[-1]].pop())
        for start, *walk in walks:
            nodes = _with_loops(walk, onward)
            stops = [
                node
                for node, then in zip(nodes, [*nodes[1:], None], strict=True)
                if then != node + self.sites
            ]
            yield ~start, [divmod(node, self.sites) for node in stops]


def _with_loops(walk: list[int], onward: dict[int, list[int]]) -> list[int]:
    """Splices in the loops that take no time, as Hierholzer's algorithm does."""
    done = []
    while walk:
        if onward[walk[-1]]:
            walk.append(onward[walk[-1]].pop())
        else:
            done.append(walk.pop())
    return done[::-1]


def network(problem: Problem, starts: Sequence[Tour], horizon: int, most_arcs: int) -> list[Layer] | None:
    """Buses go on from the ends of the tours `starts`. None if it would hold more than `most_arcs`."""
    roles, pickups, layers = Roles(problem), len(problem.carry_min), []
    kinds = roles.kinds[[roles.index[tour.role] for tour in starts]]
    first_min = np.array([_onward_min(problem, tour) for tour in starts])
    for kind, example in enumerate(roles.examples):
        vehicle = problem.vehicle(roles.all[example].group)
        minutes = _site_to_site(problem, vehicle)
        latest = np.full(len(minutes), horizon)  # at which a bus has any business at each site
        latest[:pickups] -= minutes[:pickups].min(axis=1)
        latest[:pickups] = np.minimum(latest[:pickups], problem.stops.clear_by_min - vehicle.stay_min)
        start, pickup = np.nonzero((kinds == kind)[:, None] & (first_min <= latest[:pickups]))
        first = np.array([~start, first_min[start, pickup] * len(minutes) + pickup])
        own = problem.vehicle_of.item(roles.all[example].group)
        if (drives := _drives_from(problem, own, first, minutes, latest, most_arcs)) is None:
            return None
        layers.append(Layer(problem, roles.all[example], *drives))
        most_arcs -= drives.shape[1]
    return layers


def _onward_min(problem: Problem, tour: Tour) -> Ints:
    clock, place = finish(problem, tour)
    group = tour.role.group
    if problem.timing:
        pickups = np.arange(problem.pickups)
        return problem.arrivals(problem.vehicle_of.item(group), problem.pickups + place, pickups, clock)
    return clock + (
        problem.vehicle(group).shelter_to_pickup[place] if tour.stops else problem.depot_to_pickup[group]
    )


def _site_to_site(problem: Problem, vehicle: Vehicle) -> Ints:
    minutes = vehicle.site_to_site.copy()
    minutes[: problem.pickups, problem.pickups :][~problem.roads] = NO_ROAD
    return minutes


def _drives_from(
    problem: Problem, vehicle: int, first: Ints, minutes: Ints, latest: Ints, most: int
) -> Ints | None:
    """Tails and heads, found breadth first so that the work does not grow with the horizon as such."""
    waves, sites, seen = [first], len(minutes), np.empty(0, dtype=np.int64)
    minutes = np.where(np.diag(problem.queues), 1, minutes)
    while (most := most - waves[-1].shape[1]) >= 0:
        nodes = np.setdiff1d(waves[-1][1], seen)
        if not nodes.size:
            return np.hstack(waves)
        if len(nodes) * sites > MOST_CANDIDATES:
            break
        seen = np.concatenate([seen, nodes])
        arrival = nodes[:, None] // sites + minutes[nodes % sites]
        if problem.timing:
            tail, site = np.nonzero((arrival <= latest) & (nodes[:, None] % sites != np.arange(sites)))
            arrival[tail, site] = problem.cycle_ends(vehicle, nodes[tail] % sites, site, nodes[tail] // sites)
        tail, site = np.nonzero(arrival <= latest)
        waves.append(np.array([nodes[tail], arrival[tail, site] * sites + site]))
    return None
