"""What release 4f55336 promised. That release wrote every file in the folder of its name."""

import json
import shutil
from contextlib import nullcontext
from pathlib import Path

import pytest

import busevac
from busevac.exports.printing import Printing, kept_printing
from busevac.issuing import archive
from busevac.issuing.day import day_of
from busevac.streets.sources.library import kept_streets
from tests.issuing.reading import sheets
from tests.released.test_3af4a68 import holds

FILES = Path(__file__).with_name("4f55336")
FIRST, SECOND = "780930", "d6ddfa"  # the marks of a plan and of its re-plan


@pytest.fixture(autouse=True)
def old_home(home):
    return shutil.copytree(FILES / "home", home)


@pytest.fixture
def scenario():
    return busevac.load_scenario(FILES / "scenario.json")


def stored(name):
    return json.loads((FILES / name).read_text("utf-8"))


def test_homes_keep_their_details(scenario):
    assert holds(scenario.model_dump(mode="json"), stored("scenario.json"))
    assert [home.door.phone for home in scenario.homes] == ["555 0101", "555 0102", "555 0103"]


def test_a_street_map_gives_the_same_times(scenario):
    (streets,) = kept_streets()
    travel = busevac.travel_times(scenario, streets)
    assert holds({group: travel.minutes_for(group) for group in "FV"}, stored("street_minutes.json"))


@pytest.mark.parametrize(("mark", "plan"), [(FIRST, "plan.json"), (SECOND, "replan.json")])
def test_an_issued_plan_prints_in_every_form_that_sends_nobody_into_the_zone(tmp_path, mark, plan):
    for form in ("html", "gpx", "zip", "txt"):
        with (
            pytest.raises(busevac.InputError, match="Chapel, in the zone") if mark == FIRST else nullcontext()
        ):
            busevac.reprint(tmp_path / f"orders.{form}", mark)
    for form in ("html", "csv", "geojson", "json", "busevac"):
        busevac.reprint(tmp_path / f"again.{form}", mark, part="summary" if mark == FIRST else "all")
    assert holds(json.loads((tmp_path / "again.json").read_text("utf-8")), stored(plan))
    assert (tmp_path / "again.busevac").read_bytes() == (FILES / f"home/issued/{mark}.busevac").read_bytes()
    assert all(words in (tmp_path / "again.html").read_text("utf-8") for words in (mark, "School"))
    assert mark == FIRST or "F-001" in (tmp_path / "orders.html").read_text("utf-8")


def test_the_log_keeps_its_reports_and_ticked_calls():
    day = day_of(archive.find(SECOND))
    assert day.log.as_csv(day.stated.labels) == (FILES / "log.csv").read_bytes()
    assert list(day.log.called[SECOND]) == ["bus:F-002", "bus:F-001"]


def test_the_printing_is_kept():
    assert kept_printing() == Printing("es", True, "555 0100")


def test_its_free_text_stays_off_public_sheets_and_its_shelter_in_the_zone_is_not_called_safe():
    first = archive.find(FIRST)
    assert [owner for owner, text in sheets(archive.find(SECOND)).items() if "555 0199" in text] == [
        "Dispatcher: who fetches whom",
        "Driver of bus V-002",
    ]
    assert first.verdict.headline() == "76 people are safe after 48 min. 48 people go to Chapel, in the zone."
