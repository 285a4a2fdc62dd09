"""Which method runs when. Each only offers plans and proves bounds, so any of them may be cut short."""

from collections.abc import Iterator
from itertools import count, takewhile

import numpy as np

from busevac.model.arrays import Floats
from busevac.model.problem import Problem
from busevac.solvers.auto.diver import Diver
from busevac.solvers.auto.exact import close_gap
from busevac.solvers.auto.flow import plan_within
from busevac.solvers.auto.greedy import completed
from busevac.solvers.auto.local_search import annealed, hastened, repaired
from busevac.solvers.auto.partner import partner
from busevac.solvers.auto.remainder import Remainder
from busevac.solvers.auto.thinning import thinned
from busevac.solvers.auto.tours import Tour, offer, tours_from_buses
from busevac.solvers.auto.workload import workload
from busevac.solvers.clock import Clock
from busevac.solvers.search import Search

TIDY_SHARE = 0.08  # of the time limit

# HiGHS cannot be stopped reliably, so outside the partner it gets only small networks and little time.
MIP_SECONDS = 0.7
TIDY_DRIVES, FEW_DRIVES, MANY_DRIVES = 500, 3_000, 100_000
FEW_TRIPS = 30


def auto(search: Search) -> None:
    problem, rng = search.problem, np.random.default_rng(search.seed)
    search.prove(_longest_errand(problem))
    offer(search, completed(problem, waits=problem.robust))
    # That was one pass over a whole plan. A few more cannot be cut short, the caller's check among them.
    whole = Clock(search, until=search.time_limit - 3 * search.seconds)
    clock = Clock(search, until=whole.until * (1 - TIDY_SHARE), until_proven=True)

    prices = _share_out_work(whole.share(0.6))
    diver = Diver(search, prices, rng)
    with partner(clock, prices):
        for attempt in _attempts(clock):
            if attempt == (0 if search.best is None else 2):  # most small cases need only a dive or two
                close_gap(clock.first(MIP_SECONDS), FEW_DRIVES)
            if clock.left:
                _improve(clock, diver, attempt, rng)
    if search.best is not None:
        _tidy(whole.first(max(search.time_limit * TIDY_SHARE, 1.5)), diver, rng)


def assist(search: Search, prices: Floats | None) -> None:
    """The partner proves what it can, and then looks for plans too."""
    clock, rng = Clock(search, until_proven=True), np.random.default_rng([search.seed, 1])
    diver = Diver(search, prices, rng)
    diver.prove(clock.share(0.4))
    close_gap(clock, MANY_DRIVES, attentive=True)
    for attempt in _attempts(clock):
        _improve(clock, diver, attempt, rng)


def _attempts(clock: Clock) -> Iterator[int]:
    return takewhile(lambda _: clock.left, count())


def _longest_errand(problem: Problem) -> int:
    """No pickup is cleared before a bus has come, straight or by way of a shelter, and driven on."""
    straight = problem.first_pickup_min(waits=False)[problem.buses > 0].min(axis=0)
    first_shelter = (straight[:, None] + problem.carry_min).min()
    reached = np.minimum(straight, first_shelter + problem.shelter_to_pickup.min(axis=0))
    cleared = reached + problem.carry_min[:, problem.capacity > 0].min(axis=1)
    return int(cleared[problem.people.any(axis=0)].max())


def _share_out_work(clock: Clock) -> Floats | None:
    """A bound and a greedy plan from the workload of each turnout. Returns its prices, if time allows."""
    search, problem, workloads = clock.search, clock.search.problem, []
    for people in problem.people:
        if not clock.left or not (found := workload(clock, people)):
            return None
        search.prove(found.bound_min)
        workloads.append(found)
    if clock.left:
        lots = np.array([found.lots for found in workloads])
        waits = problem.robust and 4 * problem.wait_min < search.bound_min  # a short wait pays for itself
        offer(search, completed(problem, lots=lots, waits=waits))
    return np.array([found.prices for found in workloads])


def _improve(clock: Clock, diver: Diver, attempt: int, rng: np.random.Generator) -> None:
    """A dive and its repair, then annealing of the best plan. Later attempts vary more and try for longer."""
    search, trips = clock.search, _fewest_trips(clock.search.problem)
    # A dive that aims a little above the bound is quicker, and more often right. Large cases get few tries.
    gap = len(diver.horizons) / max(diver.horizons.start, 1)
    first_margin = float(np.interp(trips, [1_000, 3_000, 30_000], [0.01, 0.02, 0.03]))
    margin = rng.uniform(0, min(gap, 0.03 * attempt)) if attempt else first_margin
    if tours := diver.dive(clock, margin):
        offer(search, tours)
        if clock.left:
            offer(search, repaired(clock, tours, search.bound_min, (20 + trips // 50) * (attempt + 1), rng))
    if search.best is not None and clock.left and (attempt > 1 or not tours):
        steps = (50 + trips // 4) * min(attempt + 1, 50)
        heat = rng.uniform(0, 0.04) * min(1, steps / trips / 50)  # a short walk could not undo much heat
        offer(search, annealed(clock, _best_tours(search), steps, heat, rng))


def _tidy(clock: Clock, diver: Diver, rng: np.random.Generator) -> None:
    """Among the plans that end with the best one, looks for early arrivals."""
    search, problem, tours = clock.search, clock.search.problem, None
    if _fewest_trips(problem) <= FEW_TRIPS:
        brief = clock.first(MIP_SECONDS).share(0.7)
        tours = plan_within(problem, search.best_min, brief, TIDY_DRIVES, early_arrivals=True).tours
    if not tours and (tours := diver.hasten(clock.share(0.6))):
        tours = repaired(clock.share(0.3), tours, search.best_min, 20, rng)
    offer(search, tours)
    if clock.left:
        offer(search, hastened(clock, thinned(clock, _best_tours(search)), rng))


def _fewest_trips(problem: Problem) -> int:
    return int(Remainder(problem).trips.sum())


def _best_tours(search: Search) -> list[Tour]:
    tours = tours_from_buses(search.problem, search.best or [])
    return tours + Remainder(search.problem, tours).idle_tours()
