"""The one list of stops, and its times."""

from busevac.model.edits import change_site
from busevac.model.tour import Role, Stop, Tour
from busevac.model.validation import revised
from busevac.solvers.core.timetable import rides_in, timetabled
from busevac.solvers.core.tours import arrivals, cut_off, driven
from tests.solvers.support import search_for
from tests.solvers.test_rounds import street

SHELTER = Stop(0)
ROUND = Tour(Role(0), (Stop(0, (2,)), Stop(1, (2,)), SHELTER, Stop(2, (2,)), SHELTER))


def slow_street():
    return revised(street(), board_min=2, alight_min=3)


def minutes(tour):
    return [stop.minute for stop in tour.stops]


def test_each_stop_follows_the_stay_at_the_last_and_the_drive_from_it():
    problem = search_for(slow_street()).problem
    assert minutes(driven(problem, ROUND)) == [10, 13, 25, 38, 50]
    assert arrivals(problem, ROUND) == [28, 53]
    assert cut_off(problem, ROUND, 52) == ROUND.first(3)
    assert ROUND.loads == [(0, 0, (2,)), (1, 0, (2,)), (2, 0, (2,))]


def test_a_stop_is_made_no_earlier_than_its_minute():
    late = Tour(Role(0), (Stop(0, (2,), 15), Stop(0, (), 16)))
    assert minutes(driven(search_for(slow_street()).problem, late)) == [15, 27]


def test_buses_take_turns_at_a_bay_around_a_fixed_ride():
    problem = search_for(change_site(slow_street(), "H0", bays=1)).problem
    told, other = Tour(Role(0), (Stop(0, (1,), 11), Stop(0, (), 23))), Tour.of(Role(0), [(0, 0, (1,))])
    assert [*map(minutes, timetabled(problem, [other, other]))] == [[10, 22], [12, 24]]
    assert [*map(minutes, timetabled(problem, [other, told], rides_in([told])))] == [[13, 25], [11, 23]]


def test_a_tour_with_no_road_or_past_a_deadline_has_no_timetable():
    scenario = slow_street()
    no_road = revised(scenario, travel_min=scenario.travel_min | {"H0": {"D": 10}})
    assert timetabled(search_for(no_road).problem, [ROUND]) is None
    assert timetabled(search_for(change_site(scenario, "H2", clear_by_min=39)).problem, [ROUND]) is None
    assert timetabled(search_for(change_site(scenario, "H2", clear_by_min=40)).problem, [ROUND])


def test_an_offer_that_leaves_people_is_turned_down():
    search = search_for(slow_street())
    assert not search.offer([ROUND.first(3)])
    assert search.offer([ROUND])
    assert search.best_min == 53
