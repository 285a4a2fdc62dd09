import pytest

from busevac.exports.site_lists import sites_csv
from busevac.importing import Options, import_homes, import_sites, with_imported_homes
from busevac.importing.targets.fleet import import_fleet
from busevac.model import home_edits
from busevac.model.assumptions import NEEDS
from tests.importing.making import upload
from tests.streets.maps import at, errand
from tests.verdict.test_verdict import judged

CELLS = (
    {  # each with its needs and its note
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
    }
    | {
        text: (needs, text)
        for needs, texts in {
            "wheelchair": ("W/C", "WC user", "non-ambulatory", "mobility scooter", "Wheelchair - no stairs"),
            "oxygen": ("O2 concentrator", "on O2 at night", "Wheelchair: no Oxygen: yes"),
            "medical care,stretcher": ("ventilator - ambulance only",),
            "": (
                "Wheelchair: N",
                "Wheelchair=false",
                "Oxygen - no",
                "W/C: 0",
                "no O2",
                "needs help at the WC",
            ),
        }.items()
        for text in texts
    }
    | {
        text: ("", text)
        for text in (
            *(
                "no wheelchair",
                "Wheelchair: no",
                "wheelchair (not needed)",
                "doesn't use a wheelchair or oxygen",
            ),
            *(
                "sin silla de ruedas",
                "kein Rollstuhl",
                "車椅子なし",
                "Camilla has the key",
                "allergic to pets",
            ),
        )
    }
)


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


def test_a_need_that_is_not_understood_qualifies_the_plan_until_it_is_confirmed_or_edited():
    cells = ["hoist transfer", "Wheelchair: N", "on O2 at night", "oxygen - insulin pump", "none"]
    rows = "".join(f"{k} Ring,{cell},{at(0, k)[0]},{at(0, k)[1]}\n" for k, cell in enumerate(cells, 1))
    homes = import_homes(upload(f"address,needs,lat,lon\n{rows}")).sites
    scenario = home_edits.with_vans(with_imported_homes(errand(pickups=[]), homes))
    scenario = home_edits.with_needs_met_at(scenario, "D")
    [finding] = judged(scenario).of_kind("unclear_needs")
    assert finding.level == "qualifies" and finding.fact.startswith("The needs of H1 and H4 were not")
    confirmed = home_edits.with_needs_confirmed(scenario, {"H4"})
    assert [home.id for home in home_edits.unclear(with_imported_homes(confirmed, homes))] == ["H1"]
    edited = home_edits.with_needs_checked(
        confirmed, home_edits.change_home(confirmed, "H1", needs=["oxygen"])
    )
    assert not judged(edited).of_kind("unclear_needs")


def test_one_unclear_flat_makes_its_building_unclear():
    file = upload('address,needs,lat,lon\n"1 Ring, flat 1",,27.7,85.3\n"1 Ring, flat 2",hoist,27.7,85.3')
    [home] = import_homes(file).sites
    assert home.door.unclear_need
