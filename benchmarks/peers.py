"""Runs `auto` beside its peers, one after another at equal time limits, and prints a Markdown table.

python -m benchmarks.peers [study] [bep] [city] [rounds] [long] [--all] [--seconds S] [--python PATH]

A peer's cell holds its evacuation time and, in brackets, how soon `auto` had a plan at least as good.
Every peer but PyVRP starts from the same greedy plan. A star marks a proof.
"""

import argparse
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks.ortools_peer import OrTools
from benchmarks.towns import LAYOUTS, long_rounds
from busevac import InputError, Plan, Scenario, load_scenario, solve
from busevac.case_study.cases import CASES, Case, scenario_from_case
from busevac.solvers import BranchAndBound, Solver, TabuSearch
from busevac.solvers.paper_mip import PaperMip
from busevac.solvers.search import Progress
from tests.reference import independent_faults, shared

SECONDS = {"study": 30, "bep": 10, "city": 30, "rounds": 30, "long": 30}
STUDY_CASES = [
    Case(50, 15, 90, 140, 6, 5),
    Case(50, 15, 60, 100, 6, 5),
    Case(60, 12, 60, 100, 6, 4),
    Case(60, 12, 60, 140, 6, 5),
]
RECORDS = {"eil51-3": 15_957, "mtsp100-5": 67_657, "kroa200-5": 74_121, "cmt1": 52_461}
LONG_ROUNDS = [(layout, *size, 7) for size in ((783, 10), (500, 3), (1000, 20)) for layout in LAYOUTS]
BEP_FILES = ["BEP-1-10-10-6-i6.txt", "InstanceBEP-2-22-4-10.txt", "BEP-5-52-12-50.txt"]


class Run(NamedTuple):
    plan: Plan
    seconds: float
    plans: list[tuple[float, int]]  # the second at which each evacuation time was reached

    def __str__(self) -> str:
        return f"{self.plan.evacuation_min:,}" + "\\*" * (self.plan.status == "optimal")

    def reached(self, evacuation_min: int) -> str:
        seconds = [second for second, minutes in self.plans if minutes <= evacuation_min]
        return f"{seconds[0]:.3f} s" if seconds else "never"


def scenarios(group: str, *, everything: bool) -> Iterator[tuple[str, Scenario]]:
    if group == "study":
        for case in CASES if everything else STUDY_CASES:
            yield "study " + "-".join(map(str, case)), scenario_from_case(case, loads=True)
        return
    if group == "bep":
        paths = sorted(shared("bep").glob("*.txt")) if everything else [shared(f"bep/{n}") for n in BEP_FILES]
    else:
        paths = sorted(shared("scenarios").glob("*-city-*.json"))[: None if everything else 1]
    yield from ((path.stem, load_scenario(path)) for path in paths)


def run(scenario: Scenario, solver: str | Solver, seconds: float) -> Run:
    plans, started = [], time.monotonic()

    def note(progress: Progress) -> None:
        if progress.evacuation_min is not None:
            plans.append((time.monotonic() - started, progress.evacuation_min))

    plan = solve(scenario, solver=solver, time_limit=seconds, progress=note)
    elapsed = time.monotonic() - started
    if faults := independent_faults(scenario, plan):
        raise SystemExit(f"{plan.solver} on {scenario.name}: {faults[0]}")
    return Run(plan, elapsed, plans)


def row(scenario: Scenario, peers: list[Solver], seconds: float) -> Iterator[str]:
    ours = run(scenario, "auto", seconds)
    yield from (f"{seconds:g} s", f"{ours.plan.lower_bound_min:,}", f"{ours} in {ours.seconds:.2f} s")
    for peer in peers:
        try:
            theirs = run(scenario, peer, seconds)
        except InputError:
            yield "too large"
        else:
            yield f"{theirs} ({ours.reached(theirs.plan.evacuation_min)})"


def beside_pyvrp(python: str, seconds: float, group: str) -> None:
    print("| Case | Limit | Record | Bound | auto | PyVRP |\n|---" + "|--:" * 5 + "|")
    if group == "long":
        cases = {(town := long_rounds(*case)).name: town for case in LONG_ROUNDS}
    else:
        cases = {name: load_scenario(shared(f"rounds/{name}.json")) for name in RECORDS}
    for name, scenario in cases.items():
        ours = run(scenario, "auto", seconds).plan
        command = [python, Path(__file__).with_name("pyvrp_worker.py"), str(seconds)]
        theirs = int(subprocess.check_output(command, input=scenario.model_dump_json(), text=True))
        figures = (RECORDS.get(name), ours.lower_bound_min, ours.evacuation_min, theirs)
        print(
            "", name, f"{seconds:g} s", *(f"{n:,}" if n else "" for n in figures), "", sep=" | ", flush=True
        )
    print()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument(
        "groups", nargs="*", metavar="GROUP", help="study, bep, city, rounds or long (default: all)"
    )
    parser.add_argument("--all", action="store_true", help="every case of a group, not a selection")
    parser.add_argument("--seconds", type=float, help="for each run (default: 30, and 10 for bep)")
    parser.add_argument("--python", default=sys.executable, help="an interpreter that has OR-Tools and PyVRP")
    options = parser.parse_args()
    if unknown := set(options.groups) - set(SECONDS):
        parser.error(f"There is no group “{min(unknown)}”. Choose from {', '.join(SECONDS)}.")
    groups = options.groups or [*SECONDS]
    routing = [group for group in groups if group in ("rounds", "long")]
    for module in {"pyvrp" if group in routing else "ortools" for group in groups}:
        if not can_import(options.python, module):
            parser.error(f"{options.python} cannot import {module}. Install it, or give --python.")

    for group in routing:
        groups.remove(group)
        beside_pyvrp(options.python, options.seconds or SECONDS[group], group)
    if not groups:
        return
    peers: list[Solver] = [OrTools(options.python), PaperMip(), BranchAndBound(), TabuSearch()]
    print("| Case | Limit | Bound | auto | OR-Tools | Study's MIP | Branch and bound | Tabu search |")
    print("|---" + "|--:" * 7 + "|")
    for group in groups:
        for name, scenario in scenarios(group, everything=options.all):
            cells = row(scenario, peers, options.seconds or SECONDS[group])
            print("|", " | ".join([name, *cells]), "|", flush=True)


def can_import(python: str, module: str) -> bool:
    try:
        return subprocess.run([python, "-c", f"import {module}"], capture_output=True).returncode == 0
    except OSError:
        return False


if __name__ == "__main__":
    main()
