"""`busevac import`: the sites or the fleet in a planner's file."""

import argparse
import csv
import json
import shlex
import sys
from collections import ChainMap
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from busevac.commands.import_homes import bring_homes_in, streets_from, warn_if_personal
from busevac.errors import InputError
from busevac.files.atomic import write_atomically
from busevac.files.decoding import read_bytes
from busevac.importing.columns.roles import ROLES
from busevac.model.words import counted

if TYPE_CHECKING:
    from busevac.importing import Imported, Options, Question
    from busevac.importing.model import Split
    from busevac.importing.targets.fleet import ImportedFleet
    from busevac.model.scenario import FleetGroup, Scenario, Site


def _box(text: str) -> tuple[float, ...]:
    try:
        west, south, east, north = map(float, text.split(","))
    except ValueError:
        raise argparse.ArgumentTypeError("write west,south,east,north, such as 85.2,27.6,85.4,27.8") from None
    return west, south, east, north


def _words(text: str) -> tuple[str, ...]:
    return tuple(word.strip() for word in text.split(","))


def _ticks(text: str) -> dict[str, list[str]]:
    column, sign, values = text.partition("=")
    if not sign and text != "all":
        raise argparse.ArgumentTypeError("write a column and its values, such as Status=Active,Spare")
    return {column: next(csv.reader([values], skipinitialspace=True), [])} if sign else {}


# A flag for each field of the importer's options: its value, its type and its help.
_VALUES: dict[str, tuple[str, Any, str]] = {
    **{f"{key}_column": ("COLUMN", str, f"{role.label} ({role.lists})") for key, role in ROLES.items()},
    "keep": ("COLUMN=A,B", _ticks, "keep only the rows with these values, or all"),
    "yes": ("COLUMN=A,B", _ticks, "the values that mean yes"),
    "own_needs": ("A,B", _words, "more words that count as needs or offers, and are printed on sheets"),
    "sheet": ("NAME", str, "the sheet, layer or KML folder to read, or 'All sheets'"),
    "encoding": ("NAME", str, "the text's encoding, such as cp1252"),
    "header_row": ("N", int, "the row that names the columns; 0 for none"),
    "decimal": ("MARK", str, "the decimal mark, . or , for numbers such as 1.200"),
    "crs": ("CODE", str, "the coordinate system, such as EPSG:32645"),
    "town": ("NAME", str, "a town near the sites, to find their coordinate system"),
    "bbox": ("W,S,E,N", _box, "keep the sites in this area; write --bbox=-88,33,-87,34 if it starts with -"),
    "key": ("COLUMN", str, "the column of FILE to join by"),
    "join_key": ("COLUMN", str, "the column of the joined file to join by"),
    "join_sheet": ("NAME", str, "as --sheet, for the joined file"),
    "join_encoding": ("NAME", str, "as --encoding, for the joined file"),
    "share_percent": ("PERCENT", float, "the share of each pickup's people to evacuate (default 100)"),
    "default_amount": ("N", int, "the people or capacity of a site that states none"),
    "people_per": ("UNIT", str, "a population's figures are per km2, ha or mi2, or are a count"),
    "m2_per_person": ("M2", float, "the area that one person needs (default 3.5)"),
    "depot": ("NAME", str, "the depot of rows that neither name nor place one"),
}
_ONLY_FOR = {  # these kinds of list
    ("fleet",): ("depot", "add"),
    ("homes",): ("streets", "vans", "needs_met_at", "merge_flats"),
    ("fleet", "homes"): ("scenario", "save"),
    ("pickups", "shelters", "homes"): ("join", "bbox", "default_amount"),
    ("pickups", "shelters"): ("share_percent",),
}
_SWITCHES = {
    "swap": "swap latitude and longitude",
    "west": "longitudes without a sign are west",
    "south": "latitudes without a sign are south",
    "merge_parts": "count an area once whose parts each repeat its number",
    "merge_flats": "fetch the homes at one address in one stop (default)",
    "from_area": "work out missing capacities from areas",
    "keep_unplaced": "keep sites that have no position",
    "any_alert": "use a CAP alert that is not in force, such as an exercise or an expired one",
    "every_area": "also take the areas that a CAP alert does not tell to leave",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        type=Path,
        help="CSV, Excel, ODS, GeoJSON, GeoPackage, KML, KMZ or a zipped shapefile",
    )
    parser.add_argument(
        "--as",
        dest="kind",
        required=True,
        choices=("pickups", "homes", "shelters", "fleet"),
        help="what the file lists",
    )
    parser.add_argument("--json", action="store_true", help="print the result in the scenario's form")
    parser.add_argument(
        "--join", metavar="FILE", type=Path, help="a second file: shapes for a table, or the reverse"
    )
    add_corrections(parser, [field for field in (*_VALUES, *_SWITCHES) if field != "people_per"])
    into = parser.add_argument_group("with --as homes or --as fleet")
    into.add_argument("--scenario", metavar="FILE", type=Path, help="the scenario that they are for")
    into.add_argument("--save", metavar="FILE", type=Path, help="write the scenario with them")
    homes = parser.add_argument_group("with --as homes")
    homes.add_argument(
        "--streets", metavar="FILE", type=Path, help="place rows without a position on this map"
    )
    homes.add_argument("--vans", metavar="N", type=int, help="add so many vans that suit the homes")
    homes.add_argument(
        "--needs-met-at", metavar="SHELTER", help="let this shelter offer the needs that none does"
    )
    fleet = parser.add_argument_group("with --as fleet")
    fleet.add_argument("--add", action="store_true", default=None, help="keep all of the scenario's vehicles")


