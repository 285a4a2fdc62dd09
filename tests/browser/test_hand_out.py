import csv
import io
import json
import re
import shutil
from collections import Counter

import pytest
import shapely
from playwright.sync_api import expect
from pypdf import PdfReader

from busevac import load_streets
from busevac.issuing.handing_out import printed
from busevac.model import edits
from tests.issuing.reading import planned, sheets, words
from tests.reference import shared

pytestmark = pytest.mark.no_charts


def test_open_switch_case_and_export(serve, visit, home, street_cache):
    shutil.copytree(street_cache, home)
    tab = visit(serve(BUSEVAC_STREETS=shared("streets/kathmandu.osm.bz2")).url)
    tab.sees("Street times at 15 km/h")
    expect(tab.map.locator(".legend")).to_be_in_viewport(ratio=1)
    tab.press("Play the example")
    expect(tab.map.get_by_role("button", name="Pause")).to_be_visible()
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


def test_issued_sheets_stay_the_same_after_a_kill_a_closure_and_a_move(tab, server, visit, home, tmp_path):
    briefing = tab.issue()
    mark = re.search(rb'class="mark">plan (\w+)', briefing)[1].decode()
    tab.sees(f"Issued as plan {mark}")
    tab.page.close()

    server.kill()
    server.start()
    tab = visit(server.url)
    tab.sees("Street times")
    tab.sees(f"Issued as plan {mark}")
    cut_off_a_pickup_and_export_the_partial_plan(tab)
    tab.sees("PARTIAL: 1,801 left behind")
    tab.choose("Issued plan", mark)
    tab.sees(f"Print plan {mark}")
    assert tab.download("Sheets to print") == briefing
    (tmp_path / "plan.busevac").write_bytes(tab.download("Plan file"))
    tab.page.close()

    server.kill()
    shutil.rmtree(home)  # another computer, which has no streets
    server.start()
    tab = visit(server.url + "/hand-out")
    tab.sees("No plan has been issued yet")
    tab.press("Issue this plan")
    tab.sees("Print plan")
    tab.upload("Open an issued plan", tmp_path / "plan.busevac")
    tab.sees(f"Print plan {mark}")
    assert tab.download("Sheets to print") == briefing
    tab.choose("What to print", "One driver")
    expect(tab.page.frame_locator("iframe").get_by_text("Driver of bus F1-001")).to_be_visible()
    [sheet] = re.findall(b"<section.*?</section>", tab.download("Sheets to print"), re.DOTALL)
    assert sheet in briefing
    assert b"<trkpt" in tab.download("Route for a phone")
    tab.fill("Control room's telephone", "01 4200105")
    tab.choose("Language", "Nepali")
    tab.sees("machine-translated")
    assert "नियन्त्रण कक्ष: 01 4200105" in words(tab.download("Sheets to print").decode())
    tab.page.get_by_role("tab", name="Who fetches whom").click()
    tab.fill("Look up", "Atlantis")
    tab.sees(f"Nothing in plan {mark} matches")


def cut_off_a_pickup_and_export_the_partial_plan(tab):
    site = tab.in_map("busevac.scene.sites.find(site => site.label == 'Kesharmahal').at")
    tab.look_at(site, 17)
    tab.press("Close area")
    for north, east in [(-1, -1), (-1, 1), (1, 1), (1, -1)]:
        tab.click_at([site[0] + 0.0008 * north, site[1] + 0.0008 * east], wait=False)
    tab.map.get_by_text("Close this area").click()
    tab.sees("11,035 people are safe")
    tab.press("Export")
    trips = list(csv.DictReader(tab.download("Trips (CSV)").decode("utf-8-sig").splitlines()))
    assert sum(int(trip["people"]) for trip in trips) == 11_035
    assert {trip["partial"] for trip in trips} == {"PARTIAL PLAN: 1,801 people left behind at Kesharmahal"}
    tab.page.keyboard.press("Escape")

    summary = words(tab.issue().decode().partition("</section>")[0])
    assert "Partial plan: 1,801 people are left behind. 1,801 stay at Kesharmahal: no road" in summary


def test_every_printed_page_has_its_mark_owner_number_and_table_header(browser, town, tmp_path):
    crowd = edits.change_site(edits.change_site(town, "S1", people=7_000), "D1", capacity=7_000)
    plan = planned(crowd, time_limit=1)
    page = browser.new_page()
    page.set_content(printed(plan, "html").decode())
    for paper in ("A4", "Letter"):
        texts = [sheet.extract_text() for sheet in PdfReader(io.BytesIO(page.pdf(format=paper))).pages]
        owners = Counter()
        for number, text in enumerate(texts, 1):
            assert f"plan {plan.mark}" in text
            assert f"Page {number} of {len(texts)}" in text
            [owner] = re.findall(r"Summary|Driver of bus \S+|(?:Pickup|Shelter): \w+", text)
            assert re.search("Set off Drive to|People So far Buses|Kind", text) or not re.search(
                r"\d:\d", text
            )
            owners[owner] += 1
        assert list(owners) == list(sheets(plan))
        assert min(owners["Driver of bus F1-001"], owners["Pickup: Market"]) > 1
    page.close()


def test_a_plan_that_cannot_be_stored_is_printed_and_not_called_issued(tab, home):
    (home / "issued").write_text("not a folder")
    tab.press("Export")
    tab.press("Sheets for drivers: Hand out")
    tab.press("Issue this plan")
    tab.sees("cannot be printed again")
    assert b"Driver of bus" in tab.download("Print it all the same")
    tab.sees("No plan has been issued yet")
