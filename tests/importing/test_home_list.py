import pytest

from busevac import load_scenario, load_streets, travel_times
from busevac.commands.cli import main
from busevac.errors import InputError
from busevac.exports.site_lists import fleet_csv, homes_csv, homes_template_csv, sites_csv
from busevac.files.scenario_file import scenario_json
from busevac.importing import Question, Upload, import_homes, import_sites, with_imported_homes
from busevac.importing.targets.fleet import import_fleet
from busevac.model import edits, home_edits, stop_edits
from busevac.model.scenario import Door, Scenario
from busevac.model.zone import Zone
from busevac.streets.addresses.placing import with_homes_placed
from busevac.zones.zone_edits import counted_again
from tests.streets.maps import at, block, errand, osm

LIST = """Register of 2026
DNI;Nombre;Apellidos;Calle;Nº;Teléfono;Personas;Silla de ruedas;Necesidades;Observaciones;lat;lon
1X;Ana;Uno;Direct;4;+34 600;1;sí;ninguna;Dependencia total;;
2X;Bea;Dos;Nowhere;9;0034600;1;no;Camilla, Oxygen;Hija: 611;;
3X;;;Ring;1;;2;;;;0,001;20,001
4X;Eva;Tres;Ring;2;;;sí;;;95;
;Total;;;;;5;;;;;
"""


@pytest.fixture
def streets(tmp_path):
    (tmp_path / "town.osm").write_bytes(osm(*block()))
    return load_streets(tmp_path / "town.osm")


def read(text, streets=None):
    return import_homes(Upload("homes.csv", text if isinstance(text, bytes) else text.encode()), streets)


@pytest.fixture
def town(streets):
    return with_imported_homes(errand(), read(LIST, streets).sites)


def test_every_home_is_kept_with_its_details(streets):
    found = read(LIST, streets)
    assert [(home.label, home.people, home.needs) for home in found.sites] == [
        ("H1", 1, ("wheelchair",)),
        ("H2", 1, ("stretcher", "oxygen")),
        ("H3", 2, ()),
        ("H4", 1, ("wheelchair",)),
    ]
    assert [home.door for home in found.sites[:2]] == [
        Door(
            resident="Ana Uno",
            address="Direct, 4",
            phone="+34 600",
            note="Dependencia total",
            approximate=True,
        ),
        Door(resident="Bea Dos", address="Nowhere, 9", phone="0034600", note="Hija: 611"),
    ]
    near = [pytest.approx(at(*spot), abs=1e-6) for spot in ((0, 5), (5, 5))]
    assert [home.position for home in found.sites] == [near[0], None, (0.001, 20.001), near[1]]
    assert "no street of that name: “Nowhere 9” (row 4)" in " ".join(found.warnings)
    assert "Not used: “DNI”." in found.warnings


def test_a_list_without_a_count_has_one_person_a_row_but_beds_are_asked_about():
    assert [home.people for home in read("name,address\nAnn,1 Ring\nBob,2 Ring").sites] == [1, 1]
    with pytest.raises(Question, match="how many people"):
        read("care home,address,beds\nElms,1 Ring,40")
    with pytest.raises(Question, match="holds the address"):
        read("name,phone\nAnn,1")


def test_a_total_with_summed_coordinates_is_no_home_but_a_resident_of_that_name_is():
    rows = "name,people,lat,lon\nSuma,1,27.7,85.3\nBob,2,27.71,85.3\nTotal,3,55.41,170.6"
    assert [home.door.resident for home in read(rows).sites] == ["Suma", "Bob"]


def test_a_home_without_a_place_stops_the_plan_until_it_is_placed(streets):
    scenario = with_imported_homes(errand(), read(LIST).sites)
    assert scenario.shares_trips
    with pytest.raises(InputError, match="no position yet for H2\\."):
        travel_times(scenario := with_homes_placed(scenario, streets))
    assert [home.door.approximate for home in scenario.homes] == [True, False, False, True]


def test_a_corrected_place_loses_its_mark_and_outlasts_the_next_import(town, streets):
    moved = edits.change_site(town, "H1", lat=0.002, lon=20.002)
    assert moved.sites["H1"].door == town.sites["H1"].door.model_copy(update={"approximate": False})
    later = read("name,address,people\nEd,Ring 7,1\nANA UNO,Direct 4,3", streets).sites
    updated = with_imported_homes(moved, later)
    ana = updated.sites["H1"]
    assert (ana.people, ana.position, ana.door.phone, ana.needs) == (
        3,
        (0.002, 20.002),
        "+34 600",
        ("wheelchair",),
    )
    assert (ana.door.approximate, len(updated.homes)) == (False, 5)
    assert [p.id for p in with_imported_homes(moved, later, "replace").pickups] == ["S", "H1", "H5"]


def test_lists_that_are_exported_import_again(town):
    town = edits.change_site(edits.change_site(town, "H1", board_min=15), "S", board_min=7)
    town = edits.change_group(town, "F", pickups_per_trip=2)
    assert [home.model_dump() for home in read(homes_csv(town.homes)).sites] == [
        h.model_dump() for h in town.homes
    ]
    assert b"Ana" not in (pickups := sites_csv(town.pickups))
    assert import_sites(Upload("p.csv", pickups), "pickups").sites[0].board_min == 7
    assert import_fleet(Upload("f.csv", fleet_csv(town)), town).scenario.fleet == town.fleet
    assert [home.needs for home in read(homes_template_csv()).sites] == [("wheelchair",), ("stretcher",)]


