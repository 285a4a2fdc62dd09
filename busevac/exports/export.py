"""Saves a plan in the format that a file's name asks for. Whatever is meant for drivers issues it."""

import datetime
import os
import warnings
from functools import partial
from pathlib import Path

from busevac.errors import InputError
from busevac.exports.data import plan_geojson, plan_json, trips_csv
from busevac.files.atomic import write_atomically
from busevac.model.plan import Plan
from busevac.model.scenario import Scenario
from busevac.replanning.roads import drive_of
from busevac.streets.travel import Travel, travel_times

DEFAULT_START = datetime.time(8)
DATA_FORMS, ISSUED_FORMS = ("csv", "geojson", "json"), ("html", "gpx", "zip", "busevac")


def export(
    path: str | os.PathLike[str],
    plan: Plan,
    scenario: Scenario,
    travel: Travel | None = None,
    *,
    start: datetime.time = DEFAULT_START,
    part: str = "all",
    replacing: Plan | None = None,
) -> None:
    """Writes .csv (trips), .geojson (sites and routes), .json (the plan), .html (the briefing),
    .gpx (routes), .zip (a GPX file for each bus) or .busevac (the issued plan).

    Pass the `travel` that the plan was solved with. `start` sets the briefing's clock, and `part` chooses
    its sheets. For a re-plan, `replacing` is the plan before it.
    """
    form, travel = form_of(path), travel or travel_times(scenario)
    write_atomically(Path(path), exported(form, plan, scenario, travel, start, part, replacing))


def form_of(path: str | os.PathLike[str]) -> str:
    form = Path(path).suffix.lower().removeprefix(".")
    if form not in DATA_FORMS + ISSUED_FORMS:
        endings = ", ".join(f".{known}" for known in DATA_FORMS + ISSUED_FORMS)
        raise InputError(f"Cannot export “.{form}”. End the name with one of {endings}.")
    return form


def exported(
    form: str,
    plan: Plan,
    scenario: Scenario,
    travel: Travel,
    start: datetime.time,
    part: str = "all",
    replacing: Plan | None = None,
) -> bytes:
    match form:
        case "csv":
            return trips_csv(plan, scenario)
        case "json":
            return plan_json(plan)
        case "geojson":
            drive = partial(drive_of, travel=travel)
            return plan_geojson(plan, scenario, drive, from_streets=bool(travel.streets))
    from busevac.exports.handing_out import issue, printed

    return printed(issue(plan, scenario, travel, start, replacing, warn=warnings.warn), form, part)
