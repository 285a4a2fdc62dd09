"""Which method runs when. Every step only offers plans and proves bounds, so any may be cut short."""

import itertools

import numpy as np

from busevac.problem import Floats, Problem
from busevac.solvers.auto.annealing import annealed, hastened, repaired
from busevac.solvers.auto.clock import Clock
from busevac.solvers.auto.diver import Diver
from busevac.solvers.auto.exact import close_gap
from busevac.solvers.auto.flow import plan_within
from busevac.solvers.auto.greedy import completed
from busevac.solvers.auto.master import E
from busevac.solvers.auto.partner import partner
from busevac.solvers.auto.remainder import Remainder
from busevac.solvers.auto.thinning import thinned
from busevac.solvers.auto.tours import Tour, offer, tours_from_buses
from busevac.solvers.auto.workload import workload
from busevac.solvers.search import Search

TIDY_SHARE = 0.08  # of the time limit
MIP_SECONDS = 0.8  # HiGHS cannot be stopped reliably, so in this process it gets only short, small jobs
FEW_DRIVES, MANY_DRIVES = 3_000, 100_000
FEW_TRIPS = 30


def auto(search: Search) -> None:
    clock = Clock(search, search.time_limit * (1 - TIDY_SHARE), until_proven=True)
    rng = np.random.default_rng(search.seed)
    prices = _start(clock)
    diver = Diver(search, prices, rng)
    with partner(search, prices):
        for attempt in itertools.takewhile(lambda _: clock.left, itertools.count()):
            _improve(clock, diver, attempt, rng)
            if attempt == E("MA", 1):
                close_gap(clock.first(MIP_SECONDS), FEW_DRIVES)
    if search.best is not None:
        _tidy(Clock(search).first(max(search.time_limit * TIDY_SHARE, 1)), diver, rng)


def assist(search: Search, prices: Floats | None) -> None:
    """The partner proves what it can, and then looks for plans too."""
    clock, rng = Clock(search, until_proven=True), np.random.default_rng([search.seed, 1])
    diver = Diver(search, prices, rng)
    diver.prove(clock.share(0.7))
    close_gap(clock, MANY_DRIVES, attentive=True)
    for attempt in itertools.takewhile(lambda _: clock.left, itertools.count(1)):
        _improve(clock, diver, attempt, rng)


def _start(clock: Clock) -> Floats | None:
    """A first plan and bound, however short the time, and then better ones. Returns prices to start from."""
    search, problem = clock.search, clock.search.problem
    search.prove(_longest_errand(problem))
    offer(search, completed(problem, waits=problem.robust))
    clock, workloads = clock.share(0.6), []
    for people in problem.people:
        if not (found := workload(clock, people)):
            return None
        search.prove(found.bound_min)
        workloads.append(found)
    for waits in {False, problem.robust}:
        if clock.left:
            offer(search, completed(problem, lots=np.array([found.lots for found in workloads]), waits=waits))
    return np.array([found.prices for found in workloads])


def _longest_errand(problem: Problem) -> int:
    """No pickup is cleared before a bus has come, straight or by way of a shelter, and driven on."""
    straight = problem.first_pickup_min(waits=False)[problem.buses > 0].min(axis=0)
    first_shelter = (straight[:, None] + problem.carry_min).min()
    reached = np.minimum(straight, first_shelter + problem.shelter_to_pickup.min(axis=0))
    cleared = reached + problem.carry_min[:, problem.capacity > 0].min(axis=1)
    return int(cleared[problem.people.any(axis=0)].max())


def _improve(clock: Clock, diver: Diver, attempt: int, rng: np.random.Generator) -> None:
    """One dive and some local search. Later attempts aim less high at times, and search for longer."""
    search = clock.search
    trips = int(Remainder(search.problem).trips.sum())
    horizons = diver.horizons
    gap = len(horizons) / max(horizons.start, 1)
    margin = rng.uniform(0, min(gap, 0.03 * attempt)) if attempt else (E("M0", 0.02) if trips > 1000 else 0.01)
    steps = 50 + trips // 4
    if tours := diver.dive(clock, margin):
        offer(search, tours)
        offer(search, repaired(clock, tours, search.bound_min, (20 + trips // 50) * (attempt + 1), rng))
    if search.best is not None and clock.left and (attempt > 1 or not tours):
        steps *= min(attempt + 1, 50)
        heat = rng.uniform(0, 0.04) * min(1, steps / trips / 50)
        offer(search, annealed(clock, _best_tours(search), steps, heat, rng))


def _tidy(clock: Clock, diver: Diver, rng: np.random.Generator) -> None:
    """Among plans that end with the best one, looks for early arrivals."""
    search, problem = clock.search, clock.search.problem
    if Remainder(problem).trips.sum() <= FEW_TRIPS:
        exact = clock.first(MIP_SECONDS / 2)
        offer(search, plan_within(problem, search.best_min, exact, FEW_DRIVES, early_arrivals=True).tours)
    elif clock.left and E("HD", 1) and (tours := diver.hasten(clock.share(0.6))):
        offer(search, repaired(clock.share(0.3), tours, search.best_min, 20, rng))
    if clock.left and E("HS", 1):
        offer(search, hastened(clock, thinned(problem, _best_tours(search)), rng))


def _best_tours(search: Search) -> list[Tour]:
    tours = tours_from_buses(search.problem, search.best or [])
    return tours + Remainder(search.problem, tours).idle_tours()
