import json

from playwright.sync_api import expect


def test_real_stops_then_wheelchair_users_from_a_partial_plan_to_a_whole_one(serve, visit, home):
    def saved():
        return json.loads(next(home.glob("work/*.json")).read_text("utf-8"))

    tab = visit(serve().url)
    expect(tab.headline).to_have_text("29 min")
    tab.sees("It may take longer on the street")
    tab.press("Allow for real stops")
    expect(tab.headline).to_have_text("53 min")
    expect(tab.page.get_by_role("button", name="Allow for real stops")).to_have_count(0)
    tab.toggle("Realistic stops")
    expect(tab.headline).to_have_text("29 min")

    tab.choose("Change a site", "Sundhara")
    tab.fill("Bays", 4)
    expect(tab.page.get_by_text("bays do nothing")).to_be_attached()  # among the finding's details
    tab.fill("Bays", "")
    assert saved()["pickups"][0].get("bays") is None
    tab.toggle("Needs, deadline and arrivals")
    tab.press("Split off those who need more")
    tab.press("Split them off")
    tab.page.keyboard.press("Escape")
    tab.sees("Partial plan")
    tab.sees("10 stay at Sundhara (wheelchair)")
    expect(tab.headline).to_have_count(0)

    tab.press("Done")
    tab.choose("Change a site", "Old Bus Park")
    tab.choose("Add vehicles", "Vans with a lift")
    tab.press("Done")
    tab.choose("Change a site", "Balaju")
    tab.choose("Suits people who need", "wheelchair")
    tab.page.keyboard.press("Escape")
    assert tab.minutes() > 40  # 20 minutes to load a van, and 20 to unload it

    tab.go("Stops")
    tab.toggle("Evenly, within some minutes")
    tab.fill("Within (min)", 45)
    tab.fill("Bays at every shelter", 2)
    tab.press("Work out the times")
    expect(tab.page.get_by_label("Bays at every shelter", exact=True)).to_have_value("2")
    work = saved()
    assert work["arrivals"] == [[0, 0], [45, 100]]
    assert {shelter["bays"] for shelter in work["shelters"]} == {2}
    assert (work["board_min"], work["fleet"][1]["board_min"]) == (5, 20)
