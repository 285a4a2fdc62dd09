"""For a long walk: WALK_STEPS=1000 WALK_SEED=7 pytest tests/browser/test_walk.py -s"""

import os

from playwright.sync_api import expect

from tests.browser.walker import Walker
from tests.reference import shared

STEPS, SEED = int(os.environ.get("WALK_STEPS", 20)), int(os.environ.get("WALK_SEED", 1))
CHANGES, SECONDS = (6, 6) if STEPS >= 100 else (2, 2)  # of solver, and for each search
FILES = (
    "scenarios/example.json",
    "stops/6-bays.json",
    "population/old_city_zone.geojson",
    "population/valley_wards_census2021.geojson",
    "planner-files/kmc_ward_population_2021.csv",
    "case-study/places.csv",
)


def switch_solvers(tab):
    """A search that runs out redraws the page while the browser still holds the last solver's parts."""
    tab.press("60")  # seats: a case that neither of the study's solvers can prove
    tab.press("100")
    for change in range(CHANGES):
        tab.press("Options")
        tab.search_for(SECONDS)
        tab.fill("Random seed", change + 1)
        tab.page.get_by_text(["The study's branch and bound", "The study's tabu search"][change % 2]).click()
        tab.sees(["Which bus gets the next trip", "The plan to start from"][change % 2])
        tab.page.keyboard.press("Escape")
        expect(tab.page.get_by_text("Stop and keep the best plan")).to_have_count(0)
        tab.headline.wait_for()
        tab.idle()
    tab.go("Questions")
    tab.go("Plan")


def test_a_random_walk_meets_no_fault_and_loses_no_edit(capfd, tab, home):
    walker = Walker(tab, home, SEED, [shared(name) for name in FILES])
    try:
        switch_solvers(tab)
        walker.walk(STEPS)
        tab.idle()
    finally:
        log = capfd.readouterr().err
        print(log, *walker.trail, f"{len(walker.worked)} kinds of control and page were worked", sep="\n")
    assert "Traceback" not in log
