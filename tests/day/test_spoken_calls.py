"""A driver holds only what was said."""

from dataclasses import replace

import pytest

from busevac.exports.languages import Language
from busevac.exports.site_lists import sites_csv
from busevac.issuing.call_list import too_late
from busevac.issuing.handing_out import printed
from busevac.issuing.speech import MOST_WORDS, in_calls
from busevac.issuing.text_message import sms_parts, whole_order
from busevac.model.edits import change_site
from busevac.model.validation import revised
from busevac.workbench.offer import Offer
from tests.day.telling import at, by_hand, called, replanned, told, town_day

FIRST, SECOND = "bus:F1-001", "bus 2:F1-001"


def issue(day, notice_min):
    return day.issue(day.frozen(day.choices(notice_min, time_limit=0.1)[0].plan))


def where(day, bus="F1-001"):
    return next(row for row in day.board if row.bus == bus)


@pytest.fixture
def roomy(town):
    return change_site(town, "D2", capacity=200)


@pytest.fixture
def turned(roomy):
    """Bus 1 must turn, and has a second trip to make. Nobody is called yet."""
    return issue(told(town_day(roomy), "08:04 school shut", "2 out"), 0)


def test_a_later_trip_is_a_call_of_its_own(turned):
    assert [(c.key, c.by_min, c.text) for c in turned.to_call if c.id == "F1-001"] == [
        (
            FIRST,
            4,
            "School is shut. Now turn back to Market, and from there take your passengers to Park; "
            "then wait for our call.",
        ),
        (SECOND, 15, "From Park at 08:15, go to Market and take 50; then to Park; then stand by."),
    ]


def test_a_marshal_hears_that_the_shelter_on_the_sheet_is_shut(turned):
    said = {call.id: call.text for call in turned.to_call}
    assert said["S1"].startswith("School is shut. F1-001")
    assert "shut" not in said["D2"]


def test_a_driver_waits_for_the_second_call(turned):
    day = at(turned.tick(FIRST, True), 40)
    assert (where(day).where, where(day).trouble) == ("At Park", "Waits for our call")
    assert (day.tally.to_fetch, day.outlook.unfetched, day.holds) == (50, {"S1": 50}, False)
    day = called(day)
    assert (day.holds, day.outlook.end_min) == (True, 40 + 9 + 9)


def test_a_second_call_means_nothing_without_the_first(turned):
    assert turned.tick(SECOND, True).outlook == turned.outlook


def test_the_next_replan_says_what_was_left_unsaid(turned):
    day = issue(at(turned.tick(FIRST, True), 10), 0)
    assert day.issued.plan.revision.calls == ()
    assert [call.text for call in day.to_call if call.id == "F1-001"] == [
        "From Park at 08:15, go to Market and take 50; then to Park; then stand by."
    ]
    assert (at(day, 40).tally.to_fetch, at(called(day), 40).tally.to_fetch) == (50, 0)


def test_a_driver_who_does_not_answer_keeps_the_old_orders(turned):
    assert turned.outlook_once_called.holds
    day = turned.no_answer([FIRST])
    assert day.outlook_once_called.unsheltered == {"F1-001": 50}
    assert all(ring.who != "F1-001" for ring in day.rings)
    assert (day.board[0].bus, day.board[0].trouble) == ("F1-001", "No answer")
    assert b"No answer: bus:F1-001" in day.log.as_csv({})
    assert day.tick(FIRST, True).outlook_once_called.holds


def test_a_bus_in_danger_is_first_and_stands_through_the_notice(roomy):
    day = issue(told(town_day(roomy), "08:04 market cut school"), 3)
    assert (day.now_min - day.start_min, day.issued.from_min) == (4, 7)
    assert day.rings[0].by(day.clock) == "at once"
    assert day.rings[0].text.startswith(
        "Stop at once: the road to School is cut. At 08:07 turn back to Market"
    )
    day = called(day)
    assert (day.holds, day.outlook.end_min) == (True, day.issued.plan.evacuation_min)


@pytest.fixture
def convoy(roomy):
    group = dict(roomy.fleet[0]) | {"operator": "City Buses", "phone": "555 0101"}
    rows = [(bus, "S1", "D1", 50, 2, 7, 2, 5) for bus in (1, 2)]
    return by_hand(change_site(revised(roomy, fleet=[group]), "S2", people=0), *rows)


def test_the_same_words_are_one_radio_call(convoy):
    day = issue(told(convoy, "08:03 school shut"), 2)
    (ring,) = (ring for ring in day.rings if ring.calls[0].kind == "bus")
    assert ring.heading(day.clock) == "F1-001 and F1-002 (City Buses, 555 0101, by 08:05)"
    assert day.tick([call.key for call in ring.calls], True).outlook.holds


