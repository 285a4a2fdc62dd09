"""A day that is also worked on from the command line, in another tab or on another computer."""

import pytest

import busevac
from busevac import InputError
from busevac.day.kinds import Report
from busevac.issuing import archive
from busevac.issuing.day import begin_anew, day_of
from busevac.issuing.freezing import reissued
from tests.day.telling import called, replanned, told, town_day


def test_a_replan_of_a_log_that_another_tab_has_put_aside_is_not_issued(town):
    day = told(town_day(town), "08:04 1 broken")
    new = day.frozen(day.choices(time_limit=0.1)[0].plan)
    begin_anew(day.issued)
    with pytest.raises(InputError, match="new log"):
        day.issue(new)


def test_a_new_log_leaves_a_plan_in_force_where_only_a_replan_is_stored(town):
    first = told(town_day(town), "08:04 1 broken")
    second = replanned(first).issued
    next(entry for entry in archive.listed() if entry.mark == first.issued.mark).path.unlink()
    begin_anew(second)
    assert archive.current(first.issued.mark).mark == second.mark


def test_a_pack_takes_no_open_question_away(town, tmp_path):
    day, doubtful = told(town_day(town), "08:01 2 out"), Report(kind="clear", site="S1", clock_min=482)
    busevac.pack(town, tmp_path / "pack")
    day.ask(doubtful)
    busevac.unpack(tmp_path / "pack")
    assert day_of(day.issued).log.asked == (doubtful,)


def test_a_pack_brings_its_open_question_along(town, tmp_path, monkeypatch):
    day, doubtful = town_day(town), Report(kind="clear", site="S1", clock_min=482)
    day.ask(doubtful)
    busevac.pack(town, tmp_path / "pack")
    monkeypatch.setenv("BUSEVAC_HOME", str(tmp_path / "other"))
    busevac.unpack(tmp_path / "pack")
    assert day_of(day.issued).log.asked == (doubtful,)


def test_a_pack_does_not_bring_back_a_log_that_was_put_aside(town, tmp_path):
    first = town_day(town).issued
    exercise = replanned(told(day_of(first), "08:04 1 broken"))
    busevac.pack(town, tmp_path / "pack")
    begin_anew(exercise.issued)
    assert "new log was begun" in busevac.unpack(tmp_path / "pack").notes[0]
    assert (day_of(first).issued.mark, day_of(first).reports) == (first.mark, [])


def test_calls_of_a_replan_from_the_command_line_are_kept_until_they_are_made(town):
    first, travel = town_day(town).issued, busevac.travel_times(town)
    plan = busevac.replan(town, first.plan, 4, broken_down=["F1-001"], time_limit=0.1)
    archive.store(reissued(first, plan, town, travel))
    day = day_of(first)
    made, *owed = day.to_call
    day = day.tick(made.key, True)
    for news in ("note Nothing new", "08:06 S2 more 5"):
        day = replanned(told(day, news, insists=True), calls=False)
        for old in owed:
            assert sum(call.id == old.id and old.text in call.text for call in day.to_call) == 1
        assert owed and all(made.text not in call.text for call in day.to_call) and not day.holds
    assert not replanned(told(called(day), "note All called"), calls=False).to_call


def test_a_log_that_is_carried_on_says_that_an_earlier_release_cannot_read_it(town, home):
    day = told(town_day(town), "08:01 2 out")
    [file] = home.glob("news/*.log.json")
    file.write_text(file.read_text().replace('"version":2', '"version":1'))
    told(day_of(day.issued), "08:02 2 back")
    assert '"version":2' in file.read_text()
