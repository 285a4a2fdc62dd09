import json

import pytest
import shapely

from busevac import load_scenario

pytestmark = pytest.mark.no_charts

MIDDLE = (27.705, 85.31)
_IS_RED = """(() => {
    const [minute, at] = argument, { hazard } = busevac.playback, { x, y } = map.latLngToContainerPoint(at);
    busevac.playback.show(minute);
    return hazard.pen.getImageData(x, y, 1, 1).data[3] > 0;
})()"""


def test_a_forecast_is_previewed_taken_added_to_and_undone(server, visit, home, tmp_path):
    area = shapely.Point(MIDDLE[::-1]).buffer(0.003).__geo_interface__
    (flood := tmp_path / "flood.json").write_text(json.dumps({"geometry": area, "properties": {"time": 5}}))
    tab = visit(f"{server.url}/hazard")
    tab.upload("Load a forecast", flood)
    tab.toggle("Hours: the last arrival is after 5 hours")
    tab.sees("First arrival: minute 300")
    tab.fill("When in the forecast does the evacuation start?", 60)
    tab.press("Use this forecast")
    assert [tab.in_map(_IS_RED, [minute, MIDDLE]) for minute in (239, 240, 0)] == [False, True, False]

    tab.press("Draw circle")
    tab.click_at((27.70, 85.30), wait=False)
    tab.click_at((27.70, 85.305))
    tab.fill("It is reached at (minute)", 90)
    tab.sees("It arrives at minute 90, and spreads until minute 240.")
    tab.press("Undo")
    tab.sees("It arrives at minute 240.")

    tab.go("Streets")
    tab.toggle("Traffic slows the buses for a time")
    tab.fill("From minute of a new row", 20)
    tab.fill("Percent of usual speed of row 1", 50)
    assert any(load_scenario(work).traffic == ((20, 50),) for work in home.glob("work/*.json"))
