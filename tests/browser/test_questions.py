import io
import re

from pypdf import PdfReader

from busevac import council_brief
from busevac.model import edits
from busevac.model.validation import revised
from busevac.simulation import sumo
from busevac.storage import store
from tests.reference import unavailable


def test_questions(tab):
    tab.go("Scenarios")
    tab.press("Save")
    tab.go("Plan")
    tab.press("100")
    tab.go("Questions")
    tab.press("What holds the plan back?")
    tab.fill("Try adding (%)", 50)
    tab.press("Advanced")
    tab.fill("Seconds to search", 4)
    tab.page.keyboard.press("Escape")
    tab.press("Find out")
    tab.sees("The most helpful addition is")
    tab.sees("buses stand at")
    tab.page.reload()
    tab.press("What holds the plan back?")
    tab.sees("The most helpful addition is")
    tab.go("Compare")
    tab.press("Compare")
    tab.sees("sooner than “The scenario that is open”")


def test_the_brief_holds_the_answers_on_screen_which_outlast_a_restart(serve, visit, town):
    store.save(store.work_path(), town, replacing=None)
    tab = visit((server := serve()).url + "/questions")
    tab.press("How many buses must we contract?")
    tab.fill("Finish within (min)", 9)
    tab.press("Find out")
    tab.sees("Contract 3 buses")
    tab.press("Prepare the council's brief")
    tab.sees("Two pages to print")
    server.kill()
    server.start()
    tab.page.reload()
    tab.sees("Stock School and Park")
    assert "Contract 3 buses" in tab.download("Brief for the council").decode()
    tab.press("Plan with at most 2 shelters")
    tab.go("Questions")
    tab.sees("Stock School and Park")


def test_a_crowded_brief_is_two_pages_with_nothing_cut_off(browser, town):
    long = "Of the Upper and Lower Riverside by the Old Weir " * 2
    wards = [(f"Ward {number} {long[:60]}", 4) for number in range(1, 33)]
    count = {"source": long, "people": 128, "homes": "10.0 20.0 128;", "wards": wards, "covered_percent": 90}
    zone = {"parts": [[[(9.99, 19.99), (10.01, 19.99), (10, 20.01)]]], "count": count}
    names = {site: f"{site} {long}" for site in town.sites}
    scenario = revised(
        edits.change_site(town, "D2", capacity=20), name=long * 3, zone=zone, short_names=names
    )
    page = browser.new_page()
    page.set_content(council_brief(scenario).html())
    for paper in ("A4", "Letter"):
        first, second = (each.extract_text() for each in PdfReader(io.BytesIO(page.pdf(format=paper))).pages)
        assert len(re.findall(r"Ward \d+", first)) == 32
        assert "not measured on the street" in " ".join(second.split())
    assert page.evaluate(
        "[...document.querySelectorAll('.page')].every(p => p.scrollHeight <= p.clientHeight)"
    )
    page.close()


def test_the_traffic_test(tab):
    if not sumo.installed():
        unavailable("needs SUMO: install the extra busevac[simulate]")
    tab.sees("The crowd is largest at the start")
    tab.go("Traffic test")
    tab.sees("Other traffic is not simulated")
    tab.press("Test it in traffic")
    tab.sees("later than planned")
    tab.sees("Pulling out of Old Bus Park")
    assert b'"simulated_min"' in tab.download("Save the results")
