import csv
import gzip
import json

import shapely
from playwright.sync_api import expect

from busevac import load_streets
from tests.overpass import overpass
from tests.reference import shared


def test_open_switch_case_and_export(tab):
    tab.sees("Street times at 15 km/h")
    expect(tab.map.locator(".own-streets canvas").first).to_be_attached()
    first = tab.headline.inner_text()
    tab.press("60 %")
    expect(tab.headline).not_to_have_text(first)
    tab.press("Export")

    trips = list(csv.DictReader(tab.download("Trips (CSV)").decode("utf-8-sig").splitlines()))
    assert sum(int(trip["people"]) for trip in trips) == 15_403
    assert max(int(trip["at_shelter_min"]) for trip in trips) == tab.minutes()

    features = json.loads(tab.download("GeoJSON"))["features"]
    lines = [f["geometry"]["coordinates"] for f in features if f["properties"]["kind"] == "route"]
    streets = load_streets(shared("streets/kathmandu.osm.bz2"))
    for line in [[point[::-1] for point in line] for line in lines] + tab.in_map(
        "busevac.scene.routes.map(r => r.points)"
    ):
        points = streets.flatten(line)
        _, gaps = streets.index.query_nearest(
            shapely.points((points[1:] + points[:-1]) / 2), return_distance=True
        )
        assert gaps.max() < 2
    expect(tab.map.locator(".route")).to_have_count(len(lines))


def test_follow_a_bus_and_play(tab):
    tab.choose("Follow a bus", "F1-003")
    expect(tab.map.locator(".route.loaded.chosen").first).to_be_attached()
    tab.map.get_by_role("button", name="Play").click()
    expect(tab.map.locator("output")).not_to_contain_text("Minute 0")
    pictures = set()
    for minute in ("5", "9"):
        tab.map.get_by_role("slider").fill(minute)
        pictures.add(tab.in_map("busevac.playback.canvas.toDataURL()"))
    assert len(pictures) == 2


def test_published_times_until_the_streets_are_downloaded(serve, visit):
    with overpass(gzip.decompress(shared("streets/kathmandu_core_overpass.json.gz").read_bytes())) as (
        url,
        _,
    ):
        tab = visit(serve(BUSEVAC_OVERPASS_URL=url).url)
        tab.sees("The study's published times")
        assert tab.minutes() == 29
        tab.press("Get the streets, for real routes")
        tab.sees("Street times at 15 km/h")
    tab.go("Streets")
    tab.sees("They differ by")


def test_two_tabs_search_at_once_and_stop_keeps_the_plan(serve, visit):
    url = serve().url
    tabs = [visit(url)]
    tabs[0].press("60")  # seats: a case whose optimum tabu search cannot prove
    tabs[0].press("100")
    tabs.append(visit(url))
    for tab in tabs:
        tab.press("Options")
        tab.fill("Seconds to search", 600)
        tab.toggle("The study's tabu search")
        tab.page.keyboard.press("Escape")
        tab.sees("Best so far")
    for tab in tabs:
        tab.press("Stop and keep the best plan")
        assert tab.minutes() >= 49


def test_uncertain_turnout(tab):
    tab.go("Uncertainty")
    tab.press("Generate")
    tab.toggle("Plan for an uncertain turnout")
    tab.sees("Not knowing the turnout costs")
    tab.press("See each turnout on the map")
    carried = tab.page.locator(".figures div", has_text="People carried")
    first = carried.inner_text()
    tab.choose("Turnout shown", "Turnout 2")
    expect(carried).not_to_have_text(first, use_inner_text=True)


def test_questions(tab):
    tab.go("Scenarios")
    tab.press("Save")
    tab.go("Plan")
    tab.press("100")
    tab.go("Questions")
    tab.fill("Finish within (min)", 30)
    tab.press("Find out")
    tab.sees("More buses stop helping")
    tab.press("What holds the plan back?")
    tab.press("Find out")
    tab.sees("The most helpful addition is")
    tab.press("Where do buses pile up?")
    tab.sees("buses stand at")
    tab.press("How do two scenarios compare?")
    tab.press("Compare")
    tab.sees("sooner than “The scenario that is open”")


def test_case_study_from_a_deep_link(serve, visit):
    tab = visit(serve().url + "/case-study")
    tab.press("Run the 64 cases")
    tab.sees("plans done")
    tab.press("Stop")
    tab.sees("Continue")
    rows = list(csv.DictReader(tab.download("Download these results").decode().splitlines()))
    tab.page.locator(".scatterlayer .point").first.click(force=True)
    assert str(tab.minutes()) in {row["evacuation_min"] for row in rows}
