from dataclasses import replace

import pytest

from busevac import load_streets, travel_times
from busevac.day.whereabouts import whereabouts
from busevac.model.validation import revised
from busevac.streets.closures import closing
from tests.reference import shared
from tests.streets.maps import at, ban, block, errand, osm, there_and_back
from tests.streets.signs import Signs, scattered

DIRECT, RING, WEST, EAST = 1, 2, 3, 4


@pytest.mark.parametrize(
    ("relation", "minutes"),
    [
        (ban(WEST, (0, 0), DIRECT), 22),
        (ban(DIRECT, (0, 10), EAST), 22),
        (ban(WEST, (0, 0), RING, "only_left_turn"), 22),
        (ban(WEST, (0, 0), DIRECT, "only_straight_on"), 12),
        (ban(WEST, [DIRECT], EAST), 22),
        (ban(WEST, [RING], EAST, "only_left_turn"), 22),
        (ban(WEST, [DIRECT], RING, "no_u_turn"), 12),
        (ban(WEST, (0, 0), DIRECT, **{"except": "bicycle; psv"}), 12),
        (ban(WEST, (0, 0), DIRECT, **{"except": "taxi"}), 22),
        (ban(WEST, (0, 0), DIRECT, "", restriction__bus="no_straight_on"), 22),
        (ban(WEST, (0, 0), DIRECT, "", restriction__hgv="no_straight_on"), 12),
        (ban(WEST, (0, 0), DIRECT, type="restriction:bus"), 22),
        (ban(WEST, (0, 0), DIRECT, type="restriction:bicycle"), 12),
        (ban(WEST, (0, 0), DIRECT, "", restriction__conditional="no_straight_on @ (07:00-09:00)"), 22),
        (ban(WEST, (0, 0), DIRECT, "", restriction__conditional="none @ Su; no_straight_on @ (Mo; We)"), 22),
        (ban(WEST, (0, 0), DIRECT, restriction__conditional="none @ psv"), 12),
        (ban(WEST, (0, 0), DIRECT, "no_right_turn_on_red"), 12),
        (ban(WEST, (0, 0), 99, "only_left_turn"), 12),
        (ban(WEST, (0, 10), DIRECT), 12),
    ],
)
def test_a_restriction_binds_one_direction(load, relation, minutes):
    assert there_and_back(errand(), load(osm(*block(), relations=[relation]))) == (minutes, 12)


def test_a_ban_by_ways_binds_only_those_who_drive_all_of_it(load):
    halves = ([(0, 0), (0, 5)], {}), ([(0, 10), (0, 5)], {}), ([(0, 5), (-1, 5)], {})
    streets = load(osm(*block()[1:], *halves, relations=[ban(2, [4, 5], 3)]))
    assert there_and_back(errand(), streets)[0] == 22
    assert there_and_back(errand(pickup=(-1, 5)), streets)[0] == 7
    assert there_and_back(errand(shelter=(0, 8)), streets)[0] == 9


def test_overlapping_bans_by_ways_all_hold(load):
    line = [([(0, k), (0, k + 1)], {}) for k in range(-1, 4)]
    streets = load(osm(*line, ([(0, 2), (1, 2)], {}), relations=[ban(1, [2, 3], 6), ban(2, [3, 4], 5)]))
    assert there_and_back(errand(shelter=(0, 3)), streets)[0] == 4
    assert there_and_back(errand(pickup=(0, 1.5), shelter=(0, 4)), streets)[0] == 3
    assert there_and_back(errand(shelter=(0, 4)), streets)[0] is None
    assert there_and_back(errand(shelter=(1, 2)), streets)[0] is None


def test_the_sign_says_which_turn_of_unsplit_ways_is_meant(load):
    cross = ([(0, -2), (0, 0), (0, 2)], {"oneway": "yes"}), ([(-2, 0), (0, 0), (2, 0)], {})
    loop = [(0, 2), (2, 2), (2, 0), (2, -2), (0, -2)], {}
    streets = load(osm(*cross, loop, relations=[ban(1, (0, 0), 2, "no_left_turn")]))
    assert there_and_back(errand(shelter=(-1, 0)), streets)[0] == 2
    assert there_and_back(errand(shelter=(1, 0)), streets)[0] == 8


def test_no_bus_turns_round_where_ways_meet_in_mid_street_or_at_another_site(load):
    ring = ([(0, 0), (1, 0)], {}), ([(1, 0), (5, 0), (5, 10), (0, 10)], {})
    streets = load(osm(block()[0], *block()[2:], *ring, relations=[ban(2, (0, 0), 1)]))
    yard = {"id": "Y", "lat": at(0.5, 0)[0], "lon": at(0.5, 0)[1]}
    assert there_and_back(errand(depots=[yard]), streets)[0] == 22


def test_a_bus_turns_round_at_a_dead_end_only_if_it_must(load):
    stub, relations = ([(0, 0), (-1, 0)], {}), [ban(WEST, (0, 0), DIRECT)]
    streets = load(osm(*block(), stub, relations=relations))
    assert there_and_back(errand(), streets)[0] == 22
    assert there_and_back(closing.toggle_street(errand(), streets, at(5, 5), 30), streets)[0] == 14


def test_a_bus_on_the_road_drives_on_or_leaves_a_closed_street_the_way_it_came(load):
    streets = load(osm(*block()))
    travel = travel_times(errand(), streets)
    where = whereabouts(travel.route("S", "D", "F"), 0.5, "F", travel)
    piece, share = where.piece, where.share
    assert (streets.names[piece.stretch], share) == ("Direct", pytest.approx(0.5, abs=1e-3))
    assert travel.onward(piece, share, "D").metres == pytest.approx(600, abs=1)
    assert travel.onward(piece, share, "S").metres == pytest.approx(2600, abs=1)
    closed = travel_times(closing.toggle_street(errand(), streets, at(0, 5), 30), streets)
    assert closed.onward(piece, share, "D").metres == pytest.approx(2600, abs=1)


@pytest.mark.parametrize("name", ["las-palmas.osm.pbf", "Helsinki.osm.pbf"])
def test_no_drive_in_a_real_town_makes_a_banned_turn(name):
    path = shared(f"streets/{name}")
    streets, signs = load_streets(path), Signs(path)
    scenario = revised(scattered(streets, 14, 8), minor_speed_kmh=10)

    def faults(streets):
        travel = travel_times(scenario, streets)
        drives = [drive for leg in scenario.legs if (drive := travel.drive(*leg)).follows_streets]
        assert len(drives) > 150
        return [fault for drive in drives for fault in signs.broken_by(drive)]

    assert faults(streets) == []
    assert faults(replace(streets, bans=()))
