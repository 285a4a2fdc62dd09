import pytest

from busevac.exports.site_lists import sites_csv
from busevac.importing import Options, import_homes, import_sites, with_imported_homes
from busevac.importing.targets.fleet import import_fleet
from busevac.model import home_edits
from busevac.model.assumptions import NEEDS
from tests.importing.making import upload
from tests.streets.maps import errand

CELLS = {  # each with its needs and its note
    "Wheelchair.": ("wheelchair", ""),
    "uses a wheel-chair and O2": ("wheelchair,oxygen", ""),
    "Silla de ruedas / oxígeno": ("wheelchair,oxygen", ""),
    "None": ("", ""),
    "Dementia, neighbour at 555 0142": ("", "Dementia, neighbour at 555 0142"),
    "Wheelchair; son: 555 0142": ("wheelchair", "son: 555 0142"),
    "wheelchair (son: 555 0142)": ("wheelchair", "wheelchair (son: 555 0142)"),
    "pets (two cats)": ("pets", "pets (two cats)"),
    "electric wheelchair no stairs": ("wheelchair", "electric wheelchair no stairs"),
    "cannot walk without wheelchair": ("wheelchair", "cannot walk without wheelchair"),
    "no wheelchair but oxygen": ("oxygen", "no wheelchair but oxygen"),
    "電動車椅子": ("wheelchair", "電動車椅子"),
} | {
    text: ("", text)
    for text in (
        *("no wheelchair", "Wheelchair: no", "wheelchair (not needed)", "doesn't use a wheelchair or oxygen"),
        *("sin silla de ruedas", "kein Rollstuhl", "車椅子なし", "Camilla has the key", "allergic to pets"),
    )
}


def test_needs_come_from_the_known_list_and_the_rest_is_a_note():
    rows = "".join(f'Site {k},"{cell}",1,27.7,85.3\n' for k, cell in enumerate(CELLS))
    file = upload(f"name,Special needs,people,lat,lon\n{rows}")
    homes, pickups = (
        import_homes(file, None, Options(merge_flats=False)).sites,
        import_sites(file, "pickups").sites,
    )
    assert {c: (",".join(h.needs), h.door.note) for c, h in zip(CELLS, homes, strict=True)} == CELLS
    assert [(",".join(pickup.needs), pickup.note) for pickup in pickups] == list(CELLS.values())
    assert not any(home.note for home in homes)
    assert b"555" not in sites_csv(pickups)


def test_each_known_need_is_read():
    [home] = import_homes(upload(f'address,needs\n1 Ring,"{", ".join(NEEDS).upper()}"')).sites
    assert home.needs == NEEDS


@pytest.mark.parametrize("header", ["needs", "Mobility needs", "Diagnosis"])
@pytest.mark.parametrize("options", [Options(), Options(needs_column="")], ids=["guessed", "unused"])
def test_private_text_never_names_a_pickup(header, options):
    file = upload(f"{header},people,lat,lon\nDementia,4,27.7,85.3\nSon Bob has the key,5,27.71,85.3")
    assert [pickup.name for pickup in import_sites(file, "pickups", options).sites] == ["", ""]


def test_only_a_chosen_word_reaches_the_vans_and_joins_the_own_needs():
    file = upload("address,needs\n1 Ring,Dialysis; dementia\n2 Ring,wheelchair")
    assert import_homes(file).other_words == ("Dialysis", "dementia")
    homes = import_homes(file, None, Options(own_needs=("dialysis",))).sites
    scenario = home_edits.with_vans(with_imported_homes(errand(), homes))
    assert (scenario.own_needs, scenario.fleet[-1].offers) == (("dialysis",), ("dialysis", "wheelchair"))


def test_offers_hold_no_free_text():
    cell = '"Wheelchair accessible; ring Bob on 555; no pets; oxygen out of order"'
    [hall] = import_sites(upload(f"name,capacity,offers,lat,lon\nHall,9,{cell},27.7,85.3"), "shelters").sites
    [vans] = import_fleet(upload(f"count,seats,offers\n2,4,{cell}"), errand()).groups
    assert hall.offers == vans.offers == ("wheelchair",)
