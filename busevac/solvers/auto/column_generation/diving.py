"""Plans and bounds by route generation, on whatever grid of time is fine enough and quick enough."""

import math

import numpy as np

from busevac.model.arrays import Floats
from busevac.model.problem import Problem
from busevac.model.tour import Tour
from busevac.solvers.auto.column_generation.generation import Generation
from busevac.solvers.auto.column_generation.ticks import is_exact, optimistic, pessimistic
from busevac.solvers.auto.construction.greedy import completed
from busevac.solvers.auto.params import ColumnGenerationParams
from busevac.solvers.core.clock import Clock
from busevac.solvers.core.objective import objective
from busevac.solvers.core.roles import Roles
from busevac.solvers.core.tours import cut_off
from busevac.solvers.search import Search


class Diver:
    """Carries prices and promising tours from one attempt to the next."""

    def __init__(
        self, search: Search, prices: Floats | None, params: ColumnGenerationParams, rng: np.random.Generator
    ) -> None:
        self._search, self._prices, self._params, self._rng = search, prices, params, rng
        self._pool: list[Tour] = []
        self._least = 0  # no horizon below this is worth a dive, though it may hold a plan
        self._missed = 0  # the highest that a dive has aimed at in vain
        problem = search.problem
        pickups, shelters = problem.carry_min.shape
        kinds = len(Roles(problem).examples)
        self._legs = kinds * (pickups + 4) * (shelters + 4)  # sites are work too
        self._choices = params.choices if min(pickups, shelters) >= 2 * params.choices else None
        self._dive_legs = kinds * params.choices * (pickups + shelters) if self._choices else self._legs
        if prices is not None and (prices.size > params.most_rows or self._legs > params.most_legs):
            self._prices = None

    @property
    def horizons(self) -> range:
        """From the bound up to the best plan: the ends that a dive could usefully aim at."""
        least = max(self._least, self._search.bound_min)
        return range(least, min(self._search.best_min, 3 * least + 200))

    def prove(self, clock: Clock) -> None:
        search = self._search
        if self._prices is not None and self.horizons:
            ceiling = self.horizons[-1]
            tick = self._tick_min(self._legs, ceiling)
            if (problem := optimistic(search.problem, tick)).people.any():
                generation = self._generation(problem, search.bound_min // tick, None)
                for bound in generation.bounds(clock, search.bound_min // tick, ceiling // tick):
                    search.prove(bound * tick)

    def next_margin(self) -> float:
        """A dive that aims a little above the bound is quicker, and more often right.

        After a miss it aims higher, by bisection; once that is used up, by chance.
        """
        horizons, params = self.horizons, self._params
        if not self._missed or not horizons:
            problem = self._search.problem
            part_loads = min(
                params.part_load_margin * np.count_nonzero(problem.people) / problem.trips, params.margin
            )
            return max(float(np.interp(problem.trips, *params.first_margins)), float(part_loads))
        aim = min((self._missed + horizons.stop) // 2, math.ceil(self._missed * (1 + params.margin)))
        if not self._missed < aim < horizons.stop:
            aim = horizons[-1] - int(len(horizons) * self._rng.random() ** 3)
        return max(aim + 0.5, horizons.start) / max(horizons.start, 1) - 1

    def dive(self, clock: Clock, margin: float) -> list[Tour] | None:
        """A plan that aims to end `margin` above the least horizon, and may miss it."""
        search, horizons = self._search, self.horizons
        if self._prices is None or not horizons:
            return None
        tick = self._tick_min(self._dive_legs, horizons[-1])
        least, ceiling = horizons[0] // tick, horizons[-1] // tick
        generation = self._generation(
            pessimistic(search.problem, tick), min(int(least * (1 + margin)), ceiling), self._choices
        )
        for bound in generation.bounds(clock.share(0.5), least, ceiling, margin):
            self._least = bound * tick
            if is_exact(search.problem, tick) and self._choices is None:
                search.prove(bound)
        self._prices, self._pool = generation.prices, list(generation.master.tours)
        tours = self._finished(generation, clock.share(0.85)) if self._least <= horizons[-1] else None
        if tours and objective(search.problem, tours).end_min >= (generation.horizon + 1) * tick:
            self._missed = max(self._missed, generation.horizon * tick)
        return tours

    def hasten(self, clock: Clock) -> list[Tour] | None:
        """A plan with early arrivals that aims to end with the best one, and may miss it."""
        if self._prices is None or not clock.left:
            return None
        tick = self._tick_min(self._dive_legs, self._search.best_min)
        horizon = self._search.best_min // tick
        generation = self._generation(
            pessimistic(self._search.problem, tick), horizon, self._choices, 1 / max(horizon, 1)
        )
        generation.settle(clock.share(0.5))
        return self._finished(generation, clock)

    def _tick_min(self, legs: int, horizon: int) -> int:
        """The finest tick at which pricing stays quick."""
        return max(1, math.ceil(horizon / min(self._params.most_ticks, self._params.most_steps / legs)))

    def _generation(
        self, problem: Problem, horizon: int, choices: int | None, haste: float = 0
    ) -> Generation:
        assert self._prices is not None
        generation = Generation(problem, horizon, self._prices, haste, choices, self._params, self._rng)
        best = list(dict.fromkeys(tour.untimed() for tour in self._search.best_tours))
        best = [best[index] for index in self._rng.permutation(len(best))[: self._params.most_seeds]]
        seeds = (cut_off(problem, tour, horizon) for tour in best + self._pool)
        generation.master.offer([tour for tour in seeds if tour.stops])
        return generation

    def _finished(self, generation: Generation, clock: Clock) -> list[Tour] | None:
        """The dive, with whoever it leaves fetched greedily. Its last buses start anew if stranded."""
        tours, undone = generation.dive(clock), 1
        while self._search.seconds_left and tours:
            if finished := completed(self._search.problem, tours):
                return finished
            tours, undone = tours[:-undone], 2 * undone
        return None
