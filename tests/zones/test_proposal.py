import json

import numpy as np
import pytest
import shapely

from busevac import solve, travel_times
from busevac.commands.cli import main
from busevac.errors import InputError
from busevac.exports.residents import residents_map
from busevac.files.scenario_file import load_scenario, scenario_from_bytes, scenario_json
from busevac.model import edits
from busevac.model.assumptions import new_scenario
from busevac.model.validation import revised
from busevac.streets.sources.library import load_streets
from busevac.zones.catchments import catchments_of
from busevac.zones.loading import load_population
from busevac.zones.outline import drawn_zone, shape_of
from busevac.zones.places import street_names
from busevac.zones.proposal import propose_pickups
from busevac.zones.remarks import zone_findings
from busevac.zones.zone_edits import add_pickup, followed, with_outline
from tests.issuing.reading import planned, sheets
from tests.reference import shared
from tests.streets.maps import at
from tests.zones.making import living, square, street, town, zone

AREA = zone(-1, -1, 9, 21)
HAMLETS = {(0.1, 1): 100, (0.1, 8): 300, (0.1, 19): 200}


@pytest.fixture
def streets(tmp_path):
    west, east = street((0, 0), (0, 10), name="West Road"), street((0, 10), (0, 20), name="<East> Road")
    return town(tmp_path, west, east)


def people(scenario):
    return {pickup.name: pickup.people for pickup in scenario.pickups}


def test_the_fewest_pickups_stand_where_most_walk_least(streets):
    proposal = propose_pickups(AREA, living(HAMLETS), streets, share_percent=33.3)
    assert people(proposal.scenario) == {"West Road": 133, "<East> Road": 67}
    west, east = sorted(pickup.lon for pickup in proposal.pickups)
    assert at(0, 5.4)[1] < west < at(0, 6)[1]  # as near the 300 as the 100 can walk
    assert east == pytest.approx(at(0, 19)[1], abs=3e-4)
    assert {(pickup.bays, pickup.kerb) for pickup in proposal.pickups} == {(3, True)}
    assert "600 people, by homes.csv. At 33.3 %, 200" in proposal.summary
    assert len(propose_pickups(AREA, living(HAMLETS), streets, walk_m=1000).pickups) == 1


@pytest.mark.parametrize(("bridge", "pickups"), [([], 2), ([street((0, 1), (2, 1), highway="footway")], 1)])
def test_walks_follow_streets_and_footways(tmp_path, bridge, pickups):
    banks = street((0, 0), (0, 1), (0, 15), (2, 15), (2, 1), (2, 0))
    proposal = propose_pickups(AREA, living({(0, 1): 10, (2, 1): 10}), town(tmp_path, banks, *bridge))
    assert len(proposal.pickups) == pickups


def test_main_roads_come_first_and_the_fleet_must_get_there(tmp_path):
    main_road = street((0, 0), (0, 5), (0, 10), highway="primary", name="High Road")
    streets = town(tmp_path, main_road, street((0, 5), (8, 5), name="Lane", maxweight="20"))
    assert people(propose_pickups(AREA, living({(3, 5): 10}), streets).scenario) == {"High Road at Lane": 10}
    assert people(propose_pickups(AREA, living({(7, 5): 10}), streets).scenario) == {"Lane": 10}
    heavy = edits.change_group(edits.add_site(new_scenario(), "depot", at(0, 0)), "F1", weight_t=30)
    proposal = propose_pickups(AREA, living({(7, 5): 10}), streets, scenario=heavy)
    assert people(proposal.scenario) == {"High Road at Lane": 10}
    assert any("No pickup is within 500 m of 10 people" in warning for warning in proposal.warnings)


def test_a_crowd_is_shared_among_pickups_that_can_board_it(streets):
    proposal = propose_pickups(AREA, living({(0, 4): 6000}), streets)  # 3 bays board 45 buses of 60 an hour
    assert sorted(people(proposal.scenario).items()) == [
        (f"West Road ({k})", n) for k, n in enumerate((p.people for p in proposal.pickups), 1)
    ]
    assert sorted(pickup.people for pickup in proposal.pickups) == [600, 2700, 2700]
    assert len(propose_pickups(AREA, living({(0, 4): 6000}), streets, share_percent=45).pickups) == 1


def test_own_bus_stops_keep_their_names_and_say_when_they_are_too_few(streets):
    stops = [
        {"name": name, "lat": at(*spot)[0], "lon": at(*spot)[1]}
        for name, spot in {"Mill": (0.1, 5), "Field": (5, 19)}.items()
    ]
    proposal = propose_pickups(AREA, living(HAMLETS), streets, bus_stops=stops, bays=1, boarding_min=20)
    assert people(proposal.scenario) == {"Mill": 600}
    assert any("within 500 m of 200 people" in warning for warning in proposal.warnings)
    assert any("more than 20 min at Mill" in warning for warning in proposal.warnings)


