"""The walk: to the best neighbour that is not on the tabu list, and back to the best plan when idle."""

from collections import OrderedDict

import numpy as np

from busevac.model.arrays import NO_ROAD
from busevac.solvers.search import Search
from busevac.solvers.study.tabu.bus_moves import bus_moves
from busevac.solvers.study.tabu.sampling import Sampler
from busevac.solvers.study.tabu.scoring import Objective, Penalties, TimeTerm
from busevac.solvers.study.tabu.solution import Solution

TABU_SOLUTIONS = 1_000
IDLE_ITERATIONS, IDLE_ITERATIONS_PER_TRIP = 300, 5
BUS_MOVES_EVERY = 5  # iterations


class Walk:
    def __init__(self, search: Search, start: Solution, time_term: TimeTerm) -> None:
        self.search, self.time_term = search, time_term
        self.best, self.solution = start, start.copy()
        self.random = np.random.default_rng(search.seed)
        self.sample = Sampler(start, self.random)
        roads = search.problem.carry_min[search.problem.carry_min < NO_ROAD]
        self.penalties = Penalties(search.problem, trip_min=1 + float(roads.mean()))
        self.tabu: OrderedDict[int, None] = OrderedDict()
        self.iterations = self.idle = 0

    def step(self) -> None:
        self._move()
        faults = self.solution.faults()
        self.penalties.adapt(faults)
        self.iterations += 1
        self.idle += 1
        if not faults.any() and self.solution.end_min.max() < self.search.best_min:
            self.search.offer(self.solution.tours())
            self.best, self.idle = self.solution.copy(), 0
        elif self.idle >= IDLE_ITERATIONS + IDLE_ITERATIONS_PER_TRIP * self.best.size.sum():
            self.restart()

    def restart(self) -> None:
        self.tabu.clear()
        self.penalties.reset()
        self.solution, self.idle = self.best.copy(), 0

    def _move(self) -> None:
        solution, best_min = self.solution, self.search.best_min
        self.tabu[solution.fingerprint] = None
        if len(self.tabu) > TABU_SOLUTIONS:
            self.tabu.popitem(last=False)
        slots = self.sample(solution, best_min)
        kinds = [slots.replacements(detours=best_min == NO_ROAD), slots.swaps(), slots.shelter_swaps()]
        if self.iterations % BUS_MOVES_EVERY == 0:
            kinds += bus_moves(solution, self.random)
        objective = Objective(solution, self.penalties.weights, self.time_term, self._target_min(), best_min)
        for move in objective.ranked(kinds):
            if solution.fingerprint_after(move) not in self.tabu:
                solution.apply(move)
                return

    def _target_min(self) -> int:
        """A minute less than the best plan takes, or far less while a few buses do most of the work."""
        even_min = int(self.best.end_min.sum() // self.search.problem.buses.sum())
        return min(self.search.best_min - 1, 2 * max(even_min, self.search.bound_min))
