import pytest

from busevac import InputError, NoPlanError, solve
from busevac.files.scenario_file import scenario_from_bytes, scenario_json
from busevac.model import edits
from busevac.model.short_names import shortened
from busevac.model.validation import revised

LONG = "खयाकाबा मार्ग (Khyakyaba Marg) at Ashok Binayak Marg"


@pytest.mark.parametrize(
    ("name", "short"),
    [
        (LONG, "Z3 Khyakyaba"),
        ("Dasarath Stadium", "Dasarath Stadium"),
        ("Main Street at Martin Luther King Boulevard", "Z3 Main Street"),
        ("Unnamed street 200 m north of कान्ति पथ (Kanti Path)", "Z3 Kanti Path"),
        ("Escuela Primaria Federal Benito Juárez, Colonia Centro", "Z3 Benito Juárez"),
        ("Z3 Community Centre, by the old railway station", "Z3 Community Centre"),
        ("त्रिपुरेश्वर मार्ग at ट्रान्सफर्मर मार्ग चोक", "Z3 त्रिपुरेश्वर मार्ग"),
        ("東" * 40, f"Z3 {'東' * 22}…"),
        ("(" * 40, f"Z3 {'(' * 22}…"),
    ],
)
def test_a_long_name_becomes_its_id_and_its_gist(name, short):
    assert shortened("Z3", name) == short


def named(scenario, **names):
    for site, name in names.items():
        scenario = edits.change_site(scenario, site, name=name)
    return scenario


def test_names_that_sound_the_same_are_told_apart(town):
    labels = named(town, S1=LONG, S2=LONG, D1="school", D2="School").labels
    assert [labels[site] for site in ("S1", "S2", "D1", "D2")] == [
        *("S1 Khyakyaba", "S2 Khyakyaba", "school (D1)", "School (D2)")
    ]


def test_a_site_keeps_its_name_when_a_namesake_is_added(town):
    before = named(town, D1="School")
    grown = edits.add_site(before, "pickup", (27.7, 85.3))
    new = grown.pickups[-1].id
    labels = named(grown, **{new: "School"}).called(before.labels).labels
    assert labels == before.labels | {new: f"School ({new})"}


def test_a_home_is_called_by_its_id_whatever_its_name(town):
    home = edits.change_site(town, "S1", name="Mrs Rana, Kanti Path 12", door={"resident": "Mrs Rana"})
    assert home.labels["S1"] == home.sites["S1"].label == "S1"


def test_a_name_of_spaces_is_none(town):
    assert named(town, S1="  ").sites["S1"].name == ""


def test_the_planners_short_name_is_saved_and_goes_with_the_name_that_it_shortens(town):
    own = edits.with_short_name(named(town, S1=LONG, S2="Market"), "S1", " The  temple ")
    assert scenario_from_bytes(scenario_json(own).encode(), "own.json").labels["S1"] == "The temple"
    assert edits.change_site(own, "S1", people=1).labels["S1"] == "The temple"
    assert named(own, S1="Bridge").labels["S1"] == "Bridge"
    assert edits.remove_sites(own, {"S1"}).short_names is None
    assert edits.with_short_name(own, "S1", "").labels["S1"] == "S1 Khyakyaba"
    with pytest.raises(InputError, match="Another site is called"):
        edits.with_short_name(own, "S1", "market")


def test_a_refusal_has_the_short_name_and_the_time_of_day(town):
    urgent = revised(edits.change_site(town, "S1", name=LONG, clear_by_min=0), start="08:00")
    with pytest.raises(NoPlanError, match=r"^S1 Khyakyaba must be clear by 08:00, but .* before 08:0\d"):
        solve(urgent, time_limit=1)
