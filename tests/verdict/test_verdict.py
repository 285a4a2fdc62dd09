"""What is claimed of a plan is true of it, on every way out."""

import datetime
import json
from dataclasses import replace

import pytest

import busevac
from busevac import InputError, NoPlanError, solve, travel_times
from busevac.commands.cli import main
from busevac.issuing import archive
from busevac.model import edits
from busevac.model.validation import revised
from busevac.simulation.kept_tests import keep_test
from busevac.simulation.outcome import Arrival, Simulation
from busevac.streets.travel import on_these_streets
from busevac.verdict.judging import verdict_of
from busevac.workbench.start import next_start, proposed_start
from tests.day.telling import at as at_minute
from tests.day.telling import replanned, told, town_day
from tests.issuing.reading import planned, sheets, streets_of, words
from tests.reference import shared
from tests.streets.maps import at, block, errand

SQUARE = [at(-2, -2), at(-2, 2), at(2, 2), at(2, -2)]
FLOOD = {"kind": "area", "points": [at(-1, 4), at(-1, 6), at(1, 6), at(1, 4)]}


def with_a_hall(east, *, hall=None, people=10, **fields):
    """A zone around the market, a hall so far east, and the school 1.1 km east."""
    near = dict(zip(("lat", "lon"), at(0, east), strict=True), id="H", name="Hall", capacity=10)
    count = {"source": "a total", "people": people, "homes": f"0.0 20.0 {people};"}
    shelters = [near | (hall or {}), *errand().shelters]
    return errand(shelters=shelters, zone={"parts": [[SQUARE]], "count": count}, **fields)


def judged(scenario, streets=None):
    travel = travel_times(scenario, streets)
    return verdict_of(solve(scenario, travel, partial=True), scenario, travel)


@pytest.mark.parametrize(
    ("east", "hall", "margin_m", "goal"),
    [
        (1, {}, 0, "D"),
        (2, {}, 0, "D"),
        (3, {}, 0, "H"),
        (3, {}, 90, "H"),
        (3, {}, 110, "D"),
        (1, {"safe_in_zone": True}, 110, "H"),
    ],
)
def test_a_shelter_in_the_zone_is_passed_over_unless_vouched_for(east, hall, margin_m, goal):
    verdict = judged(with_a_hall(east, hall=hall, shelter_margin_m=margin_m))
    assert {trip.shelter for trip in verdict.plan.trips} == {goal}
    assert [found.sites for found in verdict.of_kind("passed_over")] == [("H",)] * (goal == "D")
    assert verdict.headline().startswith("Everyone is planned to be safe")


def test_with_no_shelter_outside_the_zone_there_is_no_plan():
    with pytest.raises(NoPlanError, match=r"outside the zone hold 0.*vouch"):
        solve(edits.leave_out(with_a_hall(1), {"D"}))


def test_a_plan_to_a_shelter_in_the_zone_is_not_written(tmp_path):
    plan = solve(with_a_hall(1, hall={"safe_in_zone": True}))
    with pytest.raises(InputError, match="go to H, in the zone"):
        busevac.export(tmp_path / "plan.csv", plan, with_a_hall(1))


@pytest.mark.parametrize(
    ("name", "said"),
    [("unserved", "hold only 64 of the zone's 200"), ("half_counted", "covers only 51% of the zone")],
)
def test_those_left_out_stand_in_the_headline_of_every_output(tmp_path, capsys, name, said):
    files = {flag: tmp_path / f"out.{flag}" for flag in ("report", "csv", "geojson")}
    flags = [f"--{flag}={path}" for flag, path in files.items()]
    assert main(["solve", str(shared(f"failing/harm/{name}.json")), *flags]) == 0
    mark = archive.listed()[0].mark
    assert main(["hand-out", mark]) == main(["hand-out", mark, "--json"]) == 0
    shown = capsys.readouterr().out
    assert shown.count(said) >= 3
    for text in (shown, *(words(path.read_text("utf-8-sig")) for path in files.values())):
        assert said in text and "veryone is safe" not in text and "Proven best" not in text


def test_a_re_plan_keeps_what_was_said_of_the_count(town):
    count = {"source": "a total", "people": 200, "homes": "10.0 20.0 200;"}
    zone = {"parts": [[[(9, 19), (9, 20.01), (10.01, 20.01), (10.01, 19)]]], "count": count}
    day = replanned(told(at_minute(town_day(revised(town, zone=zone)), 1), "market waiting 60"))
    assert "hold only 130 of the zone's 200" in day.issued.verdict.headline()


