"""`busevac hazard`: a forecast, put into a scenario."""

import argparse
import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from busevac.commands.import_homes import warn_if_personal
from busevac.errors import InputError
from busevac.files.atomic import write_atomically
from busevac.files.scenario_file import load_scenario, scenario_json

if TYPE_CHECKING:
    from busevac.importing import Question

_CORRECTIONS: dict[str, dict[str, Any]] = {
    "unit": {"choices": ("minutes", "hours", "seconds"), "help": "of the times, if the file names none"},
    "field": {"metavar": "NAME", "help": "the field that says when each shape is reached"},
    "crs": {"metavar": "CODE", "help": "the coordinate system, such as EPSG:32613, if the file names none"},
    "sheet": {"metavar": "NAME", "help": "the layer, KML folder or band to read"},
    "encoding": {"metavar": "NAME", "help": "of the file's text"},
    "decimal": {"choices": (".", ","), "metavar": "MARK", "help": "for numbers that read both ways"},
    "dates": {"choices": ("day-first", "month-first"), "help": "for dates that read both ways"},
    "zero": {"choices": ("reached", "never"), "help": "what 0 means in a grid"},
    "leave_out": {"action": "store_true", "help": "pass over shapes without a time or an area"},
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", type=Path, help="a grid of arrival times, or outlines with a time or a date")
    add("--scenario", metavar="IN", type=Path, required=True, help="the scenario that it threatens")
    add("--save", metavar="OUT", type=Path, help="write the scenario with the hazard; without, only look")
    add("--now", metavar="WHEN", help="the forecast's minute, or its date and time, at which the plan starts")
    add("--margin-m", metavar="N", type=float, help="keep so far from the hazard (default 100)")
    add("--margin-min", metavar="N", type=int, help="be gone so long before it comes (default 10)")
    add("--reach", metavar="FILE", type=Path, help="write all that it reaches as GeoJSON, for busevac zone")
    for name, how in _CORRECTIONS.items():
        add(_flag(name), **how)


def run(args: argparse.Namespace) -> int:
    from busevac.forecasts.loading import load_hazard
    from busevac.importing import Question
    from busevac.model.hazard_words import margins_line, sites_lines, start_line

    for output, others in ((args.save, [args.file]), (args.reach, [args.file, args.scenario, args.save])):
        if output and output.resolve() in (path.resolve() for path in others if path):
            raise InputError(f"{output} is in use by this command, and would be lost. Choose another name.")
    before = load_scenario(args.scenario)
    given = {name: getattr(args, name) for name in (*_CORRECTIONS, "margin_m", "margin_min")}
    try:
        scenario = load_hazard(args.file, before, args.now, warn=print, **given)
    except Question as question:
        raise InputError("\n".join([str(question), *_answers(question)])) from None
    assert scenario.hazard
    if scenario.start != before.start:
        print(f"The scenario now starts at {scenario.start:%H:%M}.")
    print(start_line(scenario), margins_line(scenario.hazard), *sites_lines(scenario), sep="\n")
    if args.reach:
        import shapely

        from busevac.forecasts.reach import reach_of
        from busevac.zones.outline import shape_of

        write_atomically(
            args.reach, shapely.to_geojson(shape_of(reach_of(scenario.hazard, tell=print))).encode()
        )
    if args.save:
        write_atomically(args.save, scenario_json(scenario).encode())
        warn_if_personal(scenario, args.save)
    else:
        print("Nothing was saved. Add --save OUT to keep it.", file=sys.stderr)
    return 0


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _answers(question: "Question") -> list[str]:
    if question.field not in (*_CORRECTIONS, "now"):
        return ["Correct the file, and try again."]
    flag = _flag(question.field)
    return [f"Answer with {flag}."] + [
        f"  {flag}{'' if value is True else ' ' + shlex.quote(str(value))}    {label}"
        for value, label in question.choices
    ]
