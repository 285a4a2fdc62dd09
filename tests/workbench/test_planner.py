import threading
from dataclasses import replace

import pytest

from busevac import NoPlanError, Plan, solve, travel_times
from busevac.model import edits
from busevac.workbench import job, searches
from busevac.workbench import planner as module
from busevac.workbench.job import Job
from busevac.workbench.planner import Planner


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


def test_a_search_tells_how_many_it_leaves_behind(town, tmp_path):
    cut_off = town.model_copy(update={"travel_min": town.travel_min | {"S1": {}}})
    search = searches.PlanSearch(
        tmp_path / "plan", cut_off, travel_times(cut_off), searches.SearchOptions(), None
    )
    while search.running:
        pass
    assert search.left_behind == town.pickups[0].people


def test_a_cut_off_pickup_gives_a_partial_plan_or_an_error_that_follows_the_names(town):
    cut_off = town.model_copy(update={"travel_min": town.travel_min | {"S1": {}}})
    planner = Planner()
    assert settled(planner, cut_off).left_behind == {"S1": 100}
    planner.choose(solver="tabu")
    assert isinstance(settled(planner, cut_off), NoPlanError)
    assert "Bazaar" in str(settled(planner, edits.change_site(cut_off, "S1", name="Bazaar")))


def forbid_searching(monkeypatch):
    monkeypatch.setattr(searches, "solve", lambda *_, **__: pytest.fail("it planned again"))


def test_a_new_tab_shows_the_stored_plan_with_its_options(town, monkeypatch):
    first = Planner()
    settled(first, town)
    first.choose(solver="tabu", time_limit=0.05, seed=3)
    shown = settled(first, town)
    forbid_searching(monkeypatch)
    second = Planner()
    assert settled(second, edits.change_site(town, "S1", name="Bazaar")) == shown
    assert (shown.solver, second.options) == ("tabu", first.options)


def test_a_search_goes_on_after_a_reload_and_its_best_plan_outlives_the_server(town, monkeypatch):
    best = replace(solve(town), lower_bound_min=1)
    stored = threading.Event()

    def endless(*_, on_plan, stop, **__):
        on_plan(best)
        stored.set()
        stop.wait(30)
        return best

    monkeypatch.setattr(searches, "solve", endless)
    monkeypatch.setattr(job, "_PATIENCE_S", 0)
    search = Planner().status(town, travel_times(town))
    assert stored.wait(30)
    assert Planner().status(town, travel_times(town)) is search

    search.drop()  # as good as a power cut: it stores nothing more
    forbid_searching(monkeypatch)
    assert settled(Planner(), town) == best


@pytest.mark.parametrize("harm", [lambda text: text[:200], lambda text: text.replace("F1-001", "F1-007")])
def test_a_damaged_plan_is_named_and_left_untouched(town, home, harm, monkeypatch):
    settled(Planner(), town)
    [path] = (home / "plans").glob("*.json")
    path.write_text(damaged := harm(path.read_text()))
    planner = Planner()
    plan = settled(planner, town)
    assert f"{path} was left untouched" in planner.notices[0]
    assert path.read_text() == damaged

    forbid_searching(monkeypatch)
    assert (settled(later := Planner(), town), later.notices) == (plan, [])


def test_a_stored_plan_is_checked_against_todays_times(town):
    settled(Planner(), town)
    slower = replace(travel_times(town), minutes=town.travel_min | {"Y1": {"S1": 9, "S2": 9}})
    planner = Planner()
    planner.status(town, slower)
    assert "no longer holds" in planner.notices[0]


def test_a_proof_lapses_with_its_times_and_the_plan_stays(town):
    proven = settled(Planner(), town)
    quicker = replace(travel_times(town), minutes=town.travel_min | {"Y1": {"S1": 1, "S2": 1}})
    planner = Planner()
    kept = planner.status(town, quicker)
    assert (proven.status, kept.status, kept.trips) == ("optimal", "feasible", proven.trips)
    assert kept.drive_min[kept.trips[0]][0] == 1
    assert "Search again" in planner.notices[0]
    assert settled(Planner(), town).status == "optimal"


def test_searching_again_keeps_the_better_bound_with_the_better_plan(town, monkeypatch):
    best = solve(town)
    slow = replace(best, evacuation_min=best.evacuation_min + 5)
    found = iter([replace(best, lower_bound_min=1), slow])
    monkeypatch.setattr(searches, "solve", lambda *_, **__: next(found))
    planner = Planner()
    assert settled(planner, town).status == "feasible"
    planner.plan_now(town, travel_times(town))
    assert settled(planner, town) == settled(Planner(), town) == best


def test_a_bound_passes_only_to_a_plan_that_leaves_no_more_behind(town):
    def partial(minutes, bound, most, **left):
        return Plan(minutes, bound, "auto", (), left_behind=left, most_people=most)

    more, fewer = partial(30, 10, 125, S1=10), partial(20, 18, 120, S1=20)
    assert searches.best_of(fewer, more, town) == partial(30, 18, 120, S1=10)
    temple_first = edits.change_site(town, "S2", first=True)
    assert searches.best_of(partial(40, 40, 125, S2=5), fewer, temple_first) == fewer
