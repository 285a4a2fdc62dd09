"""Saves a plan in the format that a file's name asks for. Whatever is meant for drivers issues it."""

import datetime
import os
import warnings
from pathlib import Path

from busevac.exports.forms import DATA_FORMS, form_of
from busevac.exports.printing import printing_with
from busevac.files.atomic import write_atomically
from busevac.issuing.handing_out import issue, printed, unissued_file
from busevac.model.plan import Plan
from busevac.model.scenario import Scenario
from busevac.streets.travel import Travel, travel_times


def export(
    path: str | os.PathLike[str],
    plan: Plan,
    scenario: Scenario,
    travel: Travel | None = None,
    *,
    start: datetime.time | None = None,
    part: str = "all",
    replacing: Plan | None = None,
    language: str = "en",
    with_english: bool = False,
    phone: str | None = None,
    date: datetime.date | None = None,
) -> None:
    """Writes .csv (trips), .geojson (sites and routes), .json (the plan), .html (the briefing),
    .gpx (routes), .zip (a GPX file for each bus), .txt (short texts) or .busevac (the issued plan).

    Pass the `travel` that the plan was solved with. `start` sets the briefing's clock: by default the
    scenario's, else 08:00. `part` chooses its sheets.
    For a re-plan, `replacing` is the plan before it. The sheets are in `language`, and bear
    the `date` of the evacuation, which is kept with the plan, and the control room's `phone`,
    which is by default the one that is kept.

    Raises `InputError`, and writes nothing, if the plan fails its check.
    """
    form, travel = form_of(path), travel or travel_times(scenario)
    if form in DATA_FORMS:
        content = unissued_file(form, plan, scenario, travel)
    else:
        printing = printing_with(language, with_english, phone, date)
        issued = issue(plan, scenario, travel, start, replacing, date=date, warn=warnings.warn)
        content = printed(issued, form, part, printing)
    write_atomically(Path(path), content)
