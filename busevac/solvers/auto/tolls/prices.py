"""A number for each thing that has a price: the price itself, or how much there is of the thing."""

import math

import numpy as np

from busevac.model.arrays import Floats
from busevac.model.problem import Problem


class Accounts:
    """Each part is a view of `all`, with the turnout as its first axis."""

    def __init__(self, problem: Problem, minutes: int) -> None:
        self._problem = problem
        (turnouts, pickups), shelters = problem.people.shape, len(problem.capacity)
        coming_min = min(minutes, int(problem.stops.all_come_min.max()))
        shapes = [(pickups,), (pickups,), (shelters,), (minutes, pickups + shelters), (coming_min, pickups)]
        sizes = [turnouts * math.prod(shape) for shape in shapes]
        self.all: Floats = np.zeros(sum(sizes))
        parts = [
            part.reshape(turnouts, *shape)
            for part, shape in zip(np.split(self.all, np.cumsum(sizes[:-1])), shapes, strict=True)
        ]
        self.people, self.trips = parts[:2]  # a bus earns these at a pickup
        self.places = parts[2]  # and pays for a place in a shelter,
        self.bays = parts[3]  # for a bay in each minute,
        self.crowd = parts[4]  # and for a person who is gone by each minute

    def copy(self) -> "Accounts":
        other = Accounts(self._problem, self.bays.shape[1])
        other.all[:] = self.all
        return other

    def stretched(self, after: int, minutes: int) -> "Accounts":
        """For a later horizon: what follows the minute `after` comes so many minutes later."""
        other, clock = self.copy(), np.arange(self.bays.shape[1])
        other.bays[:] = self.bays[:, np.where(clock < after, clock, np.maximum(clock - minutes, after))]
        return other
