"""Columns in words that busevac does not know must not pass unasked where they change who gets out."""

import io
import zipfile

import pytest

from tests.importing.making import open_document, read, values, zipped
from tests.importing.test_lists import fleet, homes, parties, question

AT = "0.001,20.001"


def test_an_unknown_count_beside_the_needs_is_asked_about():
    text = f"name,lat,lon,people,Rollstuhl,liegend\nElms,{AT},37,8,2"
    asked = question(homes, text)
    assert (asked.field, values(asked)) == ("stretcher_column", ["liegend", ""])
    assert parties(homes(text, stretcher_column="liegend")) == [(27,), (8, "wheelchair"), (2, "stretcher")]
    assert parties(homes(text, stretcher_column="")) == [(29,), (8, "wheelchair")]


def test_so_are_unknown_counts_that_are_added_up():
    text, groups = f"name,lat,lon,Kävelevät,Tuolissa,Vuoteessa\nElms,{AT},27,8,2", {}
    groups["amount_column"] = question(homes, text).choices[0].value
    assert question(homes, text, **groups).field == "wheelchair_column"
    groups["wheelchair_column"] = "Tuolissa"
    assert values(question(homes, text, **groups)) == ["Kävelevät", "Vuoteessa", ""]
    found = homes(text, **groups, stretcher_column="Vuoteessa")
    assert parties(found) == [(27,), (8, "wheelchair"), (2, "stretcher")]


def test_a_total_is_not_offered_for_adding_to_its_parts():
    text = f"name,lat,lon,Belegung,gehfähig,Rollstuhl\nElms,{AT},35,27,8"
    assert values(question(homes, text)) == ["Belegung", ""]


@pytest.mark.parametrize(("cell", "phone"), [("27", ""), ("07700900123", "07700900123")])
def test_mobile_is_a_phone_only_if_it_holds_one(cell, phone):
    found = homes(f"name,lat,lon,people,Mobile,wheelchair\nElms,{AT},35,{cell},8")
    assert (parties(found), found[0].door.phone) == ([(27,), (8, "wheelchair")], phone)


@pytest.mark.parametrize(
    "rest", ["Mode\nA,40,Bus\nB,40,Funicular", "Notes\nA,40,\nB,40,out of service until the engine comes"]
)
def test_a_short_fleet_is_asked_about_too(rest):
    assert question(fleet, f"vehicle,seats,{rest}").field == "keep"


def test_a_small_unknown_count_may_be_a_vehicles_places():
    text = "seats,count,Invapaikat\n11,30,2\n40,50,0"
    assert values(question(fleet, text)) == ["Invapaikat", ""]
    for found in fleet(text, wheelchair_column="Invapaikat"), fleet(text.replace("Invapaikat", "Plazas PMR")):
        assert [dict(group.places) for group in found.groups] == [{"wheelchair": 2}, {}]


def test_merged_cells_of_an_open_document_fill_down():
    rows = [("name", "address", "people"), ("Ann", "4 Ring", 1), ("Bob", "", 2), ("Cy", "", 1)]
    with zipfile.ZipFile(io.BytesIO(open_document(Homes=rows))) as book:
        files = {name: book.read(name).decode() for name in book.namelist()}
    cell = "><text:p>4 Ring"
    files["content.xml"] = files["content.xml"].replace(cell, f' table:number-rows-spanned="2"{cell}')
    assert [home.door.address for home in homes(zipped(files))] == ["4 Ring", "4 Ring", ""]


@pytest.mark.parametrize(("people", "unclear"), [(35, [False, False]), (37, [True, False])])
def test_those_who_neither_walk_nor_have_a_need_are_in_doubt(people, unclear):
    found = homes(f"name,lat,lon,people,walking,wheelchair\nElms,{AT},{people},27,8")
    assert [home.door.unclear_need for home in found] == unclear


def test_a_shelter_that_accepts_pets_offers_that():
    for header in "Pets OK", "Pets accepted":
        found = read(f"name,capacity,lat,lon,{header}\nHall,50,{AT},Y\nGym,60,0.002,20.002,N")
        assert [shelter.offers for shelter in found.sites] == [("pets",), ()]
