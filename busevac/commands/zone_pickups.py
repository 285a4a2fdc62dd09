"""`busevac zone`: the people in a zone, and pickups for them."""

import argparse
import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from busevac.commands.import_homes import warn_if_personal
from busevac.commands.import_sites import add_corrections, answerable, options_from, sites_json
from busevac.errors import InputError
from busevac.files.atomic import write_atomically
from busevac.files.scenario_file import load_scenario, scenario_json
from busevac.model.words import counted

if TYPE_CHECKING:
    from busevac.importing import Question
    from busevac.streets.network.stretches import Streets
    from busevac.zones.proposal import Proposal

# A flag for each of the zone's settings: its type and its help.
_SETTINGS = {
    "share_percent": (float, "the share of the people who need a bus (default 100)"),
    "walk_m": (float, "the longest walk to a pickup, in metres (default 500)"),
    "total": (int, "the people in the zone, if known; the population is scaled to it"),
    "bays": (int, "the buses that can board at once at each pickup (default 3)"),
    "boarding_min": (int, "gather no more people than a pickup's bays can board in this time (default 60)"),
}
_CORRECTIONS = (
    *("amount_column", "lat_column", "lon_column", "position_column", "sheet", "encoding", "header_row"),
    *("decimal", "crs", "swap", "key", "join_key", "join_sheet", "join_encoding"),
    *("merge_parts", "town", "west", "south", "default_amount", "people_per"),
    *("any_alert", "every_area"),
)


def _where(text: str) -> dict[str, str]:
    field, _, values = text.partition("=")
    if not (field and values) and text != "all":
        raise argparse.ArgumentTypeError("write a field and its values, such as LEVEL=A,B, or all")
    return {field: values} if values else {}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    file: dict[str, Any] = {"metavar": "FILE", "type": Path}
    parser.add_argument("area", metavar="AREA", type=Path, help="the zone's outline, in any map file")
    parser.add_argument("--population", **file, help="areas with a count, a table of points or a GeoTIFF")
    parser.add_argument("--streets", **file, required=True, help="an OpenStreetMap or GraphML file")
    for field, (kind, text) in _SETTINGS.items():
        parser.add_argument("--" + field.replace("_", "-"), metavar="N", type=kind, help=text)
    parser.add_argument("--census", **file, help="areas with a count, to which the population is scaled")
    parser.add_argument("--join", **file, help="a table with the counts of the areas, or the reverse")
    parser.add_argument("--bus-stops", **file, help="choose the pickups among these stops")
    parser.add_argument("--scenario", **file, help="the buses, shelters and closed roads to plan for")
    parser.add_argument(
        "--switch-off-shelters", action="store_true", help="those of the scenario in the zone"
    )
    parser.add_argument("--save", **file, help="write the scenario with the zone and its pickups")
    parser.add_argument("--residents-map", **file, help="write the map of who walks where, as HTML to print")
    parser.add_argument("--json", action="store_true", help="print the pickups in the scenario's form")
    parser.add_argument(
        "--area-where",
        metavar="FIELD=A,B",
        type=_where,
        action="append",
        help="take only the parts of AREA with these values, or 'all'; repeat it for another field",
    )
    parser.add_argument("--area-sheet", metavar="NAME", help="the layer or KML folder of AREA")
    parser.add_argument("--area-crs", metavar="CODE", help="the coordinate system of AREA, if it names none")
    add_corrections(parser, _CORRECTIONS)


