import csv
import json
import subprocess
import sys

import pytest

from busevac.commands.cli import main
from busevac.files.scenario_file import scenario_json
from busevac.model import edits
from tests.reference import shared, shared_rows


@pytest.fixture
def file(town, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "town.json").write_text(scenario_json(town))
    return "town.json"


@pytest.mark.parametrize(
    ("name", "flags", "minutes"),
    [("example", [], 46), ("example", ["--robust"], 50), ("kathmandu-core", [], 29)],
)
def test_published_cases_are_proven_and_pass_the_independent_check(capsys, tmp_path, name, flags, minutes):
    scenario = shared(f"scenarios/{name}.json")
    assert main(["solve", str(scenario), "--json", *flags]) == 0
    (tmp_path / "plan.json").write_text(output := capsys.readouterr().out)
    assert (json.loads(output)["evacuation_min"], json.loads(output)["status"]) == (minutes, "optimal")
    subprocess.run([sys.executable, shared("check_plan.py"), scenario, tmp_path / "plan.json"], check=True)


def test_study_writes_the_known_optima(tmp_path):
    optima = shared_rows("case-study/optima.csv")
    assert main(["study", "--loads", "--csv", str(tmp_path / "study.csv")]) == 0
    rows = list(csv.reader((tmp_path / "study.csv").read_text().splitlines()))
    assert rows[0] == [*list(optima[0])[:6], "evacuation_min", "lower_bound_min", "seconds"]
    assert [row[:8] for row in rows[1:]] == [
        [*list(case.values())[:7], case["nominal_loads"]] for case in optima
    ]


def test_no_plan_exits_with_1(town, tmp_path, capsys):
    (tmp_path / "full.json").write_text(scenario_json(edits.change_site(town, "S1", people=200)))
    assert main(["solve", str(tmp_path / "full.json")]) == 1
    assert "Add 70 places" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--robust"], "needs turnouts"),
        (["--time-limit", "nan"], "time limit"),
        (["--speed", "0"], "speed_kmh"),
        (["--seed", "-1"], "seed"),
        (["--streets", "nowhere.osm"], "nowhere.osm"),
        (["--csv", "no/folder.csv"], "folder that exists"),
        (["--csv", "town.json"], "overwritten"),
        (["--no-subtour-pruning"], "--solver branch-and-bound"),
    ],
)
def test_bad_input_exits_with_2(file, capsys, flags, cause):
    assert main(["solve", file, *flags]) == 2
    output = capsys.readouterr()
    assert cause in output.err
    assert output.out == ""


def test_parts_of_a_solver_are_flags(file, capsys):
    assert main(["solve", file, "--json", "--solver", "branch-and-bound", "--no-subtour-pruning"]) == 0
    plan = json.loads(capsys.readouterr().out)
    assert (plan["solver"], plan["evacuation_min"]) == ("branch-and-bound", 17)


def test_a_speed_without_effect_is_pointed_out(file, capsys):
    assert main(["solve", file, "--speed", "12"]) == 0
    assert "--speed does not change" in capsys.readouterr().err


def test_solving_on_a_table_loads_no_heavy_library(file):
    script = f"import sys, busevac.commands.cli as c; c.main(['solve', '{file}']); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "highspy" in loaded
    assert not {"streamlit", "osmnx", "pandas", "plotly"} & set(loaded)


def test_ctrl_c_while_the_libraries_load_prints_no_traceback(file):
    script = f"""
import runpy, signal, sys

signal.signal(2, signal.default_int_handler)  # a background job inherits none
sys.addaudithook(lambda event, args: event == "import" and args[0] == "numpy" and signal.raise_signal(2))
sys.argv = ["busevac", "solve", {str(file)!r}]
runpy.run_module("busevac", run_name="__main__")
"""
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (ended.returncode, ended.stderr) == (130, "Interrupted.\n")


def test_without_room_for_all_it_fails_and_points_to_a_partial_plan(town, tmp_path, capsys):
    path = tmp_path / "short.json"
    path.write_text(scenario_json(edits.change_site(town, "D2", capacity=20)))
    assert main(["solve", str(path)]) == 1
    assert "use --partial" in capsys.readouterr().err
    assert main(["solve", str(path), "--partial", "--json"]) == 0
    plan = json.loads(capsys.readouterr().out)
    assert (sum(plan["left_behind"].values()), plan["most_people"], plan["status"]) == (10, 120, "optimal")
