import pytest

from busevac import Plan, Trip, solve
from busevac.model import edits
from busevac.model.legs import legs_by_bus
from busevac.model.validation import revised
from busevac.verdict.verdict import Verdict
from busevac.views import plan_charts, stop_charts


@pytest.fixture
def planned(town):
    scenario = revised(edits.change_group(town, "F1", ready_min=3), board_min=2, alight_min=1)
    return scenario, solve(scenario)


def test_the_timeline_accounts_for_every_minute_of_every_bus(planned):
    scenario, plan = planned
    bars = plan_charts.timeline(legs_by_bus(plan, scenario), scenario).data
    ends = [trips[-1].at_shelter_min + 1 for trips in plan.routes().values()]
    assert sum(sum(bar.x) for bar in bars) == sum(ends)


def test_the_fleet_summary_starts_with_all_buses_and_ends_with_none(planned):
    scenario, plan = planned
    areas = plan_charts.fleet_activity(legs_by_bus(plan, scenario), scenario).data
    assert [sum(area.y[k] for area in areas) for k in (0, -1)] == [2, 0]


def test_everyone_is_safe_at_the_evacuation_time(planned):
    scenario, plan = planned
    [curve] = plan_charts.safety_curves([("", plan.trips, scenario)]).data
    assert (curve.x[-1], curve.y[-1]) == (plan.evacuation_min, 130)


def test_the_timeline_tells_waiting_from_boarding_with_the_group_s_own_times(town):
    scenario = edits.change_group(town, "F1", board_min=4, alight_min=2)
    trip = Trip("B", "F1", None, False, "S1", "D1", 50, 5, 17)
    routes = legs_by_bus(Plan(19, 0, "", (trip,), drive_min={trip: (2, 5)}), scenario)
    bars = plan_charts.timeline(routes, scenario).data
    assert sorted((*bar.base, *bar.x, bar.name) for bar in bars) == [
        (0, 3, "Waiting empty"),
        (3, 2, "Driving empty"),
        (5, 4, "Boarding"),
        (9, 3, "Waiting with people"),
        (12, 5, "To School"),
        (17, 2, "Alighting"),
    ]


def test_a_partial_plan_shows_who_is_left(town):
    trip = Trip("B", "F1", None, False, "S1", "D1", 50, 2, 7)
    plan = Plan(7, 7, "", (trip,), left_behind={"S2": 30, "S1": 50})
    assert stop_charts.left_behind(plan, town).data[0].text == ("50 of 100", "30 of 30")
    assert [note.text for note in plan_charts.safety(Verdict(plan, town, ()), None).layout.annotations] == [
        "80 left behind"
    ]
