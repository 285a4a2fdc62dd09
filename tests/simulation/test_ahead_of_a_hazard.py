"""The traffic test drives each leg's own route, and fails if a bus is too late for it."""

from busevac import simulate
from tests.simulation.test_simulation import with_sumo as with_sumo
from tests.streets.test_hazard_routes import DIRECT, crowd, fire, judged
from tests.streets.test_hazard_routes import town as town


def test_the_second_trip_goes_round_and_a_hazard_that_comes_sooner_is_met(town):
    verdict, travel = judged(scenario := crowd(20, fire((30, DIRECT))), town)
    driven = simulate(verdict.plan, scenario, travel)
    assert not driven.missed_deadlines and driven.arrivals[-1].simulated_min > 44
    [missed] = simulate(verdict.plan, crowd(20, fire((3, DIRECT))), travel).missed_deadlines
    assert missed.place == "The road on Direct, between Market and School"
