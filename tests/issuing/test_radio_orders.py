from busevac import replan, travel_times
from busevac.day.news import News
from busevac.issuing import archive
from busevac.issuing.call_list import whom_to_call
from busevac.issuing.day import day_of
from busevac.issuing.freezing import reissued
from busevac.model.edits import change_site
from busevac.model.validation import revised
from tests.day.telling import replanned, told, town_day
from tests.issuing.reading import planned


def test_the_bus_that_must_turn_is_called_first(town):
    day = told(day_of(planned(change_site(town, "D2", capacity=200))), "08:04 S1 cut D1")
    first, *_ = replanned(day).issued.replaces.calls
    assert first.is_urgent and first.text == (
        "The road to School is cut. "
        "Now turn back to Market, and from there take your passengers to Park; then stand by."
    )


def test_a_cut_that_an_older_file_holds_as_a_hole_stays_cut(town):
    first = planned(change_site(town, "D2", capacity=200))
    archive.store(first)
    holed = revised(News(4, (), (), cut=(("S1", "D1"),)).applied_to(first.scenario), cut=())
    second = reissued(first, replan(holed, first.plan, 4), holed, travel_times(holed))
    archive.store(second)
    assert day_of(second).stated.cut == (("D1", "S1"),)


def test_a_bus_that_is_not_needed_is_not_sent_back_where_roads_are_closed(town):
    day = told(day_of(planned(town)), "08:01 S2 cut D1", "S1 more -100", "S2 more -30")
    assert {c.text for c in replanned(day).issued.replaces.calls if c.kind == "bus"} == {
        "No more trips: stand by in a safe place, and keep off the closed roads."
    }


def test_the_count_of_the_list_includes_marshals_and_buses_that_are_out(town):
    new = replanned(told(town_day(town), "08:04 2 out", "S2 more 10", "D1 places 50")).issued
    sites = sum(call.kind != "bus" for call in new.replaces.calls)
    assert whom_to_call(new) == f"1 driver with new orders and {sites} marshals"
    new = replanned(told(town_day(revised(town, name="Other")), "08:01 2 no driver")).issued
    assert whom_to_call(new).startswith("1 driver with new orders, 1 other driver and")


def test_a_deadline_that_a_bus_keeps_anyway_is_less_urgent_than_new_orders(town):
    day = told(town_day(town), "08:04 market deadline 09:00", "temple more 10")
    drivers = [(c.who, c.text) for c in replanned(day).issued.replaces.calls if c.kind == "bus"]
    assert drivers[1:] == [("F1-001", "Be gone from Market by 09:00.")]