def test_people_on_an_island_without_a_bus_are_assigned_and_reported(tmp_path):
    streets = town(tmp_path, street((0, 0), (0, 20)), street((2, 0), (2, 9), highway="footway"))
    proposal = propose_pickups(AREA, living({(0, 1): 30, (2, 1): 12}), streets)
    assert proposal.scenario.people == 42
    assert any("within 500 m of 12 people" in warning for warning in proposal.warnings)


def test_counts_follow_each_edit_after_the_scenario_was_saved(streets):
    proposed = propose_pickups(AREA, living(HAMLETS), streets).scenario
    scenario = scenario_from_bytes(scenario_json(proposed).encode(), "saved.json")
    assert scenario == proposed
    west, east = (pickup.id for pickup in sorted(scenario.pickups, key=lambda pickup: pickup.lon))

    def edited(before, edit, *args, **changes):
        return followed(before, edit(before, *args, **changes), streets)

    assert people(add_pickup(scenario, at(0, 1), streets)) == {
        "West Road": 300,
        "<East> Road": 200,
        "West Road (2)": 100,
    }
    moved = edited(scenario, edits.change_site, east, lon=at(0, 9)[1])
    assert people(moved) == {"West Road": 100, "West Road at <East> Road": 500}
    typed = edited(scenario, edits.change_site, west, people=450)
    assert people(edited(typed, edits.remove_sites, {east})) == {"West Road": 650}
    assert (
        "leaves out the other 600"
        in zone_findings(edited(scenario, edits.remove_sites, {west, east}), streets)[0].fact
    )


def test_a_zone_replaces_the_last_and_counts_nobody_twice(streets):
    spots = {"Inside": (0, 3), "Care home": (0, 4), "Outside": (-5, 0)}
    rows = [
        {"id": name, "name": name, "lat": at(*spot)[0], "lon": at(*spot)[1], "people": 7}
        for name, spot in spots.items()
    ]
    rows[1]["needs"] = ["wheelchair"]
    scenario = edits.add_site(
        edits.add_site(revised(new_scenario(), pickups=rows), "shelter", at(0, 2)), "shelter", at(0, 30)
    )
    first = propose_pickups(AREA, living(HAMLETS), streets, scenario=scenario).scenario
    assert [shelter.id for shelter in first.passed_over] == ["D1"]
    second = propose_pickups(zone(-1, 15, 1, 21), living(HAMLETS), streets, scenario=first).scenario
    assert people(second) == {"Care home": 7, "Outside": 7, "<East> Road": 200}
    assert people(with_outline(second, None)) == {"Care home": 7, "Outside": 7}


def test_the_pickups_areas_fill_the_zone_and_are_printed(streets):
    scenario = propose_pickups(AREA, living({square(-1, 0, 2, 20): 900}), streets).scenario
    areas, _ = catchments_of(scenario, streets).areas()
    assert sum(shapely.area(areas)) == pytest.approx(shapely.union_all(areas).area) == shape_of(AREA).area
    page = residents_map(scenario, streets)
    assert page.count("<svg") == 1 + len(scenario.pickups)
    assert "&lt;East&gt; Road" in page
    assert "<East>" not in page

    yard = {"id": "Y", "lat": scenario.pickups[0].lat, "lon": scenario.pickups[0].lon}
    fleet, shelters = (
        [{"id": "F", "depot": "Y", "count": 20, "seats": 90}],
        [yard | {"id": "D", "capacity": 900, "safe_in_zone": True}],
    )
    plan = planned(revised(scenario, depots=[yard], fleet=fleet, shelters=shelters), streets, time_limit=0.2)
    (_, zone), *notices = sheets(plan, "notices").items()
    assert "bounds the danger zone" in zone
    assert [owner for owner, _ in notices] == list(sheets(plan, "sites"))[:-1]
    assert all("coloured area" in notice and plan.mark in notice for _, notice in notices)

    first, second, *others = plan.scenario.pickups
    named = [dict(first) | {"name": "Near <East> Road"}, dict(second) | {"name": "Meet at noon"}, *others]
    plan = planned(revised(plan.scenario, pickups=named), streets, time_limit=0.2)
    for part in ("notices", "sites", "drivers"):
        paper = " ".join(sheets(plan, part, language="es").values())
        assert "Cerca de <East> Road" in paper and "Meet at noon" in paper and "Near" not in paper


@pytest.mark.parametrize(
    ("area", "settings", "message"),
    [
        (AREA, {"share_percent": 0}, "share_percent is 0"),
        (AREA, {"share_percent": 0.01}, "is nobody"),
        (AREA, {"walk_m": float("nan")}, "walk_m is nan"),
        (AREA, {"total": 5_000_000}, "pickups; the limit is 1,000"),
        (zone(100, 100, 101, 101), {}, "No street of town.osm lies near the zone"),
    ],
)
def test_what_cannot_be_done_says_why(streets, area, settings, message):
    with pytest.raises(InputError, match=message):
        propose_pickups(area, living(HAMLETS | {(100.5, 100.5): 5}), streets, **settings)


