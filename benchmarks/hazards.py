"""Plans ahead of a hazard: `python -m benchmarks.hazards [CASE ...]`. Exits with 1 if a target is missed."""

import json
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import shapely

import busevac
from benchmarks.targets import Row, megabytes, run
from busevac.analysis.leeway import Leeway
from busevac.model.geo import METRES_PER_DEGREE
from busevac.model.hazard import Front, Hazard
from busevac.model.validation import scenario_from_dict
from busevac.verdict.judging import verdict_of
from tests.reference import SHARED

FOLDER = SHARED / "hazards"
# The map has no rivers, so these are rough sketches of the Bagmati, the Bishnumati and the Dhobi Khola.
RIVERS = (
    (
        (85.362, 27.712),
        (85.349, 27.709),
        (85.347, 27.687),
        (85.332, 27.680),
        (85.316, 27.691),
        (85.300, 27.692),
        (85.296, 27.670),
    ),
    ((85.310, 27.745), (85.302, 27.720), (85.302, 27.703), (85.300, 27.692)),
    ((85.352, 27.735), (85.338, 27.715), (85.330, 27.700), (85.326, 27.685)),
)


def flood() -> Hazard:
    """Made up: from minute 60 the rivers widen by 15 m on each side every 15 minutes, for five hours."""
    rivers = shapely.MultiLineString(RIVERS)
    return Hazard(
        fronts=[Front.of(45 + 15 * k, rivers.buffer(15 * k / METRES_PER_DEGREE)) for k in range(1, 21)]
    )


class OnStreets(NamedTuple):
    plan: busevac.Plan
    times_s: float
    seconds: float  # from the loaded streets to a checked plan
    megabytes: float
    exposed: str  # what the independent check says
    advice: str

    @property
    def is_clear(self) -> bool:
        return self.exposed.startswith("0 of")

    def __str__(self) -> str:
        return (
            f"{self.plan.carried:,} people by minute {self.plan.evacuation_min}, in {self.seconds:.0f} s; "
            f"times in {self.times_s:.1f} s; {self.megabytes:,.0f} MB; {self.exposed}"
        )


def on_streets(scenario: busevac.Scenario, street_file: Path, limit_s: float, *exposure: object) -> OnStreets:
    """`exposure` holds the arguments of the independent check, after the routes."""
    memory, over = [0.0], threading.Event()

    def watch() -> None:
        while not over.wait(0.5):
            memory.append(megabytes())

    threading.Thread(target=watch, daemon=True).start()
    streets, started = busevac.load_streets(street_file), time.perf_counter()
    travel = busevac.travel_times(scenario, streets)
    times_s = time.perf_counter() - started
    plan = busevac.solve(scenario, travel, partial=True, time_limit=limit_s)
    (verdict := verdict_of(plan, scenario, travel)).require_no_stop()
    seconds = time.perf_counter() - started
    over.set()
    with tempfile.TemporaryDirectory() as folder:
        busevac.export(routes := Path(folder, "routes.geojson"), plan, scenario, travel)
        own = (routes.with_name("hazard.geojson"), 0)
        if not exposure:
            own[0].write_text(fronts_of(scenario.hazard))
        command = [
            sys.executable,
            SHARED / "check_exposure.py",
            routes,
            *(exposure or own),
            "--margin-m",
            100,
        ]
        checked = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False)
    mending = Leeway(scenario, travel).finding(plan) if plan.partial and exposure else None
    advice = " ".join(found.fact for found in (*verdict.of_kind("why_left_behind"), mending) if found)
    return OnStreets(plan, times_s, seconds, max(memory), (checked.stdout or checked.stderr).strip(), advice)


