"""The small case of each fault that the days of `world/` have shown."""

import pytest

from busevac import load_streets, travel_times
from busevac.day.kinds import Report
from busevac.exports.forms import DEFAULT_START
from busevac.issuing import archive
from busevac.issuing.day import day_of
from busevac.issuing.freezing import issued
from busevac.model.closure import Closure
from busevac.model.geo import metres_between
from busevac.planning import solve
from busevac.solvers import SOLVERS
from busevac.solvers.auto import strategy
from tests.day.telling import at, called, replanned, told, town_day, van_day
from tests.streets import maps


@pytest.fixture(autouse=True)
def first_plans_only(monkeypatch):
    monkeypatch.setitem(SOLVERS, "auto", strategy._construct)


@pytest.fixture
def errand_day(tmp_path):
    """At 100 m a minute, one bus drives 1.2 km east along Direct to Market, and the same way back."""
    (tmp_path / "town.osm").write_bytes(maps.osm(*maps.block()))
    streets = load_streets(tmp_path / "town.osm")
    lat, lon = maps.at(0, -1)
    scenario = maps.errand((0, 11), (0, -1), depots=[{"id": "Y", "lat": lat, "lon": lon}])
    travel = travel_times(scenario, streets)
    archive.store(first := issued(solve(scenario, travel), scenario, travel, DEFAULT_START))
    return day_of(first, known=[streets])


def closing_direct(day, minute):
    closure = Closure(kind="street", points=(maps.at(0, 7),))
    return day.told(Report(kind="closed", clock_min=day.start_min + minute, closure=closure))


def metres_east(day, minute):
    state = at(day, minute).state
    position = state.buses["F-001"].position(minute, state.stated.positions)
    return round(float(metres_between(maps.at(0, -1), position)), -1)


def times(day, bus="F1-001"):
    return [stop.minute for stop in day.state.buses[bus].stops]


def test_a_bus_on_a_street_that_closes_stays_where_it_is_across_a_replan(errand_day):
    day = at(closing_direct(errand_day, 4), 8)
    assert metres_east(day, 8) == metres_east(replanned(day, calls=False), 8) == 400


def test_a_bus_that_is_called_back_drives_back(errand_day):
    day = replanned(told(errand_day, "08:05 market clear", insists=True))
    assert [metres_east(day, minute) for minute in (5, 7, 10, 12)] == [500, 300, 0, 0]


def test_a_late_call_delays_the_later_stops_also_once_the_first_is_confirmed(town):
    day = replanned(
        told(town_day(town), "08:00 2 no driver", "08:00 1 no driver", "08:01 1 back"), calls=False
    )
    day = replanned(told(at(day, 40), "market more 10", "school places 50"), calls=False)
    day = called(at(day, 45))
    due, first = times(day), day.state.buses["F1-001"].made_by(45)
    stop = day.state.buses["F1-001"].stops[first]
    assert stop.late_min == 5
    assert times(told(at(day, stop.minute), f"1 arrived {stop.site}", insists=True)) == due


def test_a_driver_who_was_told_to_stay_stays_when_his_breakdown_is_struck_out(town):
    day = replanned(told(van_day(town), "08:05 H1 ok", "08:08 1 broken")).struck(2)
    assert (at(day, 99).tally.on_buses, day.outlook.must_call) == (2, ("F1-001", "F1-002"))
    assert replanned(day).issued.plan.carried == 6


def test_an_empty_bus_that_is_mended_can_be_sent_on(errand_day):
    day = at(told(errand_day, "08:03 1 broken"), 4)
    day = replanned(told(replanned(day), "08:06 1 back"))
    assert (day.issued.plan.carried, metres_east(day, 6)) == (10, 300)


def test_a_van_that_is_mended_between_two_doors_keeps_its_people(town):
    day = replanned(told(van_day(town), "08:05 H1 ok", "08:08 1 broken"))
    day = told(day, "08:09 1 back")
    assert day.tally.on_buses == 2
    assert {row.pickup.id for row in day.tally.pickups if row.to_fetch} == {"H2", "H3"}


