"""Puts people on routes that are already chosen."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from busevac.model.feasibility import most_sheltered
from busevac.model.problem import Problem
from busevac.solvers.auto.roles import Role
from busevac.solvers.auto.tours import Tour, Trip

Leg = tuple[int, int]  # pickup, shelter


def loaded(problem: Problem, routes: Sequence[tuple[Role, Sequence[Leg]]]) -> list[Tour] | None:
    """The routes with everyone on board, or None if they lack the seats."""
    least = 0 if problem.robust else 1  # on each trip; the others go by a maximum flow
    trips = np.zeros((len(problem.people), *problem.carry_min.shape), dtype=np.int64)
    spare = np.zeros_like(trips)
    for role, legs in routes:
        for leg, count in Counter(legs).items():
            trips[role.turnouts(problem), *leg] += count
            spare[role.turnouts(problem), *leg] += count * (problem.seats[role.group] - least)
    people, room = problem.people - least * trips.sum(axis=2), problem.capacity - least * trips.sum(axis=1)
    if min(people.min(), room.min()) < 0:
        return None
    riders = np.array([most_sheltered(*turnout) for turnout in zip(people, room, spare, strict=True)])
    if riders.sum() < people.sum():
        return None

    def board(role: Role, leg: Leg) -> Trip:
        on_board = [0] * len(riders)
        for turnout in role.turnouts(problem):
            extra = min(riders.item(turnout, *leg), problem.seats.item(role.group) - least)
            riders[turnout, *leg] -= extra
            on_board[turnout] = least + extra
        return *leg, tuple(on_board)

    return [Tour(role, [board(role, leg) for leg in legs]) for role, legs in routes]
