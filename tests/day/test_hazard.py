"""A day on which ground is lost. The bus shuttles along Direct, 12 minutes, or round by the Ring, 22."""

import pytest

from busevac import load_streets, replan, solve, travel_times
from busevac.day.kinds import Report
from busevac.day.lost_shelters import fetching_again
from busevac.exports.forms import DEFAULT_START
from busevac.exports.languages import ENGLISH
from busevac.issuing import archive
from busevac.issuing.day import day_of
from busevac.issuing.freezing import issued
from busevac.issuing.text_message import whole_order
from busevac.model.validation import revised
from busevac.replanning.replan_check import replan_faults
from busevac.ui.day.outlook_view import _warnings
from tests.day.telling import at, called, replanned, told, town_day
from tests.streets import maps
from tests.streets.test_hazard_routes import DIRECT, MARKET, RING, SCHOOL, crowd, fire, streets_of

BUS, FAR = "F-001", (40, 40)


@pytest.fixture
def streets(tmp_path):
    (tmp_path / "town.osm").write_bytes(maps.osm(*maps.block()))
    return load_streets(tmp_path / "town.osm")


def begun(scenario, streets):
    travel = travel_times(scenario, streets)
    archive.store(frozen := issued(solve(scenario, travel, time_limit=1), scenario, travel, DEFAULT_START))
    return day_of(frozen, known=[streets])


def forecast(day, minute, *spots):
    hazard = fire(*spots).for_a_start(-day.start_min)
    return at(day, minute).told(Report(kind="forecast", clock_min=day.start_min + minute, hazard=hazard))


def metres_east(day):
    position = day.state.buses[BUS].position(day.state.at_min, day.stated.positions)
    return 100 * (position[1] - maps.at(0, 0)[1]) / (maps.at(0, 1)[1] - maps.at(0, 0)[1])


def test_a_late_bus_is_caught_and_is_not_assumed_through_lost_ground(streets):
    day = begun(crowd(20, fire((37, DIRECT))), streets)
    assert day.holds
    late = told(at(day, 10), "1 10 late")
    assert (late.holds, late.outlook.caught) == (False, {BUS: 39})
    later = at(late, 120)
    assert later.tally.on_buses == 10 and 300 < metres_east(later) < 480
    done = at(replanned(late), 120)
    assert done.holds and done.tally.shelters[0].assumed == 20
    assert streets_of(done.issued.plan.legs[-1].route) == {"Ring"}


def test_a_late_start_does_not_hold_the_hazard_up(streets):
    assert told(begun(crowd(20, fire((37, DIRECT))), streets), "08:10 started").outlook.caught == {BUS: 29}


def test_a_newer_forecast_stops_a_bus_at_once_and_turns_it(streets):
    day = forecast(begun(crowd(10, fire((500, FAR))), streets), 3, (4, (0, 8)))
    assert day.outlook.caught == {BUS: 8} and day.struck(1).holds
    new = day.issue(day.frozen(day.choices(2, time_limit=0.1)[0].plan))
    assert new.to_call[0].is_urgent
    assert new.to_call[0].text.startswith(
        "Stop at once: your road to School is no longer safe. At 08:05 change"
    )
    assert "Ring" in streets_of(new.issued.plan.legs[-1].route)
    assert at(called(new), 60).tally.shelters[0].assumed == 10


def test_a_bus_in_the_hazard_is_led_out_by_the_shorter_way(streets):
    day = forecast(begun(crowd(10, None), streets), 4, *((0, (0, 2.8 + k / 5)) for k in range(25)))
    new = replanned(day, calls=False)
    assert new.to_call[0].text.startswith("The hazard is close: do not stop. Now change course")
    assert "Ring" in streets_of(new.issued.plan.legs[-1].route)
    assert at(called(new), 60).tally.shelters[0].assumed == 10


def test_a_bus_that_is_cut_off_is_not_sent_through_the_hazard(streets):
    day = forecast(begun(crowd(10, None), streets), 3, (0, (0, 8)), (0, RING), (90, (0, 2)))
    new = replanned(day, calls=False)
    assert new.issued.plan.revision.stranded == {BUS: 10}
    assert "No road out is safe" in new.to_call[0].text
    assert at(called(new), 200).tally.on_buses == 10


def test_a_bus_with_no_more_work_is_sent_out_of_the_hazards_way(streets):
    day = forecast(begun(crowd(20, None), streets), 16, (17, (0, -1)), (60, (0, 7)))
    new = replanned(day, calls=False)
    assert new.issued.plan.left_behind == {"S": 10}
    assert "First get away from the hazard: drive to School" in new.to_call[0].text
    assert metres_east(at(called(new), 60)) == pytest.approx(1100, abs=100)


