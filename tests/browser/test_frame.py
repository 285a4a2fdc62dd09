"""What surrounds the pages: the first screen, Back, a restart, a phone, and failures."""

import json

import pytest
from playwright.sync_api import expect

from tests.browser.driver import ROOT

pytestmark = pytest.mark.no_charts


def test_first_screen_back_restart_and_recent_work(serve, visit, home):
    server = serve()
    tab = visit(server.url, size=(375, 667))
    tab.sees("busevac plans how buses")
    expect(tab.headline).to_be_in_viewport()
    for tool in tab.page.locator(".st-key-tools button:visible").all():
        box = tool.bounding_box()
        assert 0 <= box["x"] <= 375 - box["width"]

    tab.page.get_by_test_id("stExpandSidebarButton").click()
    tab.page.get_by_test_id("stSidebar").get_by_role("link", name="Plan", exact=True).click()
    expect(tab.page.get_by_test_id("stSidebar")).to_have_attribute("data-collapsed", "true")

    tab.page.set_viewport_size({"width": 1366, "height": 768})
    tab.go("Stops")
    tab.fill("Boarding (min)", 2)  # the first edit puts the work into the address
    tab.page.get_by_role("button", name="Scenarios").press("Enter")
    tab.page.get_by_role("dialog").get_by_label("Name").wait_for()
    tab.idle()
    for key in ("Tab",) * 5 + ("Enter",):  # past the name, Save and both downloads
        tab.page.keyboard.press(key)
    tab.sees("Start an empty scenario")
    for earlier in ("How long a bus stands", "Click a cell", "Buses available"):
        tab.page.go_back()
        tab.sees(earlier)
    expect(tab.page.get_by_text("busevac plans how buses")).to_have_count(0)

    tab.go("Scenarios")
    tab.press("Start an empty scenario")
    tab.sees("Draw a zone")
    tab.go("Scenarios")
    tab.press("Open")
    tab.sees("Buses available")
    assert len(list(home.glob("work/*.json"))) == 2
    tab.go("Scenarios")
    tab.press("Clear recent work")
    tab.press("Delete the rest")
    assert len(list(home.glob("work/*.json"))) == 1

    field = tab.page.locator('[class*="st-key-setting_name"][data-stale="false"]').first
    before = field.get_attribute("class")
    server.kill()
    server.start()
    expect(field).not_to_have_class(before)  # the new server has drawn the page, unasked
    tab.idle()
    assert json.loads(tab.download("Scenario alone"))["board_min"] == 2


def test_every_failure_gets_plain_words(capfd, serve, visit):
    tab = visit(serve(cold=True, PYTHONPATH=ROOT / "tests" / "browser" / "sabotage").url + "/questions")
    message = tab.page.get_by_text("Your work is safe")
    for part in ("a callback", "a fragment", "the frame"):
        tab.page.get_by_role("button", name=f"Fail in {part}").click()
        expect(message).to_have_count(1)
        tab.sees("Kathmandu old city")
        expect(tab.page.get_by_test_id("stException")).to_have_count(0)
        assert "ZeroDivisionError" in "".join(capfd.readouterr())
        tab.page.reload()
