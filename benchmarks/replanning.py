"""Measures re-planning against its targets.

    python -m benchmarks.replanning [old-city] [city] [calls] [speech] [--seed N]

Prints a Markdown table, and exits with 1 if a target is missed.
"""

import argparse
import sys
import time
from collections.abc import Iterator
from typing import Any, NamedTuple

from busevac import Plan, Scenario, load_plan, load_scenario, load_streets, replan, solve, travel_times
from busevac.exports.forms import DEFAULT_START
from busevac.issuing.call_list import call_list, rings_of
from busevac.issuing.freezing import issued, reissued
from busevac.model import edits
from busevac.model.legs import people_by_site
from busevac.streets.travel import Travel
from tests.reference import SHARED, independent_faults


class Run(NamedTuple):
    old: Plan
    new: Plan
    seconds: float
    first_s: float  # until there was a plan

    @property
    def gap(self) -> float:
        return self.new.gap_min / self.new.evacuation_min

    @property
    def calls(self) -> int:
        return len(self.new.revision.calls)

    def __str__(self) -> str:
        return (
            f"{self.old.evacuation_min} → {self.new.evacuation_min} min, gap {self.gap:.1%}, "
            f"{self.calls} of {len(self.old.routes())} drivers to call, "
            f"first plan in {self.first_s:.1f} s, done in {self.seconds:.1f} s"
        )


Row = tuple[str, str, Run, bool]  # case, target, what was measured, whether it is met


def run(scenario: Scenario, old: Plan, at_min: int, travel: Travel | None = None, **options: Any) -> Run:
    started, found = time.monotonic(), []

    def note(now: Any) -> None:
        if now.evacuation_min is not None:
            found.append(time.monotonic() - started)

    new = replan(scenario, old, at_min, travel, progress=note, **options)
    seconds = time.monotonic() - started
    if not travel and (faults := independent_faults(scenario, new)):  # it knows no streets
        sys.exit(f"The re-plan fails the independent check: {faults[0]}")
    return Run(old, new, seconds, min(found, default=seconds))


def a_tenth(plan: Plan) -> list[str]:
    return sorted(plan.routes())[::10]


def old_city(seed: int) -> Iterator[Row]:
    for name in ("scenarios/kathmandu-core", "stops/6-bays"):
        scenario = load_scenario(SHARED / f"{name}.json")
        old = solve(scenario, seed=seed)
        at_min, crowded = old.evacuation_min // 3, scenario.pickups[0]
        busiest = max(old.trips, key=lambda trip: trip.at_shelter_min).shelter
        housed = sum(t.people for t in old.trips if t.shelter == busiest and t.at_shelter_min < at_min)
        cases: dict[str, tuple[Scenario, list[str]]] = {
            "no news": (scenario, []),
            "a tenth of the buses out": (scenario, a_tenth(old)),
            "700 more people": (edits.change_site(scenario, crowded.id, people=crowded.people + 700), []),
            "a shelter takes no more": (edits.change_site(scenario, busiest, capacity=housed), []),
        }
        for news, (today, out) in cases.items():
            found = run(today, old, at_min, without_buses=out, partial=True, time_limit=10, seed=seed)
            yield f"{name}, minute {at_min}, {news}", "within 3 s", found, found.seconds <= 3


def city(seed: int) -> Iterator[Row]:
    scenario = load_scenario(SHARED / "stops/city.json")
    old = solve(scenario, time_limit=30, seed=seed)
    found = run(scenario, old, 60, without_buses=a_tenth(old), time_limit=60, seed=seed)
    case = "stops/city, minute 60, a tenth of the buses out"
    yield case, "a plan within 5 s", found, found.first_s <= 5
    yield case, "gap at most 5 % in 60 s", found, found.gap <= 0.05


def calls(seed: int) -> Iterator[Row]:
    """The search gets nine tenths of the time that is allowed."""
    district, city = (load_scenario(SHARED / name) for name in ("day/district.json", "stops/city.json"))
    plans = {name: load_plan(SHARED / "day" / f"{name}.plan.json") for name in ("district", "city")}
    crowded = edits.change_site(district, "Z8", people=district.pickups_by_id["Z8"].people + 700)
    for name, news, today, options, most_calls, end, seconds in (
        ("district", "one bus out", district, {"without_buses": ["F1-007"]}, 5, 88, 5),
        ("district", "two out, 700 more", crowded, {"without_buses": ["F1-007", "F1-012"]}, 20, 95, 5),
        ("district", "all 15 minutes late", district, {"late": 15}, 0, 101, 1),
        ("city", "one bus out", city, {"without_buses": ["F1-007"]}, 2, 147, 10),
        ("city", "100 out", city, {"without_buses": a_tenth(plans["city"])}, 200, 173, 30),
    ):
        options |= {"max_calls": most_calls, "time_limit": 0.9 * seconds, "seed": seed}
        found = run(today, plans[name], 25 if name == "district" else 60, **options)
        met = found.calls <= most_calls and found.new.evacuation_min <= end and found.seconds <= seconds
        yield f"{name}, {news}", f"{most_calls} calls, {end} min, {seconds} s", found, met
        if name == "district" and most_calls:
            later = run(today, plans[name], 25, notice_min=3, **options)
            met = later.calls <= most_calls and later.new.evacuation_min <= found.new.evacuation_min + 4
            yield f"{name}, {news}, 3 minutes' notice", "at most 4 min later", later, met


def speech(seed: int) -> Iterator[Row]:
    """Half-way through, the busiest shelter shuts and a loaded bus breaks down."""
    scenario = load_scenario(SHARED / "scenarios/river-wards.json")
    travel = travel_times(scenario, load_streets(SHARED / "streets/kathmandu.osm.bz2"))
    old = solve(scenario, travel, time_limit=10, seed=seed)
    at_min, housed = old.evacuation_min // 2, people_by_site(old.trips)
    today = edits.change_site(
        scenario, max((s.id for s in scenario.shelters), key=housed.__getitem__), open=False
    )
    bus = next(leg.bus for leg in old.legs if leg.people and leg.leaves_min < at_min < leg.arrives_min)
    times = travel_times(today, travel.streets)
    found = run(today, old, at_min, times, broken_down=[bus], notice_min=3, time_limit=10, seed=seed)
    new = found.new
    said = call_list(reissued(issued(old, scenario, travel, DEFAULT_START), new, today, times))
    longest, rings = max(len(call.text.split()) for call in said), rings_of(said, today, new)
    case = f"river-wards, minute {at_min}: {len(rings)} calls, the longest of {longest} words"
    yield case, "at most 45 words", found, longest <= 45


GROUPS = {"old-city": old_city, "city": city, "calls": calls, "speech": speech}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=", ".join(GROUPS))
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    if unknown := set(args.groups) - GROUPS.keys():
        parser.error(f"no such group: {min(unknown)}")
    print("| Case | Target | Measured | Met |\n|---|---|---|---|")
    missed = False
    for group in args.groups or GROUPS:
        for case, target, measured, met in GROUPS[group](args.seed):
            print(f"| {case} | {target} | {measured} | {'yes' if met else 'no'} |", flush=True)
            missed |= not met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
