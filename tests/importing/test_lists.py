"""Lists as planners really keep them: statuses, second counts, needs in columns, flats."""

import io
import shlex

import openpyxl
import pytest

from busevac import solve
from busevac.commands.cli import main
from busevac.errors import InputError
from busevac.exports.site_lists import fleet_csv, homes_csv, sites_csv
from busevac.importing import Options, Question, import_homes, with_imported_homes
from busevac.importing.cells import fields
from busevac.importing.checks.known_homes import moves
from busevac.importing.targets.fleet import import_fleet
from busevac.model import edits, home_edits
from busevac.model.scenario import Shelter
from tests.importing.making import asked, read, upload, values, warned
from tests.streets.maps import errand

BUSES = "tunnus,laji,seats\nR1,Ratikka,60\nR2,Ratikka,60\nB1,Bussi,30\nB2,Bussi,30\nB3,Bussi,45"
CARE = "name,address,ambulatory,wheelchair,stretcher\nElms,1 Ring,27,8,{}"
FLATS = "name,address,phone,note,lat,lon\n" + "".join(
    f"{name},4 Ring Apt {k},55{k},Bell {k},0.001,20.001\n" for k, name in enumerate(("Ann", "Bob", "Cy"), 1)
)


def homes(text, **options):
    return import_homes(upload(text), None, Options(**options)).sites


def fleet(text, **options):
    return import_fleet(upload(text), errand(), Options(**options))


def question(read, text, **options):
    with pytest.raises(Question) as caught:
        read(text, **options)
    return caught.value


def parties(sites):
    return [(home_edits.row_of(home)["people"], *home.needs) for home in sites]


def updated(*lists, way="update"):
    scenario = errand()
    for sites in lists:
        scenario = with_imported_homes(scenario, sites, way)
    return scenario.homes


def test_a_few_repeated_values_are_asked_about_in_any_language():
    [split] = question(fleet, BUSES).splits
    assert (split.column, split.rows) == ("laji", {"Ratikka": 2, "Bussi": 3})
    assert fleet(BUSES, keep={"LAJI": ["bussi"]}).scenario.buses == 3
    assert fleet(BUSES, keep={}).scenario.buses == 5
    with pytest.raises(InputError, match="No row has “Buss”"):
        fleet(BUSES, keep={"laji": ["Buss"]})


def test_what_is_known_to_be_no_bus_is_asked_about_even_once_and_starts_unticked():
    [split] = question(fleet, "type,count,seats\nTram,139,60\nBus,40,30").splits
    assert split.ticked == ("Bus",)


def test_groups_of_an_unknown_kind_are_asked_about_though_none_repeats():
    assert question(fleet, "Modo,count,seats\nTranvía,139,60\nAutobús,40,30").field == "keep"
    assert fleet("Type,count,seats\nCoach,4,53\nMinibus,6,16").scenario.buses == 10


def test_a_count_in_an_unknown_word_can_be_added_to_those_by_need():
    text = "address,Válidos,Silla de ruedas\n1 Ring,27,8"
    found = homes(text, amount_column=values(question(homes, text))[0], stretcher_column="")
    assert parties(found) == [(27,), (8, "wheelchair")]


def test_needs_are_known_by_their_values_under_any_header():
    assert parties(homes("address,Liikkuminen\n1 Ring,pyörätuoli\n2 Ring,kävelee")) == [
        (1, "wheelchair"),
        (1,),
    ]


def test_the_flags_that_a_question_prints_answer_it(tmp_path, capsys):
    (file := tmp_path / "f.csv").write_text('seats,state\n9,"Ok, new"\n9,"Ok, new"\n7,\n5,Retired\n5,Retired')
    command = ["import", str(file), "--as", "fleet"]
    assert main(command) == 2
    assert main([*command, *shlex.split(capsys.readouterr().err.splitlines()[2].partition("    ")[0])]) == 0
    assert "with 25 seats" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("reader", "text", "rivals"),
    [
        (fleet, "Buses,Käytössä,Seats\n14,9,39\n7,5,13", ["Buses", "Käytössä"]),
        (fleet, "Määrä,Seats\n14,39\n7,13", ["Määrä", ""]),
        (homes, "address,Asiakkaita\n1 Ring,40\n2 Ring,12", ["Asiakkaita", ""]),
        (read, "name,capacity,Vapaana,lat,lon\nA,400,90,27.7,85.3", ["capacity", "Vapaana"]),
        (homes, "address,No. in family\n1 Ring,4\n2 Ring,2", ["No. in family", ""]),
        (homes, "Osoite,Kotikatu adress\n1 Ring,5 Direct", ["Osoite", "Kotikatu adress"]),
        (homes, "name,Talo,street\nAnn,417,Ring", [("street", "Talo"), "street"]),
    ],
)
def test_a_second_count_or_address_is_asked_about(reader, text, rivals):
    assert values(question(reader, text)) == rivals


