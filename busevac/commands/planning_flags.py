"""What the commands that make a plan have in common."""

import argparse
import signal
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from busevac import settings
from busevac.commands.solver_flags import add_solver_options, chosen_solver
from busevac.errors import InputError, NoPlanError
from busevac.files.scenario_file import load_scenario
from busevac.model.findings import Finding
from busevac.model.scenario import Scenario
from busevac.model.validation import revised
from busevac.model.words import counted, trips_made
from busevac.solvers.search import Progress
from busevac.streets.sources.library import load_streets
from busevac.streets.travel import Travel, travel_times, wants_table
from busevac.streets.travel_findings import CLOSURES_IGNORED
from busevac.verdict.verdict import Verdict

_QUIET_S = 0.5  # between lines of progress
_REMEDIES = {  # where those of the dashboard do not serve
    "unserved": "`busevac zone` proposes pickups for all.",
    "ran_late": "`busevac simulate` shows where.",
    "estimate": "Add --streets FILE.",
    "hopeful_stops": "Set board_min, alight_min and bays in the scenario.",
    "passed_over": "Set safe_in_zone on one that is safe from this danger.",
    "half_empty": "It may be quicker if a bus calls at several pickups. Set pickups_per_trip for that.",
}


def add_planning_options(parser: argparse.ArgumentParser) -> None:
    add_solver_options(parser)
    parser.add_argument(
        "--partial", action="store_true", help="if not everyone can be carried, carry the most"
    )
    parser.add_argument(
        "--streets", type=Path, metavar="FILE", help="take travel times from this street file"
    )
    parser.add_argument("--speed", type=float, metavar="KMH", help="for street times and estimates")
    parser.add_argument("--main-roads", action="store_true", help="keep buses to main roads")
    parser.add_argument("--json", action="store_true", help="print the plan as JSON")


def scenario_from(args: argparse.Namespace) -> Scenario:
    scenario = load_scenario(args.file)
    if args.speed is not None:
        scenario = revised(scenario, speed_kmh=args.speed)
    return revised(scenario, main_roads_only=True) if args.main_roads else scenario


def travel_from(args: argparse.Namespace, scenario: Scenario) -> Travel:
    street_file = args.streets or (settings.street_file() if scenario.positions else None)
    streets = load_streets(street_file) if street_file else None
    travel = travel_times(scenario, streets, keep_table=not args.streets and wants_table(scenario))
    if travel.ignored_roads(scenario):
        raise InputError(f"{CLOSURES_IGNORED.fact} Add --streets FILE, so that buses go round them.")
    if args.speed is not None and travel.source == "table":
        warn("--speed does not change the file's own travel times. Add --streets to use it.")
    if args.main_roads and not travel.streets:
        warn("--main-roads has no effect without streets. Add --streets.")
    return travel


def warn(message: str) -> None:
    print(f"Warning: {message}", file=sys.stderr)


def tell(findings: Iterable[Finding]) -> None:
    for finding in findings:
        remedy = _REMEDIES.get(finding.kind, finding.remedy)
        lead = "Note" if finding.level == "note" else "Warning"
        print(f"{lead}: {finding._replace(remedy=remedy)}", file=sys.stderr)


@contextmanager
def search_options(args: argparse.Namespace, travel: Travel) -> Iterator[dict[str, Any]]:
    """The keywords of a search that reports its progress. Ctrl-C ends it and keeps its best plan."""
    stop = threading.Event()
    options = {"partial": args.partial, "time_limit": args.time_limit, "seed": args.seed}
    previous = signal.signal(signal.SIGINT, lambda *_: stop.set())
    try:
        yield options | {"solver": chosen_solver(args), "progress": _ProgressLines(), "stop": stop}
    except NoPlanError as error:
        tell(travel.all_findings)  # one of them may be the cause
        known = ", for a known turnout," if args.robust else ""
        if not args.partial:
            error.args = (f"{error}\nFor a plan that carries as many as it can{known} use --partial.",)
        raise
    finally:
        signal.signal(signal.SIGINT, previous)


def summary(verdict: Verdict) -> str:
    """It holds the headline and why people stay. `tell` has said the rest."""
    plan, reasons = (
        verdict.plan,
        map(str, verdict.of_kind("why_left_behind", "mending", "closest_call", "margins", "latest_start")),
    )
    lines = [verdict.scenario.name, *["PARTIAL PLAN."] * plan.partial, verdict.headline(), *reasons]
    lines += [f"Evacuation time: {plan.evacuation_min} min ({plan.status})", verdict.proof]
    for turnout in plan.turnouts:
        trips = plan.trips_in(turnout)
        people = counted(sum(trip.people for trip in trips), "person", "people")
        buses = counted(len(plan.routes(turnout)), "bus", "buses")
        lines.append(f"{turnout + ': ' if turnout else ''}{people}, {buses}, {trips_made(plan, turnout)}")
    return "\n".join([*lines, plan.times, ""])


class _ProgressLines:
    def __init__(self) -> None:
        self._last_s = -_QUIET_S

    def __call__(self, now: Progress) -> None:
        proven = now.evacuation_min == now.lower_bound_min
        if now.evacuation_min is not None and (proven or now.seconds - self._last_s >= _QUIET_S):
            self._last_s = now.seconds
            print(
                f"{now.seconds:6.1f} s  plan {now.evacuation_min}  bound {now.lower_bound_min}",
                file=sys.stderr,
            )
