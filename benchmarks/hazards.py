"""Plans ahead of a hazard: `python -m benchmarks.hazards [CASE ...]`."""

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import shapely

import busevac
from busevac.analysis.leeway import Leeway
from busevac.model.geo import METRES_PER_DEGREE
from busevac.model.hazard import Front, Hazard
from busevac.model.validation import scenario_from_dict
from busevac.verdict.judging import verdict_of
from tests.reference import SHARED, independent_faults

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


def timed(scenario: busevac.Scenario, seconds: float, *, partial: bool) -> tuple[busevac.Plan, float]:
    started = time.perf_counter()
    plan = busevac.solve(scenario, partial=partial, time_limit=seconds)
    took = time.perf_counter() - started
    if faults := independent_faults(scenario, plan):
        sys.exit(f"{scenario.name}: {faults[0]}")
    return plan, took


def small() -> None:
    """Target: all reached and 80 % proven, in 20 s each."""
    cases = [json.loads(line) for line in (FOLDER / "small.jsonl").read_text("utf-8").splitlines()]
    print("| Case | Reference | Found | Proven | Time |\n|---|--:|--:|---|--:|")
    reached = proven = 0
    for case in cases:
        scenario, partial = scenario_from_dict(case["scenario"]), "people" in case
        plan, took = timed(scenario, 20, partial=partial)
        due, found = (case["people"], plan.carried) if partial else (case["optimum"], plan.evacuation_min)
        unit, is_proven = "people" if partial else "min", plan.status == "optimal"
        reached, proven = reached + (found == due), proven + is_proven
        print(f"| {scenario.name} | {due} {unit} | {found} | {'yes' if is_proven else 'no'} | {took:.1f} s |")
    print(f"\nOf {len(cases)}, {reached} are reached and {proven} proven.\n")


def paradise_table() -> None:
    """Target: 1,680 people in 30 s. No plan carries more than 1,688."""
    plan, took = timed(busevac.load_scenario(FOLDER / "paradise-table.json"), 30, partial=True)
    print(
        f"Paradise on its table: {plan.carried:,} people by minute {plan.evacuation_min}, "
        f"of {plan.most_people:,} at most, in {took:.1f} s.\n"
    )


def on_streets(name: str, scenario: busevac.Scenario, street_file: Path, *exposure: object) -> None:
    """`exposure` holds the arguments of the independent check, after the routes."""
    streets, started = busevac.load_streets(street_file), time.perf_counter()
    travel = busevac.travel_times(scenario, streets)
    times_s = time.perf_counter() - started
    plan = busevac.solve(scenario, travel, partial=True)
    verdict = verdict_of(plan, scenario, travel)
    verdict.require_no_stop()
    print(
        f"{name}: {plan.carried:,} of {scenario.people:,} people by minute {plan.evacuation_min}. "
        f"Times in {times_s:.1f} s, a checked plan in {time.perf_counter() - started:.1f} s, "
        f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:,.0f} MB."
    )
    print(
        *verdict.of_kind("why_left_behind", "closest_call"), Leeway(scenario, travel).finding(plan), sep="\n"
    )
    if exposure:
        with tempfile.TemporaryDirectory() as folder:
            busevac.export(routes := Path(folder, "routes.geojson"), plan, scenario, travel)
            command = [sys.executable, SHARED / "check_exposure.py", routes, *exposure, "--margin-m", 100]
            subprocess.run(list(map(str, command)), check=True)


def paradise() -> None:
    """Target: 1,650 people in 30 s, and the times in 5 s."""
    fire, town = FOLDER / "camp_fire.zip", busevac.load_scenario(FOLDER / "paradise.json")
    scenario = busevac.load_hazard(fire, town, "50", field="minutes", unit="minutes", warn=print)
    on_streets("Paradise", scenario, FOLDER / "paradise.graphml.gz", fire, 50)


def roxborough() -> None:
    """Target: from minute 120 everyone by 205. From 180 it names the 140 in the park, and a sooner start."""
    fire, town = FOLDER / "roxborough_toa.asc", busevac.load_scenario(FOLDER / "roxborough.json")
    for now in ("120", "180"):
        scenario = busevac.load_hazard(fire, town, now, crs="EPSG:32613", unit="minutes", warn=print)
        on_streets(
            f"Roxborough from {now}",
            scenario,
            FOLDER / "roxborough.osm.pbf",
            fire,
            now,
            "--crs",
            "EPSG:32613",
        )


def kathmandu() -> None:
    """Target: a checked plan in 90 s and 2 GB."""
    city = busevac.load_scenario(SHARED / "scenarios" / "kathmandu-city-60.json")
    on_streets(
        "Kathmandu", city.model_copy(update={"hazard": flood()}), SHARED / "streets" / "kathmandu.osm.bz2"
    )


CASES = {
    "small": small,
    "paradise-table": paradise_table,
    "paradise": paradise,
    "roxborough": roxborough,
    "kathmandu": kathmandu,
}

if __name__ == "__main__":
    for name in sys.argv[1:] or CASES:
        CASES[name]()
