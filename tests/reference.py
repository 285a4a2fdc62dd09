"""The reference material beside the checkout, read in place."""

import csv
import json
import os
import runpy
from functools import cache
from pathlib import Path

import pytest

from busevac.files.scenario_file import scenario_json

SHARED = Path(__file__).resolve().parents[2] / "shared"


def unavailable(reason):
    """Skips on a user's machine; CI must have everything."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def shared(name):
    if not (SHARED / name).exists():
        unavailable(f"needs ../shared/{name}")
    return SHARED / name


def shared_rows(name):
    return list(csv.DictReader(shared(name).read_text("utf-8").splitlines()))


@cache
def _checker():
    return runpy.run_path(str(shared("check_plan.py")))["faults"]


def independent_faults(scenario, plan):
    """What ../shared/check_plan.py finds. The scenario must hold travel_min."""
    return list(_checker()(json.loads(scenario_json(scenario)), json.loads(json.dumps(plan.to_dict()))))
