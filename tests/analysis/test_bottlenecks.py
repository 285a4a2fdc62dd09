import pytest

from busevac import solve, travel_times
from busevac.analysis import bottlenecks
from busevac.analysis.inquiry import Inquiry
from busevac.analysis.what_if import Change
from busevac.model import edits
from busevac.model.edits import with_buses
from busevac.model.validation import revised


def asked(scenario, **options):
    plan = solve(scenario, partial=True)
    return bottlenecks.answer(Inquiry(scenario, travel_times(scenario), plan, 300, **options), percent=50)


@pytest.fixture
def narrow(town):
    """Market's two loads take turns at one bay: 2 + 4 + 4 + 5 minutes. Temple needs 3 + 4 + 6."""
    scenario = revised(with_buses(town, 3), board_min=4)
    return edits.change_site(edits.change_site(scenario, "S1", bays=1), "S2", bays=1)


def test_only_what_the_plan_uses_up_is_tried(town):
    shelters = [*town.shelters, {"id": "D3", "name": "Far", "capacity": 10, "bays": 1}]
    scenario = edits.change_site(revised(town, shelters=shelters), "D2", capacity=130)
    assert asked(scenario).gains == (
        Change("1 more bus", 8, True),
        Change("50 more places at School", 0, True),
    )
    assert "2 more buses" in [gain.what for gain in asked(with_buses(scenario, 4)).gains]  # with one idle
    assert [gain.what for gain in asked(with_buses(scenario, 9)).gains] == ["50 more places at School"]


def test_one_bay_is_named_before_many_that_help_no_more(narrow):
    found = asked(narrow)
    assert found.recommendation == "The most helpful addition is one more bay at Market: it saves 2 minutes."
    assert Change("one more bay at Temple", 0, True) in found.gains


def test_bays_that_help_only_together(narrow):
    scenario = edits.change_site(edits.change_site(narrow, "D1", bays=1), "D2", capacity=30)
    scenario = edits.change_site(revised(scenario, alight_min=4), "S2", people=0)
    assert "one more bay at every stop in use: it saves 4 minutes" in asked(scenario).recommendation


def test_one_trial_settles_it_when_no_bay_helps(narrow):
    tried = []
    asked(with_buses(narrow, 1), progress=tried.append)
    assert [what for what in tried if "bay" in what] == ["Trying one more bay at every stop in use"]


def test_bays_are_tried_only_where_a_stop_takes_time(town):
    def tried(**changes):
        return [gain.what for gain in asked(edits.change_site(town, "S1", bays=1, **changes)).gains]

    assert "one more bay at Market" in set(tried(board_min=15)) - set(tried())


def test_slow_arrivals_are_found_to_hold_the_plan_back(town):
    scenario = revised(with_buses(town, 3), arrivals=[[0, 0], [60, 100]])
    assert "people coming 50 % faster: it saves 20 minutes" in asked(scenario).recommendation


def test_a_partial_plan_is_judged_by_people_first(town):
    found = asked(edits.change_site(with_buses(town, 1), "S1", clear_by_min=10))
    assert Change("50 % more time until the deadlines", 0, True, 50) in found.gains
    assert "it moves 50 people more" in found.recommendation
    assert (found.bars().title, found.bars().rows[0].value) == ("More people moved", 50)
