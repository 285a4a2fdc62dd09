import csv

import pytest
from playwright.sync_api import expect

from tests.reference import shared

pytestmark = pytest.mark.no_charts

VIEW = "[map.getCenter().lat.toFixed(4), map.getCenter().lng.toFixed(4), map.getZoom()]"


def test_from_a_planners_files_to_a_plan(serve, visit):
    tab = visit(serve().url + "/scenarios")
    tab.press("Start an empty scenario")
    tab.sees("Add pickups, shelters and a depot")
    tab.go("Import")
    tab.upload("A spreadsheet or map file", shared("planner-files/kmc_32_wards.geojson"))
    tab.toggle("Positions and numbers are in two files")
    tab.upload("The second file", shared("planner-files/kmc_ward_population_2021.csv"))
    tab.sees("Read 32 pickups")
    tab.fill("Share to evacuate (%)", 0.2)
    tab.press("Add to the scenario")
    tab.sees("Imported 32 pickups")
    tab.go("Import")
    tab.press("Shelters")
    tab.upload("A spreadsheet or map file", shared("planner-files/iom_83_open_spaces.csv"))
    tab.press("Add to the scenario")
    tab.press("Add depot")
    tab.click_at((27.7035, 85.3164))
    tab.fill("Buses", 400)
    tab.go("Streets")
    tab.upload("Or load a street file", shared("streets/kathmandu.osm.bz2"))
    tab.sees("Beyond the street map: D1 Adarsha Azad")
    tab.page.get_by_role("button", name="Leave out the").click()
    expect(tab.page.get_by_text("Beyond the street map:")).to_have_count(0)
    tab.go("Plan")
    tab.press("Plan now")
    tab.sees("Evacuation time")
    tab.press("Export")
    trips = list(csv.DictReader(tab.download("Trips (CSV)").decode("utf-8-sig").splitlines()))
    assert len({trip["pickup"] for trip in trips}) == 32
    assert abs(sum(int(trip["people"]) for trip in trips) - 0.002 * 862_400) <= 32
    assert trips[0]["times"].startswith("Street times at 15 km/h")

    tab.page.keyboard.press("Escape")
    tab.fill("Buses", 80)
    tab.sees("The plan is out of date")
    expect(tab.map.locator(".route")).to_have_count(0)


def test_a_long_swapped_list_is_asked_about_and_cut_to_the_view(serve, visit):
    tab = visit(serve().url + "/import")
    tab.press("Shelters")
    tab.upload("A spreadsheet or map file", shared("planner-files/sweden_shelters.csv"))
    tab.page.get_by_test_id("stRadio").get_by_text("Swap", exact=False).first.click()
    tab.sees("That is too many")
    tab.map.locator("canvas").first.wait_for()
    tab.look_at((59.36, 18.0), 15)
    tab.map.get_by_role("button", name="Keep only those in view").click()
    tab.sees("beyond the chosen area")
    tab.press("Replace the shelters")
    tab.sees("Undo takes this step back")
    tab.press("Undo")
    expect(tab.headline).to_have_text("29 min")


def test_a_grid_is_proposed_rows_are_chosen_and_a_second_import_updates(serve, visit, tmp_path):
    def bring(capacity):
        rows = (
            f"Gym,North,{capacity},3065000,333600\nHall,North,70,3065500,333900\nShed,South,9,3064000,333900"
        )
        (tmp_path / "grid.csv").write_text(f"name,district,capacity,N,E\n{rows}")
        tab.upload("A spreadsheet or map file", tmp_path / "grid.csv")
        tab.page.get_by_text("WGS 84 / UTM zone 45N").click()
        tab.sees("Read 3 shelters")

    tab = visit(serve().url + "/tables")
    tab.page.get_by_role("tab", name="Shelters").click()
    tab.sees("Download the shelters")
    tab.press("Import from a file")
    bring(500)
    tab.fill("Untick rows below, or keep only those that contain", "north")
    tab.sees("2 chosen, with 570 places")
    tab.page.get_by_test_id("stDataFrame").first.click(position={"x": 16, "y": 85})
    tab.sees("1 chosen, with 500 places")
    tab.press("Add to the scenario")
    tab.sees("18,500 places")

    tab.go("Import")
    bring(600)
    tab.sees("The scenario has 1 of them already: Gym")
    tab.press("Update 1 and add 2")
    tab.go("Tables")
    tab.sees("18,679 places")

    tab.go("Import")
    tab.press("Buses")
    (tmp_path / "mixed.csv").write_text("laji,seats\nRatikka,60\nRatikka,60\nBussi,30")
    tab.upload("A spreadsheet or map file", tmp_path / "mixed.csv")
    tab.sees("with 150 seats")
    tab.toggle("Ratikka (2 rows)")
    tab.sees("with 30 seats")
    tab.press("Go on with these")
    tab.sees("Read 1 bus")
    (tmp_path / "fleet.csv").write_bytes(tab.download("Template"))
    tab.upload("A spreadsheet or map file", tmp_path / "fleet.csv")
    tab.sees("It removes")
    tab.press("Use as the fleet")
    tab.sees("Imported 15 buses in 2 groups")

    tab.go("Import")
    tab.press("Homes")
    (tmp_path / "homes.csv").write_bytes(tab.download("Template"))
    tab.upload("A spreadsheet or map file", tmp_path / "homes.csv")
    tab.press("Add to the scenario")
    tab.press("Place them in turn")
    tab.click_at((27.7075, 85.3135))
    tab.press("Done")
    expect(tab.page.get_by_text("without a place on the map")).to_have_count(0)
    tab.sees("No vehicle suits 1 home yet (needs: stretcher)")
    tab.press("Add vans")
    expect(tab.page.get_by_text("No vehicle suits")).to_have_count(0)
