import json
import re
import shutil

import pytest
from playwright.sync_api import expect

from busevac import load_streets, load_zone, propose_pickups
from busevac.model import edits
from busevac.model.assumptions import new_scenario
from busevac.storage import store
from busevac.workbench.zone_requests import Work
from busevac.zones.outline import adjusted
from tests.reference import shared
from tests.zones.making import write_grid

pytestmark = pytest.mark.no_charts

CORNERS = [(27.6985, 85.303), (27.6985, 85.3128), (27.709, 85.315), (27.715, 85.3085)]


def figure(tab, name):
    return int(tab.page.locator(".figures div", has_text=name).locator("dd").inner_text().replace(",", ""))


def click(tab, hint, *positions):
    """Once the map asks for it."""
    expect(tab.map.get_by_text(hint)).to_be_visible()
    for position in positions:
        tab.click_at(position, wait=False)
    tab.idle()


def test_from_an_empty_scenario_to_a_plan(serve, visit, home, tmp_path):
    def work():
        return json.loads((home / "work" / f"{tab.page.url.split('work=')[1][:12]}.json").read_text("utf-8"))

    def people():
        return {pickup["id"]: pickup["people"] for pickup in work()["pickups"]}

    server = serve()
    tab = visit(server.url)
    tab.sees("Evacuation time")
    tab.idle()
    tab.press("Draw a zone")
    tab.map.get_by_role("combobox").fill("kathmand")
    tab.map.get_by_role("option", name="Town").first.click()
    assert tab.in_map("map.getZoom() == 13 && map.getBounds().contains(argument)", CORNERS[2])
    tab.upload("street file", shared("streets/kathmandu.osm.bz2"))
    tab.sees("is kept for use without internet")
    wards = shutil.copy(shared("population/valley_wards_census2021.geojson"), tmp_path / "wards.geojson")
    tab.upload("Population file", wards)
    tab.fill("Need a bus (%)", 5)
    tab.sees("ready to count")

    tab.look_at(CORNERS[2], 14)
    tab.press("Choose wards")
    click(tab, "Click a ward", (27.7015, 85.3105))
    tab.sees("Counted by wards.geojson")
    tab.idle()
    assert figure(tab, "Live here") == 5526
    click(tab, "Click a ward", (27.7015, 85.3105))
    expect(tab.page.get_by_text("Counted by wards.geojson")).to_have_count(0)
    tab.idle()
    tab.look_at(CORNERS[2], 14)
    tab.press("Draw outline")
    click(tab, "Click the corners", *CORNERS)
    tab.map.get_by_role("button", name="Finish the zone").click()
    tab.sees("Counted by wards.geojson")
    tab.idle()
    proposed, riders = people(), figure(tab, "By bus")
    assert sum(proposed.values()) == riders == int(figure(tab, "Live here") / 20 + 0.5) > 2000
    tab.press("Undo")
    assert not people()
    assert "zone" not in work()
    tab.press("Redo")

    tab.choose("Change a pickup", "Z2")
    tab.press("Remove")
    assert people().keys() == proposed.keys() - {"Z2"}
    assert sum(people().values()) == riders
    tab.press("Add pickup")
    click(tab, "where the pickup is", (27.7060, 85.3100))
    assert sum(people().values()) == riders > (added := people()["Z2"]) > 0
    tab.press("Move")
    click(tab, "new place", (27.7010, 85.3050))
    assert sum(people().values()) == riders > people()["Z2"] != added
    tab.press("Done")
    assert tab.download("Map for residents").count(b"<h1>Your bus") == len(proposed)

    (shelters := tmp_path / "shelters.csv").write_text(
        "name,capacity,lat,lon\nTundikhel,9000,27.7025,85.3152\nDurbar Square,9000,27.7043,85.3072\n"
    )
    tab.press("Import shelters")
    tab.upload("A spreadsheet or map file", shelters)
    tab.press("Add to the scenario")
    tab.sees("Nobody is sent to shelters in the zone: Durbar Square.")
    tab.press("Allow Durbar Square")
    click(tab, "where the buses start", (27.7035, 85.3164))
    tab.fill("Buses", 60)
    tab.press("Done")
    expect(tab.headline).to_be_visible()
    assert [shelter.get("safe_in_zone") for shelter in work()["shelters"]] == [None, True]
    tab.press("See the plan")
    expect(tab.headline).to_be_visible()

    wards.unlink()
    tab.page.close()
    server.kill()
    tab = visit(serve().url + "/zone")
    tab.sees("Counted by wards.geojson")
    tab.press("Draw circle")
    click(tab, "Click the centre", (27.7045, 85.3080), (27.7045, 85.3110))
    expect(tab.page.locator(".figures div", has_text="By bus").locator("dd")).not_to_have_text(f"{riders:,}")
    assert 0 < sum(people().values()) == figure(tab, "By bus") < riders


def test_a_second_reading_of_one_file_replaces_the_first(serve, visit, tmp_path):
    grid = write_grid(tmp_path / "town.tif", [[700, 77]], (133.531, 33.561), 0.001)
    (aux := tmp_path / "town.tif.aux.xml").write_text('<PAMRasterBand band="1"><NoDataValue>77</NoDataValue>')
    store.save(store.work_path(), new_scenario(), replacing=None)
    tab = visit(serve().url + "/zone")
    tab.upload("street file", shared("failing/zones/streets.osm"))
    tab.upload("Population file", grid)
    tab.upload("Or load its outline", shared("failing/zones/zone.geojson"))
    tab.sees("Now it needs the share who need a bus.")
    tab.fill("Need a bus (%)", 100)
    tab.sees("Counted by town.tif")
    assert figure(tab, "Live here") == 777
    tab.upload(".aux.xml", aux)
    expect(tab.page.locator(".figures div", has_text="Live here").locator("dd")).to_have_text("700")
    tab.press("Undo")
    tab.page.get_by_text("2. People").click()
    expect(tab.page.get_by_role("combobox", name="Count by")).to_have_value(re.compile("earlier"))


def test_a_change_that_is_pending_lands_on_any_page_after_a_restart(serve, visit):
    streets = load_streets(shared("failing/zones/streets.osm"))
    zone = load_zone(shared("failing/zones/zone.geojson"))
    scenario = propose_pickups(zone, None, streets, total=1000, share_percent=20).scenario
    store.save(file := store.work_path(), edits.change_site(scenario, "Z1", name="School"), replacing=None)
    Work(file=file, asked=adjusted(scenario.zone, share_percent=50)).save()
    tab = visit(serve().url + "/tables")
    tab.sees("500 people")
    expect(tab.page.get_by_label("Name of School")).to_have_value("School")
    tab.press("Undo")
    tab.sees("200 people")