def test_the_command(streets, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "area.geojson").write_text(shapely.to_geojson(shape_of(AREA)))
    rows = [f"{at(*spot)[0]:.6f},{at(*spot)[1]:.6f},{count}" for spot, count in HAMLETS.items()]
    (tmp_path / "homes.csv").write_text("\n".join(["lat,lon,population", *rows]))
    (tmp_path / "base.json").write_text(scenario_json(edits.add_site(new_scenario(), "shelter", at(0, 2))))
    command = "zone area.geojson --streets town.osm "
    flags = "--population homes.csv --share-percent 50 --json --scenario base.json --switch-off-shelters"
    assert main(f"{command}{flags} --save out.json --residents-map map.html".split()) == 0
    out, err = capsys.readouterr()
    assert sorted((pickup["people"], pickup["name"]) for pickup in json.loads(out)) == [
        (100, "<East> Road"),
        (200, "West Road"),
    ]
    assert "holds 600 people, by homes.csv" in err
    saved = load_scenario("out.json")
    assert (saved.people, saved.zone.people, saved.shelters[0].open) == (300, 600, False)
    assert "Your bus leaves from" in (tmp_path / "map.html").read_text("utf-8")
    assert main(f"{command}--total 90".split()) == 0
    assert sum(int(row.split("\t")[4]) for row in capsys.readouterr().out.splitlines()[1:]) == 90
    assert main(command.split()) == main(f"{command}--population homes.csv --save homes.csv".split()) == 2


def test_las_palmas_from_a_table_of_points_to_a_plan():
    streets = load_streets(shared("streets/las-palmas.osm.pbf"))
    scenario = edits.add_site(new_scenario(), "depot", (28.1090, -15.4170))
    scenario = edits.change_site(
        edits.add_site(scenario, "shelter", (28.1003, -15.4567)), "D1", capacity=9000
    )
    area = drawn_zone([(28.135, -15.440), (28.150, -15.432), (28.150, -15.424), (28.135, -15.428)])
    population = load_population(shared("population/las_palmas_ghsl.csv"))
    proposal = propose_pickups(area, population, streets, scenario=scenario, share_percent=5)
    cells, people = population.source.counts
    shares = shapely.area(shapely.intersection(shape_of(area), cells)) / shapely.area(cells)
    assert proposal.people == round(people @ shares)
    assert proposal.scenario.people == pytest.approx(proposal.people / 20, abs=0.5)
    plan = solve(proposal.scenario, travel_times(proposal.scenario, streets), time_limit=2)
    assert sum(trip.people for trip in plan.trips) == proposal.scenario.people


def test_no_pickup_stands_where_people_may_not_walk(tmp_path):
    bypass = street((0, 0), (1, 0), (1, 9), highway="trunk", foot="no", name="Bypass")
    streets = town(tmp_path, bypass, street((0, 0), (0, 9), (0, 12), name="Lane"))
    assert people(propose_pickups(AREA, living({(0, 8): 10}), streets).scenario) == {"Lane": 10}


def test_an_own_stop_off_the_street_is_used_or_named(streets):
    spots = {"Set back": (0.8, 5), "Field": (3, 19), "Next town": (90, 90)}
    stops = [{"name": name, "lat": at(*spot)[0], "lon": at(*spot)[1]} for name, spot in spots.items()]
    proposal = propose_pickups(AREA, living(HAMLETS), streets, bus_stops=stops)
    assert people(proposal.scenario) == {"Set back": 600}
    assert any("Of your bus stops, Field cannot be used" in warning for warning in proposal.warnings)


@pytest.mark.parametrize(
    "unfit",
    [
        [street((0, 5), (4, 5), highway="primary_link", name="Ramp")],
        [street((0, 5), (4, 5), highway="trunk", maxspeed="80", name="Bypass")],
        [street((0, 5), (4, 5), highway="service")],
        [street((0, 5), (2, 4), (4, 5), (2, 6), (0, 5), junction="roundabout", name="Circus")],
        [
            street((0, 5), (4, 5), name="Mole"),
            street((0.3, 9), (0.3, 5.2), (4.2, 5.2), (4.2, 4.8), (0.3, 4.8), highway="", natural="coastline"),
        ],
    ],
)
def test_pickups_stand_where_a_crowd_can(tmp_path, unfit):
    streets = town(tmp_path, street((0, 0), (0, 5), (0, 10), name="High Road"), *unfit)
    (pickup,) = propose_pickups(AREA, living({(4, 5): 10}), streets).pickups
    assert pickup.lat < at(0.3, 0)[0]


def test_places_are_named_by_streets_that_people_walk_on(tmp_path):
    streets = town(
        tmp_path,
        street((0, 0), (0, 5), (0, 10), name="High Road"),
        street((0, 5), (-3, 5), name="Lane"),
        street((2, 0), (2, 10), highway="motorway", name="M1"),
        street((1.5, 0), (1.5, 10), tunnel="yes", name="Underpass"),
    )
    assert street_names(streets, np.array([at(0, 4.5), at(0, 1), at(0.5, 1), at(1.6, 1), at(2.1, 1)])) == [
        *("High Road at Lane", "High Road", "Near High Road"),
        *("Unnamed street 160 m north of High Road", "Unnamed street"),
    ]
