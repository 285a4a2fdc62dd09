"""busevac drill"""

import argparse
from pathlib import Path

from busevac.drills.exercise import start_exercise
from busevac.drills.field import truth_for
from busevac.errors import InputError
from busevac.issuing import archive
from busevac.issuing.day import begin_anew, log_name
from busevac.model.start_edits import typed_start


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("plan", metavar="PLAN", help="the mark of an issued plan, or its .busevac file")
    parser.add_argument("--start-time", metavar="HH:MM", help="of the exercise's buses")
    parser.add_argument("--seed", type=int, help="the computer plays the field, with this seed's mishaps")
    parser.add_argument("--board-min", type=int, metavar="MINUTES", help="that boarding takes in that field")
    parser.add_argument("--speed", type=float, metavar="KMH", help="of that field's buses")
    what = "start no exercise, but set the plan's log and re-plans aside, so that it is in force again"
    parser.add_argument("--set-aside", action="store_true", help=what)


def run(args: argparse.Namespace) -> int:
    issued = archive.find(args.plan)
    if args.set_aside:
        kept = begin_anew(issued)
        print(f"Plan {log_name(issued)} is in force." + f" Its log is kept as {kept}." * Path(kept).exists())
        return 0
    if args.seed is None and (args.board_min, args.speed) != (None, None):
        raise InputError("--board-min and --speed are for a field that the computer plays. Add --seed.")
    truth = None if args.seed is None else truth_for(issued, args.seed, args.board_min, args.speed)
    copy = start_exercise(issued, typed_start(args.start_time or ""), truth)
    print(f"{copy.about.title} is plan {copy.mark}. Choose it under On the day.")
    return 0
