"""busevac solve"""

import argparse
import sys
from pathlib import Path

from busevac.commands.export_flags import add_export_options, outputs, write_outputs
from busevac.commands.planning_flags import (
    add_planning_options,
    scenario_from,
    search_options,
    summary,
    tell,
    travel_from,
)
from busevac.exports.data import plan_json
from busevac.planning import solve
from busevac.verdict.judging import verdict_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a scenario (JSON) or a BEP file")
    add_planning_options(parser)
    add_export_options(parser)


def run(args: argparse.Namespace) -> int:
    scenario = scenario_from(args)
    files = outputs(args, scenario, [args.file, args.streets])
    travel = travel_from(args, scenario)
    with search_options(args, travel) as options:
        plan = solve(scenario, travel, robust=args.robust, **options)
    tell((verdict := verdict_of(plan, scenario, travel)).findings)
    try:
        write_outputs(files, args, plan, scenario, travel)
    finally:
        sys.stdout.write(plan_json(verdict).decode() if args.json else summary(verdict))
    return 0
