import csv

from playwright.sync_api import expect


def cell(tab, label):
    return tab.page.get_by_label(label, exact=True)


def type_down(tab, label, *texts):
    """With no pause for the server."""
    cell(tab, label).click()
    tab.page.keyboard.type("".join(f"{text}\n" for text in texts))


def paste(tab, label, text):
    tab.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    tab.page.evaluate("text => navigator.clipboard.writeText(text)", text)
    cell(tab, label).click()
    tab.page.keyboard.press("Control+v")


def saved(tab, kinds, field):
    tab.idle()
    return [
        row[field] for row in csv.DictReader(tab.download(f"the {kinds}").decode("utf-8-sig").splitlines())
    ]


def test_typing_and_pasting_as_in_a_spreadsheet(serve, visit):
    tab = visit(serve().url + "/tables")
    people = tab.page.get_by_label("People of")
    first, third = (people.nth(k).get_attribute("aria-label") for k in (0, 2))

    type_down(tab, first, 500, "1,300", -5, "१२००", 700, 800)
    tab.sees(f"{third}: It cannot be -5")
    expect(people.nth(5)).to_have_value("800")
    tab.sees("Everything else is")
    type_down(tab, third, 900)
    tab.sees("5,400 people")
    expect(tab.page.get_by_text("Not saved")).to_have_count(0)

    # A long column adds rows, and the table stays where the planner is.
    paste(tab, first, "".join(f"{k}\r\n" if k != 2 else "many\r\n" for k in range(1, 61)))
    tab.sees("“many” is not a number")
    type_down(tab, "People of S50", 1000, 2000)
    tab.sees(f"{sum(range(61)) - 2 + 1300 - 50 - 51 + 3000:,} people")
    expect(cell(tab, "People of S52")).to_be_focused()
    expect(cell(tab, "People of S52")).to_be_in_viewport()

    # Leaving at once loses nothing, though a red cell is still there.
    cell(tab, "People of S52").fill("3000")
    tab.go("Scenarios")
    tab.go("Tables")
    assert saved(tab, "pickups", "people")[49:53] == ["1000", "2000", "3000", "53"]
    tab.press("Undo")
    expect(cell(tab, "People of S52")).to_have_value("52")

    tab.page.get_by_role("tab", name="Shelters").click()
    paste(tab, "Name of a new row", "<b>Hall</b>\t1 200\t\tno\t2\tWheelchair; beds\t27.7\t85.3\n")
    expect(cell(tab, "Offers of <b>Hall</b>")).to_have_value("wheelchair, beds")
    cell(tab, "In use of <b>Hall</b>").click()
    cell(tab, "Name of a new row").click()
    for text in ("School", "300", "", "", "", "", "27.71"):
        tab.page.keyboard.type(text)
        tab.page.keyboard.press("Tab")
    tab.page.keyboard.type("85.31\n")
    expect(cell(tab, "Name of a new row")).to_be_focused()
    expect(cell(tab, "Latitude of School")).to_have_value("27.710000")
    assert saved(tab, "shelters", "open")[-2:] == ["yes", "yes"]
    cell(tab, "Remove <b>Hall</b>").click()
    expect(cell(tab, "Capacity of <b>Hall</b>")).to_have_count(0)
    assert saved(tab, "shelters", "capacity")[5:] == ["300"]

    # Each share is above the next one until the whole column is typed.
    tab.go("Stops")
    tab.toggle("As in a table")
    type_down(tab, "Percent there of row 2", 60, 70, 90, 98, 99)
    tab.idle()
    expect(cell(tab, "Percent there of row 2")).to_have_value("60")
    expect(cell(tab, "Percent there of row 6")).to_have_value("99")
    expect(tab.page.get_by_text("Not saved")).to_have_count(0)
