"""Among the plans that end with the best one, looks for those with few changes and early arrivals."""

import numpy as np

from busevac.solvers.auto.diver import Diver
from busevac.solvers.auto.flow import plan_within
from busevac.solvers.auto.greedy import completed
from busevac.solvers.auto.local_search import hastened, repaired
from busevac.solvers.auto.orders import fewest_changes, still_valid, worth_keeping
from busevac.solvers.auto.remainder import Remainder
from busevac.solvers.auto.thinning import thinned
from busevac.solvers.auto.tolls.keeper import TollKeeper
from busevac.solvers.clock import Clock
from busevac.solvers.marshal import marshalled
from busevac.solvers.search import Search
from busevac.solvers.tours import Tour, untimed

MIP_SECONDS = 0.7
FEW_TRIPS, FEW_DRIVES = 30, 500


def tidy(clock: Clock, diver: Diver | None, keeper: TollKeeper | None, rng: np.random.Generator) -> None:
    search, problem = clock.search, clock.search.problem
    if problem.orders:
        _keep_orders(clock, keeper)
    elif Remainder(problem).trips.sum() <= FEW_TRIPS and _by_flow(clock):
        _by_exchanges(clock, rng)
    else:
        if diver and not problem.hindered and (tours := diver.hasten(clock.share(0.6))):
            search.offer_tours(repaired(clock.share(0.3), tours, search.best_min, 20, rng))
        _by_exchanges(clock, rng)
    search.replace(marshalled(problem, search.best_tours))


def whole_fleet(search: Search) -> list[Tour]:
    """The best plan's routes, and an empty one for each idle bus."""
    tours = [*map(untimed, search.best_tours)]
    return tours + Remainder(search.problem, tours).idle_tours()


def _by_flow(clock: Clock) -> bool:
    search, brief = clock.search, clock.first(MIP_SECONDS).share(0.7)
    most_drives = FEW_DRIVES * (4 if search.problem.hindered else 1)
    tours = plan_within(search.problem, search.best_min, brief, most_drives, early_arrivals=True).tours
    search.offer_tours(tours)
    return tours is not None


def _by_exchanges(clock: Clock, rng: np.random.Generator) -> None:
    if clock.left and not clock.search.problem.hindered:
        clock.search.offer_tours(hastened(clock, thinned(clock, whole_fleet(clock.search)), rng))


def _keep_orders(clock: Clock, keeper: TollKeeper | None) -> None:
    search, problem = clock.search, clock.search.problem
    if not search.merit.orders_changed or (
        (tours := fewest_changes(clock)) is not None and search.offer_tours(tours)
    ):
        return
    valid, share, step = still_valid(problem), 0.5, 0.25
    while keeper and clock.left and step > 0.02:
        kept = worth_keeping(problem, valid, search.best_min, share)
        tours = completed(problem, keeper.dive(search.best_min, clock, 1, kept))
        share, step = share + (step if search.offer_tours(tours) else -step), step / 2
