"""Simulated annealing around the compiled steps, with one method for each aim."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from busevac.model.arrays import NO_ROAD, Flags, Ints
from busevac.model.tour import Tour
from busevac.solvers.auto.few_shelters import within_the_limit
from busevac.solvers.auto.params import RuinAndRecreateParams
from busevac.solvers.auto.ruin_recreate.conversion import decoded, encoded, rides_by_route
from busevac.solvers.auto.ruin_recreate.kernel.layout import REROUTED, RETIMED, Records
from busevac.solvers.auto.ruin_recreate.kernel.steps import walk
from busevac.solvers.core.clock import Clock
from busevac.solvers.core.objective import FIRST_WEIGHT, objective
from busevac.solvers.core.tours import done_min, finish, timed

_PROHIBITIVE = 1e7


class Annealing:
    """One run from some tours, which may leave people. It cools as its clock or its steps run out."""

    def __init__(
        self,
        clock: Clock,
        tours: Sequence[Tour],
        params: RuinAndRecreateParams,
        rng: np.random.Generator,
        steps: float = math.inf,
    ) -> None:
        self._clock, self._params, self._rng, self._most_steps = clock, params, rng, steps
        self._search, self._problem = clock.search, clock.search.problem
        self._state = encoded(*within_the_limit(self._problem, tours), horizon_for(clock, tours), params)
        self._goal, self._trip_min = (
            self._state.goal,
            self._state.sites["trip_min"][: self._problem.pickups].mean(),
        )
        self._goal["overtime"], self._goal["record_changes"] = params.overtime, math.inf
        self._kept: tuple[Records, Records] | None = None
        self._next_offer = 0.0

    def shorten(self) -> None:
        """Offers each plan that ends sooner than the best. The goal rises to a minute before that."""
        search, goal, params = self._search, self._goal, self._params
        self._charge_for_changes(params.change)
        # A short walk could not undo much heat, nor wait for the prices to rise.
        length, record = min(1, self._clock.left / self._problem.trips / params.full_heat_s), NO_ROAD
        self._state.prices[:] = min(params.first_price / max(length, 1e-3), params.most_price)
        for done in self._cooling(params.heat * length):
            self._allow(search.problem.may_stay, search.problem.first_may_stay)
            if self._carries_enough and self._end < min(record, search.best_min):
                record = self._end
                self._keep()
            if (record := min(record, search.best_min)) <= search.bound_min:
                break
            best = self._end if record == NO_ROAD else record
            lowest = max(search.bound_min, best - 1 - params.ambition * best)
            goal["record"], goal["end"] = record, lowest + done * (best - 1 - lowest)
            goal["overtime_growth"] = params.overtime * params.overtime_growth / max(best, 1)
        self._offer()

    def fit(self, end_min: int) -> list[Tour] | None:
        """The first tours found that carry enough people and end by then."""
        goal, params = self._goal, self._params
        self._allow(self._problem.may_stay, self._problem.first_may_stay)
        goal["end"], goal["record"] = end_min, end_min + 1
        goal["overtime_growth"] = params.overtime * params.overtime_growth / max(end_min, 1)
        if self._problem.first.any():
            goal["haste"] = params.haste / FIRST_WEIGHT / self._state.routes["seats"].mean()
        for _ in self._cooling(params.heat):
            if self._carries_enough and self._end <= end_min:
                return decoded(self._problem, self._state.routes, self._state.stops)
        return None

    def carry_more(self, most_first: int, most: int) -> list[Tour]:
        """However long it takes: those to be served first, and then everyone, up to these numbers."""
        state, goal, people = self._state, self._goal, self._problem.people
        goal["end"] = goal["record"] = NO_ROAD
        state.knobs["last_trip"] = state.knobs["price_rise"] = state.knobs["price_decay"] = 0
        sites = state.sites[: self._problem.pickups]
        a_person = self._params.carrying * self._trip_min / state.routes["seats"].mean()
        if self._problem.shares_trips or self._problem.needs.any():  # one person may take a whole trip
            minutes = self._problem.with_short_cuts.carry_min
            a_person = self._params.carrying * max(2 * minutes[minutes < NO_ROAD].mean(), 1)
        state.prices[:] = a_person * sites["busload"] / sites["trip_min"] * sites["weight"]
        state.knobs["least_price"], state.knobs["most_price"] = 0, math.inf
        fewest = people[:, self._problem.first].sum() - most_first, people.sum() - most
        record, kept = self._left, (state.routes.copy(), state.stops.copy())
        for _ in self._cooling(self._params.heat):
            if self._left < record:
                record, kept = self._left, (state.routes.copy(), state.stops.copy())
            if record <= fewest:
                break
            for_the_first = record[0] > fewest[0] and self._rng.random() < 0.5
            goal["record_first_left"] = record[0] - for_the_first
            goal["record_left"] = people.sum() if for_the_first else record[1] - 1
        return decoded(self._problem, *kept)

    def hasten(self) -> None:
        """Brings people in earlier, and keeps the end."""
        self._polish()
        for _ in self._cooling(self._params.polishing_heat):
            pass
        if self._carries_enough:
            self._keep()
        self._offer()

    def quench(self, urgent: Flags) -> None:
        """A cold run to end a re-plan: no more changes, nor a later end, and the `urgent` pickups sooner."""
        self._polish()
        self._goal["haste"] *= self._params.first_haste / FIRST_WEIGHT
        self._charge_for_changes(math.sqrt(_PROHIBITIVE))
        for _ in self._cooling(self._params.polishing_heat):
            pass

        def flaws(tours: list[Tour]) -> tuple[int, int]:
            lateness = sum(
                pickup.people[0] * done_min(self._problem, tour.role, shelter)
                for tour in tours
                for pickup, shelter in timed(self._problem, tour).rides
                if urgent[pickup.site]
            )
            return objective(self._problem, tours).orders_changed, lateness

        found = decoded(self._problem, self._state.routes, self._state.stops)
        if flaws(found) < flaws(self._search.best_tours):
            self._search.replace(found)

    def gather(self) -> None:
        """Uses fewer shelters and fewer routes, and keeps the end. The trips on each share a fee for it."""
        state, params, kept = self._state, self._params, None
        fewest = _shelters_and_routes(rides_by_route(state))
        latest = state.routes["lateness"].sum() * (1 + params.gathering_delay + 1 / max(self._end, 1))
        self._polish()
        self._goal["charges_fees"], state.knobs["redirect"] = True, 0
        state.knobs["shelters"] *= 2
        for _ in self._cooling(params.polishing_heat, params.fee_rounds):
            rides = rides_by_route(state)
            to_shelters = rides.sum(axis=0)
            used = _shelters_and_routes(rides)
            in_time = self._end <= self._search.best_min and state.routes["lateness"].sum() <= latest
            if self._carries_enough and in_time and used < fewest:
                fewest, kept = used, (state.routes.copy(), state.stops.copy())
            noise = self._rng.uniform(0, 0.5, len(to_shelters))  # so that one of two equals gives way
            fees = params.shelter_fee / (to_shelters + noise + 0.1) + params.route_fee / (rides + 0.5)
            state.fees[:] = self._trip_min * fees
        if kept:
            self._search.replace(decoded(self._problem, *kept))

    def _polish(self) -> None:
        """Nobody more may be left, nor any bus be late. Early arrivals count."""
        state, goal = self._state, self._goal
        self._allow(self._problem.may_stay, self._problem.first_may_stay)
        goal["end"], goal["record"], goal["overtime"] = self._search.best_min, 0, _PROHIBITIVE
        goal["haste"] = self._params.haste / state.routes["seats"].mean()
        state.prices[:] = state.knobs["least_price"] = state.knobs["most_price"] = _PROHIBITIVE
        if self._problem.shares_trips:  # to spare a bus is no reason to keep people waiting
            state.routes["weight"] = 0

    def keep_orders(self) -> None:
        """Changes fewer drivers' orders, and keeps the end."""
        goal, params = self._goal, self._params
        self._allow(self._problem.may_stay, self._problem.first_may_stay)
        goal["end"], goal["record"] = self._search.best_min, self._search.best_min + 1
        self._charge_for_changes(params.polishing_change)
        goal["overtime"] *= params.polishing_change
        self._state.knobs["least_price"] *= 2 * params.polishing_change
        for _ in self._cooling(params.heat):
            changes = np.count_nonzero(
                self._state.routes["change"] >= (RETIMED if goal["retimed"] else REROUTED)
            )
            if self._carries_enough and self._end <= goal["end"] and changes < goal["record_changes"]:
                goal["record_changes"] = changes
                self._keep()
        self._offer()

    def _cooling(self, heat: float, least_walks: int = 1) -> Iterator[float]:
        """Yields the share that is done before each walk, and after the last. `heat` counts in trips."""
        seconds, steps, done = self._clock.left, 0, 0.0
        longest = self._state.stops.shape[1]
        at_once = int(max(1, min(self._params.stops_at_once // longest, self._most_steps / least_walks)))
        yield done
        while self._clock.left and done < 1:
            now = heat * self._trip_min * self._params.cooling**done
            steps += walk(self._state, at_once, now, int(self._rng.integers(2**31)))
            yield (done := max(steps / self._most_steps, 1 - self._clock.left / seconds))

    def _charge_for_changes(self, trips: float) -> None:
        """Where only calls count, later times and other loads are free."""
        self._goal["rerouted"] = trips * self._trip_min
        self._goal["retimed"] = trips * self._trip_min * (self._problem.max_calls is None)

    def _allow(self, may_stay: int, first_may_stay: int) -> None:
        self._goal["may_stay"] = self._goal["record_left"] = may_stay
        self._goal["first_may_stay"] = self._goal["record_first_left"] = first_may_stay

    def _keep(self) -> None:
        """An offer takes long for a large plan, so records that come quickly wait for the next."""
        self._kept = self._state.routes.copy(), self._state.stops.copy()
        if (started := self._search.seconds) >= self._next_offer:
            self._offer()
            self._next_offer = started + 10 * (self._search.seconds - started)

    def _offer(self) -> None:
        if self._kept:
            self._search.offer(decoded(self._problem, *self._kept))
        self._kept = None

    @property
    def _end(self) -> int:
        routes = self._state.routes
        return int(routes["end"].max(initial=self._problem.settled_end_min, where=routes["size"] > 0))

    @property
    def _left(self) -> tuple[int, int]:
        """Of those to be served first, and of everyone."""
        people = self._state.stock[:, : self._problem.pickups]
        return int(people[:, self._problem.first].sum()), int(people.sum())

    @property
    def _carries_enough(self) -> bool:
        first, everyone = self._left
        return bool(first <= self._goal["first_may_stay"][0] and everyone <= self._goal["may_stay"][0])


def _shelters_and_routes(rides: Ints) -> tuple[int, int]:
    return int(np.count_nonzero(rides.sum(axis=0))), int(np.count_nonzero(rides))


def horizon_for(clock: Clock, tours: Sequence[Tour]) -> int:
    """Far enough for any plan that is worth a look."""
    problem = clock.search.problem
    end = max((done for tour in tours if (done := finish(problem, tour)[0]) < NO_ROAD), default=0)
    longest = problem.longest_min(int(problem.carry_min[problem.carry_min < NO_ROAD].max(initial=0)))
    return 2 * max(end, int(problem.stops.all_come_min.max()), clock.search.bound_min) + 4 * longest + 1
