"""Every drive that fits within a horizon, between nodes that are a site at a minute."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from busevac.problem import NO_ROAD, Flags, Ints, Problem
from busevac.solvers.auto.roles import Role, Roles
from busevac.solvers.auto.tours import Leg, usable_carry_min


@dataclass(frozen=True)
class Layer:
    """The drives of buses that are alike once they have left their depots.

    Sites number the pickups, then the shelters. A node is `minute × sites + site`; a depot is `~group`.
    """

    problem: Problem
    role: Role  # of any one of its groups
    tails: Ints
    heads: Ints

    @property
    def sites(self) -> int:
        return sum(self.problem.carry_min.shape)

    @cached_property
    def carries(self) -> Flags:
        return self.heads % self.sites >= len(self.problem.carry_min)

    @cached_property
    def legs(self) -> tuple[Ints, Ints]:
        """The pickup and the shelter of each drive that carries."""
        pickups, shelters = self.tails[self.carries] % self.sites, self.heads[self.carries] % self.sites
        return pickups, shelters - len(self.problem.carry_min)

    def routes(self, buses: Ints) -> Iterator[tuple[Role, list[Leg]]]:
        """Splits the buses on each drive into routes."""
        onward = defaultdict(list)
        for tail, head in np.repeat([self.tails, self.heads], buses, axis=1).T.tolist():
            onward[tail].append(head)
        walks = [[tail, head] for tail in list(onward) if tail < 0 for head in onward.pop(tail)]
        for walk in walks:
            while onward[walk[-1]]:
                walk.append(onward[walk[-1]].pop())
        for walk in walks:
            sites = [node % self.sites for node in _with_loops(walk[1:], onward)]
            legs = [
                (p, s - len(self.problem.carry_min)) for p, s in zip(sites[::2], sites[1::2], strict=False)
            ]
            yield Role(~walk[0], self.role.turnout), legs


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
    roles, layers = Roles(problem), []
    for kind in range(len(roles.examples)):
        members = [roles.all[index] for index in np.flatnonzero(roles.kinds == kind)]
        if (drives := _drives(problem, members, horizon, most_drives)) is None:
            return None
        layers.append(Layer(problem, members[0], *drives))
        most_drives -= drives.shape[1]
    return layers


def _drives(problem: Problem, members: list[Role], horizon: int, most: int) -> Ints | None:
    carry = usable_carry_min(problem)
    pickups, sites = len(carry), sum(carry.shape)
    minutes = np.full((sites, sites), NO_ROAD)
    minutes[:pickups, pickups:], minutes[pickups:, :pickups] = carry, problem.shelter_to_pickup
    latest = horizon - np.pad(carry.min(axis=1), (0, sites - pickups))  # to arrive and still end a trip

    groups = np.array([role.group for role in members])
    first = problem.first_pickup_min(waits=members[0].turnout is not None)[groups]
    member, pickup = np.nonzero(first <= latest[:pickups])
    drives = [np.array([~groups[member], first[member, pickup] * sites + pickup])]
    seen = np.empty(0, dtype=np.int64)
    while (nodes := np.setdiff1d(drives[-1][1], seen)).size:
        most -= drives[-1].shape[1]
        if max(len(nodes) * sites // 20, 0) > most:
            return None
        seen = np.concatenate([seen, nodes])
        arrival = nodes[:, None] // sites + minutes[nodes % sites]
        tail, site = np.nonzero(arrival <= latest)
        drives.append(np.array([nodes[tail], arrival[tail, site] * sites + site]))
    return np.hstack(drives) if drives[-1].shape[1] <= most else None
