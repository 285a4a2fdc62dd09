import pytest

from busevac import InputError
from busevac.issuing.day import ContradictionError
from tests.day.telling import at, replanned, told, town_day, van_day


@pytest.fixture
def day(town):
    return town_day(town)


def times(day, bus="F1-001"):
    return [stop.minute for stop in day.state.buses[bus].stops]


def pickups(day):
    return {row.pickup.id: (row.confirmed, row.assumed, row.to_fetch) for row in day.tally.pickups}


def test_a_late_bus_has_yet_to_do_what_it_had_not_begun(day):
    assert pickups(at(day, 14))["S1"] == (0, 100, 0)
    day = told(day, "08:14 1 late 5")
    assert (times(day), pickups(day)["S1"]) == ([2, 7, 17, 22], (0, 50, 50))
    assert times(told(day, "all late 2")) == [2, 7, 17, 22]


def test_a_confirmed_stop_stays_however_late_its_bus_is(day):
    day = told(day, "08:04 1 left market 40", "08:05 1 late 30")
    assert (times(day), pickups(day)["S1"]) == ([4, 37, 42, 47], (40, 0, 60))


def test_a_head_count_holds_whatever_the_plan_believed(day):
    day = told(day, "08:10 market waiting 20")
    assert (pickups(day)["S1"], pickups(at(day, 13))["S1"]) == ((0, 50, 20), (0, 70, 0))


def test_a_count_at_the_shelter_confirms_those_who_boarded(day):
    day = told(day, "08:08 1 arrived 44")
    assert (pickups(day)["S1"], day.tally.shelters[0][1:]) == ((44, 0, 56), (44, 0, 0))


def test_a_bus_that_is_out_fetches_nobody_while_the_replan_waits(day):
    day = at(told(day, "08:00 2 no driver", "08:05 1 out"), 60)
    assert pickups(day) == {"S1": (0, 50, 50), "S2": (0, 0, 30)}
    assert day.tally.shelters[0].assumed == 50


def test_a_driver_who_comes_after_all_stays_later_than_the_others(day):
    day = told(day, "08:00 1 no driver", "08:20 1 back", "08:21 all late 1")
    assert (times(day), pickups(day)["S1"]) == ([22, 27, 32, 37], (0, 0, 100))


def test_people_who_stand_are_counted_and_not_fetched_again(day):
    day = replanned(told(day, "08:02 1 left market 60", insists=True))
    assert (pickups(day)["S1"], pickups(at(day, 99))["S1"]) == ((60, 0, 40), (60, 40, 0))


def test_another_start_moves_the_clock_of_a_replan(day):
    day = replanned(told(day, "started 23:55", "00:01 2 out"))
    assert (day.issued.clock(0), day.issued.from_min, day.state.at_min) == ("23:55", 6, 6)


def test_the_log_carries_on_across_a_replan_and_counts_nothing_twice(day):
    first = told(day, "08:01 all late 3", "temple more 10", "2 out")
    told(first, "08:01 temple more 5")  # in another tab, while the re-plan is worked out
    second = replanned(first)
    assert (second.state.people["S2"], second.state.plan().trips) == (45, second.issued.plan.trips)
    assert second.struck(2).state.people["S2"] == 35
    assert not told(second, "2 back").state.buses["F1-002"].out
    assert second.struck(1).state.people["S2"] == 35


def test_those_on_a_broken_bus_are_fetched_once_more_and_counted_once(day):
    day = told(day, "08:01 market waiting 100", "08:02 1 left 45", "08:04 1 broken")
    assert at(day, 6).outlook.unfetched == {"S1": 55, "F1-001@4": 45}
    day = replanned(at(day, 6))
    assert pickups(day) == {"S1": (45, 0, 55), "S2": (0, 30, 0), "F1-001@4": (0, 0, 45)}
    day = at(replanned(told(day, "1 back")), 200)
    assert (sum(row.assumed for row in day.tally.shelters), day.tally.to_fetch) == (130, 0)


