"""Times the router on real streets, and checks its drives in Las Palmas: `python -m benchmarks.streets`.

Add `speed`, `turns` or `peer` to run one part.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise

import busevac
from benchmarks.duarouter import compare
from busevac.model.geo import Box
from busevac.model.scenario import Scenario
from busevac.streets.closures import closing
from busevac.streets.network.stretches import Streets
from busevac.views.scene import plan_scene
from tests.reference import SHARED
from tests.streets.signs import Signs, scattered

KATHMANDU, LAS_PALMAS = SHARED / "streets" / "kathmandu.osm.bz2", SHARED / "streets" / "las-palmas.osm.pbf"
OLD_CITY = SHARED / "scenarios" / "kathmandu-core.json"
BAGMATI_BRIDGE = 27.6895, 85.3170
LAS_PALMAS_CITY = Box(28.08, -15.46, 28.15, -15.41)


def report(what: str, target_s: float, action: Callable[[], object]) -> None:
    started = time.perf_counter()
    action()
    print(f"| {what} | {target_s:g} s | {time.perf_counter() - started:.1f} s |", flush=True)


def speed() -> None:
    print("| | Target | Measured |\n|---|--:|--:|")
    command = [sys.executable, "-m", "busevac", "solve", OLD_CITY, "--streets", KATHMANDU]
    solve = partial(subprocess.run, command, check=True, capture_output=True)
    report("Kathmandu, `busevac solve --streets`, the first time", 15, solve)
    report("The same, cached", 3, solve)
    for town, path in {"Kathmandu": KATHMANDU, "Las Palmas": LAS_PALMAS}.items():
        streets = busevac.load_streets(path)
        times = partial(busevac.travel_times, scattered(streets, 249, 50), streets)
        report(f"The matrix for 300 sites in {town} ({len(streets.bans):,} banned turns)", 5, times)

    homes = partial(
        busevac.travel_times, busevac.load_scenario(SHARED / "rounds" / "homes-800.json"), streets
    )
    report("The matrix for 800 homes in Las Palmas, from door to door too", 20, homes)

    scenario, streets = busevac.load_scenario(OLD_CITY), busevac.load_streets(KATHMANDU)
    redraw(scenario, streets)
    report(
        "Closing the Bagmati bridge: times, plan and the map's scene",
        3,
        lambda: redraw(closing.toggle_street(scenario, streets, BAGMATI_BRIDGE, 30), streets),
    )


def redraw(scenario: Scenario, streets: Streets) -> None:
    travel = busevac.travel_times(scenario, streets)
    plan_scene(scenario, travel, busevac.solve(scenario, travel))


def turns() -> None:
    streets, signs = busevac.load_streets(LAS_PALMAS), Signs(LAS_PALMAS)
    scenario = scattered(streets, 40, 20, LAS_PALMAS_CITY)
    for how, town in {"on": streets, "off": replace(streets, bans=())}.items():
        travel = busevac.travel_times(scenario, town)
        drives = [drive for leg in scenario.legs if (drive := travel.drive(*leg)).follows_streets]
        banned = sum(bool(signs.broken_by(drive)) for drive in drives)
        reversing = sum(any(a.arc == b.arc ^ 1 for a, b in pairwise(drive.pieces)) for drive in drives)
        print(f"Restrictions {how}: {len(drives):,} drives; banned turns {banned}, turning round {reversing}")


def peer() -> None:
    streets = busevac.load_streets(LAS_PALMAS)
    scenario = scattered(streets, 20, 10, LAS_PALMAS_CITY)
    compare(LAS_PALMAS, scenario, busevac.travel_times(scenario, streets))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["BUSEVAC_HOME"] = home
        for part in (speed, turns, peer):
            if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
                part()
