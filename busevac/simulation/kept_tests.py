"""How a plan did in traffic tests, under BUSEVAC_HOME/traffic, so that its verdict knows of them."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from pydantic import BaseModel, ValidationError

from busevac import settings
from busevac.errors import InputError
from busevac.files.atomic import make_folder, write_atomically
from busevac.files.decoding import read_bytes
from busevac.model.findings import Finding
from busevac.model.plan import Plan
from busevac.model.scenario import Scenario
from busevac.simulation.outcome import Simulation


class _TestsFile(BaseModel):
    format: str = "busevac-traffic-tests"
    version: int = 1
    failures: dict[str, str] = {}  # by the kind of test; empty for one that was passed


def keep_test(plan: Plan, scenario: Scenario, simulation: Simulation) -> None:
    """It replaces an earlier test of its kind. A disk that is full loses no result on the screen."""
    path, kind = tests_path(plan, scenario), _kind(simulation.turnout, is_rough=simulation.mesoscopic)
    if (failures := (before := _failures(path)) | {kind: simulation.failure()}) != before:
        with suppress(InputError):
            make_folder(path.parent)
            write_atomically(path, _TestsFile(failures=failures).model_dump_json().encode())


def traffic_findings(plan: Plan, scenario: Scenario) -> Iterator[Finding]:
    """A thorough test overrules a rough one of the same turnout."""
    tests = _failures(tests_path(plan, scenario))
    for turnout in (None, *(turnout.name for turnout in scenario.turnouts)):
        if _kind(turnout, is_rough=False) in tests:
            tests.pop(_kind(turnout, is_rough=True), None)
    for failure in [failure for _, failure in sorted(tests.items()) if failure][:1]:
        yield Finding("ran_late", failure, "See where under Check › Traffic test, or plan at a lower speed.")


def tests_path(plan: Plan, scenario: Scenario) -> Path:
    """Named after the plan's orders, and where they lead."""
    positions = scenario.positions
    places = [(positions.get(trip.pickup), positions.get(trip.shelter)) for trip in plan.trips]
    digest = hashlib.sha256(json.dumps([plan.trips, places]).encode()).hexdigest()
    return settings.home() / "traffic" / f"{digest[:24]}.json"


def _kind(turnout: str | None, *, is_rough: bool) -> str:
    return repr((turnout, is_rough))


def _failures(path: Path) -> dict[str, str]:
    try:
        return _TestsFile.model_validate_json(read_bytes(path)).failures
    except (InputError, ValidationError):
        return {}
