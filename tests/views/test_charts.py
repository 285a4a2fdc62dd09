import pytest

from busevac import solve
from busevac.model import edits
from busevac.model.legs import legs_by_bus
from busevac.model.validation import revised
from busevac.views import plan_charts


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
