"""Measures the default solver against its targets.

    python -m benchmarks.targets [GROUP ...] [--seed N]

Prints a Markdown table for each group, and exits with 1 if a target is missed.
"""

import argparse
import statistics
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import psutil

from benchmarks.instances import generated_city, with_seats, with_stops, with_turnouts
from benchmarks.towns import KINDS, town
from busevac import Plan, Scenario, load_scenario, load_streets, solve, travel_times
from busevac.case_study.cases import Case, scenario_from_case
from busevac.model import limits
from busevac.model.validation import revised
from busevac.solvers.search import Progress
from tests.reference import SHARED, independent_faults, shared_rows


class Run(NamedTuple):
    plan: Plan
    seconds: float
    megabytes: float  # at most, of this process and its worker
    sound: bool  # ended in time, and passed the independent check
    history: list[Progress]

    def minutes_at(self, seconds: float) -> int | None:
        return [None, *(now.evacuation_min for now in self.history if now.seconds <= seconds)][-1]

    @property
    def minutes(self) -> int:
        return self.plan.evacuation_min

    @property
    def gap(self) -> float:
        return 1 - self.plan.lower_bound_min / self.minutes

    def __str__(self) -> str:
        return (
            f"{self.minutes:,}, bound {self.plan.lower_bound_min:,}, gap {self.gap:.1%}, "
            f"{self.seconds:.2f} s, {self.megabytes:.0f} MB"
        )


class Row(NamedTuple):
    case: str
    target: str
    measured: object
    met: bool


def run(scenario: Scenario, time_limit: float, seed: int, **options: Any) -> Run:
    """It may end a tenth of its time limit late, and half a second more."""
    memory, over, history = [megabytes()], threading.Event(), []

    def watch() -> None:
        while not over.wait(0.5):
            memory.append(megabytes())

    threading.Thread(target=watch, daemon=True).start()
    started = time.monotonic()
    plan = solve(scenario, time_limit=time_limit, seed=seed, progress=history.append, **options)
    seconds = time.monotonic() - started
    over.set()
    valid = not independent_faults(scenario, plan)
    return Run(plan, seconds, max(memory), valid and seconds <= 1.1 * time_limit + 0.5, history)


def megabytes() -> float:
    total = 0
    for process in (psutil.Process(), *psutil.Process().children()):
        with suppress(psutil.NoSuchProcess):
            total += process.memory_info().rss
    return total / 1e6


def _scenario(name: str) -> Scenario:
    return load_scenario(SHARED / "scenarios" / f"{name}.json")


def _with_buses(scenario: Scenario, count: int) -> Scenario:
    return revised(scenario, fleet=[{**dict(scenario.fleet[0]), "count": count}])


