import json

import pytest
import shapely
from playwright.sync_api import expect

from busevac.issuing import archive

pytestmark = pytest.mark.no_charts

BRIDGE, NAME = (27.6895, 85.3170), "बागमती पुल (Bagmati Bridge)"
ACROSS_THE_BRIDGE = shapely.LineString([(27.6897, 85.3165), (27.6893, 85.3172)])  # both carriageways


def crossings(lines):
    return sum(ACROSS_THE_BRIDGE.intersects(shapely.LineString(line)) for line in lines)


def routes(tab):
    tab.sees("Proven best")
    tab.idle()
    tab.map.locator(".route").first.wait_for(state="attached")
    return tab.in_map("busevac.scene.routes.map(route => route.points)")


def briefing(tab):
    """Its text, and the routes from which its sheets are printed."""
    html = tab.issue().decode()
    tab.go("Plan")
    issued = archive.open_issued(archive.listed()[0].path)
    legs = [leg for route in issued.legs[None].values() for leg in route]
    return html, {leg.route for leg in legs}


def test_one_click_closes_the_bagmati_bridge_to_every_route_and_sheet(tab, tmp_path):
    _, drives = briefing(tab)
    assert crossings(routes(tab))
    assert crossings(drive.points for drive in drives)
    assert NAME in {step.street for drive in drives for step in drive.directions}

    tab.press("Close street")
    search = tab.map.get_by_role("combobox")
    search.fill("bagmati bridge")
    search.press("Enter")
    assert tab.in_map("map.getZoom() == 17 && map.getBounds().contains(argument)", BRIDGE)
    assert NAME in tab.in_map("busevac.streetNames")
    tab.click_at(BRIDGE)
    expect(tab.map.locator(".directions")).to_contain_text(f"Closed: {NAME}")
    assert crossings(tab.in_map("busevac.scene.closures.lines")) == 2
    assert not crossings(routes(tab))
    html, drives = briefing(tab)
    assert not crossings(drive.points for drive in drives)
    assert NAME not in {step.street for drive in drives for step in drive.directions}
    assert NAME in html  # as closed
    assert not crossings(routes(tab))
    tab.look_at(BRIDGE, 17)

    tab.map.get_by_role("button", name="North-eastbound only").click()
    expect(tab.map.locator(".closed-mark.one-way")).to_be_visible()
    assert crossings(tab.in_map("busevac.scene.closures.lines")) == 1
    assert crossings(routes(tab))  # loaded buses go south
    tab.click_at(tab.in_map("busevac.scene.closures.marks[0].at"))
    expect(tab.map.locator(".closed-street")).to_have_count(0)

    tab.press("Close area")
    tab.look_at((27.7147, 85.3143), 16)
    for corner in [(27.716, 85.313), (27.716, 85.316), (27.7135, 85.316), (27.7135, 85.313)]:
        tab.click_at(corner, wait=False)
    expect(tab.map.get_by_role("button", name="Close this area")).to_be_visible()
    tab.click_at((27.716, 85.313))  # the first corner ends it too
    expect(tab.map.locator(".site-name", has_text="Kesharmahal")).to_contain_text("1,801 left behind")

    flood = tmp_path / "flood.geojson"
    rings = shapely.box(85.295, 27.688, 85.312, 27.696) - shapely.box(85.300, 27.690, 85.305, 27.694)
    flood.write_text(json.dumps({"type": "Feature", "geometry": rings.__geo_interface__, "properties": {}}))
    tab.go("Streets")
    tab.sees("shows no turn restrictions")
    tab.upload("flood outline", flood)
    tab.press("Close 1 area")
    expect(tab.map.locator(".closed-area")).to_have_count(2)
    assert shapely.Polygon(*tab.in_map("[busevac.scene.closures.areas[1][1]]")).contains(
        shapely.Point(27.692, 85.302)
    )
    tab.press("Reopen all 2")
    expect(tab.map.locator(".closed-area")).to_have_count(0)