def test_a_clean_list_gets_no_question():
    assert (
        fleet("No,Model,Year,Seats,Standing\n1,A,2011,30,9\n2,A,2015,30,9\n3,B,2011,30,9").scenario.buses == 3
    )
    assert len(homes("name,age,sex,address,town\nA,80,F,1 Ring,X\nB,91,F,2 Ring,X\nC,77,M,3 Ring,Y")) == 3


def test_words_for_yes_are_shown_or_asked_about():
    shelters = "name,capacity,Estado,lat,lon\nA,5,Abierto,27.7,85.3\nB,5,{},27.71,85.3"
    found = read(shelters.format("Cerrado"))
    assert [site.open for site in found.sites] == [True, False]
    assert warned(found, "“Abierto” as yes", "“Cerrado” as no")
    assert asked(shelters.format("En obras")).splits[0].ticked == ("Abierto",)
    text = "address,Rollstuhl\n1 Ring,manchmal\n2 Ring,nie mehr\n3 Ring,"
    assert question(homes, text).field == "yes"
    sites = homes(text, yes={"Rollstuhl": ["manchmal"]})
    assert (parties(sites), sites[0].door.note) == ([(1, "wheelchair"), (1,), (1,)], "Rollstuhl: manchmal")


@pytest.mark.parametrize("options", [{}, {"offers_column": "Wheelchair accessible"}])
def test_yes_and_no_give_the_offer(options):
    groups = fleet("count,seats,Wheelchair accessible\n4,53,No\n3,8,Yes", **options).groups
    assert [(g.offers, g.places, g.weight_t) for g in groups] == [((), {}, 15), (("wheelchair",), {}, 3.5)]


def test_a_fleet_keeps_its_places_operator_phone_and_hours():
    found = fleet("seats,Rollstuhlplätze,Company,Phone,Ready (h)\n11,2,Coast,0123,1.5\n11,0,Hill,,45 min")
    assert [(g.offers, g.places, g.operator, g.phone, g.ready_min) for g in found.groups] == [
        (("wheelchair",), {"wheelchair": 2}, "Coast", "0123", 90),
        ((), {}, "Hill", "", 45),
    ]
    assert fleet(fleet_csv(found.scenario)).groups == found.groups


def test_an_exported_shelter_stays_safe_in_the_zone():
    tower = Shelter(id="D1", name="Tower", lat=27.7, lon=85.3, capacity=9, safe_in_zone=True)
    assert read(sites_csv([tower])).sites == (tower,)


def test_tables_know_the_same_words_for_needs():
    assert fields.words("Rollstuhl, silla de ruedas / O2; hoist") == (
        "wheelchair",
        "wheelchair",
        "oxygen",
        "hoist",
    )


def test_merged_cells_fill_down_but_a_merged_count_counts_once():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in (["name", "address", "people"], ["Ann", "1 Ring", 3], ["Bob"]):
        book.active.append(row)
    book.active.merge_cells("B2:B3")
    book.active.merge_cells("C2:C3")
    book.save(file)
    sites = homes(file.getvalue())
    assert ([home.door.address for home in sites], parties(sites)) == (["1 Ring"] * 2, [(3,), (None,)])


def test_no_home_is_dropped_or_shrunk():
    rows = "1 Ring,,5\n2 Ring,-999,5\n3 Ring,4,soon\n4 Ring,5,-3\n5, Ring,6,5\n6 Ring,7,5"
    sites = homes(text := f"address,people,board_min\n{rows}")
    assert parties(sites) == [(None,), (None,), (4,), (5,), (None,), (7,)]
    assert "soon" in sites[2].door.note
    assert parties(homes(text, default_amount=35))[:2] == [(35,), (35,)]