def test_the_proof_gives_way_to_an_estimate_and_to_a_late_traffic_test(tmp_path):
    estimated, verdict = judged(errand()), judged(errand(), streets := streets_of(tmp_path, *block()))
    assert (estimated.plan.status, estimated.is_proven_best) == ("optimal", False)
    assert "Proven best" not in estimated.proof and verdict.is_proven_best
    issued = planned(errand(), streets)

    def tested(minutes):
        keep_test(verdict.plan, errand(), Simulation(12, (Arrival("F-001", "S", "D", 10, 12, minutes),)))
        return judged(errand(), streets)

    assert not (late := tested(15)).is_proven_best and "took 15 min, not 12" in late.headline()
    summary = sheets(issued, "summary")["Summary"]
    assert "took 15 min, not 12" in summary and "Proven best" not in summary and "is safe by" not in summary
    assert tested(13).is_proven_best


def test_findings_concern_what_the_plan_uses(tmp_path):
    far = dict(zip(("lat", "lon"), at(0, 60), strict=True), id="E", name="Faraway", capacity=10)
    scenario, streets = errand(shelters=[far, *errand().shelters]), streets_of(tmp_path, *block())
    assert "Faraway" in str(travel_times(scenario, streets).warnings)
    assert "Faraway" not in str(judged(scenario, streets).findings)
    assert "Faraway" in str(judged(edits.change_site(scenario, "S", people=15), streets).findings)


def test_no_plan_is_made_or_written_that_ignores_a_closed_road(tmp_path):
    streets, flooded = streets_of(tmp_path, *block()), errand(closures=[FLOOD])
    before = travel_times(errand(), streets)
    for travel in (None, before):
        with pytest.raises(InputError, match="closed"):
            solve(flooded, travel)
    plan = replace(solve(errand(), before), times="Some other times")
    for travel in (None, before, travel_times(flooded, streets)):
        with pytest.raises(InputError, match="Nothing was written"):
            busevac.export(tmp_path / "sheets.html", plan, flooded, travel)
    with pytest.raises(InputError, match="cut road"):
        busevac.export(tmp_path / "sheets.html", plan, errand(cut=[("D", "S")]))
    assert not (tmp_path / "sheets.html").exists() and not archive.listed()


def test_the_command_asks_for_the_streets_of_a_flooded_town(tmp_path, capsys):
    assert main(["solve", str(shared("failing/harm/flooded_town.json")), f"--report={tmp_path}/r.html"]) == 2
    assert "--streets" in capsys.readouterr().err


def test_a_scenario_keeps_to_its_streets(tmp_path, monkeypatch):
    scenario = on_these_streets(errand(), streets_of(tmp_path, *block()))
    assert travel_times(scenario).source == "streets"
    monkeypatch.setenv("BUSEVAC_HOME", str(tmp_path / "second computer"))
    with pytest.raises(InputError, match=r"town\.osm, which are not on this computer"):
        solve(scenario)


def test_a_home_without_a_count_blocks_the_plan():
    with pytest.raises(InputError, match=r"how many people live at S\. Give"):
        solve(edits.change_site(errand(), "S", door={"uncounted": True}))


def test_the_date_is_kept_with_the_plan_and_changes_its_mark(town, tmp_path):
    plan = solve(town)
    for day in (9, 10):
        busevac.export(tmp_path / "plan.busevac", plan, town, date=datetime.date(2027, 3, day))
        busevac.reprint(tmp_path / "texts.txt", tmp_path / "plan.busevac")
        assert f"on {day} March 2027" in (tmp_path / "texts.txt").read_text("utf-8")
    assert len({entry.mark for entry in archive.listed()}) == 2


@pytest.mark.parametrize(
    ("now", "typed", "start"),
    [
        ("01T11:08", None, "01T11:25"),
        ("01T23:50", None, "02T00:05"),
        ("01T22:00", "06:00", "02T06:00"),
        ("01T11:08", "11:00", "01T11:00"),
        ("02T00:10", "23:55", "01T23:55"),
    ],
)
def test_the_start_is_the_next_that_fits(now, typed, start):
    now, start = (datetime.datetime.fromisoformat(f"2027-03-{text}") for text in (now, start))
    assert (next_start(datetime.time.fromisoformat(typed), now) if typed else proposed_start(now)) == start


def test_deleting_a_plan_takes_its_re_plans_and_its_log_and_nothing_else(town, home, capsys):
    other = town_day(revised(town, name="Another"))
    told(other, "note stays")
    day = replanned(told(at_minute(town_day(town), 1), "2 out"))
    assert main(["hand-out", day.issued.mark, "--delete"]) == 0
    left = {
        path.name.partition(".")[0] for folder in ("issued", "news") for path in (home / folder).glob("[!.]*")
    }
    assert left == {other.issued.mark}
    assert main(["hand-out", day.issued.mark, "--delete"]) == 2


def test_the_json_holds_the_list(town, tmp_path):
    busevac.export(tmp_path / "plan.json", solve(town), town)
    content = json.loads((tmp_path / "plan.json").read_text("utf-8"))
    assert content["headline"] == "Everyone at the pickups is safe after 17 min."
    assert [(found["level"], found["kind"]) for found in content["findings"]] == [
        ("qualifies", "hopeful_stops")
    ]
