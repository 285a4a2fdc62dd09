"""The methods as the strategy sees them. Each does nothing where it does not apply or is switched off."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, wraps
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numpy as np

from busevac.model.arrays import Ints
from busevac.model.tour import Tour
from busevac.solvers.auto import compiling
from busevac.solvers.auto.bounds.seats import seat_by_seat
from busevac.solvers.auto.bounds.simple import least_reach
from busevac.solvers.auto.bounds.subfleets import subfleet_problems
from busevac.solvers.auto.bounds.workload import Workload, workload
from busevac.solvers.auto.column_generation.diving import Diver
from busevac.solvers.auto.construction.greedy import completed, extended
from busevac.solvers.auto.construction.scheduler import served_once
from busevac.solvers.auto.construction.valid_orders import still_valid
from busevac.solvers.auto.few_shelters import located, within_the_limit
from busevac.solvers.auto.flow.fewest_changes import fewest_changes
from busevac.solvers.auto.flow.formulation import Verdict
from busevac.solvers.auto.flow.horizon import plan_within
from busevac.solvers.auto.flow.proving import close_gap
from busevac.solvers.auto.params import Params, RuinAndRecreateParams
from busevac.solvers.auto.shared_trips.by_bus import ByBus
from busevac.solvers.auto.shared_trips.by_minute import ByMinute
from busevac.solvers.auto.shared_trips.set_partitioning import settle
from busevac.solvers.auto.shared_trips.trip_generation import least_driving
from busevac.solvers.core.clock import Clock
from busevac.solvers.core.objective import objective
from busevac.solvers.core.roles import Roles
from busevac.solvers.search import Search

if TYPE_CHECKING:  # these load Numba
    from busevac.solvers.auto.lagrangian.relaxation import Lagrangian
    from busevac.solvers.auto.ruin_recreate.annealing import Annealing

Method = TypeVar("Method", bound=Callable[..., Any])


def _method(name: str) -> Callable[[Method], Method]:
    """Runs it only if it is switched on and has time, and logs its plans and bounds under this name."""

    def decorate(run: Method) -> Method:
        @wraps(run)
        def guarded(self: "Methods", clock: Clock, *arguments: Any) -> Any:
            with clock.search.crediting(name):
                return run(self, clock, *arguments) if self.params.uses(name) and clock.left else None

        return cast(Method, guarded)

    return decorate


class Methods:
    """It keeps what they learn from one call to the next."""

    def __init__(self, search: Search, params: Params, rng: np.random.Generator) -> None:
        self.search, self.params, self.rng, self._problem = search, params, rng, search.problem
        self._workloads: list[Workload] = []

    def unshared(self) -> "Methods":
        """For plans with one pickup a trip. Their bounds stay their own."""
        single = self.search.variant(self.search.problem.unshared, relaxes=False)
        single.offer(extended(single.problem, still_valid(single.problem)))
        return Methods(single, self.params, self.rng)

    def with_buses(self, buses: Ints) -> "Methods":
        """For polishing the best plan with no other buses than these."""
        if (buses == self.search.problem.buses).all():
            return self
        fewer = self.search.variant(replace(self.search.problem, buses=buses), relaxes=False)
        fewer.offer(self.search.best_tours)
        fewer.prove(self.search.bound_min)
        return Methods(fewer, self.params, self.rng)

    def at_chosen_shelters(self) -> "Methods":
        """For plans that use the best plan's shelters. Their bounds stay their own."""
        problem, tours = within_the_limit(self.search.problem, self.search.best_tours)
        chosen = self.search.variant(problem, relaxes=False)
        chosen.offer(extended(problem, tours))
        chosen.prove(self.search.bound_min)
        return Methods(chosen, self.params, self.rng)

    @_method("ruin and recreate")
    def try_other_shelters(self, clock: Clock) -> None:
        """A fresh plan for a choice near the best one. The annealing keeps to a plan's shelters."""
        problem = self.search.problem
        if not problem.shelter_limit or problem.trips >= self.params.many_trips:
            return
        if (chosen := located(problem, clock.left / 2, self.rng)) is not None:
            there = problem.only_at(chosen)
            self.search.offer(tours := extended(there, still_valid(there)))
            if annealing := annealing_from(clock, tours, self.params.annealing(problem), self.rng):
                annealing.shorten()

    @_method("simple bounds")
    def bound_by_reach(self, clock: Clock) -> None:
        self.search.prove(least_reach(clock))

    @_method("workload")
    def bound_by_workload(self, clock: Clock) -> None:
        """Its shelters also make a better greedy plan."""
        search, problem = self.search, self._problem
        found = [workload(clock, people) for people in problem.people if clock.left]
        search.prove(max((each.bound_min for each in found if each), default=0))
        if len(found) == len(problem.people) and all(found):
            self._workloads = [each for each in found if each]
            waits = problem.robust and problem.wait_min < self.params.short_wait * search.bound_min
            if clock.left and search.best is not None:
                search.offer(extended(problem, lots=np.array([w.lots for w in self._workloads]), waits=waits))

    @_method("subfleets")
    def bound_by_subfleets(self, clock: Clock) -> None:
        for problem in subfleet_problems(self._problem):
            part = self.search.variant(problem, relaxes=True, restricts=False)
            part.offer(extended(problem))
            part.prove(self.search.bound_min)  # only a higher one is of use
            methods = Methods(part, self.params, self.rng)
            allowed = Clock(part, clock.share(0.5).until, until_proven=True)
            methods.bound_by_workload(allowed)
            methods.bound_by_columns(allowed)
            methods.settle_by_flow(allowed, self.params.flow.small)
            if not clock.left:
                return

    @_method("single seats")
    def bound_by_seats(self, clock: Clock) -> None:
        if not (seats := seat_by_seat(self._problem)):
            return
        part = self.search.variant(seats, relaxes=True, restricts=False)
        part.prove(self.search.bound_min)
        methods, allowed = Methods(part, self.params, self.rng), Clock(part, clock.until, until_proven=True)
        methods.bound_by_workload(allowed)
        # Columns tie a seat to one pickup in all turnouts, though its bus may call at several.
        if self.params.fills_buses(self._problem) and not self._problem.robust:
            methods.bound_by_columns(allowed)

    @_method("shared trips")
    def bound_by_trips(self, clock: Clock) -> None:
        for people in self._problem.people if not self._problem.may_stay else ():
            for bound_min in least_driving(clock, people, self.params.trips):
                self.search.prove(bound_min)

    @_method("set partitioning")
    def settle_by_trips(self, clock: Clock, most_variables: int) -> None:
        settle(clock.share(self.params.trips.by_bus), ByBus, most_variables)
        for formulation in ByMinute, ByBus:
            settle(clock, formulation, most_variables)

    @_method("column generation")
    def bound_by_columns(self, clock: Clock) -> None:
        if not self._problem.may_stay:
            self._diver.prove(clock)

    @_method("Lagrangian bound")
    def bound_by_lagrangian(self, clock: Clock) -> None:
        """Where it sees more than column generation does."""
        mixed = len(set(self._problem.seats[self._problem.buses > 0].tolist())) > 1
        if (mixed or self._problem.needs.any() or not self.suits_columns) and (
            lagrangian := self._lagrangian()
        ):
            lagrangian.prove(clock, self.params.lagrangian.rounds)

    @_method("flow")
    def settle_by_flow(self, clock: Clock, most_arcs: int, last: Clock | None = None) -> None:
        close_gap(clock, most_arcs, last or clock)

    def dive_for(self, seconds: float, clock: Clock) -> None:
        """Begins dives for so long. The last may take longer."""
        beginning = clock.first(seconds)
        while beginning.left and self.dive(clock.share(self.params.shares.dive)):
            pass

    def dive(self, clock: Clock) -> bool:
        """A dive's tours may end late, or leave people, so a cool annealing repairs them."""
        # A dive would give everyone new orders, and use any shelter.
        if self._problem.max_calls is not None or self._problem.shelter_limit:
            return False
        is_large = self._problem.trips >= self.params.many_trips
        by_columns = self.suits_columns or (not is_large and self._stops_matter_little)
        tours = self._dive_by_columns(clock) if by_columns else self._dive_by_lagrangian(clock)
        if tours:
            self._repair(clock, tours)
        return bool(tours)

    @_method("column generation")
    def _dive_by_columns(self, clock: Clock) -> list[Tour] | None:
        self.search.offer(tours := self._diver.dive(clock.share(0.9), self._diver.next_margin()))
        return tours

    @_method("Lagrangian dive")
    def _dive_by_lagrangian(self, clock: Clock) -> list[Tour] | None:
        lagrangian = self._lagrangian()
        tours = lagrangian.dive(clock.share(0.7)) if lagrangian else None
        if tours and self.search.seconds_left:
            self.search.offer(tours := extended(self._problem, tours))
        return tours

    @_method("ruin and recreate")
    def _repair(self, clock: Clock, tours: Sequence[Tour]) -> None:
        if annealing := annealing_from(
            clock, tours, self.params.repair, self.rng, self._steps(self.params.repair_steps)
        ):
            annealing.shorten()

    @_method("ruin and recreate")
    def shorten(self, clock: Clock) -> None:
        search, params = self.search, self.params
        runs = [(1.0, params.annealing(self._problem))]
        if runs[0][1] is params.long_rounds:
            is_tight = search.bound_min >= (1 - params.tight_gap) * search.best_min
            share = params.shares.tight_squeeze if is_tight else params.shares.squeeze
            runs = [(1 - share, params.long_rounds), (1.0, params.squeeze)]
        for share, knobs in runs:
            start = search.best_tours or extended(self._problem, still_valid(self._problem))
            if annealing := annealing_from(clock.share(share), start, knobs, self.rng):
                annealing.shorten()

    @_method("polish")
    def keep_orders(self, clock: Clock) -> None:
        """Among the plans that end as soon, one that changes few orders and has the first people early."""
        search, problem, flow = self.search, self.search.problem, self.params.flow
        steps, verdict = self.params.order_steps, Verdict()
        if search.objective.orders_changed and not problem.shares_trips and problem.max_calls is None:
            verdict = fewest_changes(clock.first(flow.brief_s), flow.medium) or verdict
            search.offer(verdict.tours)
        is_open = search.objective.orders_changed and not verdict.is_best
        if is_open and (annealing := self._polishing(clock.share(0.7), steps)):
            annealing.keep_orders()
        waiting = problem.first & (problem.people[0] > 0) & ~served_once(problem)  # not those on board a bus
        if (is_open or waiting.any()) and (annealing := self._polishing(clock, steps // 10)):
            annealing.quench(waiting)

    @_method("polish")
    def hasten(self, clock: Clock) -> None:
        """Among the plans that end as soon, one with early arrivals."""
        search, problem, flow, tours = self.search, self.search.problem, self.params.flow, None
        if problem.trips <= flow.few_trips and not problem.shares_trips:
            tours = plan_within(
                problem, search.best_min, clock.first(flow.brief_s), flow.tiny, early_arrivals=True
            ).tours
        if tours is None and self.suits_columns and not problem.first.any():
            tours = self._diver.hasten(clock.share(0.6))
        search.offer(tours)
        missed = tours is None or objective(problem, tours).end_min > search.best_min
        if missed and (annealing := self._polishing(clock, self.params.haste_steps)):
            annealing.hasten()

    @_method("polish")
    def gather(self, clock: Clock) -> None:
        """Among the plans that end as soon, one with few shelters, and few for each pickup."""
        problem, tours = self.search.problem, self.search.best_tours
        routes = {load[:2] for tour in tours for load in tour.loads}
        pickups, shelters = (len({route[end] for route in routes}) for end in range(2))
        largest = np.sort(problem.capacity)[::-1][: shelters - 1].sum()
        one_less_holds = largest >= problem.people.sum(axis=1).max() - problem.may_stay
        has_loops = len(routes) >= pickups + shelters  # without any, hardly a route could go
        if (one_less_holds or has_loops) and (
            annealing := self._polishing(clock, self.params.gathering_steps)
        ):
            annealing.gather()

    def _polishing(self, clock: Clock, steps_per_trip: int) -> "Annealing | None":
        params, steps = self.params.annealing(self._problem), self._steps(steps_per_trip)
        return annealing_from(clock, self.search.best_tours, params, self.rng, steps)

    def _steps(self, per_trip: int) -> int:
        """In the first second they do not depend on the clock, so a quick search can be repeated."""
        trips = 50 + self._problem.trips // len(self._problem.people)
        return per_trip * trips * min(1 + 3 * int(self.search.seconds), 8)

    @property
    def suits_columns(self) -> bool:
        """Its routes know nothing of stops, orders or who stays, and its master is slow with many pickups."""
        problem = self._problem
        plain = not (problem.hindered or problem.orders or problem.may_stay or problem.shares_trips)
        return plain and problem.pickups <= self.params.columns.most_pickups

    @property
    def _stops_matter_little(self) -> bool:
        """Then routes that ignore them are worth repairing."""
        if self._problem.orders or self._problem.may_stay or not self._workloads:
            return False
        return self._diver.horizons.start >= (1 - self.params.columns.stops_share) * self.search.bound_min

    @cached_property
    def _diver(self) -> Diver:
        search, prices = self.search, np.array([found.prices for found in self._workloads])
        if self._problem.hindered or self._problem.orders:
            search = self.search.variant(self._problem.unhindered(), relaxes=True, restricts=False)
            search.prove(max((found.bound_min for found in self._workloads), default=0))
            search.offer(completed(search.problem))
        return Diver(search, prices if len(prices) else None, self.params.columns, self.rng)

    def _lagrangian(self) -> "Lagrangian | None":
        return self._loaded_lagrangian if _is_compiled() else None

    @cached_property
    def _loaded_lagrangian(self) -> "Lagrangian | None":
        problem, params = self._problem, self.params.lagrangian
        minutes = min(self.search.best_min + 10, 2 * self.search.bound_min + 100)
        arcs = minutes * problem.carry_min.size * len(Roles(problem).examples)
        prices = minutes * sum(problem.carry_min.shape) * len(problem.people)
        if minutes > params.most_minutes or arcs > params.most_arcs or prices > params.most_prices:
            return None
        from busevac.solvers.auto.lagrangian.relaxation import Lagrangian

        lots = sum((found.lots for found in self._workloads), np.zeros_like(problem.carry_min)) > 0
        return Lagrangian(problem, minutes, lots, params, self.rng)


def _is_compiled() -> bool:
    return not compiling.is_coming() and compiling.is_ready()


def annealing_from(
    clock: Clock,
    tours: Sequence[Tour],
    params: RuinAndRecreateParams,
    rng: np.random.Generator,
    steps: float = math.inf,
) -> "Annealing | None":
    """None while its code is being compiled, or if its tables would be too large."""
    if not (clock.left and _is_compiled()):
        return None
    from busevac.solvers.auto.ruin_recreate.annealing import Annealing, horizon_for

    problem = clock.search.problem
    sites = len(problem.queues)
    calendar = horizon_for(clock, tours) * sites * len(problem.people) * bool(problem.queues.any())
    fits = max(calendar, len(problem.vehicles) * (sites + len(problem.buses)) * sites) <= params.most_cells
    return Annealing(clock, tours, params, rng, steps) if fits else None
