"""Short names and times of day on the sheets."""

import io
import json
import zipfile
from datetime import time

import pytest

from busevac import InputError, export, solve, travel_times
from busevac.day.kinds import KINDS
from busevac.day.news import News
from busevac.day.shorthand import _fields
from busevac.issuing.freezing import issued
from busevac.issuing.handing_out import printed
from busevac.issuing.issued_file import unsealed
from busevac.model import edits
from busevac.model.scenario import Pickup
from busevac.model.validation import revised
from tests.issuing.reading import sheets
from tests.streets.maps import errand

LONG = "Khyakyaba Marg at Ashok Binayak Marg"


def issue(scenario, start=time(8)):
    travel = travel_times(scenario)
    return issued(solve(scenario, travel, time_limit=1), scenario, travel, start)


@pytest.fixture
def corner():
    return edits.change_site(errand(), "S", name=LONG)


def test_sheets_have_the_short_name_and_once_the_full_one(corner):
    plan = issue(corner)
    driver = sheets(plan)["Driver of bus F-001"]
    assert "S Khyakyaba to School" in driver
    assert driver.count(LONG) == sheets(plan)["Pickup: S Khyakyaba"].count(LONG) == 1
    assert b"<name>S Khyakyaba</name>" in printed(plan, "gpx")


def test_a_plan_of_an_earlier_release_keeps_its_long_names(corner):
    old = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(issue(corner).file)) as new, zipfile.ZipFile(old, "w") as file:
        seal = json.loads(new.read("seal.json"))
        del seal["short_names"]
        for name in new.namelist():
            file.writestr(name, json.dumps(seal) if name == "seal.json" else new.read(name))
    driver = sheets(unsealed(old.getvalue(), "old.busevac"))["Driver of bus F-001"]
    assert f"{LONG} to School" in driver
    assert "S Khyakyaba" not in driver


@pytest.mark.parametrize("typed", ["s khyakyaba", "khyakyaba", LONG.lower()])
def test_a_report_may_use_either_name(corner, typed):
    assert _fields(KINDS["clear"], typed.split(), [], corner, ())["site"] == "S"


def test_a_namesake_that_is_added_on_the_day_renames_nobody(corner):
    news = News(0, (), (), new_pickups=(Pickup(id="N", name="School", people=1),))
    assert news.applied_to(corner).labels == corner.labels | {"N": "School (N)"}


def test_a_driver_is_told_the_day_once(corner):
    assert sheets(issue(corner, time(23, 59)))["Driver of bus F-001"].count("(day 2)") == 1


def test_sheets_start_with_the_scenario_and_no_other_start_moves_its_deadlines(corner, tmp_path):
    due = revised(edits.change_site(corner, "S", clear_by_min=60), start="14:00")
    export(tmp_path / "sheets.html", solve(due, time_limit=1), due)
    assert "be gone by 15:00" in (tmp_path / "sheets.html").read_text("utf-8")
    with pytest.raises(InputError, match="hold for a start at 14:00"):
        issue(due, time(14, 30))