def test_a_stop_that_is_reported_in_the_minute_of_a_call_was_made_by_the_old_orders(town):
    day = told(town_day(town), "08:00 2 late 2", "08:01 temple clear", insists=True)
    day = called(told(at(replanned(day, calls=False), 5), "2 left temple 4", insists=True))
    assert [stop.site for stop in day.state.buses["F1-002"].stops[:2]] == ["S2", "D2"]
    assert day.tally.pickups[1].confirmed == 4


def test_a_driver_who_was_not_called_does_not_wait_out_a_delay_that_was_struck_out(town):
    day = replanned(told(town_day(town), "08:01 1 late 7"))
    assert (times(day), times(day.struck(1))) == ([9, 14, 19, 24], [2, 7, 12, 17])


def test_all_arrived_does_not_hold_for_a_bus_before_a_shut_shelter(town):
    day = told(town_day(town), "08:05 school shut", "08:30 all arrived")
    assert (day.tally.on_buses, day.tally.shelters[0].assumed) == (50, 0)


def test_a_bus_that_catches_up_keeps_to_its_sheet_and_not_to_later_times_that_it_was_never_told(town):
    day = told(replanned(told(town_day(town), "08:01 1 late 7")), "08:06 1 left market", insists=True)
    assert times(day) == [6, 11, 16, 21]


def test_a_bus_that_is_to_make_no_more_trips_is_not_taken_to_drive_back(errand_day):
    day = told(errand_day, "08:03 F buses 1", "08:03 1 broken")
    assert metres_east(replanned(day).struck(2), 9) == 300


def test_a_delay_that_is_told_during_a_late_call_comes_before_the_new_orders(town):
    day = replanned(told(town_day(town), "08:01 temple clear", insists=True), calls=False)
    day = called(told(at(day, 9), "2 late 8"))
    assert "S2" not in [stop.site for stop in day.state.buses["F1-002"].stops]


def test_the_timetable_alone_does_not_tick_off_those_on_a_broken_bus(town):
    def roadside(day):
        return next(row for row in day.tally.pickups if row.pickup.broken_bus)

    day = at(replanned(told(town_day(town), "08:05 1 broken")), 200)
    assert (roadside(day).assumed, roadside(day).is_settled) == (50, False)
    assert roadside(told(day, "all arrived")).is_settled


def test_a_mended_bus_is_not_told_of_the_road_behind_it(errand_day):
    route = errand_day.issued.plan.legs[1].route
    assert sum(step.metres for step in route.rest(0.75).directions) == pytest.approx(route.metres / 4, abs=20)
    assert route.rest(0).directions == route.directions


def test_a_loaded_bus_that_is_out_is_called_for_another_road(errand_day):
    day = told(at(errand_day, 12), "1 left market 10", "1 out")
    day = closing_direct(day, 12)
    assert day.outlook.must_call == ("F-001",) and not day.holds
    new = replanned(day, calls=False)
    assert "by Ring" in next(call.text for call in new.to_call if call.id == "F-001")
    assert at(new, 90).tally.on_buses == 10
    assert at(called(new), 90).tally.shelters[0].assumed == 10


def test_a_late_bus_is_not_put_back_behind_a_closure_that_it_has_passed(errand_day):
    day = told(at(closing_direct(errand_day, 11), 15), "1 late 4")
    assert metres_east(day, 15) == 1100


def test_a_count_in_the_minute_of_a_departure_leaves_out_those_on_board(town):
    for lines in ("market waiting 50", "1 left market 50"), ("1 left market 50", "market waiting 50"):
        assert told(at(town_day(town), 2), *lines, insists=True).state.people["S1"] == 100


def test_a_stop_is_taken_after_a_breakdown_of_the_same_minute(errand_day):
    day = told(at(errand_day, 14), "08:12 1 broken 10", "08:12 1 left market 10 trip 1")
    assert [report.kind for report in day.reports] == ["broken_down", "left"]