def run(args: argparse.Namespace) -> int:
    from busevac.files.scenario_file import load_scenario
    from busevac.importing import Upload, import_homes, import_sites  # slow to load
    from busevac.importing.checks.known_homes import moves
    from busevac.model.assumptions import new_scenario
    from busevac.model.scenario import Pickup

    roles = [(role.lists.split(), [f"{key}_column"]) for key, role in ROLES.items() if key != "amount"]
    for kinds, fields in (*_ONLY_FOR.items(), *roles):
        if args.kind not in kinds and (given := [f for f in fields if getattr(args, f) is not None]):
            raise InputError(f"{_flag(given[0])} is for --as {' or '.join(kinds)}. Leave it out.")
    if args.save and args.save.exists() and args.save.samefile(args.file):
        raise InputError(f"--save would overwrite {args.file}. Choose another name.")
    scenario = load_scenario(args.scenario) if args.scenario else new_scenario()
    options = replace(
        options_from(args), start=scenario.start, own_needs=(*scenario.own_needs, *(args.own_needs or ()))
    )
    if args.kind == "fleet":
        return _run_fleet(args, scenario, options)
    upload, join = (path and Upload(path.name, read_bytes(path)) for path in (args.file, args.join))
    streets = streets_from(args) if args.kind == "homes" else None
    with answerable():
        if args.kind == "homes":
            imported = import_homes(upload, streets, options, join=join)
        else:
            imported = import_sites(upload, args.kind, options, join=join)
    print(
        *_report(imported, counted(len(imported.sites), args.kind.removesuffix("s"))),
        sep="\n",
        file=sys.stderr,
    )
    if not imported.sites:
        raise InputError(f"{upload.name} gave no {args.kind}. See the reasons above.")
    if args.kind == "homes":
        for remark in moves(scenario.homes, [site for site in imported.sites if isinstance(site, Pickup)]):
            print(f"Note: {remark}", file=sys.stderr)
        bring_homes_in(imported.sites, scenario, streets, args)
    print(sites_json(imported.sites) if args.json else _listing(imported.sites))
    return 0


def _run_fleet(args: argparse.Namespace, scenario: "Scenario", options: "Options") -> int:
    from busevac.files.scenario_file import scenario_json
    from busevac.importing import Upload
    from busevac.importing.targets.fleet import import_fleet

    if not args.scenario and args.keep_unplaced is None:  # there is no map to find the depots on
        options = replace(options, keep_unplaced=True)
    with answerable():
        found = import_fleet(
            Upload(args.file.name, read_bytes(args.file)), scenario, options, add=bool(args.add)
        )
    print(*_report(found, found.summary), sep="\n", file=sys.stderr)
    if not (fleet := found.groups):
        raise InputError(f"{args.file.name} gave no buses. See the reasons above.")
    if not args.add and scenario.fleet:
        hint = " To keep all, add --add." * bool(found.removed)
        print(f"The list becomes the scenario's fleet. {found.fate_of_the_old}{hint}", file=sys.stderr)
    if args.save:
        write_atomically(args.save, scenario_json(found.scenario).encode())
        warn_if_personal(found.scenario, args.save)
    if args.json:
        groups = [group.model_dump(exclude_defaults=True) for group in fleet]
        print(json.dumps({"depots": json.loads(sites_json(found.depots)), "fleet": groups}, indent=1))
    else:
        labels = found.scenario.labels
        print(_listing([group.model_copy(update={"depot": labels[group.depot]}) for group in fleet]))
    return 0


