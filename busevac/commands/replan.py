"""busevac replan"""

import argparse
import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from busevac.commands.export_flags import add_export_options, outputs, write_outputs
from busevac.commands.planning_flags import (
    add_planning_options,
    scenario_from,
    search_options,
    summary,
    tell,
    travel_from,
)
from busevac.day.handed_out import roster, with_turnout
from busevac.errors import InputError
from busevac.exports.data import plan_json
from busevac.files.plan_file import load_plan
from busevac.model.plan import Plan
from busevac.model.zone_findings import ABOUT_THE_COUNT
from busevac.replanning import replan
from busevac.verdict.judging import verdict_of

if TYPE_CHECKING:
    from busevac.issuing.issued import Issued


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", type=Path, metavar="SCENARIO", help="as it stands now, with people counted from the start"
    )
    parser.add_argument(
        "plan", type=Path, metavar="PLAN", help="that the drivers hold: its JSON, .busevac file or mark"
    )
    parser.add_argument("--at", type=int, required=True, metavar="MINUTE", help="minutes since the start")
    parser.add_argument(
        "--without-bus", action="append", default=[], metavar="ID", help="a bus that is out; may be repeated"
    )
    parser.add_argument(
        "--broken-down",
        action="append",
        default=[],
        metavar="BUS",
        help="it stops where it is, and those on board are fetched from there; may be repeated",
    )
    parser.add_argument(
        "--late",
        action="append",
        default=[],
        type=_named_number,
        metavar="[BUS=]MINUTES",
        help="every bus, or this one, is so far behind its timetable; may be repeated",
    )
    parser.add_argument(
        "--to-fetch",
        action="append",
        default=[],
        type=_head_count,
        metavar="PICKUP=N",
        help="so many people are still to be fetched there; may be repeated",
    )
    parser.add_argument("--max-calls", type=int, metavar="N", help="call at most so many drivers")
    parser.add_argument(
        "--notice-min",
        type=int,
        default=0,
        metavar="N",
        help="new orders hold only so many minutes after --at, as calling takes time",
    )
    parser.add_argument("--turnout", metavar="NAME", help="the turnout that came; a robust plan needs it")
    add_planning_options(parser)
    add_export_options(parser)


def run(args: argparse.Namespace) -> int:
    if args.robust:
        raise InputError("A re-plan is for a known turnout. Leave out --robust, and name it with --turnout.")
    scenario, issued = scenario_from(args), _issued(args.plan)
    old = issued.plan if issued else load_plan(args.plan)
    if args.turnout is not None:
        scenario = with_turnout(old, scenario, args.turnout)[1]
    files = outputs(args, scenario, [args.file, args.plan, args.streets])
    if issued:
        from busevac.issuing.archive import require_current

        require_current(issued.mark)
    travel = travel_from(args, scenario)
    late = dict(args.late)
    if (everyone := late.pop("", None)) is not None:
        late = dict.fromkeys(roster(old, scenario), everyone) | late
    news = {"without_buses": args.without_bus, "broken_down": args.broken_down, "turnout": args.turnout}
    with search_options(args, travel) as options:
        options |= news | {"late": late, "to_fetch": dict(args.to_fetch), "max_calls": args.max_calls}
        new = replan(scenario, old, args.at, travel, notice_min=args.notice_min, **options)
    verdict = verdict_of(new, scenario, travel, issued.verdict.of_kind(*ABOUT_THE_COUNT) if issued else None)
    tell(verdict.findings)
    turnout = args.turnout if old.robust else None
    try:
        write_outputs(files, args, new, scenario, travel, replacing=issued or old, turnout=turnout)
    finally:
        sys.stdout.write(plan_json(verdict).decode() if args.json else summary(verdict))
    if not args.json:
        from busevac.issuing.handing_out import unstored

        print(_changes(old, unstored(new, scenario, travel, args.start_time, issued or old, turnout)))
    return 0


def _named_number(text: str) -> tuple[str, int]:
    name, _, number = text.rpartition("=")
    if not number.strip().isdecimal():
        raise argparse.ArgumentTypeError(f"“{text}” must end in a whole number from 0 up")
    return name, int(number)


def _head_count(text: str) -> tuple[str, int]:
    if not text.rpartition("=")[0]:
        raise argparse.ArgumentTypeError("write the pickup's id and the people, such as S1=40")
    return _named_number(text)


def _issued(name: Path) -> "Issued | None":
    is_mark = not name.exists() and re.fullmatch("[0-9a-fA-F]+", str(name))
    if name.suffix.lower() != ".busevac" and not is_mark:
        return None
    from busevac.issuing.archive import find

    return find(name)


def _changes(old: Plan, new: "Issued") -> str:
    from busevac.issuing.call_list import call_list, rings_of

    calls = call_list(new)
    heading = "Who to call, the most urgent first:" if calls else "Nobody needs a call."
    if sorted(old.trips) == sorted(new.plan.trips):
        heading = f"No trip changes. {heading}"
    lines = (f"- {ring.heading(new.clock)}: {ring.text}" for ring in rings_of(calls, new.scenario, new.plan))
    return "\n".join([f"The old plan ended at minute {old.evacuation_min:,}.", heading, *lines])
