from busevac import NoPlanError, Plan, travel_times
from busevac.model import edits
from busevac.ui import planner as module
from busevac.ui.job import Job
from busevac.ui.planner import Planner


def settled(planner, scenario):
    while isinstance(status := planner.status(scenario, travel_times(scenario)), Job):
        pass
    return status


def test_a_small_case_is_planned_at_each_edit_and_undo_shows_the_same_plan(town):
    planner = Planner()
    first = settled(planner, town)
    assert settled(planner, edits.change_group(town, "F1", count=1)).evacuation_min > first.evacuation_min
    assert settled(planner, town) is first


def test_a_large_case_goes_out_of_date_unless_only_a_name_changes(town, monkeypatch):
    monkeypatch.setattr(module, "_SMALL_PAIRS", 1)
    planner = Planner()
    first = settled(planner, town)
    assert settled(planner, edits.change_site(town, "S1", name="Bazaar")) is first
    edited = edits.change_site(town, "S1", people=50)
    assert settled(planner, edited) is None
    planner.plan_now(edited, travel_times(edited))
    assert isinstance(settled(planner, edited), Plan)


def test_an_error_follows_the_names(town):
    cut_off = town.model_copy(update={"travel_min": town.travel_min | {"S1": {}}})
    planner = Planner()
    assert isinstance(settled(planner, cut_off), NoPlanError)
    assert "Bazaar" in str(settled(planner, edits.change_site(cut_off, "S1", name="Bazaar")))
