"""What weakens a plan reaches its verdict, and whatever is said of the plan follows from that."""

import json
import threading

import pytest

import busevac
from busevac import travel_times
from busevac.analysis.fleet_sizing import size_fleet
from busevac.commands.cli import main
from busevac.model import edits
from busevac.model.validation import revised
from busevac.model.zone_findings import left_out
from busevac.simulation.kept_tests import keep_test
from busevac.simulation.outcome import Arrival, Simulation
from busevac.verdict.comparison import comparison_caveats, comparison_sentence, planned
from busevac.zones.proposal import propose_pickups
from busevac.zones.zone_edits import followed, with_outline
from tests.issuing.reading import planned as issued
from tests.issuing.reading import sheets, streets_of
from tests.reference import shared
from tests.streets.maps import at, block, errand, osm
from tests.verdict.test_verdict import judged, with_a_hall
from tests.zones.making import living, street, zone
from tests.zones.making import town as streets_with


def place(north, east):
    return dict(zip(("lat", "lon"), at(north, east), strict=True))


def side(title, scenario):
    return planned(title, scenario, travel_times(scenario), 5, threading.Event())


@pytest.fixture
def road(tmp_path):
    return streets_with(tmp_path, street((0, 0), (0, 10), (0, 20), (0, 90), name="High Road"))


@pytest.fixture
def hamlet(road):
    """Ten people and their pickup Z1, with a shelter outside the zone."""
    scenario = errand(pickup=(0, 0), shelter=(0, 20), pickups=[])
    scenario = edits.change_site(scenario, "D", capacity=50)
    return propose_pickups(zone(-1, -1, 3, 5), living({(0.1, 2): 10}), road, scenario=scenario).scenario


@pytest.mark.parametrize(
    ("other", "short"),
    [
        (place(0, 3), 4),
        (place(0, 3) | {"door": {}}, 0),
        (place(0, 3) | {"needs": ["wheelchair"]}, 0),
        (place(0, 15) | {"door": {}}, 4),
    ],
)
def test_a_hospital_in_the_zone_does_not_stand_in_for_its_people(hamlet, other, short):
    pickups = [dict(hamlet.pickups[0]) | {"people": 6}, {"id": "Hospital", "people": 4} | other]
    scenario = revised(hamlet, pickups=pickups)
    assert left_out(scenario) == short
    assert ("leaves out the other 4" in judged(scenario).headline()) == bool(short)


def test_a_walk_that_is_too_long_qualifies_the_plan(hamlet, road):
    assert not judged(hamlet, road).of_kind("long_walk")
    moved = followed(hamlet, edits.change_site(hamlet, "Z1", **place(0, 80)), road)
    assert "No pickup is within 500 m of 10 people" in sheets(issued(moved, road), "summary")["Summary"]
    [far] = judged(moved).of_kind("long_walk")  # with no streets to measure by
    assert far.level == "qualifies" and "more than 500 m outside the zone" in far.fact


def test_a_bus_that_leaves_before_the_walk_ends_qualifies_the_plan(hamlet, road):
    moved = followed(hamlet, edits.change_site(hamlet, "Z1", **place(0, 0)), road)
    [finding] = (verdict := judged(revised(moved, board_min=1), road)).of_kind("gone_too_soon")
    assert "at minute 1, but the walk there takes up to 4 min." in finding.fact
    assert "is safe" not in verdict.headline()
    assert not judged(revised(moved, arrivals=[(0, 0), (4, 100)]), road).of_kind("gone_too_soon")


def test_a_vouch_stands_in_the_summary_and_ends_with_its_outline(hamlet, road):
    vouched = with_a_hall(1, hall={"safe_in_zone": True})
    said = "10 people go to Hall, in the zone, which the planner has declared safe"
    assert said in sheets(issued(vouched), "summary")["Summary"]
    assert not judged(with_a_hall(3, hall={"safe_in_zone": True})).of_kind("vouched")

    hamlet, wider = edits.change_site(hamlet, "D", safe_in_zone=True), zone(-1, -1, 3, 25)
    people = living({(0.1, 2): 10})
    for edited, stays in (
        (with_outline(hamlet, hamlet.zone), True),
        (with_outline(revised(hamlet, zone=None), wider), True),
        (propose_pickups(hamlet.zone, people, road, scenario=hamlet, share_percent=50).scenario, True),
        (with_outline(hamlet, wider), False),
        (with_outline(hamlet, None), False),
        (propose_pickups(wider, people, road, scenario=hamlet).scenario, False),
    ):
        assert edited.shelters[0].safe_in_zone == stays


