import csv

import pytest
from playwright.sync_api import expect

VIEW = "[map.getCenter().lat.toFixed(4), map.getCenter().lng.toFixed(4), map.getZoom()]"


@pytest.mark.no_charts
def test_raise_people_undo_redo_and_survive_a_killed_server(tab, server):
    tab.look_at((27.702, 85.314), 14)
    first, view = tab.minutes(), tab.in_map(VIEW)
    tab.click_site("S1")
    tab.fill("People", 6000)
    tab.sees("16,000")
    longer = tab.minutes()
    assert longer > first
    tab.press("Undo")
    expect(tab.headline).to_have_text(f"{first} min")
    expect(tab.page.get_by_label("People", exact=True)).to_have_value("2836")
    tab.press("Redo")
    expect(tab.headline).to_have_text(f"{longer} min")
    assert tab.in_map(VIEW) == view

    server.kill()
    server.start()
    tab.page.reload()
    tab.sees("16,000")


@pytest.mark.no_charts
def test_add_move_switch_off_and_remove_a_shelter(tab):
    tab.press("Add shelter")
    tab.click_at((27.705, 85.328))
    new = tab.map.locator('.site[data-site="D6"]')
    new.hover()
    tab.map.get_by_text("of 1,000 places used").wait_for()
    assert tab.in_map("busevac.scene.sites.at(-1).fill") > 0
    tab.press("Move")
    tab.click_at((27.715, 85.335))
    tab.toggle("In use")
    expect(new.locator(".off")).to_be_visible()
    assert tab.in_map("busevac.scene.sites.at(-1).at[0]") > 27.714
    tab.press("Remove")
    expect(new).to_have_count(0)


def test_names_stay_as_typed(tab):
    names = {"D1": "सुन्धारा", "D2": "=1+1", "D3": "<b>x</b>", "D4": "{{ 7*7 }}", "D5": "St Mary`s ${x}"}
    tab.press("60 %")  # so that every shelter is needed
    for site, name in names.items():
        tab.click_site(site)
        tab.fill("Name of the shelter", name)
        expect(tab.map.locator(f'.site[data-site="{site}"]')).to_have_text(name)
        expect(tab.page.locator(".st-key-fill .ytick").get_by_text(name, exact=True)).to_be_attached()
        tab.map.locator(f'.site[data-site="{site}"]').hover()
        expect(tab.map.locator(".leaflet-tooltip strong").last).to_have_text(name)

    tab.press("Export")
    trips = csv.DictReader(tab.download("Trips (CSV)").decode("utf-8-sig").splitlines())
    assert {trip["shelter_name"] for trip in trips} == {*names.values(), "'=1+1"} - {"=1+1"}
    tab.page.keyboard.press("Escape")
    briefing = tab.issue().decode()

    tab.go("Questions")
    tab.press("What holds the plan back?")
    tab.press("Advanced")
    tab.fill("Seconds to search", 1)
    tab.page.keyboard.press("Escape")
    tab.press("Find out")
    for name in names.values():
        expect(tab.page.locator(".st-key-pile_ups .ytick").get_by_text(name, exact=True)).to_be_attached()
    tab.go("Scenarios")
    tab.fill("Name", names["D5"])
    tab.press("Save")
    tab.sees(f"Saved “{names['D5']}”")

    tab.page.set_content(briefing)
    assert {f"Shelter: {name}" for name in names.values()} <= set(
        tab.page.locator(".owner").all_text_contents()
    )
