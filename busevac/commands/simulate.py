"""busevac simulate"""

import argparse
import json
import sys
from collections.abc import Iterator
from pathlib import Path

from busevac import settings
from busevac.commands.planning_flags import tell
from busevac.errors import InputError
from busevac.files.plan_file import load_plan
from busevac.files.scenario_file import load_scenario
from busevac.model.scenario import Scenario
from busevac.planning import solve
from busevac.simulation import Simulation, simulate, sumo
from busevac.streets.sources.library import load_streets
from busevac.streets.travel import travel_times
from busevac.verdict.judging import findings_of_the_streets

_MOST_PLACES = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="SCENARIO", help="a scenario (JSON)")
    parser.add_argument("--streets", type=Path, metavar="FILE", help="the street file to drive on")
    parser.add_argument(
        "--plan", type=Path, metavar="PLAN.json", help="from solve --json (default: plan on these streets)"
    )
    parser.add_argument(
        "--turnout", metavar="NAME", help="of a robust plan (default: the one that ends last)"
    )
    parser.add_argument(
        "--time-limit", type=float, default=15, metavar="S", help="for planning (default: %(default)g)"
    )
    parser.add_argument(
        "--mesoscopic", action="store_true", help="a rough test, quick enough for a whole city"
    )
    parser.add_argument("--json", action="store_true", help="print the results as JSON")


def run(args: argparse.Namespace) -> int:
    sumo.require_installed()
    scenario = load_scenario(args.file)
    plan = load_plan(args.plan) if args.plan else None
    if not ((street_file := args.streets or settings.street_file()) or scenario.street_map):
        raise InputError("The traffic test needs streets to drive on. Add --streets FILE.")
    travel = travel_times(scenario, load_streets(street_file) if street_file else None)
    plan = plan or solve(scenario, travel, robust=bool(args.turnout), time_limit=args.time_limit)
    simulation = simulate(
        plan, scenario, travel, turnout=args.turnout, mesoscopic=args.mesoscopic, progress=_progress
    )
    _progress("")
    tell(findings_of_the_streets(plan, scenario, travel))
    print(
        json.dumps(simulation.to_dict(), indent=1) if args.json else "\n".join(_lines(simulation, scenario))
    )
    return 0


def _progress(news: str) -> None:
    if sys.stderr.isatty():  # one line, which the next overwrites
        print(news.ljust(60), end="\r", file=sys.stderr, flush=True)


def _lines(simulation: Simulation, scenario: Scenario) -> Iterator[str]:
    minutes, labels = simulation.simulated_min, scenario.labels
    yield scenario.name + (f", {simulation.turnout}" if simulation.turnout else "")
    yield f"Planned: {simulation.planned_min} min"
    yield f"Simulated: {'not finished' if minutes is None else f'{minutes} min'}"
    yield f"Buses teleported: {len(simulation.teleported)}; never finished: {len(simulation.unfinished)}"
    yield simulation.verdict()
    yield from simulation.warnings()
    yield "\nLast people safe at minute (planned, simulated):"
    for shelter in scenario.shelters:
        if trips := [trip for trip in simulation.arrivals if trip.shelter == shelter.id]:
            there = Simulation(max(trip.planned_min for trip in trips), tuple(trips))
            last = "never" if there.simulated_min is None else there.simulated_min
            yield f"{there.planned_min:>6} {last:>6}  {labels[shelter.id]}"
    if simulation.hold_ups:
        yield "\nHeld up (minutes standing, all buses together):"
        yield from (f"{h.bus_min:>6,.0f}  {h.place}" for h in simulation.hold_ups[:_MOST_PLACES])
    yield "\nThe test assumes:"
    yield from (f"- {assumption}" for assumption in simulation.assumptions)
