import gzip
import re
from itertools import pairwise

import pytest
from playwright.sync_api import expect

from busevac import Scenario
from busevac.storage import store
from tests.overpass import overpass
from tests.reference import shared

pytestmark = pytest.mark.no_charts

HOSTILE = "<img src=x onerror=alert(1)> {{ 7*7 }} Café"
# 4 minutes from site to site. One bay: the buses board from minutes 5 and 15, as the crowd comes.
TOWN = {
    "board_min": 5,
    "alight_min": 2,
    "depots": [{"id": "Y", "lat": 0, "lon": 0}],
    "fleet": [{"id": "F", "depot": "Y", "count": 2, "seats": 50}],
    "pickups": [
        {"id": "P", "name": HOSTILE, "lat": 0, "lon": 0.006, "people": 100, "bays": 1, "first": True}
        | {"arrivals": [[0, 0], [20, 100]], "clear_by_min": 30},
        {"id": "Home", "lat": 0.004, "lon": 0.006, "people": 7, "needs": ["wheelchair"]},
    ],
    "shelters": [
        {"id": "S", "lat": 0, "lon": 0.012, "capacity": 100},
        {"id": "Far", "lat": 0.3, "lon": 0.3, "capacity": 900, "offers": ["wheelchair"]},
    ],
}


def site(tab, id):
    return tab.map.locator(f'.site[data-site="{id}"]')


def test_play_a_plan_and_use_the_map_by_mouse_keyboard_and_phone(serve, visit):
    store.save(store.work_path(), Scenario.model_validate(TOWN), replacing=None)
    tab = visit(serve().url)
    expect(site(tab, "Home")).to_contain_text("7 left behind")
    tab.idle()
    assert site(tab, "P").locator(".badge").all_inner_texts() == ["1st", "30"]
    expect(site(tab, "Home").locator(".badge.needs")).to_be_visible()
    expect(site(tab, "Far")).not_to_be_in_viewport()
    credit = tab.map.get_by_role("link", name="OpenStreetMap")
    expect(credit).to_have_attribute("href", "https://www.openstreetmap.org/copyright")

    for minute, at, words in [
        ("3", "P", "15 people here, 0 of 1 bays in use"),
        ("8", "Y", "1 bus waiting"),
        ("8", "P", "10 people here, 1 of 1 bays in use"),
        ("13", "P", "15 people here, 0 of 1 bays in use"),
        ("15", "S", "0 people here, 1 bus unloading"),
        ("17", "S", "50 people here"),
    ]:
        tab.map.get_by_role("slider").fill(minute)
        tab.map.get_by_role("slider").hover()
        site(tab, at).hover()
        expect(tab.map.locator(".leaflet-tooltip").last).to_contain_text(f"Minute {minute}: {words}")
    expect(tab.map.locator("output")).to_have_text("Minute 17: 50 people safe")
    picture = tab.in_map("busevac.playback.canvas.toDataURL()")
    tab.choose("Follow a bus", "F-")
    expect(tab.map.locator(".route.loaded.chosen")).to_be_attached()
    expect(site(tab, "P").locator(".call")).to_have_text("1")
    expect(tab.page.get_by_role("row").last).to_have_text(re.compile(r"2\s*\d+\s*S\s*50 off"))
    tab.map.get_by_role("button", name="Play").click()
    expect(tab.map.locator("output")).not_to_contain_text("Minute 17")
    assert tab.in_map("busevac.playback.canvas.toDataURL()") != picture

    tab.map.get_by_role("application").focus()
    for role, name in [
        ("button", "Pause"),
        ("slider", "Minute"),
        ("combobox", "Find a town, street or site"),
    ]:
        tab.page.keyboard.press("Tab")
        expect(tab.map.get_by_role(role, name=name)).to_be_focused()
    tab.page.keyboard.type("cafe")
    expect(tab.map.get_by_role("option").first).to_contain_text("<img src=x")
    tab.page.keyboard.press("Enter")
    expect(tab.page.get_by_label("Name of the pickup")).to_have_value(HOSTILE)

    expect(tab.map.locator(".leaflet-marker-draggable .selected")).to_be_visible()
    tab.idle()
    site(tab, "P").hover()
    tab.page.mouse.down()
    start = site(tab, "P").bounding_box()
    tab.page.mouse.move(start["x"] + start["width"] / 2, start["y"] + start["height"] / 2 - 93, steps=4)
    tab.page.mouse.up()
    expect(tab.page.get_by_role("button", name="Undo")).to_be_enabled()
    moved = store.read(store.newest_first("work")[0]).scenario.positions["P"]
    assert moved == pytest.approx((0.001, 0.006), abs=5e-5)

    tab.press("Add shelter")
    tab.page.set_viewport_size({"width": 375, "height": 700})
    expect(tab.map.locator(".legend")).not_to_have_attribute("open", "")
    tab.map.locator(".playback").wait_for()
    panels = [tab.map.locator(name).bounding_box() for name in (".playback", ".search", ".hint", ".legend")]
    tools = [tool.bounding_box() for tool in tab.page.locator(".st-key-tools button:visible").all()]
    assert all(box["x"] >= 0 and box["x"] + box["width"] <= 375 for box in panels + tools)
    assert all(a["y"] + a["height"] <= b["y"] for a, b in pairwise(panels))
    tab.map.get_by_role("application").press("Enter")
    expect(tab.map.locator(".site .shelter")).to_have_count(3)


def test_the_example_comes_onto_streets_without_a_click(serve, visit):
    answer = gzip.decompress(shared("streets/kathmandu_core_overpass.json.gz").read_bytes())
    with overpass(answer) as (url, *_):
        tab = visit(serve(BUSEVAC_OVERPASS_URL=url).url, size=(1440, 900))
        tab.sees("OSMnx is pulling the streets")
        assert tab.minutes() == 29
        tab.sees("Street times at 15 km/h. OSMnx pulled the streets from OpenStreetMap")
    expect(tab.page.get_by_role("button", name="Undo")).to_be_disabled()
    expect(tab.map.locator(".site-name", has_text="Old Bus Park")).to_be_visible()
    expect(tab.page.locator(".st-key-timeline")).to_be_in_viewport(ratio=0.1)
    tab.page.get_by_role("button", name="OSMnx pulled").click()
    tab.sees("Street times at 12 km/h")
    tab.page.get_by_role("dialog").get_by_role("button", name="Close").click()
    tab.idle()
    tab.go("Streets")
    tab.sees("They differ by")
    tab.fill("On minor streets (km/h)", 8)
    tab.sees("8 on minor streets")

    tab.press("Get the streets around the sites")  # the server is gone now
    tab.sees("cannot be reached")
    tab.sees("No internet here?")
    tab.upload("Or load a street file", shared("streets/kathmandu_core_overpass.json.gz"))
    tab.sees("is kept for use without internet")
    expect(tab.page.get_by_text("cannot be reached")).to_have_count(0)
