"""Results of the case study kept under BUSEVAC_HOME, so that an interrupted run goes on where it stopped."""

import re
import threading
from collections.abc import Callable
from pathlib import Path

from busevac import settings
from busevac.case_study.cases import CASES, scenario_from_case
from busevac.case_study.runs import (
    CaseResult,
    StudyRun,
    plan_path,
    process_pool,
    rows_csv,
    rows_from_csv,
    run_study,
)
from busevac.errors import InputError
from busevac.files.atomic import make_folder, write_atomically
from busevac.files.plan_file import load_plan
from busevac.model.check import faults
from busevac.model.plan import Plan
from busevac.solvers import SOLVERS
from busevac.streets.travel import travel_times


def both_runs(solver: str, *, loads: bool, time_limit: float) -> dict[str, StudyRun]:
    """As in the study, tabu search plans the unknown turnouts that branch and bound cannot."""
    robust_solver = "tabu" if solver == "branch-and-bound" else solver
    return {
        "nominal": StudyRun(solver, False, loads, time_limit),
        "robust": StudyRun(robust_solver, True, loads, time_limit),
    }


def logged_rows(study: StudyRun) -> list[CaseResult]:
    try:
        return [row for row in rows_from_csv(_path(study).read_text("utf-8")) if row.case in CASES]
    except (OSError, ValueError, TypeError):  # results can always be worked out again
        return []


def logged_runs() -> list[StudyRun]:
    """Those for a known turnout, with which every run begins. The latest comes first."""
    paths = sorted(_folder().glob("*.csv"), key=lambda path: path.stat().st_mtime, reverse=True)
    named = (re.fullmatch(r"(.+)-False-(True|False)-(\d+)-0", path.stem) for path in paths)
    return [StudyRun(n[1], False, n[2] == "True", int(n[3])) for n in named if n and n[1] in SOLVERS]


def logged_plan(study: StudyRun, row: CaseResult) -> Plan | None:
    """The very plan that gave this row, if it was kept and still passes the check."""
    scenario = scenario_from_case(row.case, loads=study.loads)
    try:
        plan = load_plan(plan_path(_plans(study), row.case))
    except InputError:
        return None
    is_faulty = any(faults(plan, scenario, travel_times(scenario).minutes_for, robust=study.robust))
    return None if is_faulty or plan.evacuation_min != row.evacuation_min else plan


def complete(
    studies: list[StudyRun], progress: Callable[[str], None], stop: threading.Event, *, afresh: bool
) -> None:
    logs = {study: [] if afresh else logged_rows(study) for study in studies}
    with process_pool() as executor:
        for study, rows in logs.items():
            missing = [case for case in CASES if case not in {row.case for row in rows}]
            for row in run_study(study, executor, missing, stop, make_folder(_plans(study))):
                rows.append(row)
                write_atomically(_path(study), rows_csv(rows))
                progress(f"{sum(map(len, logs.values()))} of {len(CASES) * len(logs)} plans done")


def _folder() -> Path:
    return settings.home() / "study"


def _path(study: StudyRun) -> Path:
    return _folder() / ("-".join(map(str, study)) + ".csv")


def _plans(study: StudyRun) -> Path:
    return _path(study).with_suffix(".plans")
