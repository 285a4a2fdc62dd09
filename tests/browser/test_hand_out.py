import csv
import json

import shapely
from playwright.sync_api import expect

from busevac import load_streets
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
