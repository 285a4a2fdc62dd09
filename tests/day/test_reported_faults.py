"""The days of ../shared/failing/day, and their like."""

import pytest

from busevac import InputError, load_plan, load_scenario, load_streets, replan, travel_times
from busevac.exports.forms import DEFAULT_START
from busevac.issuing import archive
from busevac.issuing.day import ContradictionError, begin_anew, day_of
from busevac.issuing.freezing import issued
from busevac.model.legs import legs_by_bus
from busevac.solvers.auto.strategy import _construct
from tests.day.telling import at, called, replanned, told, town_day
from tests.reference import shared


@pytest.fixture
def two():
    scenario, plan = (
        load_scenario(shared("failing/day/two.json")),
        load_plan(shared("failing/day/two.plan.json")),
    )
    archive.store(frozen := issued(plan, scenario, travel_times(scenario), DEFAULT_START))
    return day_of(frozen)


def fetched_from_the_bus(day):
    return sum(trip.people for trip in day.issued.plan.trips if "@" in trip.pickup)


def everyone(day):
    tally = day.tally
    return tally.to_fetch + tally.on_buses + sum(row.confirmed + row.assumed for row in tally.shelters)


def test_a_bus_on_a_slow_lane_is_turned_before_the_closed_bridge():
    scenario, plan, streets = (shared(f"failing/day/slow_lane.{end}") for end in ("json", "plan.json", "osm"))
    scenario = load_scenario(scenario)
    new = replan(scenario, load_plan(plan), 11, travel_times(scenario, load_streets(streets)))
    assert [leg.bus for leg in new.legs if leg.diversion] == list(new.revision.calls) != []


def test_a_breakdown_asks_for_people_whose_arrival_is_only_assumed(two):
    day = told(two, "08:05 1 left S1 50")
    with pytest.raises(ContradictionError, match="on board") as doubt:
        told(day, "08:18 1 broken")
    on_board = dict(doubt.value.questions[0].answers)["They are on board"]
    assert fetched_from_the_bus(replanned(day.told(on_board))) == 50


def test_a_broken_bus_that_is_called_out_delivers_nobody(two):
    assert fetched_from_the_bus(replanned(told(two, "08:09 1 broken", "08:10 1 out"))) == 50


def test_people_who_stood_in_a_broken_bus_are_fetched(two):
    assert (
        fetched_from_the_bus(replanned(told(two, "08:05 1 left S1 65", "08:09 1 broken", insists=True))) == 65
    )


def test_the_driver_of_a_broken_bus_and_its_shelter_are_told(two):
    day = replanned(at(told(two, "08:14 1 broken"), 16), calls=False)
    first = two.issued.plan.trips[0]
    assert {first.bus, first.shelter} <= {call.id for call in day.to_call}


def test_the_day_goes_on_when_a_bus_that_a_replan_used_is_struck_out(two):
    day = replanned(told(two, "08:05 F1 buses 1")).struck(1)
    day = replanned(day)
    assert day.holds and day.issued.plan.carried == everyone(day) == everyone(two)


def test_a_second_replan_keeps_the_calls_that_were_not_made(town):
    day = replanned(told(town_day(town), "08:04 1 broken"), calls=False)
    (fetcher,) = {trip.bus for trip in day.issued.plan.trips if "@" in trip.pickup}
    day = replanned(told(day, "note Nothing new"), calls=False)
    (call,) = (call for call in day.to_call if call.id == fetcher)
    assert "Broken-down bus" in call.text and not day.holds
    assert called(day).holds


def test_a_day_has_one_line_of_plans(town):
    old = told(town_day(town), "08:04 2 out", "S2 more 10")
    other = old.frozen(at(old, 5).choices(time_limit=0.1)[0].plan)
    new = replanned(old, calls=False)
    with pytest.raises(InputError, match="no longer in force"):
        old.issue(other)
    with pytest.raises(InputError, match="issued meanwhile"):
        told(old, "1 out")
    assert day_of(old.issued).issued.mark == new.issued.mark
    begin_anew(new.issued)
    assert (day_of(new.issued).issued.mark, day_of(new.issued).reports) == (old.issued.mark, [])


def test_a_time_ahead_of_a_clock_that_was_set_by_hand_gets_a_question(town):
    with pytest.raises(ContradictionError, match="not 08:30 yet"):
        told(at(town_day(town), 5), "08:30 2 out")


def test_those_on_a_broken_bus_are_fetched_first():
    district, plan = load_scenario(shared("day/district.json")), load_plan(shared("day/district.plan.json"))
    legs = (leg for legs in legs_by_bus(plan, district).values() for leg in legs)
    bus = next(leg.bus for leg in legs if leg.to_shelter and leg.leaves_min < 20 < leg.arrives_min)
    new = replan(district, plan, 20, broken_down=[bus], solver=_construct)
    assert max(trip.at_pickup_min for trip in new.trips if "@" in trip.pickup) <= 20 + 15


def test_a_mended_bus_goes_on_from_where_it_stands_with_its_people(two):
    day = replanned(told(replanned(told(two, "08:09 1 broken")), "08:12 1 back"))
    onward = next(leg for leg in day.state.legs[day.buses[0]] if leg.to_shelter)
    assert ("@" in onward.origin, onward.people, onward.leaves_min) == (True, 50, 12)
    assert everyone(at(day, 200)) == everyone(two) == day.issued.plan.carried
