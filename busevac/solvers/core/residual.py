"""What a plan under construction has yet to do, and what it has left to do it with."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from busevac.model.arrays import Ints
from busevac.model.problem import Problem
from busevac.model.tour import Load, Role, Tour
from busevac.solvers.core.roles import Roles


class Residual:
    """People by pickup, room by shelter and buses by group, each with a row for every turnout."""

    def __init__(self, problem: Problem, tours: Sequence[Tour] = ()) -> None:
        self.problem = problem
        self.people = problem.people.copy()
        self.room = np.tile(problem.capacity, (len(self.people), 1))
        self.buses = np.tile(problem.buses, (len(self.people), 1))
        self.largest_bus = int(problem.seats[problem.buses > 0].max(initial=1))
        for role, count in Counter(tour.role for tour in tours).items():
            self.buses[role.turnouts(problem), role.group] -= count
        if loads := [load for tour in tours for load in tour.loads]:
            pickups, shelters, people = map(np.array, zip(*loads, strict=True))
            np.subtract.at(self.people.T, pickups, people)
            np.subtract.at(self.room.T, shelters, people)

    @cached_property
    def roles(self) -> Roles:
        return Roles(self.problem)

    @property
    def trips(self) -> Ints:
        """The fewest trips that can clear each pickup."""
        return -(-self.people // self.problem.largest_bus)

    @property
    def staying(self) -> tuple[int, int]:
        """Of those to be served first, and of everyone."""
        return int(self.people[:, self.problem.first].sum()), int(self.people.sum())

    @property
    def fleet(self) -> int:
        """The buses left in the turnout that has most."""
        return int(self.buses.sum(axis=1).max())

    def has_bus(self, role: Role) -> bool:
        return bool(self.buses[role.turnouts(self.problem), role.group].all())

    def idle_tours(self, *, waits: bool = False) -> list[Tour]:
        """An empty tour for each bus that is left."""
        early = self.buses.min(axis=0) * (not waits)
        counts = {Role(group): count for group, count in enumerate(early.tolist())}
        counts |= {Role(group, z): count for (z, group), count in np.ndenumerate(self.buses - early)}
        return [Tour(role) for role, count in counts.items() for _ in range(count)]

    def send(self, tour: Tour) -> Tour:
        """Sends a bus on the tour, with loads to suit what is left."""
        turnouts, seats = tour.role.turnouts(self.problem), self.problem.busloads[tour.role.group]
        self.buses[turnouts, tour.role.group] -= 1
        loads: list[Load] = []
        for pickup, shelter, planned in tour.loads:
            load = [0] * len(planned)
            for z in turnouts:
                people, room = self.people.item(z, pickup), self.room.item(z, shelter)
                # Even a light trip takes the odd part of a bus load, which saves a trip later.
                load[z] = min(max(planned[z], people % self.largest_bus), seats.item(pickup), people, room)
                self.people[z, pickup], self.room[z, shelter] = people - load[z], room - load[z]
            if any(load) or self.problem.robust:
                loads.append((pickup, shelter, tuple(load)))
        return Tour.of(tour.role, loads)
