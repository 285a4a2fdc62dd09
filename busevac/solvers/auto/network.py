"""Every drive that fits within a horizon, between nodes that are a site at a minute."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from busevac.model.arrays import NO_ROAD, Flags, Ints
from busevac.model.problem import Problem
from busevac.solvers.auto.loading import Leg
from busevac.solvers.auto.roles import Role, Roles

MOST_CANDIDATES = 5_000_000  # drives looked at in one step


@dataclass(frozen=True)
class Layer:
    """The drives of one kind of bus.

    Sites number the pickups, then the shelters. A node is `minute × sites + site`, and a depot is `~group`.
    """

    problem: Problem
    role: Role  # any of that kind
    tails: Ints
    heads: Ints

    @property
    def sites(self) -> int:
        return sum(self.problem.carry_min.shape)

    @cached_property
    def nodes(self) -> Ints:
        return np.unique(self.heads)

    @cached_property
    def carries(self) -> Flags:
        return self.heads % self.sites >= len(self.problem.carry_min)

    @cached_property
    def instant(self) -> Flags:
        return self.tails // self.sites == self.heads // self.sites

    @cached_property
    def legs(self) -> Ints:
        """`pickup × shelters + shelter` of each drive that carries."""
        pickups, shelters = self.problem.carry_min.shape
        return (self.tails % self.sites * shelters + self.heads % self.sites - pickups)[self.carries]

    def routes(self, buses: Ints) -> Iterator[tuple[Role, list[Leg]]]:
        """Splits the buses on each drive into routes."""
        onward, pickups = defaultdict(list), len(self.problem.carry_min)
        for tail, head in np.repeat([self.tails, self.heads], buses, axis=1).T.tolist():
            onward[tail].append(head)
        walks = [[tail, head] for tail in list(onward) if tail < 0 for head in onward.pop(tail)]
        for walk in walks:
            while onward[walk[-1]]:
                walk.append(onward[walk[-1]].pop())
        for depot, *walk in walks:
            sites = [node % self.sites for node in _with_loops(walk, onward)]
            legs = [(pickup, site - pickups) for pickup, site in zip(sites[::2], sites[1::2], strict=False)]
            yield Role(~depot, self.role.turnout), legs


def _with_loops(walk: list[int], onward: dict[int, list[int]]) -> list[int]:
    """Splices in the loops that take no time, as Hierholzer's algorithm does."""
    done = []
    while walk:
        if onward[walk[-1]]:
            walk.append(onward[walk[-1]].pop())
        else:
            done.append(walk.pop())
    return done[::-1]


def network(problem: Problem, horizon: int, most_drives: int) -> list[Layer] | None:
    """None if it would hold more than `most_drives`."""
    roles, minutes, layers = Roles(problem), _site_to_site(problem), []
    pickups = len(problem.carry_min)
    latest = np.full(len(minutes), horizon)  # at which a bus has any business at each site
    latest[:pickups] -= minutes[:pickups].min(axis=1)
    for kind, example in enumerate(roles.examples):
        role, pickup = np.nonzero((roles.kinds == kind)[:, None] & (roles.first_min <= latest[:pickups]))
        starts = np.array([~roles.groups[role], roles.first_min[role, pickup] * len(minutes) + pickup])
        if (drives := _drives_from(starts, minutes, latest, most_drives)) is None:
            return None
        layers.append(Layer(problem, roles.all[example], *drives))
        most_drives -= drives.shape[1]
    return layers


def _site_to_site(problem: Problem) -> Ints:
    pickups, sites = len(problem.carry_min), sum(problem.carry_min.shape)
    allowed = problem.robust | (np.outer(problem.people[0], problem.capacity) > 0)  # others would run empty
    minutes = np.full((sites, sites), NO_ROAD)
    minutes[:pickups, pickups:] = np.where(allowed, problem.carry_min, NO_ROAD)
    minutes[pickups:, :pickups] = problem.shelter_to_pickup
    return minutes


def _drives_from(starts: Ints, minutes: Ints, latest: Ints, most: int) -> Ints | None:
    """Tails and heads, found breadth first so that the work does not grow with the horizon as such."""
    waves, sites, seen = [starts], len(minutes), np.empty(0, dtype=np.int64)
    while (most := most - waves[-1].shape[1]) >= 0:
        nodes = np.setdiff1d(waves[-1][1], seen)
        if not nodes.size:
            return np.hstack(waves)
        if len(nodes) * sites > MOST_CANDIDATES:
            break
        seen = np.concatenate([seen, nodes])
        arrival = nodes[:, None] // sites + minutes[nodes % sites]
        tail, site = np.nonzero(arrival <= latest)
        waves.append(np.array([nodes[tail], arrival[tail, site] * sites + site]))
    return None
