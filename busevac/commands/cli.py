"""The command line. Exit codes: 0 done, 1 no plan exists, 2 bad input."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import PackageNotFoundError, version

from busevac import settings
from busevac.errors import BusevacError, NoPlanError
from busevac.files.privacy import make_private

_COMMANDS = {
    "app": ("app", "open the dashboard"),
    "solve": ("solve", "plan one scenario"),
    "brief": ("brief", "answer a council's four questions, on two pages"),
    "replan": ("replan", "plan the rest again, when things have changed on the day"),
    "hand-out": ("hand_out", "list issued plans, or print one again"),
    "drill": ("drill", "copy an issued plan for an exercise"),
    "debrief": ("debrief", "compare what was reported on a day with its plan"),
    "pack": ("pack", "put a scenario, its streets and its issued plans in one file, for another computer"),
    "unpack": ("unpack", "take in such a file, and print the path of its scenario"),
    "simulate": ("simulate", "drive a plan through a traffic simulation"),
    "zone": ("zone_pickups", "count the people in a zone and propose pickups"),
    "hazard": ("hazard", "put the forecast of a fire, a flood or a tsunami into a scenario"),
    "study": ("study", "solve the 64 cases of the Kathmandu study"),
    "import": ("import_sites", "read pickups, shelters or a fleet from a spreadsheet or a map file"),
}


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a legacy console cannot show every name
            stream.reconfigure(errors="backslashreplace")
    argv = sys.argv[1:] if argv is None else argv
    args = _parser(argv[:1]).parse_args(argv)
    make_private(settings.home())
    try:
        return args.run(args)
    except BusevacError as error:
        print(error, file=sys.stderr)
        return 1 if isinstance(error, NoPlanError) else 2
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return 130
    except BrokenPipeError:  # the reader left, as `head` does
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0


def _parser(asked: Sequence[str]) -> argparse.ArgumentParser:
    """Loads only the command that is asked for."""
    parser = argparse.ArgumentParser(prog="busevac", description="Plan the evacuation of a city by bus.")
    parser.add_argument("--version", action="version", version=f"busevac {_version()}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, (file, summary) in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary.capitalize() + ".")
        if name in asked:
            module = import_module(f"busevac.commands.{file}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser


def _version() -> str:
    try:
        return version("busevac")
    except PackageNotFoundError:
        return "from a checkout"
