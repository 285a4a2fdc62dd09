"""Times the dashboard in Chromium, and the command line on real streets: `python -m benchmarks.dashboard`."""

import argparse
import gzip
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from statistics import median

import psutil
from playwright.sync_api import sync_playwright

from tests.browser.driver import Server, Tab, launch
from tests.overpass import overpass
from tests.reference import SHARED

STREETS = SHARED / "streets" / "kathmandu.osm.bz2"
ANSWER = SHARED / "streets" / "kathmandu_core_overpass.json.gz"
REPEATS = 5


def report(what: str, seconds: list[float]) -> None:
    print(f"| {what} | {median(seconds):.2f} s | {max(seconds):.2f} s |", flush=True)


def timed(action: Callable[[], object]) -> float:
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


def redraw(tab: Tab, action: Callable[[], object]) -> float:
    """From the planner's action until the map has painted a new plan and the page has finished."""
    tab.idle()
    tab.in_map("void (window.before = busevac.scene)")
    frame = next(frame for frame in tab.page.frames if "st_folium" in frame.url)

    def act() -> None:
        action()
        frame.wait_for_function("busevac.scene !== window.before && busevac.scene.routes.length")
        tab.page.wait_for_selector('[data-test-script-state="notRunning"]')
        tab.page.evaluate("new Promise(requestAnimationFrame)")

    return timed(act)


def command_line(home: Path) -> None:
    command = [sys.executable, "-m", "busevac", "solve", SHARED / "scenarios" / "kathmandu-core.json"]
    command += ["--streets", STREETS, "--geojson", home / "plan.geojson"]
    env = os.environ | {"BUSEVAC_HOME": str(home)}
    runs = [
        timed(lambda: subprocess.run(command, env=env, check=True, capture_output=True))
        for _ in range(REPEATS + 1)
    ]
    report("`busevac solve --streets`, first time", runs[:1])
    report("The same, cached", runs[1:])


def first_plan(tab: Tab, server: Server, what: str) -> None:
    """From the moment that the server takes connections, as a browser that it opens would find it."""
    started = time.perf_counter()
    tab.page.goto(server.url)
    tab.headline.wait_for()
    tab.map.locator(".route.loaded").first.wait_for(state="attached")
    report(f"First plan on a new server, {what}", [time.perf_counter() - started])
    if "BUSEVAC_STREETS" in server.env or server.env["BUSEVAC_OVERPASS_URL"] != "off":
        tab.page.get_by_text("Street times").wait_for()
        report("The same, until it follows the streets", [time.perf_counter() - started])


def old_city(tab: Tab) -> None:
    choices = ("60 %", "12 km/h", "100", "60", "4")
    report(
        "A click on a study case",
        [redraw(tab, tab.page.get_by_role("radio", name=c, exact=True).click) for c in choices],
    )
    for _ in choices:
        tab.press("Undo")

    tab.click_site("S1")
    field, seconds = tab.page.get_by_label("People", exact=True), []
    for step in range(1, REPEATS + 1):
        field.fill(str(3000 + 400 * step))
        seconds.append(redraw(tab, lambda: field.press("Enter")))
    report("Changing a pickup's people", seconds)

    tab.press("Close street")
    seconds = []
    for step in range(1, REPEATS + 1):
        points = tab.in_map("busevac.scene.routes.filter(route => route.loaded).at(argument).points", step)
        tab.look_at(spot := points[len(points) // 2], 17)
        seconds.append(redraw(tab, lambda spot=spot: tab.click_at(spot, wait=False)))
    report("Closing a street", seconds)


def whole_city(tab: Tab) -> None:
    tab.go("Scenarios")
    tab.upload("Open a scenario file", SHARED / "scenarios" / "kathmandu-city-60.json")
    tab.sees("517,455")
    tab.map.locator(".route.loaded").first.wait_for(state="attached")
    buses, seconds = tab.page.get_by_role("combobox", name="Follow a bus"), []
    for bus in ("F1-001", "F2-050", "F3-100", "F4-150", "F1-200"):
        buses.fill(bus)
        seconds.append(redraw(tab, tab.page.get_by_role("option", name=bus).click))
    report("517,455 people: following another bus", seconds)
    tab.page.get_by_role("button", name="Clear").first.click()
    tab.idle()
    tab.map.get_by_role("button", name="Play").click()
    tab.in_map(
        "void (window.frames_drawn = 0, (function tick() { frames_drawn++; requestAnimationFrame(tick); })())"
    )
    tab.page.wait_for_timeout(5000)
    print(f"| 517,455 people: playback | {tab.in_map('frames_drawn') / 5:.0f} frames a second | |")
    tab.map.get_by_role("button", name="Pause").click()
    tab.press("Export")
    for name in ("Trips (CSV)", "GeoJSON"):
        report(f"517,455 people: download of {name}", [timed(lambda name=name: tab.download(name))])
    tab.page.keyboard.press("Escape")
    report("517,455 people: from the plan to all its sheets", [timed(tab.issue)])


def report_memory(what: str, server: Server) -> None:
    process = psutil.Process(server.process.pid)
    peak = process.memory_info().rss
    with suppress(OSError):  # Linux keeps the true peak
        peak = 1024 * int(Path(f"/proc/{process.pid}/status").read_text().split("VmHWM:")[1].split()[0])
    print(f"| Server memory, {what} | | {peak / 2**20:.0f} MB |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-plan", action="store_true", help="time only the starts")
    only_first = parser.parse_args().first_plan
    print("| Step | Median | Worst |\n|---|---|---|")
    with (
        tempfile.TemporaryDirectory() as folder,
        sync_playwright() as playwright,
        overpass(gzip.decompress(ANSWER.read_bytes())) as (street_server, _),
    ):
        browser = launch(playwright)
        if not only_first:
            command_line(Path(folder))
        for what, home, settings in (
            ("no streets", Path(folder) / "bare", {}),
            ("streets pulled by OSMnx", Path(folder) / "pulled", {"BUSEVAC_OVERPASS_URL": street_server}),
            ("nothing compiled", Path(folder) / "new", {"BUSEVAC_COMPILED": Path(folder) / "compiled"}),
            ("street file read for the first time", Path(folder) / "cold", {"BUSEVAC_STREETS": STREETS}),
            ("streets cached", Path(folder) / "cold", {"BUSEVAC_STREETS": STREETS}),
        ):
            tab = Tab(browser, "about:blank")
            server = Server(home, cold=True, **settings)
            try:
                first_plan(tab, server, what)
                if what == "streets cached" and not only_first:
                    old_city(tab)
                    report_memory("old city", server)
                    whole_city(tab)
                    report_memory("whole city", server)
                tab.page.close()
            finally:
                server.kill()


if __name__ == "__main__":
    main()
