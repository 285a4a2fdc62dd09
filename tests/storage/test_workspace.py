import os

import pytest

from busevac import load_scenario
from busevac.case_study.cases import Case, case_of
from busevac.model import edits
from busevac.model.scenario import StreetMap
from busevac.model.validation import revised
from busevac.storage import store
from busevac.storage.workspace import Workspace
from busevac.streets.closures import closing


def raised(scenario, people):
    return edits.change_site(scenario, "S1", people=people)


def kept_people():
    return sorted(load_scenario(path).pickups[0].people for path in store.newest_first("work"))


def test_work_returns_and_undo_is_saved_too():
    tab = Workspace()
    assert case_of(tab.scenario) == Case()
    tab.edit(raised(tab.scenario, 1))
    tab.edit(raised(tab.scenario, 2))
    tab.undo()
    assert Workspace().scenario.pickups[0].people == 1
    tab.redo()
    assert Workspace().scenario == tab.scenario
    assert not tab.can_redo


def test_two_tabs_keep_both_versions_and_say_so(town):
    first = Workspace()
    first.edit(town)
    second = Workspace()
    first.edit(raised(town, 1))
    second.edit(raised(town, 2))
    assert kept_people() == [1, 2]
    assert "Another tab" in second.notices[0]
    assert Workspace(first.work_id).scenario == first.scenario


def test_opening_another_scenario_keeps_the_edited_one(town):
    tab = Workspace()
    tab.edit(raised(tab.scenario, 1))
    tab.open(town)
    assert kept_people() == [1, 100]
    tab.undo()
    assert kept_people() == [1, 100]
    assert Workspace(tab.work_id).scenario == tab.scenario


@pytest.mark.parametrize(
    ("content", "cause"),
    [('{"pickups": [', "not valid JSON"), ('{"format": "busevac-scenario", "version": 9}', "newer")],
)
def test_an_unreadable_file_is_explained_and_left_alone(town, content, cause):
    tab = Workspace()
    tab.edit(town)
    tab.path.write_text(content)
    later = Workspace(tab.work_id)
    later.edit(raised(town, 1))
    assert cause in later.notices[0]
    assert tab.path.read_text() == content


def test_a_failed_write_keeps_the_old_file_and_tells_the_planner(town, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    tab = Workspace()
    tab.edit(town)
    monkeypatch.setattr(os, "fsync", disk_full)
    tab.edit(raised(town, 1))
    assert load_scenario(tab.path) == town
    assert "not saved" in tab.notices[0]


def test_a_named_scenario_is_replaced_only_knowingly(town):
    path = store.named_path(town.name)
    store.save(path, town, replacing=None)
    with pytest.raises(store.ConflictError):
        store.save(path, raised(town, 1), replacing=None)
    store.save(path, raised(town, 1), replacing=town)
    assert load_scenario(path).pickups[0].people == 1
    assert [store.duplicate(town).name for _ in range(2)] == ["Town (copy)", "Town (copy 2)"]


def test_names_and_ids_cannot_leave_the_folder_or_collide(home):
    paths = {store.named_path(name) for name in ("../../x", "x", "X", "सुन्धारा", "जमल")}
    assert len(paths) == 5
    assert {path.parent for path in paths} == {home / "scenarios"}
    assert store.work_path("../../x").parent == home / "work"


def test_every_field_survives_saving(town):
    scenario = edits.add_site(edits.change_site(town, "D1", open=False, area_m2=7.5), "depot", (10, 20))
    scenario = closing.close(
        revised(scenario, main_roads_only=True, centre=(1, 2)), {"kind": "street", "points": [(1, 2)]}
    )
    Workspace().edit(scenario)
    assert Workspace().scenario == scenario


def test_a_removed_scenario_joins_the_recent_work(town):
    store.save(store.named_path(town.name), town, replacing=None)
    store.retire(store.named_path(town.name))
    assert (store.newest_first("scenarios"), kept_people()) == ([], [100])


def test_recording_the_street_map_is_no_edit():
    city, tab = StreetMap(key="city"), Workspace()
    tab.record(city)
    assert (case_of(tab.scenario), tab.work_id, tab.can_undo) == (Case(), None, False)

    tab.edit(revised(raised(tab.scenario, 1), street_map=None))
    other, late = Workspace(), Workspace()
    tab.record(city)
    assert Workspace().scenario.street_map == city
    other.edit(raised(other.scenario, 2))
    late.record(city)
    assert (kept_people(), other.notices, late.notices) == ([2], [], [])


def test_a_map_chosen_in_another_tab_is_not_overwritten():
    tab = Workspace()
    tab.edit(revised(tab.scenario, street_map=StreetMap(key="city")))
    other = Workspace()
    tab.edit(revised(tab.scenario, street_map=StreetMap(key="centre")))
    other.edit(raised(other.scenario, 2))
    assert {load_scenario(path).street_map.key for path in store.newest_first("work")} == {"city", "centre"}