def test_a_shelter_with_no_place_may_lie_in_the_zone():
    table = {"Y": {"S": 0}, "S": {"H": 1, "D": 9}, "H": {"S": 1}, "D": {"S": 9}}
    verdict = judged(with_a_hall(1, hall={"lat": None, "lon": None}, travel_min=table))
    [finding] = verdict.of_kind("unplaced_shelter")
    assert finding.fact.startswith("10 people go to Hall, which may lie in the zone")
    assert "is safe" not in verdict.headline()
    assert "is safe" in judged(with_a_hall(3, travel_min=table)).headline()


def test_a_thorough_traffic_test_overrules_a_rough_one(tmp_path):
    plan = judged(errand(), streets := streets_of(tmp_path, *block())).plan

    def tested(minutes, *, rough):
        arrivals = (Arrival("F-001", "S", "D", 10, 12, minutes),)
        keep_test(plan, errand(), Simulation(12, arrivals, mesoscopic=rough))
        return judged(errand(), streets)

    assert (late := tested(20, rough=True)).caveats and late.nine_in_ten_safe_min() is None
    assert tested(12, rough=False).nine_in_ten_safe_min() == 12
    assert tested(20, rough=True).is_proven_best
    tested(18, rough=False)
    assert "took 18 min" in tested(12, rough=True).headline()


def test_a_comparison_of_whole_plans_names_the_quicker(town):
    sides = side("Now", town), side("More", edits.with_buses(town, 3))
    assert comparison_sentence(*sides) == "“More” finishes 8 minutes sooner than “Now”."
    assert not comparison_caveats(*sides) and sides[0].figures()["Proven best"] == "yes"
    small = side("Small", edits.change_site(town, "D2", capacity=10))
    assert comparison_caveats(sides[0], small) == ["“Small”: Partial plan: 20 people are left behind."]
    assert (small.figures()["Left behind"], small.figures()["90 % safe after"]) == ("20", "never")


def test_dropping_people_does_not_win_a_comparison():
    names = ("half_counted", "unserved")
    sides = [side(name, busevac.load_scenario(shared(f"failing/harm/{name}.json"))) for name in names]
    own, both = comparison_caveats(*sides)
    assert own.startswith("“unserved”: The pickups hold only 64") and "straight-line" in both
    assert "sooner" not in comparison_sentence(*sides)
    rows = [
        [each.figures()[row] for each in sides] for row in ("Proven best", "Left behind", "90 % safe after")
    ]
    assert rows == [["no", "no"], ["not known", "at least 136"], ["not known", "not known"]]


def test_no_answer_speaks_of_everyone_in_an_unserved_zone():
    scenario = with_a_hall(1, people=30)
    small = edits.change_site(scenario, "D", capacity=5)
    assert "cannot move everyone at the pickups" in size_fleet(judged(small).plan, small).recommendation


def test_homes_keep_to_the_streets_that_placed_them(tmp_path):
    (tmp_path / "town.osm").write_bytes(osm(*block()))
    (tmp_path / "homes.csv").write_text("address,people\n3 Direct,2\n")
    flags = [f"--streets={tmp_path}/town.osm", f"--save={tmp_path}/homes.json"]
    assert main(["import", str(tmp_path / "homes.csv"), "--as=homes", *flags]) == 0
    assert json.loads((tmp_path / "homes.json").read_text())["street_map"]["label"] == "town.osm"


@pytest.mark.parametrize("command", ["solve", "hand-out"])
def test_a_pack_in_place_of_another_file_points_to_unpack(town, tmp_path, capsys, command):
    busevac.pack(town, tmp_path / "a.pack")
    assert main([command, str(tmp_path / "a.pack")]) == 2
    assert "`busevac unpack`" in capsys.readouterr().err
