"""Plans ahead of a hazard: `python -m benchmarks.hazards [small] [paradise-table]`."""

import json
import sys
import time

import busevac
from busevac.model.validation import scenario_from_dict
from tests.reference import SHARED, independent_faults

FOLDER = SHARED / "hazards"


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
    cases = [case for case in cases if "max_shelters" not in case["scenario"]]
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


CASES = {"small": small, "paradise-table": paradise_table}

if __name__ == "__main__":
    for name in sys.argv[1:] or CASES:
        CASES[name]()