def run(args: argparse.Namespace) -> int:
    from busevac.model.edits import leave_out
    from busevac.streets.travel import on_these_streets
    from busevac.zones.remarks import shelters_line

    if not args.population and (args.total is None or args.census or args.join):
        raise InputError("Who lives in the zone? Add --population FILE, or only --total N.")
    _require_new_files(args)
    proposal, streets = _proposed(args)
    scenario, notes = on_these_streets(proposal.scenario, streets), list(proposal.warnings)
    if inside := scenario.passed_over:
        if args.switch_off_shelters:
            scenario = leave_out(scenario, {shelter.id for shelter in inside})
        fix = "Switched off." if args.switch_off_shelters else "Nobody is sent there without safe_in_zone."
        notes.append(f"{shelters_line(inside)} {fix}")
    lines = [proposal.summary, *(f"Note: {note}" for note in notes)]
    print(*lines, f"Proposed {counted(len(proposal.pickups), 'pickup')}.", sep="\n", file=sys.stderr)
    if args.save:
        write_atomically(args.save, scenario_json(scenario).encode())
        warn_if_personal(scenario, args.save)
    if args.residents_map:
        from busevac.exports.residents import residents_map

        write_atomically(args.residents_map, residents_map(scenario, streets).encode())
    print(sites_json(proposal.pickups) if args.json else _listing(proposal))
    return 0


def _proposed(args: argparse.Namespace) -> tuple["Proposal", "Streets"]:
    """The streets take longest to read, so they come last."""
    from busevac.importing import Question
    from busevac.streets.sources.library import load_streets
    from busevac.zones.loading import load_bus_stops, load_population, load_zone
    from busevac.zones.outline import adjusted
    from busevac.zones.proposal import propose_pickups

    where: dict[str, str] | None = None if args.area_where is None else {}
    for each in args.area_where or ():
        for field, values in each.items():
            where = (where or {}) | {
                field: f"{where[field]},{values}" if where and field in where else values
            }
    try:
        alert = {"any_alert": args.any_alert, "every_area": args.every_area}
        zone = load_zone(
            args.area, where=where, warn=_note, sheet=args.area_sheet, crs=args.area_crs, **alert
        )
    except Question as question:
        if question.field in alert:
            with answerable():
                raise
        raise InputError("\n".join([str(question), *_area_answers(question)])) from None
    zone = adjusted(
        zone, **{field: value for field in _SETTINGS if (value := getattr(args, field)) is not None}
    )
    if args.bus_stops:
        zone = adjusted(zone, bus_stops=load_bus_stops(args.bus_stops, warn=_note, near=zone.box.centre))
    scenario, population = args.scenario and load_scenario(args.scenario), None
    if args.population:
        with answerable():
            corrections = vars(options_from(args)) | {"near": zone.box.centre}
            population = load_population(args.population, join=args.join, census=args.census, **corrections)
        for remark in (remark for file in population.listings for remark in file.remarks):
            _note(remark)
    streets = load_streets(args.streets)
    return propose_pickups(zone, population, streets, scenario=scenario), streets


def _area_answers(question: "Question") -> list[str]:
    if question.field == "where":
        return ["Answer with one of these. Join several values with commas, as in LEVEL=A,B."] + [
            f"  --area-where {shlex.quote(''.join(map('='.join, where.items())) or 'all')}    {label}"
            for where, label in question.choices
        ]
    answers = [f"  {choice.value}    {choice.label}" for choice in question.choices]
    return [f"Answer with --area-{question.field}.", *answers] * (question.field in ("sheet", "crs"))


def _require_new_files(args: argparse.Namespace) -> None:
    """Only --save may replace a file that is read, and only the scenario."""
    sources = [args.area, args.population, args.streets, args.census, args.join, args.bus_stops]
    for output, others in ((args.save, sources), (args.residents_map, [*sources, args.scenario, args.save])):
        if output and output.resolve() in (path.resolve() for path in others if path):
            raise InputError(f"{output} is in use by this command, and would be lost. Choose another name.")


def _note(remark: str) -> None:
    print(f"Note: {remark}", file=sys.stderr)


def _listing(proposal: "Proposal") -> str:
    fields = ("id", "name", "lat", "lon", "people", "bays")
    rows = [fields, *([getattr(pickup, field) for field in fields] for pickup in proposal.pickups)]
    return "\n".join("\t".join(map(str, row)) for row in rows)
