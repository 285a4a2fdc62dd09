"""`busevac import`: the sites in a planner's file."""

import argparse
import json
import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from busevac.errors import InputError
from busevac.files.text import read_bytes
from busevac.model.words import counted

if TYPE_CHECKING:
    from busevac.importing import Imported, Question


def _box(text: str) -> tuple[float, ...]:
    try:
        west, south, east, north = map(float, text.split(","))
    except ValueError:
        raise argparse.ArgumentTypeError("write west,south,east,north, such as 85.2,27.6,85.4,27.8") from None
    return west, south, east, north


# A flag for each field of the importer's options: its value, its type and its help.
_VALUES: dict[str, tuple[str, Any, str]] = {
    "name_column": ("COLUMN", str, "the sites' names; '' for no column, here and below"),
    "amount_column": ("COLUMN", str, "the people or the capacity"),
    "lat_column": ("COLUMN", str, "latitude or northing"),
    "lon_column": ("COLUMN", str, "longitude or easting"),
    "position_column": ("COLUMN", str, "both coordinates in one cell, or shapes as WKT"),
    "area_column": ("COLUMN", str, "a shelter's area"),
    "id_column": ("COLUMN", str, "the sites' ids"),
    "open_column": ("COLUMN", str, "whether a shelter is open: yes or no"),
    "sheet": ("NAME", str, "the sheet, layer or KML folder to read"),
    "encoding": ("NAME", str, "the text's encoding, such as cp1252"),
    "header_row": ("N", int, "the row that names the columns; 0 for none"),
    "decimal": ("MARK", str, "the decimal mark, . or , for numbers such as 1.200"),
    "crs": ("CODE", str, "the coordinate system, such as EPSG:32645"),
    "bbox": ("W,S,E,N", _box, "keep the sites in this area; write --bbox=-88,33,-87,34 if it starts with -"),
    "key": ("COLUMN", str, "the column of FILE to join by"),
    "join_key": ("COLUMN", str, "the column of the joined file to join by"),
    "join_sheet": ("NAME", str, "as --sheet, for the joined file"),
    "join_encoding": ("NAME", str, "as --encoding, for the joined file"),
    "share_percent": ("PERCENT", float, "the share of each pickup's people to evacuate (default 100)"),
    "default_amount": ("N", int, "the people or capacity of a site that states none"),
    "m2_per_person": ("M2", float, "the area that one person needs (default 3.5)"),
}
_SWITCHES = {
    "swap": "swap latitude and longitude",
    "from_area": "work out missing capacities from areas",
    "keep_unplaced": "keep sites that have no position",
}
_OTHER_WAYS = {
    "amount_column": ["Or add --join FILE or --default-amount N."],
    "keep_unplaced": ["Or add --join FILE."],
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        type=Path,
        help="CSV, Excel, GeoJSON, GeoPackage, KML, KMZ or a zipped shapefile",
    )
    parser.add_argument(
        "--as", dest="kind", required=True, choices=("pickups", "shelters"), help="what the file lists"
    )
    parser.add_argument("--json", action="store_true", help="print the sites in the scenario's form")
    parser.add_argument(
        "--join", metavar="FILE", type=Path, help="a second file: shapes for a table, or the reverse"
    )
    group = parser.add_argument_group(
        "corrections", "Needed only where a guess is wrong or a question comes."
    )
    for field, (value, kind, text) in _VALUES.items():
        group.add_argument(_flag(field), metavar=value, type=kind, help=text)
    for field, text in _SWITCHES.items():
        group.add_argument(_flag(field), action=argparse.BooleanOptionalAction, help=text)


def run(args: argparse.Namespace) -> int:
    from busevac.importing import Options, Question, Upload, import_sites  # slow to load

    given = {field: value for field in (*_VALUES, *_SWITCHES) if (value := getattr(args, field)) is not None}
    upload, join = (path and Upload(path.name, read_bytes(path)) for path in (args.file, args.join))
    try:
        imported = import_sites(upload, args.kind, Options(**given), join=join)
    except Question as question:
        raise InputError("\n".join([str(question), *_answers(question)])) from None
    print(*_report(imported, args.kind), sep="\n", file=sys.stderr)
    if not imported.sites:
        raise InputError(f"{upload.name} gave no {args.kind}. See the reasons above.")
    print(_json(imported) if args.json else _listing(imported))
    return 0


def _flag(field: str) -> str:
    return "--" + field.replace("_", "-")


def _answers(question: "Question") -> list[str]:
    flag = _flag(question.field)
    if not question.choices:
        return [f"Answer with {flag} {_VALUES[question.field][0]}."]
    lines = ["Answer with one of these:"]
    for value, label in question.choices:
        if isinstance(value, bool):
            lines.append(f"  {flag if value else _flag(f'no_{question.field}')}    {label}")
        else:
            lines.append(f"  {flag} {shlex.quote(value)}    {label}")
    return lines + _OTHER_WAYS.get(question.field, [])


def _report(imported: "Imported", kind: str) -> list[str]:
    used = ", ".join(f"{role} = “{column}”" for role, column in imported.guesses.items() if column)
    good = counted(len(imported.sites), kind.removesuffix("s"))
    return [
        f"Columns: {used or 'none'}.",
        *(f"Note: {warning}" for warning in imported.warnings),
        *(f"Left out: {row}" for row in imported.bad_rows),
        f"Read {good}; {counted(len(imported.bad_rows), 'bad row')}.",
    ]


def _json(imported: "Imported") -> str:
    """ASCII only, so that it survives any console and any pipe."""
    records = [
        {"id": site.id, "name": site.name} | site.model_dump(exclude_defaults=True) for site in imported.sites
    ]
    return json.dumps(records, indent=1)


def _listing(imported: "Imported") -> str:
    records = [site.model_dump(exclude={"area_m2", "open"}) for site in imported.sites]
    rows = [list(records[0]), *(list(record.values()) for record in records)]
    return "\n".join("\t".join("" if cell is None else str(cell) for cell in row) for row in rows)
