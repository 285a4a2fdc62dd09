"""Issues a plan, and makes files of an issued one. They are the same each time."""

import datetime
import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from busevac.day.flags import as_it_stands
from busevac.errors import InputError
from busevac.exports.data import data_file, plan_geojson, plan_json, trips_csv
from busevac.exports.forms import DEFAULT_START, form_of
from busevac.exports.printing import Printing, printing_with
from busevac.files.atomic import write_atomically
from busevac.issuing import archive
from busevac.issuing.freezing import issued, reissued
from busevac.issuing.issued import Issued, plan_key
from busevac.issuing.paper.briefing_parts import notices_of, part_of
from busevac.model.plan import Plan
from busevac.model.scenario import Scenario
from busevac.streets.travel import Travel
from busevac.verdict.judging import verdict_of


def reprint(
    path: str | os.PathLike[str],
    issued: str | os.PathLike[str],
    *,
    part: str = "all",
    language: str = "en",
    with_english: bool = False,
    phone: str | None = None,
    date: datetime.date | None = None,
) -> None:
    """Writes a file of an issued plan, as `export` would. `issued` is its mark, or its .busevac file."""
    printing = printing_with(language, with_english, phone, date)
    write_atomically(Path(path), printed(archive.find(issued), form_of(path), part, printing))


def issue(
    plan: Plan,
    scenario: Scenario,
    travel: Travel,
    start: datetime.time | None,
    replacing: Plan | Issued | None = None,
    *,
    turnout: str | None = None,
    date: datetime.date | None = None,
    warn: Callable[[str], object],
) -> Issued:
    """Sheets are needed even if the disk is full, so a failure to store them only warns."""
    frozen = unstored(plan, scenario, travel, start, replacing, turnout, date)
    if frozen.about.earlier_marks and all(entry.mark != frozen.mark for entry in archive.listed()):
        archive.require_current(frozen.marks[-2])
    try:
        return archive.open_issued(archive.store(frozen))  # with the date on which it was first issued
    except InputError as error:
        warn(not_stored(frozen, error))
    return frozen


def unissued_file(
    form: str, plan: Plan, scenario: Scenario, travel: Travel, *, exercise: bool = False
) -> bytes:
    return data_file(
        form, verdict_of(plan, scenario, travel), as_it_stands(plan, scenario, travel)[1], exercise=exercise
    )


def unstored(
    plan: Plan,
    scenario: Scenario,
    travel: Travel,
    start: datetime.time | None,
    replacing: Plan | Issued | None,
    turnout: str | None,
    date: datetime.date | None = None,
) -> Issued:
    if isinstance(replacing, Plan):
        replacing = (plan.revision and _as_issued(replacing)) or replacing
    if isinstance(replacing, Issued):
        return reissued(replacing, plan, scenario, travel, turnout=turnout)
    return issued(plan, scenario, travel, start or scenario.start or DEFAULT_START, replacing, date=date)


def not_stored(issued: Issued, error: InputError) -> str:
    return (
        f"Plan {issued.mark} is not stored among the issued plans, so it cannot be printed again or "
        f"re-planned by its mark. Keep any file that you save of it. {error}"
    )


def printed(issued: Issued, form: str, part: str = "all", printing: Printing | None = None) -> bytes:
    # These are slow to load, and a call list does without.
    from busevac.issuing.gpx import gpx, gpx_zip
    from busevac.issuing.paper.briefing import briefing_html, short_texts

    gives_orders = form in ("txt", "gpx", "zip") or (form == "html" and part not in ("summary", "dispatcher"))
    if gives_orders and issued.why_unusable:
        raise InputError(issued.why_unusable)
    printing = printing or printing_with()
    printing = replace(printing, date=printing.date or issued.date)
    match form:
        case "html":
            return briefing_html(issued, part_of(issued, part), printing).encode()
        case "txt":
            texts = short_texts(issued, notices_of(issued, part), printing)
            return "\n".join(f"{text}\n" for text in texts.values()).encode()
        case "gpx":
            return gpx(issued, part_of(issued, part).buses)
        case "zip":
            return gpx_zip(issued, part_of(issued, part).buses)
        case "csv":
            return trips_csv(issued.verdict, exercise=bool(issued.exercise))
        case "json":
            return plan_json(issued.verdict, exercise=bool(issued.exercise))
        case "geojson":
            from_streets = issued.basemap.from_streets
            return plan_geojson(issued.verdict, from_streets=from_streets, exercise=bool(issued.exercise))
    return issued.file


def _as_issued(plan: Plan) -> Issued | None:
    key = plan_key(plan)
    for entry in archive.listed():
        if entry.about.plan_key == key:
            with suppress(InputError):
                return archive.open_issued(entry.path)
    return None
