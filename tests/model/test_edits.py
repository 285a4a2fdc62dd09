import pytest

from busevac import InputError, solve, travel_times
from busevac.model import edits
from busevac.model.scenario import Pickup
from busevac.model.validation import revised


def test_a_new_site_gets_labelled_estimates_and_the_table_stays(town):
    travel = travel_times(edits.add_site(town, "shelter", (10.0, 20.006)))
    assert travel.minutes["S1"] == {"D1": 5, "D2": 9, "D3": 1}
    assert "for New shelter 1: straight-line estimate" in travel.label


def test_a_moved_site_loses_its_table_times_but_a_renamed_one_does_not(town):
    moved = edits.change_site(town, "D2", lat=10.0, lon=20.006)
    assert (moved.off_table, travel_times(moved).minutes["D2"]["S1"]) == (("D2",), 1)
    assert edits.change_site(town, "D2", name="Green").travel_min == town.travel_min


def test_removing_sites_removes_what_refers_to_them(town):
    scenario = revised(town, turnouts=[{"name": "High", "people": {"S1": 120, "S2": 40}}])
    edited = edits.remove_sites(scenario, {"S2", "Y1"})
    assert (edited.fleet, edited.turnouts[0].people) == ((), {"S1": 120})
    assert "S2" not in str(edited.travel_min)


def test_turnouts_follow_a_pickups_people(town):
    scenario = revised(town, turnouts=[{"name": "High", "people": {"S1": 120, "S2": 40}}])
    edited = edits.add_site(edits.change_site(scenario, "S1", people=50), "pickup", (10, 20))
    assert edited.turnouts[0].people == {"S1": 60, "S2": 40, "S3": 500}


def test_a_shelter_that_is_off_keeps_its_capacity_and_gets_nobody(town):
    scenario = edits.change_site(edits.change_site(town, "D2", capacity=200), "D1", open=False)
    assert scenario.shelters[0].capacity == 100
    assert {trip.shelter for trip in solve(scenario).trips} == {"D2"}


def test_imported_sites_never_take_an_id_or_inherit_times(town):
    new = [
        Pickup(id="S1", name="Other", lat=10.1, lon=20, people=5),
        Pickup(id="S3", lat=10.2, lon=20, people=6),
    ]
    added = edits.bring_in(town, "pickup", new, replace=False)
    assert [(p.id, p.people) for p in added.pickups] == [("S1", 100), ("S2", 30), ("S4", 5), ("S3", 6)]
    assert edits.bring_in(town, "pickup", new, replace=True).off_table == ("S1", "S3")


def test_sites_that_are_imported_again_keep_their_times_and_turnouts(town):
    scenario = revised(town, turnouts=[{"name": "High", "people": {"S1": 120, "S2": 40}}])
    renumbered = [pickup.model_copy(update={"id": f"row {k}"}) for k, pickup in enumerate(town.pickups)]
    assert edits.bring_in(scenario, "pickup", renumbered, replace=True) == scenario


def test_capacity_from_area(town):
    scenario = edits.capacities_from_areas(edits.change_site(town, "D1", area_m2=1000), 3.5)
    assert [shelter.capacity for shelter in scenario.shelters] == [285, 60]


def test_a_refused_edit_names_the_site_and_the_field(town):
    with pytest.raises(InputError, match=r"Market.*people"):
        edits.change_site(town, "S1", people=-1)
    with pytest.raises(InputError, match="the limit is 1,000"):
        edits.with_sites(town, "pickup", [{"people": 1}] * 1001)
