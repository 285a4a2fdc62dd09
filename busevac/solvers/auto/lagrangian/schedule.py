"""A timetable that is filled in from the first minute on."""

from collections.abc import Sequence

import numpy as np

from busevac.model.arrays import NO_ROAD, Ints
from busevac.model.problem import Problem
from busevac.model.tour import Stop, Tour
from busevac.solvers.core.occupancy import Occupancy
from busevac.solvers.core.residual import Residual
from busevac.solvers.core.tours import finish


class Schedule:
    """`left.buses` counts the buses that have no role yet. The others are numbered as their tours."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.now = problem, 0  # nobody boards before `now`
        self.left, self.occupancy = Residual(problem), Occupancy(problem)
        self.roles = self.left.roles
        self.enlist([])

    def enlist(self, tours: Sequence[Tour]) -> None:
        """Gives the buses that are left their roles, as tours with no trips."""
        self.tours = list(tours)
        self.role = np.array([self.roles.index[tour.role] for tour in tours], dtype=np.int64)
        self.free_min, self.place = (
            np.array([finish(self.problem, t) for t in tours], dtype=np.int64).reshape(-1, 2).T.copy()
        )
        if tours:
            self.left.buses[:] = 0

    def at_pickup_min(self, kind: int, pickup: int) -> Ints:
        """When each bus could be there; never, for another kind."""
        fetch = np.concatenate(
            [self.roles.vehicles[kind].shelter_to_pickup[:, pickup], self.problem.depot_to_pickup[:, pickup]]
        )
        there, problem = self.free_min + fetch[self.place], self.problem
        if problem.timing:
            vehicle = problem.vehicle_of.item(self.roles.groups[self.roles.examples[kind]])
            there = problem.arrivals(vehicle, problem.pickups + self.place, pickup, self.free_min)
        return np.where(self.roles.kinds[self.role] == kind, there, NO_ROAD)

    def add(self, bus: int, pickup: Stop, shelter: Stop) -> None:
        self.tours[bus] = tour = self.tours[bus].then(pickup, shelter)
        self.free_min[bus], self.place[bus] = finish(self.problem, tour)
        self.left.people[:, pickup.site] -= pickup.people
        self.left.room[:, shelter.site] -= pickup.people
        self.occupancy.book(tour.role, pickup)
        self.occupancy.book(tour.role, shelter)
