import datetime
import re

import numpy as np
import pytest
import shapely

from busevac.issuing import archive
from busevac.issuing.day import day_of
from busevac.streets.closures.matching import closed_stretches
from busevac.streets.sources.library import kept_streets

pytestmark = pytest.mark.no_charts


def newest():
    return archive.open_issued(archive.listed()[0].path)


def report(tab, line, answer="Logged: "):
    tab.page.get_by_placeholder("Report, such as").fill(line)
    tab.page.keyboard.press("Enter")
    tab.idle()
    tab.sees(answer)


def replan(tab):
    """Until there is a first choice."""
    tab.press("Re-plan")
    tab.sees(re.compile("So far|How many drivers"))
    stop = tab.page.locator(".st-key-stop_replan button")
    stop.evaluate_all("buttons => buttons.forEach((button) => button.click())")
    tab.sees("How many drivers")


def bridge_ahead(issued, streets, at_min):
    """A point on a bridge that a loaded bus has yet to cross."""
    bridges = shapely.line_interpolate_point(streets.lines[streets.bridge], 0.5, normalized=True)
    for leg in (leg for legs in issued.legs[None].values() for leg in legs):
        if leg.people and leg.leaves_min < at_min < leg.arrives_min:
            line = shapely.LineString(streets.flatten(leg.route.points))
            driven = (at_min - leg.leaves_min) / (leg.arrives_min - leg.leaves_min)
            ahead = shapely.line_locate_point(line, bridges, normalized=True) > driven + 0.05
            for stretch in np.flatnonzero(streets.bridge)[ahead & shapely.dwithin(line, bridges, 1)]:
                return streets.shape(stretch, 0.5, 0.5)[0].tolist()
    raise AssertionError("no bus is about to cross a bridge")


def test_close_a_bridge_at_minute_20_replan_and_print_the_changes(tab):
    tab.issue()
    old, streets = newest(), kept_streets()[0]
    tab.go("On the day")
    tab.sees(f"{old.scenario.name}: version 1 ({old.mark})")
    later = datetime.datetime.now() + datetime.timedelta(
        hours=6
    )  # so that the page does not follow the clock
    report(tab, f"started {later.hour:02}:07")
    begin = day_of(old).clock
    report(tab, f"{begin(20)} note All is well")
    tab.sees("The plan holds. Nobody need be called.")

    tab.press("Close street")
    bridge = bridge_ahead(old, streets, 20)
    tab.look_at(bridge, 18)
    tab.click_at(bridge)
    tab.map.locator(".closed-street").first.wait_for(state="attached")
    replan(tab)
    sheets = tab.download("Issue and print the changes").decode()
    tab.sees(re.compile(r"^0 of \d+ called"))

    new = newest()
    assert new.mark != old.mark
    assert new.mark in sheets
    tab.sees(new.replaces.calls[0].text)
    changed = set(new.replaces.buses)
    assert set() < changed < set(old.plan.routes())
    assert set(re.findall(r">Driver of bus ([^<]+)<", sheets)) == changed
    assert {t for t in old.plan.trips if t.at_shelter_min < 20} <= set(new.plan.trips)
    shut = streets.lines[closed_stretches(new.scenario.closures, streets)]
    middles = shapely.line_interpolate_point(shut, 0.5, normalized=True)
    for leg in (leg for legs in new.legs[None].values() for leg in legs):
        if leg.diversion or leg.leaves_min >= 23:
            assert shapely.distance(shapely.LineString(streets.flatten(leg.route.points)), middles).min() > 1

    bus = next(trip.bus for trip in new.plan.trips if trip.at_pickup_min > 25)
    tab.page.get_by_role("button", name="Whole order").first.click()
    tab.sees("SMS part")
    tab.page.get_by_role("button", name="Called", exact=True).first.click()
    tab.sees(re.compile(r"^[1-9]\d* of \d+ called"))
    tab.page.get_by_role("button", name="No answer", exact=True).first.click()
    tab.sees("No answer from")
    tab.press("Buses")
    tab.sees("Last heard")
    report(tab, f"{begin(22)} {bus} out")
    report(tab, "mahankal more 70")
    tab.press("Undo")
    report(tab, "mahankal more 700")
    report(tab, "mahankal more 700", "the same report again")
    tab.page.reload()
    tab.press("Drop the new report")
    replan(tab)
    tab.download("Issue and print the changes")
    tab.sees(re.compile(r"^0 of \d+ called"))
    last = newest()
    assert (last.replaces.withdrawn, last.plan.carried) == ((bus,), old.plan.carried + 700)
    assert last.replaces.mark == new.mark and new.replaces.calls[0].key in day_of(last).log.called[new.mark]
    tab.sees("to make now")