def test_a_marshals_number_is_on_the_call_list_and_nowhere_else(roomy):
    day = issue(told(town_day(change_site(roomy, "D2", phone="555 0199")), "08:04 school shut"), 0)
    assert {ring.who: ring.number for ring in day.rings}["Park"] == "555 0199"
    assert b"555 0199" in printed(day.issued, "html", "calls")
    public = [printed(day.issued, "html", "notices"), sites_csv(day.stated.shelters)]
    assert not any(b"555 0199" in file for file in (*public, printed(day.issued, "geojson")))


def test_the_choice_that_can_be_rung_in_time_is_preferred(convoy):
    day = told(convoy, "08:03 school shut")
    (quick,), (slow,) = (day.choices(notice_min, time_limit=0.1) for notice_min in (1, 3))
    offer = Offer(
        day, [quick, slow._replace(is_sensible=False)], [day.rings_for(c.plan) for c in (quick, slow)]
    )
    assert too_late(offer.rings[0], 3, 1) == [1]  # Park must be opened first
    assert offer.chosen == 1
    assert replace(offer, picked=0).enough_callers == 2
    offer.callers = 2
    assert offer.chosen == 0


def test_the_whole_order_is_a_text_in_the_drivers_language(turned):
    english, nepali = (whole_order(turned.issued, "F1-001", Language(code)) for code in ("en", "ne"))
    assert english.splitlines()[1:-1] == [
        "Turn back to Market. At 08:06, drive to Park.",
        "08:15 Park to Market - Take 50 on board.",
        "08:24 Market to Park",
        "No more trips. Stand by.",
    ]
    assert "08:24" in nepali
    assert sms_parts(nepali) > sms_parts(english) == 2


@pytest.mark.parametrize(
    ("time", "order"),
    [("08:05", "Stay with those on board."), ("08:02", "Let those on board off, to wait at Market.")],
)
def test_the_text_to_a_broken_bus_says_what_becomes_of_its_people(town, time, order):
    day = issue(told(town_day(town), "08:02 1 left market 50", f"{time} 1 broken"), 0)
    assert order in whole_order(day.issued, "F1-001", Language("en"))


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("a" * 160, 1),
        ("a" * 161, 2),
        ("a" * 307, 3),
        ("€" * 81, 2),
        ("ñ" * 160, 1),
        ("ó" * 71, 2),
        ("क" * 70, 1),
    ],
)
def test_sms_parts(text, parts):
    assert sms_parts(text) == parts


def test_a_long_note_is_said_in_several_calls_and_none_of_it_is_lost():
    words = [f"w{n}" for n in range(120)]
    calls = list(in_calls(" ".join(words)))
    assert max(len(call.split()) for call in calls) <= MOST_WORDS
    assert " ".join(calls).replace(". More follows.", "").split() == words


def test_a_group_is_late_and_another_is_not(town):
    fleet = [dict(town.fleet[0]), dict(town.fleet[0]) | {"id": "F2"}]
    day = town_day(revised(town, fleet=fleet))
    assert where(told(day, "08:01 F2 late 15")).late_min == 0
    day = told(day, "08:01 f1 late 15")
    assert (where(day).late_min, where(day, "F1-002").late_min) == (15, 15)
    assert day.sentence(day.log.reports[-1]) == "All buses of F1: 15 min late"


def test_longer_boarding_holds_from_its_report_on(town):
    day = told(town_day(town), "08:04 market boarding 8")
    assert day.outlook.end_min == 17 + 8
    assert where(at(day, 19)).where == "At Market"
    assert replanned(told(at(day, 5), "market more 10")).holds


def test_fewer_bays_make_buses_queue(convoy):
    day = told(convoy, "market boarding 4")
    assert (day.outlook.end_min, told(day, "market bays 1").outlook.end_min) == (11, 15)


def test_the_board_puts_trouble_first(town):
    day = at(told(town_day(town), "08:03 2 left temple 28"), 16)
    assert [tuple(row) for row in day.board] == [
        ("F1-002", "At Park", 0, "", None, 0, 3, "Overdue 7 min"),
        ("F1-001", "Left Market", 50, "School", 17, 0, None, ""),
    ]
    broken = told(day, "1 broken").board[0]
    assert (broken.where, broken.aboard, broken.trouble) == ("Left Market", 50, "Broken down")


def test_a_bus_that_nobody_hears_from_is_silent(town):
    one_load = change_site(change_site(town, "S1", people=50), "S2", people=0)
    day = by_hand(one_load, (1, "S1", "D1", 50, 2, 50, 2, 5))
    assert (where(at(day, 30)).trouble, where(at(day, 31)).trouble) == ("", "Silent 31 min")
