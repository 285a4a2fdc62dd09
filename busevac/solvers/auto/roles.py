"""The parts that a bus can play: leave at once and serve every turnout, or wait and serve one."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from busevac.model.problem import Problem


class Role(NamedTuple):
    group: int
    turnout: int | None = None  # the one it waits for

    def turnouts(self, problem: Problem) -> Sequence[int]:
        return range(len(problem.people)) if self.turnout is None else (self.turnout,)

    def start_min(self, problem: Problem) -> int:
        return max(problem.ready_min.item(self.group), 0 if self.turnout is None else problem.wait_min)


class Roles:
    """Every role, as arrays. Roles of one kind are alike once their buses have left the depot."""

    def __init__(self, problem: Problem) -> None:
        turnouts = range(len(problem.people))
        groups = np.flatnonzero(problem.buses).tolist()
        self.all = [Role(g, z) for z in (None, *(turnouts if problem.robust else ())) for g in groups]
        self.index = {role: index for index, role in enumerate(self.all)}
        self.groups = np.array([role.group for role in self.all])
        self.waits = np.array([role.turnout is not None for role in self.all])
        self.serves = np.array([[z in role.turnouts(problem) for z in turnouts] for role in self.all])
        self.seats = problem.seats[self.groups]
        self.first_min = np.array([problem.first_pickup_min(waits=w) for w in (False, True)])[
            self.waits.astype(int), self.groups
        ]
        traits = [(problem.seats.item(group), turnout) for group, turnout in self.all]
        self.examples, self.kinds = np.unique([traits.index(t) for t in traits], return_inverse=True)
