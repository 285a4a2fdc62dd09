"""Among the plans that end with the best one, looks for those with few changes and early arrivals."""

import numpy as np

from busevac.solvers.auto.horizon import plan_within
from busevac.solvers.auto.local_search import hastened, repaired
from busevac.solvers.auto.methods import Methods, whole_fleet
from busevac.solvers.auto.orders import fewest_changes
from busevac.solvers.auto.remainder import Remainder
from busevac.solvers.auto.thinning import thinned
from busevac.solvers.clock import Clock
from busevac.solvers.marshal import marshalled

MIP_SECONDS = 0.7
FEW_TRIPS, FEW_DRIVES = 30, 500


def tidy(whole: Clock, seconds: float, methods: Methods, rng: np.random.Generator) -> None:
    search, problem, clock = whole.search, whole.search.problem, whole.first(seconds)
    if problem.orders:
        _keep_orders(whole, seconds, methods)
    elif Remainder(problem).trips.sum() <= FEW_TRIPS and _by_flow(clock):
        _by_exchanges(clock, rng)
    else:
        if (
            not problem.hindered
            and not problem.may_stay
            and (tours := methods.diver.hasten(clock.share(0.6)))
        ):
            search.offer_tours(repaired(clock.share(0.3), tours, search.best_min, 20, rng))
        _by_exchanges(clock, rng)
    search.replace(marshalled(problem, search.best_tours))


def _by_flow(clock: Clock) -> bool:
    search, brief = clock.search, clock.first(MIP_SECONDS).share(0.7)
    most_drives = FEW_DRIVES * (4 if search.problem.hindered else 1)
    tours = plan_within(search.problem, search.best_min, brief, most_drives, early_arrivals=True).tours
    search.offer_tours(tours)
    return tours is not None


def _by_exchanges(clock: Clock, rng: np.random.Generator) -> None:
    if clock.left and not clock.search.problem.hindered:
        clock.search.offer_tours(hastened(clock, thinned(clock, whole_fleet(clock.search)), rng))


def _keep_orders(whole: Clock, seconds: float, methods: Methods) -> None:
    search = whole.search
    if not search.merit.orders_changed:
        return
    if (verdict := fewest_changes(whole.first(seconds))) is not None:
        search.offer_tours(verdict.tours)
        return
    clock, share, step = whole.share(0.5), 0.5, 0.25
    while clock.left and step > 0.05:
        share, step = (
            share + (step if methods.keep_orders(clock.share(0.5), search.best_min, share) else -step),
            step / 2,
        )
