"""Shared trips on paper, and where a home's personal details may stand."""

import io
import re
import zipfile
from xml.etree import ElementTree

import pytest

from busevac import InputError, Plan, Trip, travel_times
from busevac.commands.cli import main
from busevac.exports.forms import DEFAULT_START
from busevac.issuing import archive
from busevac.issuing.dispatch_list import Fetch, matching
from busevac.issuing.freezing import issued
from busevac.issuing.handing_out import printed
from tests.issuing.reading import sheets, streets_of
from tests.streets.maps import at, block, errand

DOORS = {
    "H1": {"resident": "Peña", "address": "Elm 1", "phone": "555 0101", "note": "Knock <hard>"},
    "H2": {"resident": "Resident Two", "address": "Elm 2", "phone": "555 0202", "approximate": True},
    "H3": {"resident": "Resident Three", "address": "Oak 3", "phone": "555 0303", "note": "Dog"},
    "H4": {"resident": "Resident Four", "address": "Oak 4", "phone": "555 0404"},
}


@pytest.fixture
def plan(tmp_path):
    """F-001 calls at H1, the market and H2; F-002 at H3. H4 is left behind."""

    def pickup(id, spot, **fields):
        return dict(
            zip(("lat", "lon"), at(*spot), strict=True), id=id, people=2, door=DOORS.get(id), **fields
        )

    pickups = [pickup("H1", (0, 1), needs=["oxygen"], board_min=3), pickup("S", (0, 2), name="Market")]
    pickups += [pickup("H2", (0.8, 4)), pickup("H3", (0, 6)), pickup("H4", (0, 7))]
    fleet = [{"id": "F", "depot": "Y", "count": 2, "seats": 6, "offers": ["oxygen"]}]
    shelters = [errand().shelters[0].model_dump() | {"offers": ["oxygen"]}]
    scenario = errand(pickups=pickups, fleet=fleet, shelters=shelters, pickups_per_trip=3)
    rows = [("F-001", "H1", 2, 20), ("F-001", "S", 7, 20), ("F-001", "H2", 10, 20), ("F-002", "H3", 8, 15)]
    trips = tuple(Trip(bus, "F", None, False, site, "D", 2, *times) for bus, site, *times in rows)
    travel = travel_times(scenario, streets_of(tmp_path, *block()))
    plan = Plan(20, 0, "by hand", trips, travel.label, left_behind={"H4": 2}, most_people=10)
    return archive.open_issued(archive.store(issued(plan, scenario, travel, DEFAULT_START)))


def test_a_drivers_sheet_lists_the_doors_in_order(plan):
    found = sheets(plan)
    assert re.search(
        "1 Peña H1 Elm 1 Phone: 555 0101 Knock <hard> Needs: oxygen 08:02–08:05 2 .*2 Market 08:07 2 .*"
        "3 Resident Two H2 Elm 2 Phone: 555 0202 The position is approximate.* walk about 80 m north to the "
        "door. 08:10 2 .*4 School 08:20 6 ",
        found["Driver of bus F-001"],
    )
    assert printed(plan, "html", "driver:F-001").count(b'class="tick"') == 4
    assert "2 trips with 4 stops" in found["Summary"]
    assert "08:07 School 2 2 F-001" in found["Pickup: Market"]
    assert "08:20 Homes 6 8 F-001" in found["Shelter: School"]


@pytest.mark.parametrize("language", ["en", "ne"])
def test_personal_details_stand_only_on_their_drivers_sheet_and_the_dispatchers_list(plan, language):
    found = [*sheets(plan, language=language).values(), *sheets(plan, "notices", language=language).values()]
    summary, dispatcher, first, second, market, school, notice = found
    files = [printed(plan, form).decode() for form in ("gpx", "txt", "csv", "geojson", "json")]
    for home, own in {"H1": [first], "H2": [first], "H3": [second], "H4": []}.items():
        for detail in filter(lambda value: value is not True, DOORS[home].values()):
            assert [text for text in found + files if detail in text] == [dispatcher, *own]
    assert not re.findall(".{,99}H[123].{,60}", summary + market + school + notice)
    assert "needs oxygen" not in summary
    assert not any('"needs": ["oxygen' in file for file in files)
    assert not re.search("H[124]", second)
    for part in ("site:H1", "notice:H1"):
        with pytest.raises(InputError, match="has no sheet"):
            sheets(plan, part)


def test_a_file_says_so_if_it_holds_personal_details(plan):
    parts = ["all", "summary", "dispatcher", "driver:F-002", "sites", "notices"]
    said = [part for part in parts if b"holds personal details" in printed(plan, "html", part)]
    assert said == ["all", "dispatcher", "driver:F-002"]
    flagged = [owner for owner, text in sheets(plan).items() if "Personal details" in text]
    assert flagged == ["Dispatcher: who fetches whom", "Driver of bus F-001", "Driver of bus F-002"]
    assert b"personal details" in zipfile.ZipFile(io.BytesIO(plan.file)).read("PERSONAL-DETAILS.txt")
    assert b"personal details" in printed(plan, "gpx")


def test_gpx_has_a_track_for_each_drive_of_a_shared_trip(plan):
    names = ElementTree.fromstring(printed(plan, "gpx", "driver:F-001")).findall("{*}trk/{*}name")
    drives = [re.match(r"\S+ (.*?),", name.text)[1] for name in names]
    assert drives == ["Yard to H1", "H1 to Market", "Market to H2", "H2 to School"]


def test_the_dispatcher_looks_up_who_fetches_whom(plan, capsys):
    def who(*search):
        assert main(["hand-out", plan.mark, "--who", *search]) == 0
        return capsys.readouterr().out.splitlines()

    line = "Peña, Elm 1, H1: F-001 at 08:02, to School by 08:20 · 2 people · oxygen · 555 0101 · Knock <hard>"
    assert who("PENA") == who("5550101") == who("elm oxygen") == [line]
    assert len(who()) == 5
    assert who()[0].startswith("Resident Four, Oak 4, H4: NO BUS")
    assert "Nothing" in who("Birch")[0]


def test_a_house_number_is_looked_up_whole():
    found = [
        Fetch("Ana", f"Moral, {house}", "H5", 2, "F1-007", "08:12", "Gym", "08:42", "", "928123", "", "")
        for house in ("2b", "12", "120")
    ]
    assert [matching(found, words) for words in ("moral 2", "moral 12")] == [found[:1], found[1:2]]
    assert matching(found, "ana 7") == matching(found, "928 12") == found
