import datetime
import io
import json
import re
import shutil
import zipfile
from pathlib import Path

import pytest

from busevac import InputError, debrief_of, load_scenario, settings, solve, travel_times
from busevac.commands.cli import main
from busevac.drills import playing
from busevac.drills.debrief import Debrief
from busevac.drills.exercise import start_exercise
from busevac.drills.field import truth_for
from busevac.drills.next_time import lessons_of, next_time
from busevac.drills.paper import debrief_html
from busevac.exports.printing import Printing
from busevac.issuing import archive
from busevac.issuing.call_list import call_list
from busevac.issuing.day import day_of
from busevac.issuing.freezing import issued
from busevac.issuing.handing_out import printed
from busevac.model.edits import change_site
from busevac.model.validation import revised
from tests.day.telling import at, called, replanned, told, town_day, van_day

EIGHT, NOON = datetime.time(8), datetime.datetime(2030, 1, 1, 12, tzinfo=datetime.UTC)


@pytest.fixture
def real(town):
    """Six buses shuttle for about an hour, planned at 15 km/h and 4 minutes to board."""
    scenario = revised(
        town,
        travel_min=None,
        board_min=4,
        alight_min=2,
        fleet=[dict(town.fleet[0]) | {"count": 6}],
        pickups=[dict(pickup) | {"people": 400, "bays": 1} for pickup in town.pickups],
        shelters=[dict(shelter) | {"capacity": 600} for shelter in town.shelters],
    )
    travel = travel_times(scenario)
    archive.store(plan := issued(solve(scenario, travel, time_limit=0.2), scenario, travel, EIGHT))
    return plan


def alone(real, seed=1):
    return day_of(start_exercise(real, truth=truth_for(real, seed, 8, 11)))


def until_the_breakdown(day):
    while not any(report.kind == "broken_down" for report in day.reports):
        day = playing.set_to(day, day.now_min + 5)
    return day


def stored():
    return {path: path.read_bytes() for path in settings.home().rglob("*") if path.is_file()}


def test_the_debrief_finds_the_truth_and_the_real_day_is_untouched(real):
    told(day_of(real), "note The real log")
    before, day = stored(), alone(real)
    for _ in range(40):
        day = playing.set_to(day, day.now_min + 10)
        if day.is_finished:
            break
        if any(report.kind != "late" for report in playing.unanswered(day)):
            day = replanned(day)
    assert day.is_finished
    assert day.issued.exercise and day.issued.replaces
    assert {"late", "broken_down", "more_people"} <= {report.kind for report in day.reports}
    debrief = Debrief(day)
    assert debrief.figures["boarding"].reported == pytest.approx(8, rel=0.1)
    assert debrief.figures["speed"].reported == pytest.approx(11, rel=0.1)
    assert debrief.figures["turnout"].reported == debrief.curves["Reported"][-1][1]
    learnt = next_time(debrief)
    assert (learnt.board_min, learnt.speed_kmh) == (8, pytest.approx(11, rel=0.1))
    assert learnt.pickups == real.scenario.pickups
    assert "INVENTED" in learnt.name
    assert learnt.spread.slow_stop_percent == debrief.spread["slow_stop_percent"] < 40
    assert not learnt.spread.measured
    assert "EXERCISE" in debrief_html(debrief)
    assert before.items() <= stored().items()
    assert archive.current(real.mark).mark == archive.listed()[0].mark == real.mark
    assert [entry.mark for entry in archive.issued_as(real.plan, real.scenario)] == [real.mark]


def test_a_debrief_replaces_the_assumptions_on_which_it_has_enough_reports(town):
    """One bus has no driver, seven leave on time and three are late."""
    scenario = revised(town, fleet=[dict(town.fleet[0]) | {"count": 13, "seats": 10}])
    archive.store(plan := issued(solve(scenario), scenario, travel_times(scenario), EIGHT))
    first, *others = plan.legs[None]
    assert {legs[0].leaves_min for legs in plan.legs[None].values()} == {0}
    day = told(at(day_of(plan), 0), f"{first} no driver", *(f"{bus} left Yard" for bus in others[:7]))
    assert "delays" not in lessons_of(Debrief(day))
    day = told(at(day, 7), *(f"{bus} left Yard" for bus in others[7:10]))
    spread = next_time(Debrief(day), ["delays", "no-shows"]).spread
    assert (spread.late_percent, spread.late_min, spread.absent_percent) == (30, 7, 9)
    assert set(spread.measured) == {"late_percent", "late_min", "absent_percent"}
    assert next_time(Debrief(day)).spread.absent_percent == scenario.spread.absent_percent  # one bus fewer


def test_a_seed_plays_the_same_day_in_any_steps(real):
    def said(day):
        return [(report.clock_min, day.sentence(report)) for report in day.reports]

    stepwise = alone(real)
    for minute in range(487, 530, 7):
        stepwise = playing.set_to(stepwise, minute)
    assert (
        said(stepwise) == said(playing.set_to(alone(real), 529)) != said(playing.set_to(alone(real, 2), 529))
    )


def test_drivers_obey_only_ticked_calls(real):
    def is_fetched(day):
        day = playing.set_to(day, day.now_min + 200)
        roadside = day.state.breakdowns[0].pickup
        return any(report.kind == "left" and report.site == roadside for report in day.reports)

    assert not is_fetched(replanned(until_the_breakdown(alone(real)), calls=False))
    assert is_fetched(replanned(until_the_breakdown(alone(real))))


