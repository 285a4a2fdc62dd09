"""busevac solve"""

import argparse
import sys
from pathlib import Path

from busevac.analysis.half_empty import half_empty_note
from busevac.commands.export_flags import add_export_options, outputs, write_outputs
from busevac.commands.planning_flags import (
    add_planning_options,
    scenario_from,
    search_options,
    summary,
    travel_from,
    warn_of_narrow_streets,
)
from busevac.exports.data import plan_json
from busevac.planning import solve


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a scenario (JSON) or a BEP file")
    add_planning_options(parser)
    add_export_options(parser)


def run(args: argparse.Namespace) -> int:
    scenario = scenario_from(args)
    files = outputs(args, scenario, [args.file, args.streets])
    travel = travel_from(args, scenario)
    with search_options(args) as options:
        plan = solve(scenario, travel, robust=args.robust, **options)
    warn_of_narrow_streets(plan, scenario, travel)
    if note := half_empty_note(plan, scenario):
        print(f"Note: {note} Set pickups_per_trip in the scenario to allow that.", file=sys.stderr)
    try:
        write_outputs(files, args, plan, scenario, travel)
    finally:
        sys.stdout.write(plan_json(plan).decode() if args.json else summary(plan, scenario, travel))
    return 0
