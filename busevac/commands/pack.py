"""busevac pack"""

import argparse
from pathlib import Path

from busevac import settings
from busevac.errors import InputError
from busevac.files.scenario_file import load_scenario
from busevac.packing.pack_file import SUFFIX
from busevac.packing.packed import pack
from busevac.streets.sources import library


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", type=Path, metavar="SCENARIO")
    parser.add_argument("file", type=Path, metavar="FILE", help=f"the pack to write, such as town{SUFFIX}")
    parser.add_argument("--streets", type=Path, metavar="FILE", help="pack this street file, not a kept map")


def run(args: argparse.Namespace) -> int:
    scenario = load_scenario(args.scenario)
    if args.file.resolve() in [path.resolve() for path in (args.scenario, args.streets) if path]:
        raise InputError(f"The pack would replace {args.file}. Give it a name of its own.")
    streets = library.load_streets(args.streets) if args.streets else None
    if not streets and (default := settings.street_file()):
        streets = library.streets_for(scenario, [library.load_streets(default), *library.kept_streets()])
    notes = pack(scenario, args.file, streets)
    print(f"Packed “{scenario.name}” into {args.file}.", *notes, sep="\n")
    return 0
