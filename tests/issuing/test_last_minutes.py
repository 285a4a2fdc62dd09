"""Ahead of a hazard, paper says how long each drive and each pickup holds."""

from busevac.issuing.handing_out import printed
from busevac.model.validation import revised
from tests.issuing.reading import planned, sheets
from tests.streets.test_hazard_routes import DIRECT, RING, crowd, fire
from tests.streets.test_hazard_routes import town as town


def test_each_drive_has_its_route_and_its_last_time(town):
    plan = planned(crowd(20, fire((30, DIRECT), (70, RING))), town, time_limit=2)
    sheet = sheets(plan)["Driver of bus F-001"]
    assert "08:00 never after 08:18" in sheet and "08:24 never after 08:48" in sheet
    assert sheet.count("Market to School") == 2 and "Ring" in sheet
    assert "The times keep 20 m and 0 min from the forecast danger." in sheet
    [notice] = sheets(plan, "notices").values()
    assert "After 08:48 no bus can get out from here." in notice
    assert "After 08:48" in printed(plan, "txt").decode()
    assert "within 20 m of it" in sheets(plan, "summary")["Summary"]


def test_those_whom_no_bus_fetches_are_told_the_last_time_too(town):
    scenario = crowd(10, fire((30, DIRECT), (30, RING)))
    late = revised(scenario, fleet=[dict(scenario.fleet[0]) | {"ready_min": 25}])
    plan = planned(late, town, partial=True, time_limit=2)
    for text in (*sheets(plan, "notices").values(), printed(plan, "txt").decode()):
        assert "No bus will call at Market. After 08:18 no bus can get out from here." in text