def test_edits_of_other_pickups_leave_the_homes_alone(town):
    outline = [at(-9, -9), at(-9, 20), at(20, 20), at(20, -9)]
    assert [pickup.id for pickup in counted_again(town, Zone(parts=[[outline]]))] == ["S"]
    for edited in (
        edits.bring_in(town, "pickup", errand().pickups, replace=True),
        home_edits.with_meeting_points(town, []),
        stop_edits.with_realistic_stops(town),
        stop_edits.with_bays(town, "pickup", 2),
    ):
        assert edited.homes == town.homes


def test_the_first_depot_for_homes_comes_with_vans_that_suit_them(town):
    scenario = edits.add_site(with_imported_homes(Scenario(), town.homes), "depot", at(0, 0))
    assert [(group.seats, group.offers) for group in scenario.fleet] == [
        (4, ("wheelchair", "stretcher", "oxygen"))
    ]


def test_the_command_saves_homes_vans_and_offers(streets, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "homes.csv").write_text(LIST, "utf-8")
    (tmp_path / "town.json").write_text(scenario_json(errand()))
    command = "import homes.csv --as homes --streets town.osm --scenario town.json --save out.json"
    assert main(command.split()) == 0
    said = capsys.readouterr().err
    for remark in ("out.json holds personal", "No position for H2.", "No vehicle suits H1, H2 and H4"):
        assert remark in said
    assert main(f"{command} --vans 3 --needs-met-at School".split()) == 0
    saved = load_scenario("out.json")
    assert (saved.buses, home_edits.without_vehicle(saved), home_edits.without_shelter(saved)) == (4, [], [])


def test_a_care_home_is_asked_for_its_boarding_minutes():
    rows = (
        "address,people,wheelchair,board_min\nCare 1,22,yes,\nCare 2,22,yes,20\nFlat 3,22,no,\nFlat 4,1,yes,"
    )
    [note] = [note for note in read(rows).warnings if "boarding minutes" in note]
    assert note.endswith(": “Care 1” (row 2).")


@pytest.mark.parametrize("header", ["people", "Number of people"])
def test_a_home_whose_count_is_not_understood_stays_uncounted(header):
    counts = ["2", "two", "1 or 2", "?", "-1", "a few"]
    found = read(f"address,{header}\n" + "".join(f"{k} Ring,{count}\n" for k, count in enumerate(counts)))
    assert [home.door.uncounted for home in found.sites] == [False] + [True] * 5
    assert found.sites[2].door.note == "People in the list: 1 or 2"
    assert [home.door.uncounted for home in read(homes_csv(found.sites)).sites] == [False] + [True] * 5


def test_only_a_number_counts_a_home_even_if_it_is_the_stand_in():
    def imported(scenario, text):
        return with_imported_homes(scenario, read(text).sites)

    def people(scenario):
        return [home_edits.row_of(home)["people"] for home in scenario.homes]

    vague = imported(errand(), first := "address,people\n1 Ring,one or two\n2 Ring,3")
    assert people(home_edits.change_home(vague, "H1", phone="1")) == [None, 3]
    assert people(imported(vague, "address,phone\n1 Ring,1\n2 Ring,2")) == [None, 3]
    assert people(imported(vague, "address,people\n1 Ring,1")) == [1, 3]
    typed = home_edits.change_home(vague, "H1", people=1)
    assert people(typed) == people(imported(typed, first)) == [1, 3]
    assert people(imported(typed, "address,people\n1 Ring,five")) == [None, 3]


def test_text_from_the_needs_column_joins_a_typed_note():
    homes = read("address,needs\n1 Ring,deaf").sites
    typed = home_edits.change_home(with_imported_homes(errand(), homes), "H1", note="Back door")
    twice = with_imported_homes(with_imported_homes(typed, homes), homes)
    assert twice.sites["H1"].door.note == "Back door; deaf"


def test_a_changed_address_loses_its_position_and_is_found_anew(town, streets):
    town = edits.change_site(town, "H1", lat=0.002, lon=20.002)
    assert home_edits.change_home(town, "H1", address="DIRECT 4").sites["H1"].position == (0.002, 20.002)
    stale = read(homes_csv(town.homes).replace(b"Direct, 4", b"Ring, 4"), streets).sites
    for moved in (home_edits.change_home(town, "H1", address="Ring 4"), with_imported_homes(town, stale)):
        assert moved.sites["H1"].position is None
        found = with_homes_placed(moved, streets, home_edits.readdressed(town, moved)).sites["H1"]
        assert (found.position, found.door.approximate) == (town.sites["H4"].position, True)
    with_place = home_edits.change_home(town, "H1", address="Ring 4", lat=0.003)
    assert with_place.sites["H1"].position == (0.003, 20.002)


def test_a_list_of_buses_keeps_the_vans_and_can_be_added(town, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    town = home_edits.with_vans(town, 3)
    (tmp_path / "town.json").write_text(scenario_json(town))
    (tmp_path / "buses.csv").write_text("id,count,seats\nF,7,50")
    command = "import buses.csv --as fleet --scenario town.json --save out.json"
    assert main(command.split()) == 0
    assert "It removes 1 vehicle of" in capsys.readouterr().err
    assert [group.count for group in load_scenario("out.json").fleet] == [3, 7]
    assert main(f"{command} --add".split()) == 0
    assert [group.count for group in load_scenario("out.json").fleet] == [1, 3, 7]
