"""What the planner made outlasts the next proposal."""

import pytest

from busevac.errors import InputError
from busevac.files.scenario_file import scenario_from_bytes, scenario_json
from busevac.model import edits, home_edits, stop_edits
from busevac.model.assumptions import new_scenario
from busevac.model.validation import revised
from busevac.workbench.zone_requests import Work
from busevac.zones.boarding import time_to_board
from busevac.zones.proposal import propose_pickups
from busevac.zones.zone_edits import add_pickup, followed, with_counted_people
from tests.streets.maps import at
from tests.zones.making import living, street, town, zone

HAMLETS = {(0.1, 1): 100, (0.1, 8): 300, (0.1, 19): 200}


@pytest.fixture
def streets(tmp_path):
    return town(tmp_path, street((0, 0), (0, 10), name="West"), street((0, 10), (0, 20), name="East"))


@pytest.fixture
def proposed(streets):
    return propose_pickups(zone(-1, -1, 9, 21), living(HAMLETS), streets).scenario


def named(scenario, name):
    return next(pickup for pickup in scenario.pickups if pickup.name == name)


def changed(scenario, streets, which, **changes):
    return followed(scenario, edits.change_site(scenario, named(scenario, which).id, **changes), streets)


def again(scenario, streets, **settings):
    saved = scenario_from_bytes(scenario_json(scenario).encode(), "saved.json")
    return propose_pickups(saved.zone, None, streets, scenario=saved, **settings).scenario


@pytest.mark.parametrize(
    "settings", [{"share_percent": 50}, {"walk_m": 2000}, {"walk_m": 100}, {"total": 900}]
)
@pytest.mark.parametrize(
    "changes",
    [
        {"name": "School"},
        {"people": 77},
        {"bays": 7},
        {"clear_by_min": 40, "first": True},
        {"needs": ("pets",)},
        {"lon": at(0, 17)[1]},
    ],
)
def test_a_changed_pickup_stays(proposed, streets, changes, settings):
    after = again(again(changed(proposed, streets, "East", **changes), streets, **settings), streets)
    kept = after.pickups_by_id[named(proposed, "East").id]
    assert {field: getattr(kept, field) for field in changes} == changes
    assert with_counted_people(after, streets).people == after.zone.riders
    assert "people" in changes or after.people == after.zone.riders


def test_the_others_are_chosen_around_it(proposed, streets):
    assert len(again(proposed, streets, walk_m=2000).pickups) == 1
    after = again(changed(proposed, streets, "East", name="School"), streets, share_percent=50, bays=5)
    assert {(p.name, p.people, p.bays) for p in after.pickups} == {("School", 100, 5), ("West", 200, 5)}


def test_added_pickups_stay_and_removed_ones_do_not_return(proposed, streets):
    east, added = named(proposed, "East"), add_pickup(proposed, at(0, 1), streets)
    edited = edits.add_site(
        followed(added, edits.remove_sites(added, {east.id}), streets), "pickup", at(0, 5)
    )
    places = {p.position for p in again(again(edited, streets, share_percent=50), streets).pickups}
    assert places > {at(0, 1), at(0, 5)}
    assert east.position not in places


def test_split_off_people_and_turnouts_follow_a_new_share(proposed, streets):
    west, east = named(proposed, "West").id, named(proposed, "East").id
    edited = revised(proposed, turnouts=[{"name": "Night", "people": {west: 400, east: 300}}])
    after = again(stop_edits.split_off(edited, west, 10, "wheelchair"), streets, share_percent=50)
    assert (after.people, after.pickups_by_id[west].people) == (300, 190)
    assert after.turnouts[0].people[east] == 150


def test_a_zone_without_a_record_keeps_all_its_pickups(proposed, streets):
    old = revised(proposed, zone=proposed.zone.model_copy(update={"proposed": (), "counted": ()}))
    assert [p.people for p in again(old, streets, share_percent=50).pickups] == [
        p.people // 2 for p in old.pickups
    ]
    after = again(changed(old, streets, "East", people=77), streets, share_percent=50)
    assert {p.name: p.people for p in after.pickups} == {"West": 200, "East": 77}


def test_time_to_board_follows_the_fleet(proposed):
    crowd = named(proposed, "West").model_copy(update={"people": 2670})
    assert time_to_board(proposed, crowd) == 60
    small = edits.change_group(edits.add_site(proposed, "depot", at(0, 0)), "F1", seats=20)
    assert time_to_board(small, crowd) == 178
    assert time_to_board(edits.change_group(small, "F1", count=1), crowd) == 534


def test_a_request_outlives_its_tab(proposed, tmp_path):
    file = tmp_path / "work" / "a.json"
    work = Work(file=file, asked=proposed.zone, gave_share=True)
    work.save()
    assert Work.resumed(file, proposed).asked == proposed.zone
    work.asked = None
    work.save()
    assert not list(file.parent.iterdir())


def test_the_table_keeps_a_depot_that_has_buses():
    scenario = edits.add_site(new_scenario(), "depot", at(0, 0))
    with pytest.raises(InputError, match="10 buses would go"):
        edits.with_depots(scenario, [])
    assert not edits.with_depots(edits.with_fleet(scenario, []), []).depots


def test_times_from_seats_keep_the_minutes_at_a_door():
    scenario = edits.add_group(edits.add_site(new_scenario(), "depot", at(0, 0)), "Y1", "Minibuses")
    scenario = home_edits.with_vans(home_edits.with_homes(scenario, [{"people": 2}]))
    for seconds, minutes in ((3, [4, 2, 5]), (9, [10, 4, 5]), (1, [2, 1, 5])):
        scenario = stop_edits.with_times_from_seats(scenario, seconds, seconds)
        assert list(map(scenario.board_min_of, scenario.fleet)) == minutes
        assert scenario.fleet[-1].alight_min == 10
