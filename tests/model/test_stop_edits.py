import pytest

from busevac import InputError
from busevac.case_study.cases import Case, case_of, case_scenario, scenario_from_case
from busevac.model import edits, stop_edits
from busevac.model.assumptions import hopeful_stops, new_scenario, usual_bays
from busevac.model.scenario import Shelter

CITY = scenario_from_case(Case())


def test_sites_added_to_a_new_scenario_get_bays():
    scenario = edits.add_site(new_scenario(), "pickup", (27.7, 85.3))
    imported = [Shelter(id="a", capacity=9), Shelter(id="b", capacity=9, bays=None)]
    scenario = edits.bring_in(scenario, "shelter", imported, replace=False)
    assert [site.bays for site in (*scenario.pickups, *scenario.shelters)] == [3, 6, None]
    assert (scenario.board_min, scenario.alight_min) == (4, 2)
    assert scenario.minor_speed_kmh < scenario.speed_kmh


def test_an_added_site_follows_the_others():
    assert edits.add_site(CITY, "pickup", (27.7, 85.3)).pickups[-1].bays is None
    assert usual_bays(stop_edits.with_bays(CITY, "pickup", 8), "pickup") == 8


def test_times_follow_each_groups_seats():
    mixed = edits.with_fleet(CITY, [dict(CITY.fleet[0]), {"depot": "Y1", "count": 5, "seats": 20}])
    timed = stop_edits.with_times_from_seats(mixed, 3, 1.75)
    assert [(timed.board_min_of(g), timed.alight_min_of(g)) for g in timed.fleet] == [(5, 3), (2, 1)]
    assert timed.fleet[0].board_min is None


def test_realistic_stops_keep_what_is_stated():
    stated = edits.change_site(CITY.model_copy(update={"board_min": 9}), "S1", bays=1)
    real = stop_edits.with_realistic_stops(stated)
    assert (real.board_min, real.alight_min) == (9, 3)
    assert [pickup.bays for pickup in real.pickups[:2]] == [1, 3]
    assert stop_edits.with_realistic_stops(real) == real


@pytest.mark.parametrize("people", [1, 37, 2836])
def test_splitting_off_loses_nobody_and_keeps_the_tables_times(people):
    split = stop_edits.split_off(CITY, "S1", people, "wheelchair")
    new = split.pickups[-1]
    assert (new.people, new.needs, new.bays) == (people, ("wheelchair",), 1)
    assert new.position == CITY.pickups[0].position
    assert split.people == CITY.people
    assert [sum(t.people.values()) for t in split.turnouts] == [sum(t.people.values()) for t in CITY.turnouts]
    assert split.travel_min[new.id] == CITY.travel_min["S1"]
    assert (split.travel_min["Y1"][new.id], split.off_table) == (CITY.travel_min["Y1"]["S1"], ())


def test_splitting_off_too_many_is_refused():
    with pytest.raises(InputError, match="Sundhara has 2,836 people"):
        stop_edits.split_off(CITY, "S1", 3000, "wheelchair")


@pytest.mark.parametrize(("before", "buses", "after"), [((30, 10), 101, [76, 25]), ((0, 0), 7, [4, 3])])
def test_buses_are_shared_among_the_groups(before, buses, after):
    fleet = edits.with_fleet(CITY, [{"depot": "Y1", "count": count, "seats": 60} for count in before])
    assert [group.count for group in edits.with_buses(fleet, buses).fleet] == after


@pytest.mark.parametrize(
    ("curve", "words"),
    [(((0, 50), (9, 20), (20, 100)), "only 20 % by minute 9"), (((0, 0), (9, 80)), "end at 80 %")],
)
def test_impossible_arrivals_are_refused_in_plain_words(curve, words):
    with pytest.raises(InputError, match=words):
        stop_edits.with_arrivals(CITY, "S1", curve)


def test_hopeful_stops_are_named_until_they_are_mended():
    assert hopeful_stops(CITY) == [
        "boarding and getting off take no time",
        "any number of buses fit at a stop",
    ]
    assert "bays do nothing" in hopeful_stops(stop_edits.with_bays(CITY, "pickup", 2))[0]
    real = stop_edits.with_realistic_stops(CITY)
    assert hopeful_stops(real) == []
    assert hopeful_stops(edits.change_site(real, "S3", bays=None)) == ["any number of buses fit at Jamal"]
    small = edits.change_site(real, "S3", bays=None, people=3)
    assert hopeful_stops(small) and not hopeful_stops(edits.with_pickups_per_trip(small, 8))


def test_a_case_with_realistic_stops_is_still_that_case():
    case = Case(seats=60)
    assert case_of(real := case_scenario(case, realistic=True)) == case
    assert case_of(edits.change_site(real, "S1", bays=1)) is None


@pytest.mark.parametrize(
    ("before", "buses", "after"),
    [((20, 1), 3, [2, 1]), ((20, 20, 20, 1), 3, [1, 1, 0, 1]), ((20, 1), 1, [0, 1])],
)
def test_a_smaller_fleet_keeps_the_van_that_someone_needs(before, buses, after):
    groups = [{"depot": "Y1", "count": count, "seats": 60} for count in before]
    groups[-1]["offers"] = ["wheelchair"]
    scenario = edits.with_fleet(stop_edits.split_off(CITY, "S1", 30, "wheelchair"), groups)
    assert [group.count for group in edits.with_buses(scenario, buses).fleet] == after
