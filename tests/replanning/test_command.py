import json
from pathlib import Path

import pytest

from busevac import load_scenario
from busevac.commands.cli import main
from busevac.files.plan_file import load_plan
from busevac.files.scenario_file import scenario_json
from busevac.model.edits import change_site
from tests.reference import independent_faults, shared


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(capsys, command, code=0, *, into=None):
    assert main(command.split()) == code
    printed = capsys.readouterr()
    if into:
        Path(into).write_text(printed.out)
    return printed.err if code else printed.out


def test_the_old_city_is_replanned_twice(capsys):
    scenario = load_scenario(shared("scenarios/kathmandu-core.json"))
    Path("now.json").write_text(scenario_json(scenario))
    data = json.loads(run(capsys, "solve now.json --json"))
    del data["drive_min"]
    Path("0.json").write_text(json.dumps(data))
    assert "No trip changes." in run(capsys, "replan now.json 0.json --at 10")

    today = change_site(scenario, "S1", people=scenario.pickups[0].people + 700)
    Path("now.json").write_text(scenario_json(today))
    first, second = list(load_plan("0.json").routes())[:2]
    run(capsys, f"replan now.json 0.json --at 10 --without-bus {first} --json", into="1.json")
    run(capsys, f"replan now.json 1.json --at 15 --without-bus {second} --json", into="2.json")

    plans = [load_plan(f"{number}.json") for number in range(3)]
    for old, new, at_min in zip(plans, plans[1:], (10, 15), strict=False):
        assert independent_faults(today, new) == []
        assert {t for t in new.trips if t.at_pickup_min < at_min} == {
            t for t in old.trips if t.at_pickup_min < at_min
        }
    assert plans[2].revision.withdrawn == (first, second)


def test_changed_sheets_partial_plans_and_refusals(capsys, town):
    Path("now.json").write_text(scenario_json(town))
    run(capsys, "solve now.json --json --plan-file old.busevac", into="old.json")
    Path("now.json").write_text(scenario_json(change_site(town, "S2", people=90)))

    assert "--partial" in run(capsys, "replan now.json old.json --at 4", 1)
    words = run(capsys, "replan now.json old.busevac --at 4 --partial --report new.html --part changes")
    assert "30 stay at" in words
    assert "The old plan ended at minute 17." in words
    assert "replaces" in Path("new.html").read_text("utf-8").lower()

    assert "known turnout" in run(capsys, "replan now.json old.json --at 4 --robust", 2)
    assert "no bus “X”" in run(capsys, "replan now.json old.json --at 4 --without-bus X", 2)
    assert "is not a plan" in run(capsys, "replan now.json now.json --at 4", 2)
    assert "overwritten" in run(capsys, "replan now.json old.json --at 4 --csv old.json", 2)
