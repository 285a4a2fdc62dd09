"""Saves a plan in the format that a file's name asks for."""

import datetime
import os
from pathlib import Path

from busevac.errors import InputError
from busevac.exports.data import plan_geojson, plan_json, trips_csv
from busevac.files.atomic import write_atomically
from busevac.model.plan import Plan
from busevac.model.scenario import Scenario
from busevac.streets.travel import Travel, travel_times

DEFAULT_START = datetime.time(8)


def export(
    path: str | os.PathLike[str],
    plan: Plan,
    scenario: Scenario,
    travel: Travel | None = None,
    *,
    start: datetime.time = DEFAULT_START,
) -> None:
    """Writes .csv (trips), .geojson (sites and routes), .json (the plan) or .html (the briefing).

    Pass the `travel` that the plan was solved with. `start` sets the briefing's clock.
    """
    form = Path(path).suffix.lower().removeprefix(".")
    write_atomically(Path(path), exported(form, plan, scenario, travel or travel_times(scenario), start))


def exported(form: str, plan: Plan, scenario: Scenario, travel: Travel, start: datetime.time) -> bytes:
    match form:
        case "csv":
            return trips_csv(plan, scenario)
        case "json":
            return plan_json(plan)
        case "geojson":
            return plan_geojson(plan, scenario, travel)
        case "html":
            from busevac.exports.briefing import briefing_html

            return briefing_html(plan, scenario, travel, start).encode()
    raise InputError(f"Cannot export “.{form}”. End the name with .csv, .geojson, .json or .html.")
