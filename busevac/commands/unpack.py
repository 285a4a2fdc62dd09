"""busevac unpack"""

import argparse
import sys
from pathlib import Path

from busevac.packing.unpacking import unpack


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="from `busevac pack`, or from Download")


def run(args: argparse.Namespace) -> int:
    found = unpack(args.file)
    for note in found.notes:
        print(f"Warning: {note}", file=sys.stderr)
    print(found.path)
    return 0
