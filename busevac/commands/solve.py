"""busevac solve"""

import argparse
import sys
import time
from dataclasses import replace
from pathlib import Path

from busevac.analysis.leeway import DEFAULT_SECONDS, Leeway, runs_against_time
from busevac.commands.export_flags import add_export_options, outputs, write_outputs
from busevac.commands.planning_flags import (
    add_planning_options,
    scenario_from,
    search_options,
    summary,
    tell,
    travel_from,
)
from busevac.errors import NoPlanError
from busevac.exports.data import plan_json
from busevac.model.findings import Finding, worst_first
from busevac.model.plan import Plan
from busevac.planning import solve
from busevac.verdict.judging import verdict_of

_FOR_ADVICE, _LEAST_S = 0.1, 3  # of the time limit, to try other starts


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a scenario (JSON) or a BEP file")
    add_planning_options(parser)
    add_export_options(parser)


def run(args: argparse.Namespace) -> int:
    scenario = scenario_from(args)
    files = outputs(args, scenario, [args.file, args.streets])
    travel = travel_from(args, scenario)
    with search_options(args, travel) as options:
        ends_at, share = time.monotonic() + args.time_limit, _FOR_ADVICE * runs_against_time(scenario)

        def advise(plan: Plan | None) -> Finding | None:
            seconds = min(max(ends_at - time.monotonic(), _LEAST_S), DEFAULT_SECONDS)
            return Leeway(scenario, travel, args.robust, seconds, stop=options["stop"]).finding(plan)

        try:
            limit = args.time_limit - min(share * args.time_limit, DEFAULT_SECONDS)
            plan = solve(scenario, travel, robust=args.robust, **options | {"time_limit": limit})
        except NoPlanError as error:
            error.args = (f"{error} {advise(None) or ''}".rstrip(),)
            raise
        advice = advise(plan)
    verdict = verdict_of(plan, scenario, travel)
    verdict = replace(verdict, findings=worst_first(filter(None, [*verdict.findings, advice])))
    tell(verdict.findings)
    try:
        write_outputs(files, args, plan, scenario, travel)
    finally:
        sys.stdout.write(plan_json(verdict).decode() if args.json else summary(verdict))
    return 0
