import csv
import json

import pytest

from busevac.storage import store
from tests.overpass import as_answer, overpass
from tests.streets.maps import at, ban, block, errand, osm

pytestmark = pytest.mark.no_charts


def rows(file):
    return list(csv.DictReader(file.decode("utf-8-sig").splitlines()))


def test_from_a_download_by_osmnx_to_the_files_of_a_plan(serve, visit):
    """A sign bars the direct street on the way out: 2,150 m there by the ring, and 1,150 m back."""
    table = {"Y": {"S": 1}, "S": {"D": 1}, "D": {"S": 1}}  # the download replaces it, even after a reload
    store.save(store.work_path(), errand(shelter=(0, 10.5), speed_kmh=15, travel_min=table), replacing=None)
    requests = []
    with overpass(as_answer(osm(*block(), relations=[ban(3, (0, 0), 1)])), requests=requests) as (url, _):
        tab = visit(serve(BUSEVAC_OVERPASS_URL=url).url)
        tab.press("Get the streets, for real routes")
        tab.page.reload()
        tab.sees("Street times at 15 km/h")
    assert [request.by_osmnx for request in requests if "highway" in request.query] == [True]

    tab.go("Streets")
    for speed, minutes in {12: ("11", "6"), 15: ("9", "5")}.items():
        tab.fill("Speed (km/h)", speed)
        tab.sees(f"In use: Street times at {speed} km/h")
        times = {row["From \\ to (minutes)"]: row for row in rows(tab.download("Download the times in use"))}
        assert (times["Market"]["School"], times["School"]["Market"]) == minutes

    tab.go("Plan")
    tab.sees("Proven best")
    tab.press("Export")
    [trip] = rows(tab.download("Trips (CSV)"))
    assert (trip["people"], trip["at_shelter_min"], trip["times"]) == ("10", "9", "Street times at 15 km/h")
    features = json.loads(tab.download("GeoJSON"))["features"]
    [route] = [feature for feature in features if feature["properties"].get("destination") == "D"]
    assert route["properties"]["follows_streets"]
    assert pytest.approx(at(5, 0)[::-1], abs=1e-6) in [tuple(p) for p in route["geometry"]["coordinates"]]