def test_a_van_that_breaks_down_at_a_door_leaves_its_people_to_be_fetched(town):
    day = replanned(told(van_day(town), "08:05 H1 ok", "1 broken"))
    assert (day.tally.to_fetch, len(day.tally.unconfirmed), day.tally.on_buses) == (6, 3, 0)
    assert at(day, 200).tally.shelters[0].assumed == 6


def test_a_delay_puts_a_deadline_at_risk(day):
    day = told(day, "market deadline 08:15")
    assert day.outlook.holds
    ahead = told(day, "08:01 all late 15").outlook
    assert (ahead.end_min, ahead.at_risk) == (32, {"S1": 27})


def test_a_new_shelter_is_used_and_then_cannot_be_struck_out(day):
    day = replanned(told(day, "08:01 shelter Hall, 10.001, 20.006, 500", "school shut"))
    assert "D3" in {trip.shelter for trip in day.issued.plan.trips}
    with pytest.raises(InputError, match="needs D3"):
        day.struck(1)


def test_the_end_of_the_timetable_finishes_nothing(day):
    day = told(at(day, 90), "market clear")
    assert [row.pickup.id for row in day.tally.unconfirmed] == ["S2"]
    assert not day.tally.is_finished
    day = told(day, "temple clear", "08:17 1 arrived trip 2")
    assert (day.is_finished, day.tally.unheard) == (False, ["F1-002"])
    assert told(day, "all arrived").is_finished


def test_doors_are_confirmed_one_by_one(town):
    day = told(van_day(town), "08:06 H1 ok", "08:16 ada 2 refused")
    assert pickups(at(day, 40)) == {"H1": (2, 0, 0), "H2": (0, 0, 0), "H3": (0, 2, 0)}
    assert [(row.is_settled, row.stayed) for row in day.tally.pickups] == [(1, 0), (1, 1), (0, 0)]
    day = told(day, "08:35 1 arrived", "09:30 H3 ok")
    assert (times(day), day.tally.shelters[0].confirmed, day.tally.is_finished) == ([5, 15, 25, 35], 4, True)


def test_a_home_that_rings_off_early_moves_no_van(town):
    day = told(van_day(town), "08:01 H3 refused")
    assert (times(day), pickups(day)["H1"], day.tally.to_fetch) == ([5, 15, 25, 35], (0, 0, 2), 4)


@pytest.mark.parametrize(
    ("lines", "words", "both"),
    [
        (["08:03 1 left market 40", "1 left market 45"], "same stop", False),
        (["08:03 1 left market 40", "08:08 1 arrived 45"], "40 boarded on this trip, and 45", False),
        (["08:00 1 no driver", "08:03 1 left market"], "back in service", False),
        (["08:03 1 left market", "1 no driver"], "without a driver", False),
        (["08:07 1 arrived", "08:09 1 left market trip 1"], "two places", False),
        (["08:04 temple clear", "08:06 2 left temple 5"], "More boarded", True),
        (["market more 5", "market more 5"], "same report again", True),
        (["started 08:10", "started 08:20"], "Only one", False),
        (["08:07 1 arrived park"], "was to go to School", True),
        (["08:03 1 left 51"], "50 seats", True),
        (["08:01 market clear"], "100 people are still expected", True),
        (["18:03 1 out"], "hours ahead", True),
    ],
)
def test_a_contradiction_gets_a_question_and_waits_for_the_answer(day, lines, words, both):
    day = told(day, *lines[:-1])
    with pytest.raises(ContradictionError, match=words) as doubt:
        told(day, lines[-1])
    (question,) = doubt.value.questions
    assert question.both_can_hold == both
    replaces = [question.against] if question.against else []
    answered = day.told(doubt.value.report, replaces=replaces, insists=True)
    assert [report.number for report in answered.reports] == [len(lines)]
    assert answered.struck(len(lines)).reports == day.reports
