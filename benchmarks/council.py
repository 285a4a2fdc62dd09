"""The answers for a council, on six river wards: `python -m benchmarks.council [NAME ...]`."""

import io
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from itertools import combinations
from pathlib import Path

from playwright.sync_api import sync_playwright
from pypdf import PdfReader

from benchmarks.simulation import CASES, PLANNING_S
from busevac import (
    Plan,
    Scenario,
    choose_shelters,
    how_sure,
    load_scenario,
    load_streets,
    simulate,
    size_fleet,
    solve,
    travel_times,
    weak_roads,
)
from busevac.model.validation import revised
from busevac.streets.travel import Travel
from tests.browser.driver import launch
from tests.reference import SHARED

CHOICE_S = 1  # for each choice of shelters that is tried in turn


def brief() -> None:
    """The whole command, on a computer that has not yet read the streets. The target is 180 s."""
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        report, started = Path(folder) / "brief.html", time.perf_counter()
        command = [sys.executable, "-m", "busevac", "brief", SHARED / "scenarios" / "river-wards.json"]
        command += ["--streets", SHARED / "streets" / "kathmandu.osm.bz2", "--report", report, "--json"]
        figures = json.loads(subprocess.check_output(command, env=os.environ | {"BUSEVAC_HOME": folder}))
        print(f"The brief took {time.perf_counter() - started:.0f} s.", json.dumps(figures, indent=1))
        page = launch(playwright).new_page()
        page.goto(report.as_uri())
        for paper in ("A4", "Letter"):
            print(f"{paper}: {len(PdfReader(io.BytesIO(page.pdf(format=paper))).pages)} pages")


def _planned_on_streets(case: str) -> tuple[Plan, Scenario, Travel]:
    scenario = load_scenario(SHARED / f"{case}.json")
    travel = travel_times(scenario, load_streets(SHARED / "streets" / "kathmandu.osm.bz2"))
    return solve(scenario, travel, time_limit=PLANNING_S), scenario, travel


def shelters() -> None:
    """The target is 60 s, and no answer worse than a choice among the ten nearest shelters."""
    plan, scenario, travel = _planned_on_streets("scenarios/river-wards")
    started, found = time.perf_counter(), choose_shelters(plan, scenario, travel)
    print(f"The shelters took {time.perf_counter() - started:.0f} s.", found.recommendation)
    nearest = sorted(
        scenario.usable_shelters,
        key=lambda shelter: sum(travel.minutes[p.id].get(shelter.id, math.inf) for p in scenario.pickups),
    )[:10]
    for choice in found.choices:
        tried = [
            solve(revised(scenario, shelters=chosen), travel, time_limit=CHOICE_S).evacuation_min
            for chosen in combinations(nearest, choice.most or len(nearest))
            if sum(shelter.capacity for shelter in chosen) >= scenario.people
        ]
        best = min(tried, default=None)
        print(f"{choice.label}: {choice.outcome}. The best of {len(tried)} choices: {best}", flush=True)


def buses() -> None:
    planned, started = _planned_on_streets("scenarios/river-wards"), time.perf_counter()
    found = size_fleet(*planned)
    print(f"The buses took {time.perf_counter() - started:.0f} s.", found.recommendation)


def roads() -> None:
    """It has 50 s."""
    planned, started = _planned_on_streets("scenarios/river-wards"), time.perf_counter()
    found = weak_roads(*planned)
    print(f"The roads took {time.perf_counter() - started:.0f} s.", found.recommendation, *found.notes)
    print(*(f"{road.name}: {road.loss}" for road in found.roads), sep="\n")


def replays() -> None:
    """The target is 5 s for the river wards. In SUMO all buses come, on time; the city is mesoscopic."""
    print("| Case | Planned | SUMO | Likely | Bad day | Likely, if punctual | Replays | SUMO's buses wait |")
    print("|---|" + "--:|" * 6 + "---|")
    for case in "scenarios/river-wards", *(f"stops/{case}" for case in (*CASES, "city")):
        plan, scenario, travel = _planned_on_streets(case)
        started, sure = time.perf_counter(), how_sure(plan, scenario, travel)
        took = f"{sure.days} in {time.perf_counter() - started:.1f} s"
        punctual = scenario.spread.with_figures({"late_percent": 0, "absent_percent": 0})
        on_time = how_sure(plan, scenario.model_copy(update={"spread": punctual}), travel)
        sumo = simulate(plan, scenario, travel, mesoscopic=case == "stops/city")
        waits = ", ".join(f"{each.place} ({each.bus_min:.0f} min)" for each in sumo.hold_ups[:2])
        times = plan.evacuation_min, sumo.simulated_min, sure.likely_min, sure.bad_day_min, on_time.likely_min
        print("", case, *times, took, waits, "", sep=" | ", flush=True)


if __name__ == "__main__":
    benchmarks = {each.__name__: each for each in (brief, shelters, buses, roads, replays)}
    for name in sys.argv[1:] or benchmarks:
        benchmarks[name]()
