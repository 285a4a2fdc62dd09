import numpy as np

from busevac import load_plan, load_scenario
from busevac.day.flags import state_from
from busevac.replanning.again import Replanner
from busevac.replanning.rest import Rest
from busevac.solvers.auto.construction.greedy import extended
from busevac.solvers.auto.construction.valid_orders import still_valid
from busevac.solvers.auto.params import DEFAULTS
from busevac.solvers.auto.ruin_recreate.annealing import Annealing
from busevac.solvers.auto.ruin_recreate.conversion import decoded
from busevac.solvers.core.clock import Clock
from busevac.solvers.core.residual import Residual
from busevac.solvers.search import Search
from tests.reference import shared


def test_restored_orders_keep_the_count_of_people_and_places():
    """With few calls and scarce places, one driver's old order often costs another a trip."""
    district, plan = load_scenario(shared("day/district.json")), load_plan(shared("day/district.plan.json"))
    unused = {shelter.id for shelter in district.shelters} - {row.shelter for row in plan.trips}
    problem = Replanner(
        Rest(state_from(district, plan, 25, None, without_buses=["F1-007"])), shut=unused
    ).problem(3)
    search = Search(problem, time_limit=120)
    search.offer(start := extended(problem, still_valid(problem)))
    annealing = Annealing(Clock(search), start, DEFAULTS.annealing(problem), np.random.default_rng(0), 40_000)
    annealing.shorten()
    state = annealing._state
    left = Residual(problem, decoded(problem, state.routes, state.stops))
    assert (np.hstack([left.people, left.room]) == state.stock).all()
