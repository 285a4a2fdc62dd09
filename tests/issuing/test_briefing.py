import io
import re
import zipfile
from functools import partial
from xml.etree import ElementTree

import pytest

from busevac import InputError, export, solve, travel_times
from busevac.exports.forms import DEFAULT_START
from busevac.exports.languages import Language
from busevac.issuing import archive
from busevac.issuing.freezing import reissued
from busevac.issuing.handing_out import printed
from busevac.issuing.issued import clock
from busevac.issuing.issued_routes import Direction
from busevac.issuing.paper.assumed import on_the_clock
from busevac.issuing.paper.printed_turns import directions
from busevac.model import edits
from busevac.model.findings import Finding
from busevac.model.validation import revised
from busevac.replanning import replan
from tests.issuing.reading import planned, sheets, streets_of, words
from tests.streets.maps import at, block, errand

GPX = {"": "http://www.topografix.com/GPX/1/1"}


def shuttle(people=30, buses=1, **fields):
    """Ten seats a bus, and 13 minutes each way."""
    scenario = edits.change_site(errand(**fields), "S", people=people)
    return edits.change_group(edits.change_site(scenario, "D", capacity=people), "F", count=buses)


@pytest.fixture
def streets(tmp_path):
    return streets_of(tmp_path, *block())


def test_a_repeated_drive_is_described_once_with_turns_and_distances(streets):
    sheet = sheets(planned(shuttle(main_roads_only=True), streets))["Driver of bus F-001"]
    assert sheet.count("B School") == 3
    assert sheet.count("Market to School") == sheet.count("School to Market") == 1
    assert "Market to School 2.2 km ● Head east 100 m ← Left Ring 2 km ← Left 100 m" in sheet
    assert "Open Database License (ODbL), openstreetmap.org/copyright" in sheet


@pytest.mark.parametrize(
    ("language", "expected"),
    [
        ("en", "← Left {both} 300 m ↑ Straight A1 (north) 200 m ○ Roundabout, exit 2 Kanti Path 1.2 km"),
        ("es", "← Izquierda {both} 300 m ↑ Recto A1 (north) 200 m ○ Rotonda, salida 2 Kanti Path 1,2 km"),
        ("ne", "← बायाँ {both} 300 मिटर ↑ सीधा A1 (north) 200 मिटर ○ गोलचक्कर, निकास 2 कान्ति पथ 1.2 कि.मि."),
    ],
)
def test_every_step_has_a_line_and_a_name_is_given_in_both_scripts_once(language, expected):
    both = "कान्ति पथ (Kanti Path)"
    steps = [("Left", both, 300), ("Straight", "A1 (north)", 200), ("Roundabout, exit 2", both, 1250)]
    told = directions(map(Direction._make, steps), set(), Language(language))
    assert told.count("<li>") == 3
    assert words(told) == expected.format(both=both)


def test_going_straight_on_under_a_name_that_prints_the_same_takes_no_line():
    steps = [("Left", "रत्नपार्क मार्ग (Ratna Path)", 80), ("Straight", "रत्न पार्क पथ (Ratna Path)", 40)]
    steps += [("Straight", "", 50), ("Straight", "", 20), ("Right", "", 10)]
    told = directions(map(Direction._make, steps), set(), Language("en"))
    assert words(told) == "← Left रत्नपार्क मार्ग (Ratna Path) 120 m ↑ Straight 70 m → Right 10 m"


def test_each_group_gets_its_own_route_and_stop_times(streets):
    group = {"depot": "Y", "count": 1, "seats": 10}
    fleet = [group | {"id": "Van", "board_min": 9}, group | {"id": "Coach", "main_roads_only": True}]
    found = sheets(planned(revised(shuttle(20, board_min=2), fleet=fleet), streets))
    van, coach = found["Driver of bus Van-001"], found["Driver of bus Coach-001"]
    assert ("Ring" in van, "08:00–08:09" in van, "Ring" in coach, "08:00–08:02" in coach) == (
        False,
        True,
        True,
        True,
    )
    assert "Boarding takes 9 min and alighting 0 min for Van." in found["Summary"]


def test_sheets_show_boarding_waiting_and_when_to_set_off(streets):
    scenario = edits.change_site(
        shuttle(20, board_min=2, alight_min=1), "S", bays=1, arrivals=[[0, 50], [60, 50], [60, 100]]
    )
    found = sheets(planned(scenario, streets))
    driver = found["Driver of bus F-001"]
    assert re.search(r"08:45 wait \d+ min first C Market 08:58–09:00 10 09:00 B School 09:13–09:14", driver)
    assert "F-001 (parks until 08:45)" in found["Shelter: School"]
    assert "90 % are safe by 09:14" in found["Summary"]
    assert "People come over time to 1 pickup, the last by 09:00" in found["Summary"]
    assert "No more buses board at a pickup at once than it has bays" in found["Summary"]
    assert "Any number of buses can set down at a shelter at once" in found["Summary"]


