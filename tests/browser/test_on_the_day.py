import re

import numpy as np
import pytest
import shapely

from busevac.issuing import archive
from busevac.streets.closures.matching import closed_stretches
from busevac.streets.sources.library import kept_streets

pytestmark = pytest.mark.no_charts


def newest():
    return archive.open_issued(archive.listed()[0].path)


def choose(tab, label, option):
    tab.page.get_by_role("combobox", name=label).fill(option)
    tab.page.get_by_role("option", name=option).first.click()
    tab.page.keyboard.press("Escape")
    tab.idle()


def bridge_ahead(issued, streets, at_min):
    """A point on a bridge that a loaded bus has yet to cross."""
    bridges = shapely.line_interpolate_point(streets.lines[streets.bridge], 0.5, normalized=True)
    for leg in (leg for legs in issued.legs[None].values() for leg in legs):
        if leg.people and leg.leaves_min < at_min < leg.arrives_min:
            line = shapely.LineString(streets.flatten(issued.drive(leg).points))
            driven = (at_min - leg.leaves_min) / (leg.arrives_min - leg.leaves_min)
            ahead = shapely.line_locate_point(line, bridges, normalized=True) > driven + 0.05
            for stretch in np.flatnonzero(streets.bridge)[ahead & shapely.dwithin(line, bridges, 1)]:
                return streets.shape(stretch, 0.5, 0.5)[0].tolist()
    raise AssertionError("no bus is about to cross a bridge")


def test_close_a_bridge_at_minute_20_replan_and_print_the_changes(tab):
    tab.issue()
    old, streets = newest(), kept_streets()[0]
    tab.go("On the day")
    tab.fill("Minutes since 08:00", 20)
    tab.press("Re-plan")
    tab.sees("No sheet changes")

    tab.press("Close street")
    bridge = bridge_ahead(old, streets, 20)
    tab.look_at(bridge, 18)
    tab.click_at(bridge)
    tab.map.locator(".closed-street").first.wait_for(state="attached")
    tab.press("Re-plan")
    tab.sees("Diverted.")
    tab.sees(f"{old.clock(old.plan.evacuation_min)}, {old.plan.evacuation_min} min")
    sheets = tab.download("Issue and print the changes").decode()
    tab.sees(f"replaces {old.mark} from 08:20")

    new = newest()
    assert new.mark != old.mark
    assert new.mark in sheets
    changed = set(new.replaces.buses)
    assert set() < changed < set(old.plan.routes())
    assert set(re.findall(r">Driver of bus ([^<]+)<", sheets)) == changed
    assert {t for t in old.plan.trips if t.at_shelter_min < 20} <= set(new.plan.trips)
    shut = streets.lines[closed_stretches(new.scenario.closures, streets)]
    middles = shapely.line_interpolate_point(shut, 0.5, normalized=True)
    for leg in (leg for legs in new.legs[None].values() for leg in legs):
        if leg.diversion or leg.leaves_min >= 20:
            assert (
                shapely.distance(shapely.LineString(streets.flatten(new.drive(leg).points)), middles).min()
                > 1
            )

    bus = next(trip.bus for trip in new.plan.trips if trip.at_pickup_min > 22)
    tab.fill("Minutes since 08:00", 22)
    choose(tab, "Buses that are out", bus)
    choose(tab, "More or fewer people came to", "Mahankal")
    tab.fill("More people at Mahankal", 700)
    tab.press("Re-plan")
    tab.download("Issue and print the changes")
    tab.sees(f"replaces {new.mark} from 08:22")
    last = newest()
    assert (last.replaces.withdrawn, last.plan.carried) == ((bus,), old.plan.carried + 700)
