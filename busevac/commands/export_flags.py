"""The options of every command that writes a plan to files."""

import argparse
import datetime
import sys
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from busevac.commands.solver_flags import require_writable
from busevac.errors import InputError
from busevac.exports import catalogues
from busevac.exports.data import require_positions
from busevac.exports.forms import DATA_FORMS
from busevac.exports.printing import MACHINE_TRANSLATED, Printing, keep_printing, kept_printing, printing_with
from busevac.files.atomic import write_atomically
from busevac.issuing.issued import Issued
from busevac.issuing.paper.briefing_parts import PARTS, part_of, require_part
from busevac.issuing.personal_details import caution
from busevac.model.plan import Plan
from busevac.model.scenario import Scenario
from busevac.streets.travel import Travel


def add_export_options(parser: argparse.ArgumentParser, *, clock: bool = True) -> None:
    for flag, what in {
        "--csv": "the trips",
        "--geojson": "the sites and routes",
        "--report": "the printable briefing (HTML)",
        "--gpx": "the buses' routes for a phone; a name ending in .zip gets a file for each bus",
        "--texts": "a short text for each pickup, for an SMS or the radio",
        "--plan-file": "the issued plan as one file (.busevac), to open on another computer",
    }.items():
        parser.add_argument(flag, type=Path, metavar="FILE", help=f"write {what}")
    parser.add_argument("--part", default="all", help=f"of the briefing and the GPX: {PARTS}")
    what = "of the sheets, notices and short texts: en, ne, es, or one whose catalogue you added"
    parser.add_argument("--language", default="en", metavar="CODE", help=what)
    parser.add_argument("--with-english", action="store_true", help="print English alongside that language")
    parser.add_argument("--phone", metavar="NUMBER", help="of the control room, on every sheet; it is kept")
    what = "of the evacuation, for every sheet; it is kept with a plan that is issued"
    parser.add_argument("--date", type=_day, metavar="YYYY-MM-DD", help=what)
    if clock:
        parser.add_argument(
            "--start-time",
            type=clock_time,
            metavar="HH:MM",
            help="of the briefing (the scenario's start, else 08:00)",
        )


def clock_time(text: str) -> datetime.time:
    try:
        return datetime.datetime.strptime(text, "%H:%M").time()
    except ValueError:
        raise argparse.ArgumentTypeError("write hours and minutes, such as 06:30") from None


def _day(text: str) -> datetime.date:
    try:
        return datetime.date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError("write year, month and day, such as 2027-03-09") from None


def printing_from(args: argparse.Namespace) -> Printing:
    catalogues.translations(args.language)
    return printing_with(args.language, args.with_english, args.phone, args.date)


def keep_phone(args: argparse.Namespace) -> None:
    if args.phone is not None:
        printing = replace(kept_printing(), phone=args.phone.strip())
        try:
            keep_printing(printing)
        except InputError as error:
            print(f"Warning: the telephone number is not kept. {error}", file=sys.stderr)


def outputs(args: argparse.Namespace, scenario: Scenario, inputs: Iterable[Path | None]) -> dict[str, Path]:
    """The file for each format that is asked for. Refuses now what would fail after a long search."""
    gpx = "zip" if args.gpx and args.gpx.suffix.lower() == ".zip" else "gpx"
    asked = {
        "csv": args.csv,
        "geojson": args.geojson,
        "busevac": args.plan_file,
        "html": args.report,
        gpx: args.gpx,
        "txt": args.texts,
    }
    files = {form: path for form, path in asked.items() if path}
    taken = {path.resolve() for path in inputs if path}
    for path in files.values():
        require_writable(path)
        if path.resolve() in taken:
            raise InputError(f"{path} is named twice and would be overwritten. Give each file its own name.")
        taken.add(path.resolve())
    if args.geojson or args.gpx:
        require_positions(scenario, "GeoJSON" if args.geojson else "GPX")
    if require_part(args.part) != "all" and not (args.report or args.gpx or args.texts):
        raise InputError("--part chooses sheets of --report or routes of --gpx. Add one of them.")
    printing_from(args)
    keep_phone(args)
    return files


def write_outputs(
    files: Mapping[str, Path],
    args: argparse.Namespace,
    plan: Plan,
    scenario: Scenario,
    travel: Travel,
    *,
    replacing: Plan | Issued | None = None,
    turnout: str | None = None,
) -> None:
    """For a re-plan, `replacing` is the plan before it, and `turnout` the one that came."""
    if not files:
        return
    from busevac.issuing.handing_out import issue, unissued_file

    exercise = bool(replacing and not isinstance(replacing, Plan) and replacing.exercise)
    for form in filter(files.__contains__, DATA_FORMS):
        write_atomically(files[form], unissued_file(form, plan, scenario, travel, exercise=exercise))
    if for_drivers := [form for form in files if form not in DATA_FORMS]:
        failures: list[str] = []
        issued = issue(
            plan,
            scenario,
            travel,
            args.start_time,
            replacing,
            turnout=turnout,
            date=args.date,
            warn=failures.append,
        )
        if failures:
            name = files.get("busevac")
            remedy = (
                f"`busevac hand-out {name}` reads its file." if name else "--plan-file saves it elsewhere."
            )
            print(f"Warning: {failures[0]} {remedy}", file=sys.stderr)
        else:
            print(
                f"Issued as plan {issued.mark}. `busevac hand-out {issued.mark}` prints it again.",
                file=sys.stderr,
            )
        write_issued({form: files[form] for form in for_drivers}, args, issued)


def write_issued(files: Mapping[str, Path], args: argparse.Namespace, issued: Issued) -> None:
    from busevac.issuing.handing_out import printed

    printing, notes = printing_from(args), []
    for form, path in files.items():
        write_atomically(path, printed(issued, form, args.part, printing))
        if issued.personal and (personal := caution(issued, form, part_of(issued, args.part))):
            notes.append(f"{path}: {personal}")
    if files.keys() & {"html", "txt"}:
        notes += ["The control room's telephone number is missing. Give it with --phone."] * (
            not printing.phone
        )
        notes += [MACHINE_TRANSLATED] * catalogues.is_ours(printing.language)
    sys.stderr.writelines(f"{note}\n" for note in notes)
