"""The warning of streets on which buses meet and cannot pass. It needs no SUMO."""

import datetime

import pytest

from busevac import Plan, Trip, load_streets, solve, travel_times
from busevac.commands.cli import main
from busevac.files.scenario_file import scenario_json
from busevac.issuing.freezing import issued
from busevac.model import edits
from busevac.simulation.narrow_streets import narrow_finding
from tests.streets.maps import block, errand, osm


def street_file(folder, **tags):
    (folder / "block.osm").write_bytes(osm(*block(**tags)))
    return folder / "block.osm"


def shuttle():
    scenario = edits.change_site(errand(board_min=4), "S", people=80, bays=1)
    return edits.change_group(edits.change_site(scenario, "D", capacity=80), "F", count=4)


@pytest.mark.parametrize(
    ("tags", "second_min", "named"),
    [
        ({"width": "3"}, 12, "Direct (2 buses)"),
        ({"width": "3", "name": ""}, 12, "an unnamed street near"),
        ({"width": "7"}, 12, None),
        ({"width": "4.5"}, 12, "Direct (2 buses)"),
        ({"width": "5"}, 12, None),  # room for two vans
        ({"width": "5", "maxwidth": "2.2"}, 12, "Direct (2 buses)"),
        ({"lanes": "1"}, 12, "Direct (2 buses)"),
        ({"width": "3", "oneway": "yes"}, 12, None),
        ({"width": "3"}, 0, None),  # one behind the other
        ({"width": "3"}, 60, None),  # long after
    ],
)
def test_only_buses_that_come_from_both_ends_at_once_meet(tmp_path, tags, second_min, named):
    scenario = edits.change_group(errand(), "F", width_m=2.1)
    travel = travel_times(scenario, load_streets(street_file(tmp_path, **tags)))
    starts = ("A", 0), ("A", 24), ("B", second_min)
    trips = tuple(Trip(bus, "F", None, False, "S", "D", 10, start, start + 12) for bus, start in starts)
    warning = narrow_finding(Plan(72, 0, "", trips), scenario, travel)
    assert named in warning.fact if named else warning is None


def test_the_commands_and_the_briefing_warn(tmp_path, capsys):
    scenario, streets = shuttle(), street_file(tmp_path, width="3")
    (file := tmp_path / "shuttle.json").write_text(scenario_json(scenario))
    assert main(["solve", str(file), "--streets", str(streets), "--json"]) == 0
    printed = capsys.readouterr()
    assert "too narrow for two: Direct" in printed.err
    (plan := tmp_path / "plan.json").write_text(printed.out)
    for minute, warns in (("1", True), ("58", False)):
        assert main(["replan", str(file), str(plan), "--at", minute, "--streets", str(streets)]) == 0
        assert ("too narrow for two: Direct" in capsys.readouterr().err) == warns
    travel = travel_times(scenario, load_streets(streets))
    frozen = issued(solve(scenario, travel), scenario, travel, datetime.time(8))
    assert "too narrow for two: Direct" in frozen.verdict.of_kind("narrow_street")[0].fact