def add_corrections(parser: argparse.ArgumentParser, fields: Iterable[str] = (*_VALUES, *_SWITCHES)) -> None:
    """A flag for each of these fields of the importer's options."""
    group = parser.add_argument_group(
        "corrections",
        "Needed only where a guess is wrong or a question comes. '' is no column; repeat a flag for several.",
    )
    for field in fields:
        if field in _SWITCHES:
            group.add_argument(_flag(field), action=argparse.BooleanOptionalAction, help=_SWITCHES[field])
        else:
            value, kind, text = _VALUES[field]
            action = "append" if field.endswith("_column") or kind is _ticks else "store"
            group.add_argument(_flag(field), action=action, metavar=value, type=kind, help=text)


def options_from(args: argparse.Namespace) -> "Options":
    from busevac.importing import Options

    given: dict[str, Any] = {field: getattr(args, field, None) for field in (*_VALUES, *_SWITCHES)}
    for field in ("keep", "yes"):
        given[field] = given[field] and dict(ChainMap(*given[field]))
    return Options(**{field: value for field, value in given.items() if value is not None})


@contextmanager
def answerable() -> Iterator[None]:
    """Turns a question into an error that names the flags that answer it."""
    from busevac.importing import Question

    try:
        yield
    except Question as question:
        others = " or ".join(map(_usage, question.other_ways))
        lines = [str(question), *_answers(question), f"Or add {others}." if others else ""]
        raise InputError("\n".join(filter(None, lines))) from None


def sites_json(sites: Iterable["Site"]) -> str:
    """ASCII only, so that it survives any console and any pipe."""
    records = [{"id": site.id, "name": site.name} | site.model_dump(exclude_defaults=True) for site in sites]
    return json.dumps(records, indent=1)


def _usage(field: str) -> str:
    return f"{_flag(field)} {'FILE' if field == 'join' else _VALUES[field][0]}"


def _flag(field: str) -> str:
    return "--" + field.replace("_", "-")


def _answers(question: "Question") -> list[str]:
    flag = _flag(question.field)
    if question.splits:
        return ["Answer with these, listing only the right values:", *map(_ticked, question.splits)] + [
            "Or add --keep all."
        ] * (question.field == "keep")
    if not question.choices:
        return [f"Answer with {_usage(question.field)}."]
    lines = ["Answer with one of these:"]
    for value, label in question.choices:
        if isinstance(value, bool):
            lines.append(f"  {flag if value else _flag(f'no_{question.field}')}    {label}")
        else:
            values = [value] if isinstance(value, str) else value
            flags = (f"{flag}{'=' if each.startswith('-') else ' '}{shlex.quote(each)}" for each in values)
            lines.append(f"  {' '.join(flags)}    {label}")
    return lines


def _ticked(split: "Split") -> str:
    values = ",".join(f'"{value}"' if "," in value or not value else value for value in split.ticked)
    rows = ", ".join(f"{count:,} × {value or '(empty)'}" for value, count in split.rows.items())
    return f"  --{split.field} {shlex.quote(f'{split.column}={values}')}    It has {rows}"


def _report(imported: "Imported | ImportedFleet", good: str) -> list[str]:
    from busevac.importing.report import complaints

    used = ", ".join(
        f"{role} = “{'” + “'.join(names)}”" for role, names in imported.guesses.parts.items() if names
    )
    return [
        f"Columns: {used or 'none'}.",
        *(f"Note: {warning}" for warning in imported.warnings),
        *(f"Left out: {complaint}" for complaint in complaints(imported.bad_rows)),
        *["Note: --own-needs A,B makes needs of such words."] * bool(imported.other_words),
        f"Read {good}; {counted(len(imported.bad_rows), 'bad row')}.",
    ]


def _listing(records: Sequence["Site | FleetGroup"]) -> str:
    from busevac.importing.cells.fields import as_cell
    from busevac.model.scenario import Door

    stated = {field for site in records for field in site.model_dump(exclude_defaults=True)}
    values = [dict(site) | dict(dict(site).get("door") or {}) for site in records]
    values = [site | {"people": "?"} if site.get("uncounted") else site for site in values]
    shown = (stated | {"name", "lat", "lon"}) - {"area_m2", "door"}
    if "door" in stated:
        shown = shown - {"name"} | set(Door.model_fields) - {"uncounted", "unclear_need"}
    order = [*(field for field in values[0] if field not in Door.model_fields), *Door.model_fields]
    fields = [field for field in order if field in shown and field in values[0]]
    cells = ([as_cell(field, site[field]) for field in fields] for site in values)
    rows: list[Sequence[object]] = [fields, *cells]
    return "\n".join("\t".join("" if cell is None else str(cell) for cell in row) for row in rows)