@pytest.mark.parametrize(
    ("text", "right"),
    [
        (CARE.format("0.0"), [(27,), (8, "wheelchair")]),
        (CARE.format("0\nOaks,2 Ring,,3,0"), [(27,), (8, "wheelchair"), (None, "wheelchair")]),
        (CARE.format(2), [(27,), (8, "wheelchair"), (2, "stretcher")]),
        (CARE.format("some\nOaks,2 Ring,0,0,1"), [(None, "wheelchair", "stretcher"), (1, "stretcher")]),
        (
            "address,people,wheelchair users\n1 Ring,30,4\n2 Ring,1,1",
            [(26,), (4, "wheelchair"), (1, "wheelchair")],
        ),
        ("address,people,wheelchair,oxygen\n1 Ring,3,3,2", [(3, "wheelchair", "oxygen")]),
        ("address,people,wheelchair\n1 Ring,3,1\n2 Ring,2,0", [(3, "wheelchair"), (2,)]),
    ],
)
def test_counts_by_need_become_parties(text, right):
    assert parties(homes(text)) == parties(homes(homes_csv(homes(text)))) == right


def test_parties_follow_a_later_list():
    later = updated(homes(CARE.format(2)), homes(CARE.format(0).replace("27", "0")))
    assert [(home.id, *party) for home, party in zip(later, parties(later), strict=True)] == [
        ("H2", 8, "wheelchair")
    ]


def test_a_pickup_counts_its_people_by_need_too():
    sites = read(
        "name,men,women,wheelchairs,lat,lon\nA,20,30,4,27.7,85.3", "pickups", amount_column=["men", "women"]
    ).sites
    assert [(site.name, site.people, site.needs) for site in sites] == [
        ("A", 46, ()),
        ("A (wheelchair)", 4, ("wheelchair",)),
    ]


@pytest.mark.parametrize(
    ("text", "address"),
    [
        ("Apt,House No,Street,City\n6,417,Ring,Hill", "417 Ring, Hill, Apt 6"),
        ("No,Name,Address 1,Address 2\n1,Ann,4 Ring,Back house 2", "4 Ring, Back house 2"),
        (
            "Mailing Address,Mailing City,Physical Address,Physical City\n1 Box,Far,4 Ring,Hill",
            "4 Ring, Hill",
        ),
    ],
)
def test_the_columns_of_an_address_are_joined(text, address):
    assert homes(text)[0].door.address == address


def test_a_phone_that_may_be_anothers_is_labelled():
    assert homes("address,Phone,Carer phone\n1 Ring,01,02")[0].door.phone == "01 / Carer phone: 02"


def test_flats_at_one_address_cost_one_stop_and_keep_their_details():
    [home] = homes(FLATS)
    assert (home.people, home.door.address, home.door.resident) == (3, "4 Ring", "Ann; Bob; Cy")
    assert "Bob, Apt 2, 1 person, 552, Bell 2" in home.door.note

    def minutes(sites):
        scenario = edits.change_group(home_edits.with_meeting_points(errand(), []), "F", board_min=5)
        return solve(with_imported_homes(scenario, sites), time_limit=2).evacuation_min

    assert minutes([home]) == minutes(homes(FLATS, merge_flats=False)) - 10


def test_flats_stay_whole_through_later_lists():
    together, apart, ann = homes(FLATS), homes(FLATS, merge_flats=False), homes(FLATS[: FLATS.index("Bob")])
    for lists in ((together, together), (apart, together), (ann, together), (together, ann)):
        assert parties(updated(*lists)) == [(3,)]
    assert parties(updated(together, ann, way="replace")) == [(1,)]


def test_a_resident_without_a_phone_moves_but_a_namesake_does_not():
    def addresses(*texts):
        return [home.door.address for home in updated(*(homes(f"name,address,phone\n{t}") for t in texts))]

    assert addresses("Ann,1 Ring,", "Ann,5 Direct,") == ["5 Direct"]
    assert "moves H1" in moves(homes("name,address\nAnn,1 Ring"), homes("name,address\nAnn,5 Direct"))[0]
    assert addresses("Ann,1 Ring,01", "Ann,5 Direct,02") == ["1 Ring", "5 Direct"]
    assert addresses("Ann,1 Ring,", "Ann,1 Ring,\nAnn,5 Direct,") == ["1 Ring", "5 Direct"]