def _in_loads(scenario: Scenario) -> Scenario:
    seats = scenario.fleet[0].seats
    return revised(
        scenario,
        fleet=[{**dict(group), "seats": 1} for group in scenario.fleet],
        pickups=[{**dict(pickup), "people": -(-pickup.people // seats)} for pickup in scenario.pickups],
        shelters=[{**dict(shelter), "capacity": shelter.capacity // seats} for shelter in scenario.shelters],
    )


def examples(seed: int) -> Iterator[Row]:
    for name, robust, optimum in (
        ("example", False, 46),
        ("example", True, 50),
        ("kathmandu-core", False, 29),
    ):
        result = run(_scenario(name), 30, seed, robust=robust)
        met = result.sound and result.minutes == optimum and not result.gap
        yield Row(name + ", robust" * robust, f"{optimum}, proven", result, met)


def study(seed: int) -> Iterator[Row]:
    for column in ("nominal_loads", "nominal_people", "robust_loads"):
        seconds, right = [], 0
        for row in shared_rows("case-study/optima.csv"):
            scenario = scenario_from_case(
                Case(*(int(row[key]) for key in Case._fields)), loads="loads" in column
            )
            result = run(scenario, 30, seed, robust="robust" in column)
            right += result.sound and result.minutes == int(row[column]) and not result.gap
            seconds.append(result.seconds)
        measured = f"{right} in {sum(seconds):.1f} s, the slowest in {max(seconds):.2f} s"
        yield Row(
            column, "64 optima proven in 20 s, one at a time", measured, right == 64 and sum(seconds) <= 20
        )


def cities(seed: int) -> Iterator[Row]:
    for name, most in (("kathmandu-city-25", 118), ("kathmandu-city-60", 356)):
        result = run(_scenario(name), 30, seed)
        met = result.sound and result.minutes <= most and result.gap <= 0.02
        yield Row(f"{name}, 30 s", f"at most {most}, gap 2 %", result, met)
        result = run(_scenario(name), 2, seed)
        yield Row(f"{name}, 2 s", "a valid plan", result, result.sound)
        result = run(with_seats(_scenario(name), (25, 45, 70)), 30, seed)
        yield Row(
            f"{name}, 25, 45 and 70 seats, 30 s", "gap 2 %", result, result.sound and result.gap <= 0.02
        )


def robust(seed: int) -> Iterator[Row]:
    for wait_min in (0, 20, 60):
        result = run(
            with_turnouts(_scenario("kathmandu-city-25"), wait_min=wait_min, seed=seed), 60, seed, robust=True
        )
        case = f"kathmandu-city-25, four turnouts, wait {wait_min} min, 60 s"
        yield Row(case, "gap 5 %", result, result.sound and result.gap <= 0.05)


def stops(seed: int) -> Iterator[Row]:
    optima = {"10-bays": 45, "6-bays": 53, "3-bays": 83, "arrivals": 75, "60-buses": 83, "small-buses": 71}
    for name, optimum in optima.items():
        result = run(load_scenario(SHARED / "stops" / f"{name}.json"), 10, seed)
        met = result.sound and result.minutes == optimum and not result.gap
        yield Row(name, f"{optimum}, proven in 10 s", result, met)
    city = load_scenario(SHARED / "stops" / "city.json")
    result = run(city, 60, seed)
    met = result.sound and result.minutes <= 136 and result.gap <= 0.05 and result.megabytes < 2000
    yield Row("city, 60 s", "at most 136, gap 5 %, 2 GB", result, met)
    yield Row("after 10 s of that", "at most 150", result.minutes_at(10), result.minutes_at(10) <= 150)
    result = run(city, 2, seed)
    yield Row("city, 2 s", "a valid plan in 3 s", result, result.sound and result.seconds <= 3)


def mixes(seed: int) -> Iterator[Row]:
    """Districts that combine features, against the best plans known."""
    gaps = []
    for row in shared_rows("mixes/reference.csv"):
        scenario, best = load_scenario(SHARED / "mixes" / f"{row['name']}.json"), int(row["best_known"])
        for limit, most in ((5, int(1.03 * best)), (30, best)):
            result = run(scenario, limit, seed, **{row["flag"][2:]: True} if row["flag"] else {})
            carried = sum(trip.people for trip in result.plan.trips) >= int(row["people"])
            met = result.sound and carried and result.minutes <= most
            yield Row(f"{row['name']}, {limit} s", f"at most {most}", result, met)
        gaps.append(result.gap)
    for name, gap, most in (("Median", statistics.median(gaps), 0.02), ("Worst", max(gaps), 0.15)):
        yield Row(f"{name} gap at 30 s", f"{most:.0%}", f"{gap:.1%}", gap <= most)


def district(seed: int) -> Iterator[Row]:
    result = run(load_scenario(SHARED / "day" / "district.json"), 30, seed)
    yield Row("30 s", "at most 86", result, result.sound and result.minutes <= 86)
    yield Row("after 3 s of that", "at most 88", result.minutes_at(3), result.minutes_at(3) <= 88)


def failing(seed: int) -> Iterator[Row]:
    """Cases that an earlier search got wrong."""

    def solved(name: str, limit: float, **options: Any) -> Run:
        scenario = load_scenario(SHARED / "failing" / "plans" / f"{name}.json")
        return run(scenario, limit, options.pop("seed", seed), **options)

    for name, people in (("left_behind", 647), ("free_places", 4164)):
        result = solved(name, 5, partial=True)
        yield Row(
            f"{name}, 5 s", f"carries {people:,}", result, result.sound and result.plan.carried == people
        )
    result = solved("tight", 2, seed=7)
    yield Row("tight, 2 s", "at most 147", result, result.sound and result.minutes <= 147)
    result = solved("robust_deadlines", 5, robust=True)
    yield Row("robust_deadlines, 5 s", "at most 165", result, result.sound and result.minutes <= 165)
    result = solved("vans", 3)
    yield Row("vans, 3 s", "157, proven", result, result.minutes == 157 and not result.gap)
    result = solved("overrun", 2)
    yield Row("overrun, 2 s", "ends in time", result, result.sound)


def rounds(seed: int) -> Iterator[Row]:
    """Several pickups a trip. `benchmarks.peers rounds` has the public cases with records."""
    for name, most in (("homes-40", 163), ("homes-200", 139)):
        result = run(load_scenario(SHARED / "rounds" / f"{name}.json"), 30, seed)
        met = result.sound and result.minutes <= most and result.gap <= 0.2
        yield Row(f"{name}, 30 s", f"at most {most}, gap 20 %", result, met)
    result = run(load_scenario(SHARED / "rounds" / "paipote.json"), 10, seed)
    yield Row(
        "paipote, 10 s", "485, proven", result, result.sound and result.minutes == 485 and not result.gap
    )
    homes, started = load_scenario(SHARED / "rounds" / "homes-800.json"), time.monotonic()
    travel = travel_times(homes, load_streets(SHARED / "streets" / "las-palmas.osm.pbf"))
    seconds = time.monotonic() - started
    yield Row("homes-800: reading the streets, and its times", "20 s", f"{seconds:.1f} s", seconds <= 20)
    result = run(revised(homes, travel_min=travel.minutes), 60, seed, travel=travel)
    met = result.sound and result.minutes <= 160 and result.megabytes < 2000
    yield Row("homes-800, 60 s", "at most 160, 2 GB", result, met)


def small_rounds(seed: int) -> Iterator[Row]:
    for kind in KINDS:
        cases = [(buses, number) for buses in (1, 2, 3) for number in range(3) if buses > 1 or kind != "care"]
        results = [
            run(town(kind, 7, buses, 3 * seed + n, bays=(None, 2, 1)[n]), 20, seed) for buses, n in cases
        ]
        proven = [result.seconds for result in results if result.sound and not result.gap]
        measured = (
            f"{len(proven)} proven, the slowest in {max(proven, default=0):.1f} s; "
            f"widest gap {max(result.gap for result in results):.1%}"
        )
        yield Row(
            f"7 {kind}, 1 to 3 buses", f"{len(cases)} proven in 20 s", measured, len(proven) == len(cases)
        )


def hard_cities(seed: int) -> Iterator[Row]:
    city = load_scenario(SHARED / "stops" / "city.json")
    places = 0.85 * city.people / sum(shelter.capacity for shelter in city.shelters)
    scarce = [dict(shelter) | {"capacity": int(places * shelter.capacity)} for shelter in city.shelters]
    hurried = [
        dict(pickup) | {"clear_by_min": None if k % 4 else 60} for k, pickup in enumerate(city.pickups)
    ]
    for name, scenario, option in (
        ("three turnouts", with_turnouts(city, 3, seed=seed), "robust"),
        ("places for 85 %", revised(city, shelters=scarce), "partial"),
        ("a quarter of the pickups clear by minute 60", revised(city, pickups=hurried), "partial"),
    ):
        result = run(scenario, 60, seed, **{option: True})
        people = (
            f"; carries {result.plan.carried:,} of at most {result.plan.most_people or 0:,}"
            * result.plan.partial
        )
        yield Row(
            f"With bays, {name}, 60 s", "gap 15 %", f"{result}{people}", result.sound and result.gap <= 0.15
        )


def mixed(seed: int) -> Iterator[Row]:
    """Fleets of several sizes with their own boarding times, and people who come over time."""
    for name, limit, robust in (
        ("kathmandu-core", 30, False),
        ("kathmandu-core", 30, True),
        ("kathmandu-city-25", 60, False),
    ):
        scenario = with_stops(with_seats(_scenario(name), (40, 80)), arrive_min=30)
        result = run(with_turnouts(scenario, 3, seed=seed), limit, seed, robust=robust)
        case = f"{name}, 40 and 80 seats, arrivals over 30 min{', three turnouts' * robust}, {limit} s"
        yield Row(case, "a valid plan", result, result.sound)


def zones(seed: int) -> Iterator[Row]:
    for people, km in ((300_000, 20), (500_000, 15), (1_000_000, 12)):
        result = run(generated_city(1000, 500, 6000, people=people, depots=1, km=km, seed=seed), 60, seed)
        case = (
            f"1,000 pickups, 500 shelters, 6,000 buses at one depot, {people:,} people, {km} km across, 60 s"
        )
        yield Row(
            case, "gap 10 %, 2 GB", result, result.sound and result.gap <= 0.1 and result.megabytes < 2000
        )


def bep(seed: int) -> Iterator[Row]:
    proven = 0
    for row in shared_rows("bep/reference.csv"):
        if row["lower_bound"]:
            result = run(load_scenario(SHARED / "bep" / row["file"]), 10, seed)
            proven += not result.gap
            met = result.sound and result.minutes <= int(row["to_reach"])
            yield Row(f"{row['file']}, 10 s", f"at most {row['to_reach']}", result, met)
    yield Row("All of these", "45 proven", proven, proven >= 45)


def valparaiso(seed: int) -> Iterator[Row]:
    """The published figures count whole loads, so each case is also run without part loads."""
    for buses, most in ((50, 10_500), (30, 12_450), (10, 35_730)):
        scenario = load_scenario(SHARED / "bep" / f"BEP-5-52-12-{buses}.txt")
        for unit, case in (("people", scenario), ("whole loads", _in_loads(scenario))):
            result = run(case, 30, seed)
            met = result.sound and result.minutes <= most
            yield Row(f"{buses} buses, {unit}, 30 s", f"at most {most:,}", result, met)


def generated(seed: int) -> Iterator[Row]:
    for people, seats in ((2_000_000, (60,)), (2_000_000, (30, 50, 80)), (5_000_000, (60,))):
        result = run(generated_city(people=people, seats=seats, seed=seed), 120, seed)
        case = (
            f"320 pickups, 200 shelters, 5,000 buses of {'/'.join(map(str, seats))}, {people:,} people, 120 s"
        )
        yield Row(
            case, "gap 5 %, 2 GB", result, result.sound and result.gap <= 0.05 and result.megabytes < 2000
        )


def extremes(seed: int) -> Iterator[Row]:
    sites, loads = (limits.PICKUPS, limits.SHELTERS), limits.TRIPS * 60
    crowd = generated_city(100, 100, 1000, people=loads // limits.TURNOUTS * 9 // 10, seed=seed)
    cases = {
        "One bus for 100,000 people": generated_city(6, 5, 1, people=100_000, depots=1, seed=seed),
        "The old city with three buses": _with_buses(_scenario("kathmandu-core"), 3),
        "Most sites, buses and trips": generated_city(
            *sites, limits.BUSES, people=min(loads, limits.PEOPLE), depots=limits.DEPOTS, seed=seed
        ),
        "Most turnouts and trips": with_turnouts(crowd, limits.TURNOUTS),
        "Most sites and turnouts": with_turnouts(
            generated_city(*sites, 1000, people=200_000), limits.TURNOUTS
        ),
    }
    for name, scenario in cases.items():
        for time_limit in (1, 20):
            result = run(scenario, time_limit, seed, robust=bool(scenario.turnouts))
            met = result.sound and result.megabytes < 2000
            yield Row(f"{name}, {time_limit} s", "a valid plan, 2 GB", result, met)


GROUPS: dict[str, Callable[[int], Iterator[Row]]] = {
    group.__name__: group
    for group in (
        *(examples, study, mixes, district, failing, cities, robust, stops, hard_cities, mixed),
        *(rounds, small_rounds, zones, bep, valparaiso, generated, extremes),
    )
}


def main() -> int:
    parser = argparse.ArgumentParser(description="Measures the default solver against its targets.")
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"of {', '.join(GROUPS)}; all by default")
    parser.add_argument("--seed", type=int, default=0, help="for the solver and for generated cases")
    arguments = parser.parse_args()
    if unknown := set(arguments.groups) - set(GROUPS):
        parser.error(f"there is no group {min(unknown)}")
    if not SHARED.is_dir():
        parser.error("the reference material is not in ../shared")
    missed = False
    for name in arguments.groups or GROUPS:
        print(f"\n### {name}\n\n| Case | Target | Measured | Met |\n|---|---|---|---|")
        for row in GROUPS[name](arguments.seed):
            print(
                f"| {row.case} | {row.target} | {row.measured} | {'yes' if row.met else 'NO'} |", flush=True
            )
            missed |= not row.met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
