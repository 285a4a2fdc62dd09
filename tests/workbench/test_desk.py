import pytest

from busevac import InputError
from busevac.day.kinds import Report
from busevac.day.new_sites import put_at
from busevac.issuing import archive
from busevac.issuing.day import day_of
from busevac.model.validation import revised
from busevac.workbench.desk import Desk, first_held
from tests.day.telling import replanned, told, town_day
from tests.issuing.reading import planned


def hear(desk, issued, *texts):
    desk.hear(issued, [{"id": text, "text": text} for text in texts])


def test_a_line_that_the_browser_repeats_is_logged_once_and_a_refusal_stays_in_sight(town):
    desk, issued = Desk(follows_clock=False), town_day(town).issued
    hear(desk, issued, "1 late 5")
    hear(desk, issued, "1 late 5", "9 out", "2 out")
    assert [report.kind for report in desk.day(issued).reports] == ["late", "out"]
    assert (first_held(desk.day(issued)), desk.refused, desk.answer[1]) == (None, "9 out", "error")


def test_undo_takes_this_tabs_report_before_anothers(town):
    mine, other, issued = Desk(follows_clock=False), Desk(follows_clock=False), town_day(town).issued
    hear(mine, issued, "1 out")
    hear(other, issued, "2 out")
    for left in (["F1-002"], []):
        mine.strike(day := mine.day(issued), mine.last_report(day))
        assert [id for id, bus in other.day(issued).state.buses.items() if bus.out] == left


def test_an_address_that_cannot_be_found_waits_for_a_click(town):
    desk, issued = Desk(follows_clock=False), town_day(town).issued
    hear(desk, issued, "address 4 Mill Lane, 3")
    assert (first_held(desk.day(issued)).needs_a_click, desk.day(issued).reports) == (True, [])
    desk = Desk(follows_clock=False)  # after a reload
    waiting = first_held(desk.day(issued)).report
    desk.settle(desk.day(issued), waiting, put_at(waiting, (10.01, 20.01)))
    day = desk.day(issued)
    assert day.outlook.unfetched == {"H1": 3}


def test_a_robust_plan_needs_its_turnout_first_and_keeps_it(town):
    turnouts = [{"name": "Day", "people": {"S1": 100, "S2": 30}}, {"name": "Night", "people": {"S1": 20}}]
    archive.store(issued := planned(revised(town, turnouts=turnouts), robust=True, time_limit=0.2))
    assert day_of(issued).lacks_turnout
    day = day_of(issued).told(Report(kind="turnout", clock_min=480, text="Night"))
    day = replanned(told(day, "08:01 temple more 7"))
    assert (day.issued.plan.carried, day.state.people) == (27, {"S1": 20, "S2": 7})
    with pytest.raises(InputError, match="rests on report 1"):
        day.struck(1)


def test_a_time_that_is_still_to_come_gets_a_question_while_the_clock_is_followed(town, monkeypatch):
    monkeypatch.setattr("busevac.workbench.desk.wall_clock_min", lambda day: 8 * 60 + 5)
    desk, issued = Desk(follows_clock=True), town_day(town).issued
    hear(desk, issued, "08:06 2 out", "2 back at 08:40")
    assert first_held(desk.day(issued)).questions[0].text.startswith("It is not 08:40 yet.")
    assert desk.day(issued).state.at_min == 6
