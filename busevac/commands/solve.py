"""busevac solve"""

import argparse
import datetime
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from busevac import settings
from busevac.commands.solver_options import add_solver_options, chosen_solver, require_writable
from busevac.errors import InputError
from busevac.exports.data import plan_json, require_positions
from busevac.exports.export import DEFAULT_START, exported
from busevac.files.atomic import write_atomically
from busevac.files.scenario_file import load_scenario
from busevac.model.plan import Plan
from busevac.model.scenario import Scenario
from busevac.model.validation import revised
from busevac.model.words import counted, verdict
from busevac.planning import solve
from busevac.solvers.search import Progress
from busevac.streets.library import load_streets
from busevac.streets.travel import Travel, travel_times, wants_table

_QUIET_S = 0.5  # between lines of progress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a scenario (JSON) or a BEP file")
    add_solver_options(parser)
    parser.add_argument(
        "--streets", type=Path, metavar="FILE", help="take travel times from this street file"
    )
    parser.add_argument("--speed", type=float, metavar="KMH", help="for street times and estimates")
    parser.add_argument("--main-roads", action="store_true", help="keep buses to main roads")
    parser.add_argument("--json", action="store_true", help="print the plan as JSON")
    parser.add_argument("--csv", type=Path, metavar="FILE", help="write the trips")
    parser.add_argument("--geojson", type=Path, metavar="FILE", help="write the sites and routes")
    parser.add_argument("--report", type=Path, metavar="FILE", help="write the printable briefing (HTML)")
    parser.add_argument(
        "--start-time",
        type=clock_time,
        default=DEFAULT_START,
        metavar="HH:MM",
        help="of the briefing (08:00)",
    )


def run(args: argparse.Namespace) -> int:
    scenario = _scenario(args)
    outputs = _outputs(args, scenario)
    solver = chosen_solver(args)
    travel = _travel(args, scenario)
    with _stop_on_interrupt() as stop:
        plan = solve(
            scenario,
            travel,
            solver=solver,
            robust=args.robust,
            time_limit=args.time_limit,
            seed=args.seed,
            progress=_ProgressLines(),
            stop=stop,
        )
    try:
        for form, path in outputs.items():
            write_atomically(path, exported(form, plan, scenario, travel, args.start_time))
    finally:
        sys.stdout.write(plan_json(plan).decode() if args.json else _summary(plan, scenario))
    return 0


def clock_time(text: str) -> datetime.time:
    try:
        return datetime.datetime.strptime(text, "%H:%M").time()
    except ValueError:
        raise argparse.ArgumentTypeError("write hours and minutes, such as 06:30") from None


def _scenario(args: argparse.Namespace) -> Scenario:
    scenario = load_scenario(args.file)
    if args.speed is not None:
        scenario = revised(scenario, speed_kmh=args.speed)
    return revised(scenario, main_roads_only=True) if args.main_roads else scenario


def _outputs(args: argparse.Namespace, scenario: Scenario) -> dict[str, Path]:
    asked = {"csv": args.csv, "geojson": args.geojson, "html": args.report}
    outputs = {form: path for form, path in asked.items() if path}
    taken = {path.resolve() for path in (args.file, args.streets) if path}
    for path in outputs.values():
        require_writable(path)
        if path.resolve() in taken:
            raise InputError(f"{path} is named twice and would be overwritten. Give each file its own name.")
        taken.add(path.resolve())
    if args.geojson:
        require_positions(scenario)
    return outputs


def _travel(args: argparse.Namespace, scenario: Scenario) -> Travel:
    street_file = args.streets or (settings.street_file() if scenario.positions else None)
    streets = load_streets(street_file) if street_file else None
    travel = travel_times(scenario, streets, keep_table=not args.streets and wants_table(scenario))
    warnings = list(travel.warnings)
    if args.speed is not None and travel.source == "table":
        warnings.append("--speed does not change the file's own travel times. Add --streets to use it.")
    if args.main_roads and not streets:
        warnings.append("--main-roads has no effect without streets. Add --streets.")
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    return travel


def _summary(plan: Plan, scenario: Scenario) -> str:
    lines = [scenario.name, f"Evacuation time: {plan.evacuation_min} min ({plan.status})", verdict(plan)]
    for turnout in plan.turnouts:
        trips = plan.trips_in(turnout)
        people = counted(sum(trip.people for trip in trips), "person", "people")
        buses = counted(len(plan.routes(turnout)), "bus", "buses")
        lines.append(f"{turnout + ': ' if turnout else ''}{people}, {buses}, {counted(len(trips), 'trip')}")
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


@contextmanager
def _stop_on_interrupt() -> Iterator[threading.Event]:
    """Ctrl-C ends the search and keeps its best plan."""
    stop = threading.Event()
    previous = signal.signal(signal.SIGINT, lambda *_: stop.set())
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, previous)
