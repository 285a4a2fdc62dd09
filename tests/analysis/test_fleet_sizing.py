"""How many buses to contract. In the town, one bus takes 31 minutes, two take 17 and three take 9."""

import pytest

from busevac import InputError, size_fleet, solve, travel_times
from busevac.analysis.fleet_sizing import FleetSizing, answer
from busevac.analysis.inquiry import Inquiry
from busevac.analysis.turnouts import random_turnouts
from busevac.model import edits
from busevac.model.check import faults
from busevac.model.edits import with_buses
from busevac.model.validation import revised


def inquiry(scenario, **options):
    return Inquiry(scenario, travel_times(scenario), solve(scenario, **options), time_limit=600)


def test_the_answer_is_the_plans_own_number_with_the_trade_in_words(town):
    asked = inquiry(with_buses(town, 10))
    found = answer(asked, within_min=17)
    assert asked.plan.buses == answer(asked).buses == 3
    assert [(size.buses, size.minutes) for size in found.sizes] == [(3, 9), (2, 17), (1, 31)]
    assert found.recommendation == (
        "Contract 2 buses to move everyone in 17 minutes. "
        "1 bus takes 14 minutes longer; 3 buses save 8 minutes."
    )
    assert not list(faults(found.plan, with_buses(town, 2), asked.travel.minutes_for, robust=False))
    assert FleetSizing.model_validate_json(found.model_dump_json()) == found
    assert "2 buses take 8 minutes longer; more buses would not be quicker" in answer(asked).recommendation


def test_a_sooner_end_takes_more_buses_than_there_are(town):
    found = answer(inquiry(town), within_min=16)
    assert (found.buses, found.minutes, found.contracts[0].available) == (3, 9, 2)
    assert found.recommendation.startswith("Contract 3 buses (1 beyond your fleet)")


def test_an_end_that_no_fleet_meets_names_its_causes(town):
    narrow = edits.change_site(revised(town, board_min=4), "S1", bays=1)
    words = answer(inquiry(narrow), within_min=14).recommendation
    assert words.startswith(
        "No number of buses finishes in 14 min: the drives and the turns at the bays take"
    )


def test_a_wasteful_plan_is_bettered(town):
    fleet = [{"depot": "Y1", "count": 4, "seats": 25}, {"depot": "Y1", "count": 3, "seats": 50}]
    scenario = edits.with_fleet(town, fleet)
    wasteful = solve(edits.change_group(scenario, "F2", count=1))
    found = answer(Inquiry(scenario, travel_times(scenario), wasteful, time_limit=600))
    assert (wasteful.buses, found.buses, found.minutes) == (5, 3, wasteful.evacuation_min)


def test_operators_add_up_their_groups(town):
    fleet = [{"depot": "Y1", "count": 1, "seats": 50, "operator": name} for name in ("Blue", "Blue", "")]
    scenario = revised(edits.with_fleet(town, fleet), speed_kmh=60, spread={"absent_percent": 20})
    contracts = (found := answer(inquiry(scenario))).contracts
    assert found.shortfall == (
        "With the reserve, that is more than your fleet has: "
        "ask for another 2 from Blue and 1 from F3 (Yard, 50 seats)."
    )
    assert [(c.operator, c.buses, c.reserve) for c in contracts] == [
        ("Blue", 2, 2),
        ("F3 (Yard, 50 seats)", 1, 1),
    ]
    assert sum(c.km for c in contracts) == 7 + 7 + 9
    assert sum(c.hours for c in contracts) == pytest.approx(23 / 60, abs=0.1)


def test_a_partial_plan_asks_for_the_buses_that_move_everyone(town):
    hurried = edits.change_site(with_buses(town, 1), "S1", clear_by_min=10)
    found = answer(inquiry(hurried, partial=True))
    assert (found.buses, found.minutes, found.plan.partial) == (2, 21, False)
    assert found.recommendation.endswith("3 buses (2 beyond your fleet) save 12 minutes.")


def test_buses_do_not_make_up_for_room(town):
    found = answer(inquiry(edits.change_site(town, "D2", capacity=10), partial=True))
    assert found.recommendation.startswith("More buses alone cannot move everyone. Shelters hold 110")
    assert found.recommendation.endswith("Contract 2 buses to move 110 people in 17 minutes.")
    assert ([contract.buses for contract in found.contracts], found.bars().rows) == ([2], ())


def test_a_robust_plan_is_sized_for_all_turnouts(town):
    scenario = revised(
        with_buses(town, 6), turnouts=random_turnouts(town, count=2, percent=20, seed=1), wait_min=1
    )
    asked = inquiry(scenario, robust=True)
    found = answer(asked, within_min=60)
    assert (found.buses, found.plan.robust) == (1, True)


def test_a_stopped_search_claims_only_what_the_plan_shows(town):
    asked = inquiry(town)
    asked.stop.set()
    found = answer(asked, within_min=9)
    assert found.recommendation.startswith("No fleet was found that finishes in 9 min. Contract 2 buses")


def test_a_program_is_told_of_a_wrong_plan_or_time(town):
    with pytest.raises(InputError, match="does not hold for this scenario"):
        size_fleet(solve(town), with_buses(town, 1))
    with pytest.raises(InputError, match="from 1 up"):
        size_fleet(solve(town), town, within_min=0)
