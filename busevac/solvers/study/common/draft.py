"""A plan for one turnout that a greedy rule is still filling with trips."""

import heapq
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from busevac.model.arrays import NO_ROAD, Ints
from busevac.model.problem import Problem
from busevac.model.tour import Role, Tour
from busevac.solvers.study.common.riders import Load, allocation, tour_of
from busevac.solvers.study.common.routes import bus_groups, fetch_minutes, greedy_carry_min


@dataclass
class Draft:
    problem: Problem
    fetch_min: Ints  # place × pickup
    group: Ints  # bus
    place: Ints  # bus
    clock: Ints  # bus
    loads: list[list[Load]]  # bus
    left: Ints  # pickup
    room: Ints  # shelter

    @classmethod
    def at_depots(cls, problem: Problem, group: Ints, people: Ints, room: Ints, *, waits: bool) -> Self:
        return cls(
            problem,
            fetch_minutes(problem),
            group,
            place=len(room) + group,
            clock=problem.start_min(waits=waits)[group],
            loads=[[] for _ in group],
            left=people.copy(),
            room=room.copy(),
        )

    @classmethod
    def blank(cls, problem: Problem, turnout: int = 0, *, waits: bool = False) -> Self:
        """The whole fleet at its depots, and nobody carried."""
        people = problem.people[turnout]
        return cls.at_depots(problem, bus_groups(problem), people, problem.capacity, waits=waits)

    @property
    def complete(self) -> bool:
        return not self.left.any()

    @property
    def end_min(self) -> int:
        return int(self.clock[self.place < len(self.room)].max(initial=0))

    def seats(self, bus: int) -> int:
        return self.problem.seats.item(self.group.item(bus))

    def add(self, bus: int, pickup: int, shelter: int, most: int = NO_ROAD) -> int:
        """Appends a trip with as many people as fit, and says how many that is."""
        people = min(most, self.seats(bus), self.left.item(pickup), self.room.item(shelter))
        fetch = self.fetch_min.item(self.place.item(bus), pickup)
        self.clock[bus] += fetch + self.problem.carry_min.item(pickup, shelter)
        self.place[bus] = shelter
        self.left[pickup] -= people
        self.room[shelter] -= people
        self.loads[bus].append((pickup, shelter, people))
        return people

    def tours(self, waiting_for: int | None = None) -> list[Tour]:
        """Unless the buses wait for a turnout, they carry these loads in all."""
        turnouts = len(self.problem.people) if waiting_for is None else 1
        return [
            tour_of(self.problem, Role(group, waiting_for), [loads] * turnouts)
            for group, loads in zip(self.group.tolist(), self.loads, strict=True)
            if loads
        ]


def dispatch(draft: Draft, quota: Ints, stopped: Callable[[], bool]) -> None:
    """The bus that is free first makes the trip that ends soonest, within a quota (pickup × shelter)."""
    pickups, shelters = np.nonzero(quota * (draft.left > 0)[:, None] * (draft.room > 0))
    due, carry_min = quota[pickups, shelters], greedy_carry_min(draft.problem)[pickups, shelters]
    fetch_min = draft.fetch_min[:, pickups]
    # A bus is free once it could be at a pickup. Where no time passes, buses take turns.
    nearest_min = draft.fetch_min.min(axis=1)
    free = [(minute, 0, bus) for bus, minute in enumerate((draft.clock + nearest_min[draft.place]).tolist())]
    heapq.heapify(free)
    while free and len(due) and not stopped():
        _, turn, bus = heapq.heappop(free)
        minutes = fetch_min[draft.place[bus]] + carry_min
        if minutes[pair := minutes.argmin()] >= NO_ROAD:
            continue
        pickup, shelter = pickups.item(pair), shelters.item(pair)
        due[pair] -= draft.add(bus, pickup, shelter, due.item(pair))
        heapq.heappush(free, (draft.clock.item(bus) + nearest_min.item(shelter), turn + 1, bus))
        if not (due[pair] and draft.left[pickup] and draft.room[shelter]):
            carry_min[(due == 0) | (draft.left[pickups] == 0) | (draft.room[shelters] == 0)] = NO_ROAD
            if draft.complete:
                return


def nearest_trip(draft: Draft, stopped: Callable[[], bool]) -> None:
    """Dispatches buses to any pickup with people and any shelter with room."""
    dispatch(draft, (draft.problem.carry_min < NO_ROAD) * draft.left[:, None], stopped)


def shelters_first(draft: Draft, stopped: Callable[[], bool] = lambda: False) -> None:
    """Settles which shelter takes whom, then dispatches buses to that."""
    dispatch(draft, allocation(draft.problem, draft.left, draft.room), stopped)
    if not draft.complete:  # no bus can get to what is left of the allocation
        nearest_trip(draft, stopped)
