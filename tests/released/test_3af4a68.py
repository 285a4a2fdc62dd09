"""What release 3af4a68 promised. That release wrote every file in the folder of its name."""

import csv
import json
import shutil
from pathlib import Path

import pytest

import busevac
from busevac.commands.cli import main
from busevac.solvers.paper_mip import PaperMip
from busevac.storage import store
from busevac.storage.workspace import Workspace
from busevac.streets.sources.library import kept_streets

FILES = Path(__file__).with_name("3af4a68")
WORK = FILES / "home" / "work" / "0123456789ab.json"


@pytest.fixture
def old_home(home):
    return shutil.copytree(FILES / "home", home)


def holds(new, old):
    """Whether all that the old JSON says still stands."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


def test_names_and_tuples(town):
    names = "BranchAndBound BusevacError InputError NoPlanError Plan Scenario TabuSearch Trip export"
    names += " load_scenario load_streets solve travel_times"
    assert set(names.split()) <= set(busevac.__all__)
    assert all(getattr(busevac, name).__name__ == name for name in busevac.__all__)
    reports = []
    plan = busevac.solve(town, solver=PaperMip(greedy_start=False), progress=reports.append)
    assert reports[-1]._fields == ("seconds", "evacuation_min", "lower_bound_min")
    fields = "bus fleet turnout waits pickup shelter people at_pickup_min at_shelter_min"
    assert plan.trips[0]._fields == tuple(fields.split())
    built = busevac.Plan(plan.evacuation_min, plan.lower_bound_min, plan.solver, plan.trips, plan.times)
    assert {built} == {plan}


def test_work_and_saved_scenarios_open_whole(old_home):
    workspace = Workspace(WORK.stem)
    assert workspace.notices == []
    assert holds(workspace.scenario.model_dump(mode="json"), json.loads((FILES / "fields.json").read_text()))
    assert store.read(store.named_path(workspace.scenario.name)).scenario == workspace.scenario


def test_a_kept_street_map_gives_the_same_times_around_the_same_closures(old_home):
    (streets,) = kept_streets()
    travel = busevac.travel_times(busevac.load_scenario(WORK), streets)
    assert holds(travel.minutes, json.loads((FILES / "street_minutes.json").read_text()))


def test_the_command_takes_its_flags_and_keeps_its_columns(tmp_path, capsys):
    flags = (
        f"--solver auto --robust --time-limit 20 --seed 1 --start-time 06:30 --json --csv {tmp_path}/t.csv"
    )
    assert main(["solve", str(WORK), *flags.split()]) == 2  # its table knows nothing of its closed roads
    (reopened := tmp_path / "town.json").write_text(
        json.dumps(json.loads(WORK.read_text()) | {"closures": []})
    )
    assert main(["solve", str(reopened), *flags.split()]) == 0
    plan, old = json.loads(capsys.readouterr().out), json.loads((FILES / "plan.json").read_text())
    assert list(plan["trips"][0]) == list(old.pop("trips")[0])
    assert holds(plan, old)
    new, before = (
        next(csv.reader(path.read_text("utf-8-sig").splitlines()))
        for path in (tmp_path / "t.csv", FILES / "trips.csv")
    )
    assert new[: len(before)] == before