def test_the_clock_starts_at_any_time_runs_fast_and_pauses(real):
    def after(day, seconds):
        return playing.running(day_of(day.issued), NOON + datetime.timedelta(seconds=seconds))

    day = day_of(start_exercise(real, datetime.time(23, 55)))
    assert after(day, 600).now_min == 23 * 60 + 55
    day = playing.at_pace(day, 20, NOON)
    assert after(day, 30).now_min == 24 * 60 + 5
    day = playing.at_pace(day, 0, NOON + datetime.timedelta(seconds=30))
    day = told(after(day, 9000), "note Paused")
    assert day.reports[0].clock_min == 24 * 60 + 5
    with pytest.raises(InputError, match="cannot go back"):
        playing.set_to(day, 24 * 60)
    with pytest.raises(InputError, match="is a real plan"):
        playing.set_to(day_of(real), 500)


def test_a_fast_clock_waits_for_the_field_and_slows_at_bad_news(real):
    day = playing.at_pace(alone(real), 20, NOON)
    assert playing.running(day, NOON + datetime.timedelta(days=1)).now_min < 490
    for hour in range(25, 50):
        day = playing.running(day_of(day.issued), NOON + datetime.timedelta(hours=hour))
        if day.log.drill.pace == 1:
            break
    assert {"broken_down", "more_people"} & {r.kind for r in day.reports if r.clock_min == day.now_min}


def test_every_file_of_an_exercise_and_of_its_replan_says_so(real):
    day = replanned(until_the_breakdown(alone(real)))
    assert {call.text.split()[0] for call in call_list(day.issued)} == {"EXERCISE."}
    for copy in day.line:
        for form in ("html", "txt", "gpx", "csv", "json", "geojson"):
            assert b"EXERCISE" in printed(copy, form), form
            assert b"EXERCISE" not in printed(real, form), form
        assert all(
            "EXERCISE" in name for name in zipfile.ZipFile(io.BytesIO(printed(copy, "zip"))).namelist()
        )
        assert all("EXERCISE" in text for text in printed(copy, "txt").decode().split("\n\n"))
        for part in ("drivers", "sites", "notices"):
            sheets = printed(copy, "html", part, Printing("es")).decode()
            assert sheets.count("SIMULACRO") == sheets.count("<section") > 0
    assert printed(day.issued, "txt", printing=Printing("ne")).decode().startswith("अभ्यास")
    assert b"EXERCISE" in day.log.as_csv({})


def test_one_plan_on_two_dates_has_two_logs(town, capsys):
    plan, travel = town_day(town).issued.plan, travel_times(town)
    first, second = (issued(plan, town, travel, EIGHT, date=datetime.date(2030, 5, day)) for day in (1, 2))
    archive.store(first), archive.store(second)
    told(day_of(first), "note Only on the first")
    assert not day_of(second).reports
    main(["hand-out"])
    assert re.search(f"{second.mark}.*02 May 2030", capsys.readouterr().out)


def test_the_replan_of_an_earlier_release_is_set_aside():
    shutil.copytree(Path(__file__).parents[1] / "released/4f55336/home", settings.home(), dirs_exist_ok=True)
    assert archive.current("780930").mark == "d6ddfa"
    assert main(["drill", "d6ddfa", "--set-aside"]) == 0
    assert archive.current("780930").mark == "780930"
    assert archive.find("d6ddfa").replaces
    real = archive.find("780930")
    assert day_of(start_exercise(real)).outlook == day_of(real).outlook


def test_the_debrief_of_a_real_day_rests_on_reports_alone(town, tmp_path, capsys):
    day = town_day(town)
    with pytest.raises(InputError, match="Nothing has been reported"):
        Debrief(day)
    day = told(at(day, 1), "F1-002 no driver")
    day = told(at(day, 2), "F1-001 arrived S1")
    day = told(at(day, 8), "F1-001 left S1 45")
    day = told(at(day, 18), "F1-001 arrived D1 45", "S1 waiting 75")
    day = called(at(replanned(day, calls=False), 21))
    figures = debrief_of(day.issued.mark).figures
    assert {key: figure[2:4] for key, figure in figures.items()} == {
        "boarding": (0, 6),
        "speed": (15, 7.5),
        "turnout": (100, 120),
        "buses": (2, 1),
        "calls": (None, 20),
    }
    assert [figures[key].reports for key in ("boarding", "speed", "turnout", "buses")] == [2, 2, 2, 2]

    new, page = tmp_path / "next.json", tmp_path / "debrief.html"
    command = ["debrief", day.issued.mark, "--next-time", str(new), "--report", str(page)]
    assert main(command) == 0
    assert "Speed: planned 15 km/h, reported 7.5 km/h (2 reports" in capsys.readouterr().out
    assert "EXERCISE" not in page.read_text("utf-8")
    learnt = load_scenario(new)
    assert (learnt.board_min, learnt.buses, learnt.travel_min["S1"]["D1"]) == (6, 1, 10)
    assert [pickup.people for pickup in learnt.pickups] == [120, 30]
    assert main(command) == 2
    assert json.loads(new.read_text("utf-8"))["board_min"] == 6


def test_a_call_that_was_due_later_is_no_slow_call(town):
    day = replanned(
        told(town_day(change_site(town, "D2", capacity=200)), "08:04 school shut", "2 out"), calls=False
    )
    day = at(day, 6).tick("bus:F1-001", True)
    day = at(day, 14).tick("bus 2:F1-001", True)
    assert Debrief(day).figures["calls"][3:5] == (2, 1)


def test_a_home_that_was_empty_is_still_fetched_next_time(town):
    day = told(at(van_day(town), 6), "H1 not home")
    assert next_time(Debrief(day), ["turnout"]).people == 6