def test_those_in_a_shelter_that_is_lost_are_fetched_again(streets):
    park = dict(zip(("lat", "lon"), maps.at(*RING), strict=True), id="P", name="Park", capacity=10)
    scenario = crowd(10, None)
    day = begun(revised(scenario, shelters=[*scenario.shelters, park | {"open": False}]), streets)
    day = forecast(told(at(day, 20), "market clear", "all arrived", "park open"), 21, (90, SCHOOL))
    assert (day.outlook.overrun, day.holds, day.is_finished) == ({"D": 10}, False, False)
    (report,) = fetching_again(day.state, day.now_min)
    day = replanned(day.told(report))
    assert day.holds and day.issued.plan.trips[-1].shelter == "P"


@pytest.mark.parametrize("kind", ["street", "area"])
def test_a_late_bus_goes_round_a_closure_with_a_time(streets, kind):
    points = [maps.at(*p) for p in ([DIRECT] if kind == "street" else [(-1, 4), (1, 4), (1, 6), (-1, 6)])]
    scenario = revised(crowd(20, None), closures=[{"kind": kind, "points": points, "from_min": 37}])
    for minute in (10, 36, 60):
        travel = travel_times(scenario, streets)
        new = replan(scenario, solve(scenario, travel, time_limit=1), minute, travel, late=10, time_limit=0.1)
        assert new.carried == 20
        assert minute == 60 or "Ring" in streets_of(new.legs[-1].route)


def test_a_late_bus_meets_the_traffic_and_the_tables_lost_road(town):
    slow = told(town_day(revised(town, traffic=[(20, 50)])), "08:01 1 10 late")
    assert [(leg.leaves_min, leg.arrives_min) for leg in slow.state.legs["F1-001"][-2:]] == [
        (17, 24),
        (24, 34),
    ]
    assert slow.holds and slow.outlook.end_min == 34

    day = town_day(revised(town, travel_later={"S1": {"D1": [(15, None)]}}))
    assert day.holds
    late = at(told(day, "08:01 1 5 late"), 60)
    assert (late.outlook.caught, late.tally.on_buses) == ({"F1-001": 60}, 50)


def test_a_broken_bus_is_not_fetched_by_a_road_that_the_table_has_lost(town):
    day = town_day(revised(town, travel_later={"S1": {"D1": [(15, None)]}}))
    drives = told(day, "08:04 1 broken").state.travel.times_for("F1")
    assert [drives.arrival("F1-001@4", "D1", minute) for minute in (14, 15)] == [17, None]
    assert [drives.arrival("D1", "F1-001@4", minute) for minute in (14, 15)] == [17, None]


def test_a_late_start_does_not_keep_a_tables_road_open(town):
    day = town_day(revised(town, travel_later={"S1": {"D1": [(15, None)]}}))
    assert told(day, "08:05 started").outlook.caught == {"F1-001": 12}


def test_the_check_refuses_a_replan_that_keeps_a_lost_route(streets):
    scenario = crowd(10, fire((500, FAR)))
    old = solve(scenario, travel := travel_times(scenario, streets), time_limit=1)
    new, worse = replan(scenario, old, 3, travel, time_limit=0.1), crowd(10, fire((4, (0, 8))))
    (fault,) = replan_faults(new, old, worse, travel_times(worse, streets))
    assert "when that is lost" in str(fault)


def test_a_sooner_last_time_is_told_even_to_those_whose_orders_stand(streets):
    day = forecast(begun(crowd(20, fire((60, DIRECT), (90, RING))), streets), 3, (50, DIRECT), (70, RING))
    new = replanned(day, calls=False)
    assert {call.id: call.text for call in new.to_call} == {
        BUS: "Be gone from School by 08:36 and from Market by 08:38.",  # by Direct, not the Ring
        "S": "The last bus must leave by 08:48, not 09:08.",
    }
    assert "08:24 Market to School - never after 08:38" in whole_order(new.issued, BUS, ENGLISH)


def test_the_outlook_names_the_last_time_of_the_roads(streets):
    day = forecast(begun(crowd(20, None), streets), 3, (30, DIRECT), (30, RING), (90, MARKET))
    assert "Market must be clear by 08:18" in " ".join(_warnings(day, day.outlook))
    assert "Tell the emergency services, or add buses" in str(
        replanned(day).issued.verdict.of_kind("why_left_behind")[0]
    )


def test_a_driver_hears_that_a_road_is_lost_sooner_though_the_pickup_is_not(streets):
    day = begun(crowd(20, fire((60, DIRECT), (90, RING))), streets)
    day = replanned(forecast(day, 3, (60, DIRECT), (90, RING), (500, FAR)), calls=False)
    assert not day.to_call
    (call,) = replanned(forecast(day, 4, (50, DIRECT), (90, RING)), calls=False).to_call
    assert (call.id, call.text) == (BUS, "Be gone from School by 08:38 and from Market by 08:38.")