def fronts_of(hazard: Hazard) -> str:
    """Each front's new ground as GeoJSON, in small pieces, which the independent check measures quickly."""
    areas = [shapely.union_all(front.polygons) for front in hazard.fronts]
    gains = [areas[0], *shapely.difference(areas[1:], areas[:-1])]
    features = [
        {"type": "Feature", "geometry": piece.__geo_interface__, "properties": {"minutes": front.minute}}
        for front, gain in zip(hazard.fronts, gains, strict=True)
        for piece in shapely.get_parts(shapely.constrained_delaunay_triangles(gain.simplify(1e-5)))
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def paradise_table() -> Iterator[Row]:
    found = run(busevac.load_scenario(FOLDER / "paradise-table.json"), 30, 0, partial=True)
    plan = found.plan
    measured = f"{plan.carried:,} people, of {plan.most_people:,} at most, in {found.seconds:.0f} s"
    yield Row("Paradise on its table", "1,680 people in 30 s", measured, found.sound and plan.carried >= 1680)


def paradise() -> Iterator[Row]:
    fire, town = FOLDER / "camp_fire.zip", busevac.load_scenario(FOLDER / "paradise.json")
    scenario = busevac.load_hazard(fire, town, "50", field="minutes", unit="minutes", warn=len)
    found = on_streets(scenario, FOLDER / "paradise.graphml.gz", 25, fire, 50)
    met = found.plan.carried >= 1650 and found.seconds <= 30 and found.times_s <= 5 and found.is_clear
    yield Row("Paradise on its streets", "1,650 people in 30 s; times in 5 s", found, met)


def roxborough() -> Iterator[Row]:
    fire, town = FOLDER / "roxborough_toa.asc", busevac.load_scenario(FOLDER / "roxborough.json")

    def starting(now: int) -> OnStreets:
        scenario = busevac.load_hazard(fire, town, now, crs="EPSG:32613", unit="minutes", warn=len)
        return on_streets(scenario, FOLDER / "roxborough.osm.pbf", 25, fire, now, "--crs", "EPSG:32613")

    found = starting(120)
    met = not found.plan.partial and found.plan.evacuation_min <= 205 and found.is_clear
    yield Row("Roxborough from 120", "Everyone by minute 205", found, met)
    found = starting(180)
    met = "140 stay at S9" in found.advice and "sooner would carry" in found.advice and found.is_clear
    yield Row("Roxborough from 180", "Names the 140, and a sooner start", f"{found}. {found.advice}", met)


def small() -> Iterator[Row]:
    cases = [json.loads(line) for line in (FOLDER / "small.jsonl").read_text("utf-8").splitlines()]
    reached, proven, seconds = 0, 0, [0.0]
    for case in cases:
        found = run(scenario_from_dict(case["scenario"]), 20, 0, partial="people" in case)
        best = found.plan.carried == case["people"] if "people" in case else found.minutes == case["optimum"]
        reached, proven = reached + (best and found.sound), proven + (found.plan.status == "optimal")
        seconds.append(found.seconds)
    measured = f"{reached} reached and {proven} proven, in {max(seconds):.1f} s at most"
    met = reached == len(cases) and proven >= 0.8 * len(cases)
    yield Row(f"{len(cases)} small cases", "All reached and 80 % proven, in 20 s each", measured, met)


def kathmandu() -> Iterator[Row]:
    city = busevac.load_scenario(SHARED / "scenarios" / "kathmandu-city-60.json")
    found = on_streets(
        city.model_copy(update={"hazard": flood()}), SHARED / "streets" / "kathmandu.osm.bz2", 30
    )
    met = found.seconds <= 90 and found.megabytes <= 2000 and found.is_clear
    yield Row("All Kathmandu, with a made-up flood", "A checked plan in 90 s and 2 GB", found, met)


CASES = {case.__name__: case for case in (paradise_table, paradise, roxborough, small, kathmandu)}

if __name__ == "__main__":
    print("| Case | Target | Measured | Met |\n|---|---|---|---|")
    missed = False
    for row in (row for name in sys.argv[1:] or CASES for row in CASES[name]()):
        print(f"| {row.case} | {row.target} | {row.measured} | {'yes' if row.met else 'NO'} |", flush=True)
        missed |= not row.met
    sys.exit(missed)
