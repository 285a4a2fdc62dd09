"""busevac debrief"""

import argparse
from pathlib import Path

from busevac.drills.debrief import debrief_of
from busevac.drills.next_time import LESSONS, next_time
from busevac.drills.paper import debrief_html
from busevac.errors import InputError
from busevac.files.atomic import write_atomically
from busevac.files.scenario_file import scenario_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("plan", metavar="PLAN", help="the mark of any plan of the day")
    parser.add_argument("--report", type=Path, metavar="FILE.html", help="write the page to print")
    what = "write a new scenario with what was reported"
    parser.add_argument("--next-time", type=Path, metavar="FILE.json", help=what)
    what = "the figures for it; by default all, or after an exercise boarding, speed and delays"
    parser.add_argument("--use", nargs="+", choices=LESSONS, help=what)


def run(args: argparse.Namespace) -> int:
    debrief = debrief_of(args.plan)
    if args.report and args.report.suffix.lower() != ".html":
        raise InputError(f"The debrief is a web page. Let {args.report} end in .html.")
    if args.next_time:
        if args.next_time.exists():
            raise InputError(f"{args.next_time} exists. Give the new scenario a new name.")
        write_atomically(args.next_time, scenario_json(next_time(debrief, args.use)).encode())
    if args.report:
        write_atomically(args.report, debrief_html(debrief).encode())
    print(*filter(None, [debrief.day.issued.about.title, debrief.headline, debrief.caution]), sep="\n")
    for name, planned, reported, basis in map(dict.values, debrief.summary):
        print(f"{name}: planned {planned}, reported {reported} ({basis})")
    return 0
