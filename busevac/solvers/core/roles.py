"""The parts that a bus can play: leave at once and serve every turnout, or wait and serve one."""

import numpy as np

from busevac.model.problem import Problem
from busevac.model.tour import Role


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
        self.busloads = problem.busloads[self.groups]  # role × pickup
        self.first_min = np.array([problem.first_pickup_min(waits=w) for w in (False, True)])[
            self.waits.astype(int), self.groups
        ]
        of_groups = np.column_stack([problem.seats, problem.places, problem.vehicle_of]).tolist()
        traits = [(*of_groups[group], turnout) for group, turnout in self.all]
        first_of = {trait: index for index, trait in reversed(list(enumerate(traits)))}
        self.examples, self.kinds = np.unique([first_of[trait] for trait in traits], return_inverse=True)
        self.vehicles = [
            problem.vehicle(self.all[example].group) for example in self.examples
        ]  # of each kind
