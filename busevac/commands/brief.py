"""busevac brief"""

import argparse
import json
import sys
from pathlib import Path

from busevac.commands.planning_flags import tell, travel_from
from busevac.commands.solver_flags import require_writable
from busevac.council.preparing import DEFAULT_SECONDS, council_brief
from busevac.council.questions import FOR_THE_COUNCIL
from busevac.errors import InputError
from busevac.files.atomic import write_atomically
from busevac.files.scenario_file import load_scenario
from busevac.zones.loading import load_population


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="SCENARIO", help="a scenario (JSON)")
    parser.add_argument(
        "--streets", type=Path, metavar="FILE", help="take travel times from this street file"
    )
    what = "a census by ward, for a zone that was counted without one"
    parser.add_argument("--wards", type=Path, metavar="FILE", help=what)
    what = "for all the searches together (default: %(default)g)"
    parser.add_argument("--time-limit", type=float, default=DEFAULT_SECONDS, metavar="S", help=what)
    parser.add_argument("--report", type=Path, metavar="FILE.html", help="write the two pages to print")
    parser.add_argument("--json", action="store_true", help="print the figures as JSON")
    parser.set_defaults(speed=None, main_roads=False)


def run(args: argparse.Namespace) -> int:
    scenario = load_scenario(args.file)
    if args.report:
        if args.report.suffix.lower() != ".html":
            raise InputError(f"The brief is a web page. Let {args.report} end in .html.")
        require_writable(args.report)
    wards = args.wards and load_population(args.wards, near=scenario.zone and scenario.zone.box.centre)
    brief = council_brief(
        scenario,
        travel_from(args, scenario),
        wards=wards,
        time_limit=args.time_limit,
        progress=lambda news: print(news, file=sys.stderr),
    )
    tell(brief.verdict.findings)
    if args.json:
        print(json.dumps(brief.to_dict(), indent=1))
    else:
        print(scenario.name, brief.verdict.headline(), sep="\n")
        for question, answer in zip(FOR_THE_COUNCIL, brief.answers, strict=True):
            print(f"\n{question.title}\n{answer.recommendation}")
    if args.report:
        write_atomically(args.report, brief.html().encode())
    return 0
