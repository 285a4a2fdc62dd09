import shutil

import pytest

from busevac import load_scenario, load_streets
from busevac.storage import store
from tests.streets.maps import block, errand, osm

pytestmark = pytest.mark.no_charts


def test_a_scenario_keeps_its_streets_on_another_computer(serve, visit, home, tmp_path):
    """The direct street is one-way, so the bus takes the ring, which no straight line knows of."""
    (tmp_path / "town.osm").write_bytes(osm(*block(oneway="-1")))
    streets = load_streets(tmp_path / "town.osm")
    store.save(work := store.work_path(), errand(), replacing=None)
    server = serve()
    tab = visit(server.url)
    tab.sees("Street times")
    tab.idle()
    assert (tab.minutes(), load_scenario(work).street_map.key) == (22, streets.key)
    assert tab.page.get_by_role("button", name="Undo").is_disabled()

    tab.go("Scenarios")
    tab.page.get_by_label("Name", exact=True).fill("Just typed")
    with tab.page.expect_download() as download:
        tab.page.get_by_test_id("stDownloadButton").get_by_role("button", name="Download").first.click()
    assert download.value.suggested_filename == "Just-typed.busevac-pack"
    download.value.save_as(tmp_path / "pack")

    for folder in ("streets", "plans"):
        shutil.rmtree(home / folder)
    tab.go("Plan")
    tab.sees("not on this computer")
    assert not tab.headline.count()
    tab.press("Load a street file")
    tab.press("Go on with straight-line estimates")
    tab.sees("In use: Straight-line estimate")

    tab.go("Scenarios")
    tab.upload("Open a scenario file", tmp_path / "pack")
    tab.sees("Opened “Just typed”")
    tab.sees("Street times")
    assert tab.minutes() == 22
