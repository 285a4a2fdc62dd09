"""The traffic test drives each leg's own route, and fails if a bus is too late for it."""

from types import SimpleNamespace

import pytest

from busevac import simulate
from busevac.simulation.reading import caught
from busevac.simulation.sumo_routes import BAYS
from tests.simulation.test_simulation import with_sumo as with_sumo
from tests.streets.test_hazard_routes import DIRECT, crowd, fire, judged
from tests.streets.test_hazard_routes import town as town


def test_the_second_trip_goes_round_and_a_hazard_that_comes_sooner_is_met(town):
    verdict, travel = judged(scenario := crowd(20, fire((30, DIRECT))), town)
    driven = simulate(verdict.plan, scenario, travel)
    assert not driven.missed_deadlines and driven.arrivals[-1].simulated_min > 44
    [missed] = simulate(verdict.plan, crowd(20, fire((3, DIRECT))), travel).missed_deadlines
    assert missed.place == "The road on Direct, between Market and School"


@pytest.mark.parametrize(("late_min", "missed"), [(1, []), (8, [(37, 39)])])
def test_a_late_drive_is_caught_on_its_road(town, tmp_path, late_min, missed):
    verdict, travel = judged(scenario := crowd(20, fire((37, DIRECT))), town)
    legs = verdict.plan.legs
    seconds = [60 * (leg.bay_min + late_min * (leg is legs[-1])) for leg in legs]
    stops = "".join(f'<stopinfo id="0" busStop="{BAYS}0" started="{s}"/>' for s in seconds)
    (tmp_path / "stops.xml").write_text(f"<stops>{stops}</stops>")
    found = list(caught(tmp_path, SimpleNamespace(scenario=scenario, routes=[legs]), travel))
    assert [(it.clear_by_min, it.simulated_min) for it in found] == missed