def test_bays_without_a_boarding_time_are_said_to_do_nothing():
    summary = sheets(planned(edits.change_site(shuttle(), "S", bays=1)))["Summary"]
    assert "The bays of the pickups limit nothing" in summary
    assert "Everyone is at their pickup from the start" in summary


def test_needs_and_deadlines_stand_on_the_sheets():
    scenario = edits.change_site(shuttle(10), "S", needs=["wheelchair"], clear_by_min=40)
    scenario = edits.change_group(
        edits.change_site(scenario, "D", offers=["wheelchair"]), "F", offers=["wheelchair"]
    )
    found = sheets(planned(scenario))
    assert all("wheelchair" in sheet for sheet in found.values())
    assert [owner for owner, sheet in found.items() if "08:40" not in sheet] == ["Shelter: School"]


def test_a_partial_plan_is_flagged_on_every_sheet_and_explained_on_the_first(town):
    found = sheets(planned(revised(town, travel_min=town.travel_min | {"S1": {}}), partial=True))
    assert all("PARTIAL PLAN" in sheet for sheet in found.values())
    assert "100 people are left behind. 100 stay at Market: no road" in found["Summary"]
    assert "everyone is safe" not in found["Summary"]
    assert "no bus for 100 people here" in found["Pickup: Market"]


def test_a_part_holds_the_same_sheets_as_the_whole(town):
    plan = planned(town)
    whole = sheets(plan)
    drivers = ["Driver of bus F1-001", "Driver of bus F1-002"]
    for part, owners in {
        "summary": ["Summary"],
        "depot:Y1": drivers,
        "driver:F1-002": drivers[1:],
        "site:D2": ["Shelter: Park"],
    }.items():
        assert sheets(plan, part) == {owner: whole[owner] for owner in owners}
    for part, message in {
        "driver:X": "F1-001 and F1-002",
        "changes": "replaces no other",
        "bus": "driver:BUS",
    }.items():
        with pytest.raises(InputError, match=message):
            sheets(plan, part)


def test_gpx_holds_a_file_for_each_bus_with_its_drives_in_order(streets):
    plan = planned(
        edits.change_site(shuttle(40, buses=2, main_roads_only=True), "D", name="A & B\x07"), streets
    )
    files = zipfile.ZipFile(io.BytesIO(printed(plan, "zip")))
    assert files.namelist() == [f"F-001-{plan.mark}.gpx", f"F-002-{plan.mark}.gpx"]
    root = ElementTree.fromstring(files.read(files.namelist()[0]))
    assert [name.text for name in root.findall("wpt/name", GPX)] == ["Yard", "Market", "A & B "]
    drives = [
        [(float(p.get("lat")), float(p.get("lon"))) for p in part] for part in root.findall("trk/trkseg", GPX)
    ]
    assert {len(track.findall("trkseg", GPX)) for track in root.findall("trk", GPX)} == {1}
    assert root.findall("trk/name", GPX)[2].text == f"08:22 A & B  to Market, bus F-001, plan {plan.mark}"
    corners = [at(0, -1), at(0, 0), at(5, 0), at(5, 10), at(0, 10), at(0, 11)]
    assert drives[1] == drives[3] == drives[2][::-1] == [pytest.approx(spot, abs=1e-6) for spot in corners]


def replanned(old, scenario, at_min, streets=None, **news):
    travel = travel_times(scenario, streets)
    return reissued(old, replan(scenario, old.plan, at_min, travel, **news), scenario, travel)


def test_a_re_plan_prints_only_the_sheets_that_changed(town):
    first = planned(town)
    assert list(sheets(replanned(first, town, 3), "changes")) == ["Summary"]

    busy = max(first.plan.routes().values(), key=len)[0].bus
    second = replanned(first, town, 3, without_buses=[busy])
    changes = sheets(second, "changes")
    assert second.mark != first.mark
    assert f"From 08:03 this plan replaces plan {first.mark}" in changes["Summary"]
    assert "withdrawn. Deliver those on board" in changes[f"Driver of bus {busy}"]
    assert "Pickup: Temple" not in changes

    third = replanned(second, town, 12)
    assert (third.replaces.marks, third.replaces.buses) == ((first.mark, second.mark), ())


