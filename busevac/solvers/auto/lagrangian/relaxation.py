"""Bounds and plans from the dual function."""

import numpy as np

from busevac.model.arrays import NO_ROAD, Flags, Floats
from busevac.model.problem import Problem
from busevac.model.tour import Tour
from busevac.solvers.auto.lagrangian.dual_function import DualFunction
from busevac.solvers.auto.lagrangian.duals import Duals
from busevac.solvers.auto.lagrangian.rounding import give_roles, send_until
from busevac.solvers.auto.lagrangian.schedule import Schedule
from busevac.solvers.auto.lagrangian.shortlist import Shortlist
from busevac.solvers.auto.lagrangian.subproblem import Window
from busevac.solvers.auto.params import LagrangianParams
from busevac.solvers.core.clock import Clock
from busevac.solvers.core.roles import Roles


class Lagrangian:
    """Carries its prices from one dive to the next. Nothing that it looks at lasts beyond `minutes`."""

    def __init__(
        self, problem: Problem, minutes: int, lots: Flags, params: LagrangianParams, rng: np.random.Generator
    ) -> None:
        self._problem, self._minutes, self._params, self._rng = problem, minutes, params, rng
        self._prices, self._shortlist = (
            Duals(problem, minutes + 1),
            Shortlist(Roles(problem).vehicles, lots, params),
        )
        self._step = params.first_step * bool(
            problem.carry_min.all()
        )  # a trip in no time would break a proof
        self._aim = 0  # trips that end later are late
        self._proof = 0, self._prices.copy()  # the last horizon that was ruled out, and by which prices

    def prove(self, clock: Clock, most_rounds: int) -> None:
        """Raises the bound in steps that shrink as proofs get harder, until the least step is too hard."""
        search = clock.search
        while (
            self._step and clock.left and (gap := min(search.best_min, self._minutes) - search.bound_min) > 0
        ):
            (last, prices), step = self._proof, min(int(self._step * search.bound_min), gap // 3)
            horizon = search.bound_min + step
            trial = prices.stretched(last // 2, horizon - (last or horizon))
            if rounds := self._rounds_to_rule_out(horizon, trial, clock, most_rounds):
                search.prove(horizon + 1)
                trial.all *= self._params.softening
                self._proof, self._step = (horizon, trial), self._step / (1 + max(rounds - 2, 0))
            elif clock.left and horizon >= search.bound_min:
                self._step = step / max(search.bound_min, 1) / 3

    def _rounds_to_rule_out(self, horizon: int, prices: Duals, clock: Clock, most: int) -> int | None:
        """If no plan ends by then, prices can rise without end. Where one does, they fall back."""
        schedule, window, params = Schedule(self._problem), Window(0, horizon, np.zeros(1)), self._params
        worth = [0.0] * 3
        for rounds in range(1, most + 1):
            prices.all *= params.sharpening
            dual = self._improved(schedule, window, prices, params.steps, clock)
            if (
                clock.left
                and DualFunction(schedule, window, prices, [None] * len(dual.subproblems)).is_negative()
            ):
                return rounds
            worth.append(float((prices.people * self._problem.people).sum() + prices.cuts.sum()))
            if (
                worth[-1] < worth[-3] * params.sharpening
                or not clock.left
                or horizon < clock.search.bound_min
            ):
                break
        return None

    def dive(self, clock: Clock) -> list[Tour]:
        """Fills a timetable from minute 0 on, and sets the prices again as it goes. May leave people."""
        schedule, params = Schedule(self._problem), self._params
        _round_down_places(schedule)
        dual = self._aimed(schedule, clock.share(params.aiming_share), clock.search.bound_min - 2)
        give_roles(dual, self._rng)
        prices, (_, end, lateness) = self._prices.copy(), dual.window
        fetches = np.array([vehicle.shelter_to_pickup for vehicle in self._problem.vehicles])
        longest, stride = (
            int(fetches[fetches < NO_ROAD].max(initial=0)),
            max(1, round(self._aim / params.looks)),
        )
        while schedule.now < end and schedule.left.people.sum() > self._problem.may_stay and clock.left:
            start = min(schedule.now, max(int(schedule.free_min.min()), schedule.now - longest))
            # Mistakes near the end cannot be made good, and steps are quick there.
            near_end = schedule.now > params.near_end * self._aim
            allowed = clock.share(0.8 / (max(0, self._aim - schedule.now) / stride + 4) / (1 + near_end))
            dual = self._improved(schedule, Window(start, end, lateness), prices, params.dive_steps, allowed)
            until = schedule.now + (max(1, round(stride / 3)) if near_end else stride)
            send_until(dual, until, params.regret, self._rng)
        return schedule.tours

    def _aimed(self, schedule: Schedule, clock: Clock, least: int) -> DualFunction:
        """Prices for the whole plan. The aim moves on while the fractions overrun it by much."""
        params, self._aim = self._params, min(max(self._aim, least), self._minutes)
        for _ in range(params.aiming_rounds):
            window = Window(0, min(self._minutes, self._aim + max(15, self._aim // 5)), self._lateness())
            dual = self._improved(schedule, window, self._prices, params.steps, clock)
            overrun = dual.last_end - self._aim
            if not clock.left or (overrun <= params.overrun_min and dual.misfit < params.settled):
                break
            if dual.misfit > params.hopeless:  # prices that must be high settle too slowly
                overrun, self._prices.all[:] = params.overrun_min + 1 + self._aim // 15, self._prices.all / 3
            self._aim = min(self._aim + max(0, overrun - params.overrun_min), self._minutes)
        return dual

    def _improved(
        self, schedule: Schedule, window: Window, prices: Duals, steps: int, clock: Clock
    ) -> DualFunction:
        dual = DualFunction(schedule, window, prices, self._shortlist.arcs)
        dual.improve(steps, self._params.tolerance, clock)
        if clock.search.seconds_left:
            self._shortlist.renew(dual)
        return dual

    def _lateness(self) -> Floats:
        clock = np.arange(self._minutes + 1)
        late = (clock - self._aim).clip(min=0)
        return self._params.haste * clock / max(self._aim, 1) + self._params.steepness * late * (late + 1) / 2


def _round_down_places(schedule: Schedule) -> None:
    """To whole loads, if there is room to spare. A part load that fills a shelter costs a trip later."""
    left = schedule.left
    whole = left.room - left.room % left.largest_bus
    if left.room.sum() - whole.sum() < 0.02 * left.people.sum() < 0.2 * (whole.sum() - left.people.sum()):
        left.room[:] = whole
