"""Which method runs when. Each only offers plans and proves bounds, so any of them may be cut short."""

import time
from collections.abc import Iterator
from itertools import count, takewhile

import numpy as np

from busevac.model.arrays import NO_ROAD
from busevac.solvers.auto.diver import Diver
from busevac.solvers.auto.errands import longest_errand
from busevac.solvers.auto.exact import close_gap, raise_bound, settle
from busevac.solvers.auto.greedy import completed
from busevac.solvers.auto.local_search import annealed, repaired
from busevac.solvers.auto.orders import still_valid
from busevac.solvers.auto.partial import most_carried, without
from busevac.solvers.auto.partner import partner
from busevac.solvers.auto.remainder import Remainder
from busevac.solvers.auto.tidying import MIP_SECONDS, tidy, whole_fleet
from busevac.solvers.auto.tolls.keeper import TollKeeper
from busevac.solvers.auto.workload import Workload, workload
from busevac.solvers.clock import Clock
from busevac.solvers.search import Search
from busevac.solvers.tours import people_in

TIDY_SHARE = 0.08  # of the time limit
# HiGHS cannot be stopped reliably, so outside the partner it gets only small networks and little time.
FEW_DRIVES, MANY_DRIVES = 3_000, 100_000


def auto(search: Search) -> None:
    problem, rng = search.problem, np.random.default_rng(search.seed)
    search.prove(longest_errand(problem))
    if problem.orders:
        search.offer_tours(completed(problem, still_valid(problem)))
    search.offer_tours(completed(problem, waits=problem.robust))
    # That was one pass over a whole plan. A few more cannot be cut short, the caller's check among them.
    whole = Clock(search, until=search.time_limit - 3 * search.seconds)
    clock = Clock(search, until=whole.until * (1 - TIDY_SHARE), until_proven=True)
    if search.best is None:
        _find_any_plan(clock.share(0.6))
    workloads = _share_out_work(whole.share(0.6))
    if problem.may_stay:
        _choose_who_stays(clock, workloads)
        workloads = []
    methods = _Methods(search, workloads, rng)
    with partner(clock, workloads):
        if problem.hindered and search.best is not None and raise_bound(clock.share(0.3), 12_000):
            allowed = clock.share(0.4)
            while allowed.left and settle(allowed, search.bound_min, 12_000, attentive=True):
                pass
        for attempt in _attempts(clock):
            if attempt == (2 if workloads else 0):  # most small cases need only a dive or two
                close_gap(clock.first(MIP_SECONDS), FEW_DRIVES)
            if clock.left:
                methods.improve(clock, attempt)
    if search.best is not None:
        tidy(whole.first(max(search.time_limit * TIDY_SHARE, 1.5)), methods.diver, methods.keeper, rng)


def assist(search: Search, workloads: list[Workload]) -> None:
    """The partner proves what it can, and then looks for plans too."""
    clock = Clock(search, until_proven=True)
    methods = _Methods(search, workloads, np.random.default_rng([search.seed, 1]))
    methods.diver.prove(clock.share(0.4))
    close_gap(clock, MANY_DRIVES, attentive=True)
    for attempt in _attempts(clock):
        methods.improve(clock, attempt)


class _Methods:
    def __init__(self, search: Search, workloads: list[Workload], rng: np.random.Generator) -> None:
        self._rng, problem = rng, search.problem
        self.relaxed = (
            search.variant(problem.unhindered(), relaxes=True)
            if problem.hindered or problem.orders
            else search
        )
        if self.relaxed is not search:
            self.relaxed.prove(search.bound_min)
            self.relaxed.offer_tours(whole_fleet(search) if search.best else None)
        self.diver = Diver(self.relaxed, np.array([w.prices for w in workloads]) if workloads else None, rng)
        minutes = search.best_min + 10
        self.keeper = (
            TollKeeper(problem, minutes, rng, workloads)
            if workloads and TollKeeper.copes(problem, minutes)
            else None
        )

    def improve(self, clock: Clock, attempt: int) -> None:
        if self.keeper and clock.search.problem.hindered and attempt % 2 == 0:
            horizon = (clock.search.bound_min + clock.search.best_min) // 2
            clock.search.offer_tours(completed(clock.search.problem, self.keeper.dive(horizon, clock, 1)))
        _improve(Clock(self.relaxed, clock.until, True), self.diver, attempt, self._rng)


def _attempts(clock: Clock) -> Iterator[int]:
    return takewhile(lambda _: clock.left, count())


def _find_any_plan(clock: Clock) -> None:
    search, everyone = clock.search, clock.search.problem.people.sum()
    tours, most = most_carried(clock)
    if most < everyone:
        search.prove(NO_ROAD)
    elif people_in(tours) == everyone:
        search.offer_tours(tours)


def _share_out_work(clock: Clock) -> list[Workload]:
    """A bound and a greedy plan from the workload of each turnout. Returns them all, if time allows."""
    search, problem, workloads = clock.search, clock.search.problem, []
    for people in problem.people:
        if not clock.left or not (found := workload(clock, people)):
            return []
        search.prove(found.bound_min)
        workloads.append(found)
    if clock.left:
        lots = np.array([found.lots for found in workloads])
        waits = problem.robust and 4 * problem.wait_min < search.bound_min  # a short wait pays for itself
        search.offer_tours(completed(problem, lots=lots, waits=waits))
    return workloads


def _choose_who_stays(clock: Clock, workloads: list[Workload]) -> None:
    """Plans for the others as if they were everyone. That proves a bound only if there was no choice."""
    search, problem = clock.search, clock.search.problem
    staying = Remainder(problem, search.best_tours).people[0]
    forced = not problem.roads[staying > 0].any()
    if workloads and (problem.stops.clear_by_min >= NO_ROAD).all():
        cheapest = problem.people[0] - workloads[0].lots.sum(axis=1)
        if cheapest.sum() == problem.may_stay and completed(without(problem, cheapest)):
            staying = cheapest
    until = clock.search.seconds + clock.left * (1 if forced else 0.6)
    auto(search.variant(without(problem, staying), relaxes=forced, until=until))


def _improve(clock: Clock, diver: Diver, attempt: int, rng: np.random.Generator) -> None:
    """A dive and its repair, then annealing of the best plan. Later attempts vary more and try for longer."""
    search, trips = clock.search, int(Remainder(clock.search.problem).trips.sum())
    if not clock.left:
        time.sleep(0.01)
        return
    # A dive that aims a little above the bound is quicker, and more often right. Large cases get few tries.
    gap = len(diver.horizons) / max(diver.horizons.start, 1)
    first_margin = float(np.interp(trips, [1_000, 3_000, 30_000], [0.01, 0.02, 0.03]))
    margin = rng.uniform(0, min(gap, 0.03 * attempt)) if attempt else first_margin
    if tours := diver.dive(clock, margin):
        search.offer_tours(tours)
        if clock.left:
            search.offer_tours(
                repaired(clock, tours, search.bound_min, (20 + trips // 50) * (attempt + 1), rng)
            )
    if search.best is not None and clock.left and (attempt > 1 or not tours):
        steps = (50 + trips // 4) * min(attempt + 1, 50)
        heat = rng.uniform(0, 0.04) * min(1, steps / trips / 50)  # a short walk could not undo much heat
        search.offer_tours(annealed(clock, whole_fleet(search), steps, heat, rng))
