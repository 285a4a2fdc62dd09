"""busevac hand-out"""

import argparse
import sys
from pathlib import Path

from busevac.commands.export_flags import add_export_options, keep_phone, outputs, write_issued
from busevac.commands.planning_flags import tell
from busevac.errors import InputError
from busevac.issuing import archive
from busevac.issuing.dispatch_list import fetches, matching
from busevac.issuing.handing_out import printed
from busevac.model.words import listed


def add_arguments(parser: argparse.ArgumentParser) -> None:
    what = "the mark of an issued plan, or its .busevac file; without it, all are listed"
    parser.add_argument("plan", nargs="?", metavar="PLAN", help=what)
    shown = parser.add_mutually_exclusive_group()
    shown.add_argument("--json", action="store_true", help="print the plan as JSON")
    what = "print who fetches whom and when: all, or those with this name, address, telephone or bus"
    shown.add_argument("--who", nargs="?", const="", metavar="WORDS", help=what)
    what = "delete the plan for good, with the other plans and the log of its day"
    shown.add_argument("--delete", action="store_true", help=what)
    add_export_options(parser, clock=False)


def run(args: argparse.Namespace) -> int:
    if args.plan is None:
        files = args.csv, args.geojson, args.report, args.gpx, args.texts, args.plan_file
        if args.json or args.delete or args.who is not None or any(files):
            raise InputError("Name the plan by its mark or its file. `busevac hand-out` lists the marks.")
        keep_phone(args)
        for fault in archive.damaged():
            print(f"Warning: {fault}", file=sys.stderr)
        lines = [
            f"{e.mark}  {e.issued_at:%Y-%m-%d %H:%M}  {e.about.title}: {e.about.in_brief}"
            for e in archive.listed()
        ]
        print(
            "\n".join(lines) or "No plan has been issued. `busevac solve FILE --report FILE.html` issues one."
        )
        return 0
    if args.delete:
        return _delete(args.plan)
    issued = archive.find(args.plan)
    write_issued(outputs(args, issued.scenario, [Path(args.plan)]), args, issued)
    if args.who is not None:
        if issued.exercise:
            print(issued.about.title)
        found = matching(fetches(issued), args.who)
        if issued.personal and found:
            print("These are personal details, for the dispatcher only.", file=sys.stderr)
        print("\n".join(map(str, found)) or f"Nothing in plan {issued.mark} matches “{args.who}”.")
        return 0
    summary = f"Plan {issued.mark}, {issued.about.title}: {issued.about.in_brief}"
    tell((verdict := issued.verdict).findings)
    headline = verdict.headline(f"by {issued.clock(issued.plan.evacuation_min)}")
    sys.stdout.write(printed(issued, "json").decode() if args.json else f"{summary}\n{headline}\n")
    return 0


def _delete(mark: str) -> int:
    if not (entry := next((entry for entry in archive.listed() if entry.mark == mark.lower()), None)):
        raise InputError(f"No plan marked {mark} is stored on this computer. `busevac hand-out` lists them.")
    marks = list(dict.fromkeys(plan.mark for plan in archive.of_one_day(entry.marks[0])))
    archive.delete_day(entry)
    print(f"Deleted {listed(marks, most=len(marks))}, and the log.")
    return 0