def test_a_new_deadline_is_told_though_no_trip_changes():
    first = planned(shuttle())
    second = replanned(first, hurried := edits.change_site(first.scenario, "S", clear_by_min=70), 5)
    changes = sheets(second, "changes")
    assert "be gone by 09:10" in changes["Driver of bus F-001"]
    assert "must leave by 09:10" in changes["Pickup: Market"]
    assert list(sheets(replanned(second, hurried, 6), "changes")) == ["Summary"]


def test_a_diverted_driver_is_told_the_way_from_where_the_bus_is(streets):
    first = planned(shuttle(), streets)
    closed = revised(first.scenario, closures=[{"kind": "street", "points": [at(0, 8)], "name": "Direct"}])
    second = replanned(first, closed, 26, streets)
    sheet = sheets(second, "changes")["Driver of bus F-001"]
    assert "Not shown: 1 trip made before 08:26" in sheet
    assert "Diverted: your road is closed" in sheet
    assert re.search("From where you are to School.*Ring", sheet)
    assert second.plan.legs[1].route.to_list() == first.plan.legs[1].route.to_list()


def without_positions(scenario, *sites):
    stated = scenario.model_dump()
    for site in (*stated["depots"], *stated["pickups"], *stated["shelters"]):
        if site["id"] in sites:
            site |= {"lat": None, "lon": None}
    return revised(scenario, **stated)


@pytest.mark.parametrize(
    ("change", "options", "expected"),
    [
        (lambda town: without_positions(town, *town.sites), {}, "Market"),
        (lambda town: without_positions(town, "S1", "Y1"), {}, "Temple to Park No street route is known"),
        (lambda town: revised(town, pickups=[], travel_min=None), {}, "0 people, 0 buses, 0 trips"),
        (
            lambda town: edits.change_group(town, "F1", count=0),
            {"partial": True},
            "130 people are left behind",
        ),
        (
            lambda town: revised(
                town, turnouts=[{"name": "A", "people": {"S1": 90}}, {"name": "B", "people": {"S2": 9}}]
            ),
            {"robust": True},
            "Stay at the depot",
        ),
    ],
)
def test_unusual_plans_are_stored_and_printed(town, change, options, expected):
    plan = archive.open_issued(archive.store(planned(change(town), **options)))
    assert expected in " ".join(sheets(plan).values())


def test_a_re_plan_of_a_plan_that_was_not_issued_here_names_no_mark(town, tmp_path):
    first = solve(town)
    second = replan(town, first, 1, without_buses=["F1-002"])
    for replacing, ending in ((first, ", which was to end at 08:17."), (None, ".")):
        export(tmp_path / "new.html", second, town, part="changes", replacing=replacing)
        text = words((tmp_path / "new.html").read_text("utf-8"))
        assert f"replaces the one before{ending}" in text
        assert "This bus is withdrawn" in text


def test_people_on_a_bus_with_no_shelter_are_not_counted_at_their_pickup():
    first = planned(shuttle())
    shut = edits.change_site(first.scenario, "D", open=False)
    found = sheets(replanned(first, shut, 5, partial=True), "changes")
    assert "30 people are left behind" in found["Summary"]
    assert "no shelter to go to: F-001 (10)" in found["Summary"]
    assert "no shelter for the 10 on board" in found["Driver of bus F-001"]
    assert "no bus for 20 people here" in found["Pickup: Market"]


def test_many_unused_shelters_share_a_paragraph_of_the_summary(streets):
    scenario = shuttle()
    school = scenario.shelters[0]
    halls = [dict(school) | {"id": f"H{k}", "name": f"Hall {k}", "open": False} for k in range(11)]
    summary = sheets(planned(revised(scenario, shelters=[school, *halls]), streets))["Summary"]
    table, _, spare = summary.partition("Shelters that are not used")
    assert "School shelter 30" in table
    assert "Hall 10 shelter" not in table
    assert "Hall 10 (shut)." in spare


@pytest.mark.parametrize(
    ("on_screen", "on_paper"),
    [
        ("9 stand at Mill at minute 75. Set bays to plan for that.", "9 stand at Mill at 09:15."),
        (
            "Far away: Load Lane (300 m). Check the position, or load more streets.",
            "Far away: Load Lane (300 m).",
        ),
        (
            "Stops take no time: set the minutes. If that is so too, close it on the map.",
            "Stops take no time.",
        ),
        (
            "Too narrow. Close such a street, or post a marshal.",
            "Too narrow. Close such a street, or post a marshal.",
        ),
    ],
)
def test_advice_for_the_screen_stays_off_the_paper(on_screen, on_paper):
    assert (
        on_the_clock(Finding.of_message("warning", on_screen).fact, partial(clock, DEFAULT_START)) == on_paper
    )
