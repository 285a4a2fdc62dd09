from itertools import combinations

import numpy as np
import pytest
from scipy.sparse import csc_array

from busevac.zones import choosing
from busevac.zones.choosing import Siting, choose
from busevac.zones.sharing import apportioned, least_walking


def siting(seed, places, homes, walk_m, room):
    random = np.random.default_rng(seed)
    spots, doors = random.uniform(0, 1000, (places, 1, 2)), random.uniform(0, 1000, (homes, 2))
    metres = np.linalg.norm(spots - doors, axis=2)
    metres[metres > np.maximum(walk_m, metres.min(axis=0))] = 0
    return Siting(csc_array(metres), random.integers(1, 40, homes), random.random(places) < 0.5, room)


def serves_all(case, chosen):
    return not case.shortfall(chosen)[0].any()


@pytest.mark.parametrize("room", [110, 10_000])
@pytest.mark.parametrize("seed", range(4))
def test_a_small_zone_gets_the_fewest_then_main_roads_then_the_least_walking(seed, room):
    case = siting(seed, 8, 14, 600, room)
    for size in range(1, 9):
        options = [np.isin(range(8), places) for places in combinations(range(8), size)]
        if options := [chosen for chosen in options if serves_all(case, chosen)]:
            break
    assert case.rank(choose(case, print)) == pytest.approx(min(map(case.rank, options)))


@pytest.mark.parametrize("room", [400, 10_000])
def test_a_large_zone_has_room_for_all_and_no_needless_pickup(monkeypatch, room):
    monkeypatch.setattr(choosing, "_SMALL_WALKS", 0)
    case = siting(1, 90, 250, 300, room)
    chosen = choose(case, print)
    parties = case.parties(chosen)
    assert np.array_equal(np.bincount(parties.home, parties.people), case.people)
    assert np.bincount(parties.pickup, parties.people).max() <= room
    assert not any(serves_all(case, chosen & (np.arange(90) != place)) for place in np.flatnonzero(chosen))


def test_a_full_pickup_passes_on_those_who_lose_least_and_keeps_those_with_no_choice():
    metres = csc_array([[100.0, 100, 100], [400, 150, 0]])
    parties = least_walking(metres, np.array([10, 10, 30]), np.array([35, 100]))
    sent = sorted(zip(*(column.tolist() for column in parties[:3]), strict=True))
    assert sent == [(0, 0, 5), (0, 1, 5), (1, 1, 10), (2, 0, 30)]
    crowded = least_walking(metres, np.array([10, 10, 30]), np.array([20, 100]))
    assert np.bincount(crowded.pickup, crowded.people).tolist() == [30, 20]


def test_riders_sum_to_the_total_and_a_small_pickup_keeps_one():
    assert apportioned(np.array([1, 0, 549, 450]), 100).tolist() == [1, 0, 54, 45]


def test_a_crowd_beyond_all_room_is_spread():
    parties = least_walking(csc_array([[100.0], [400]]), np.array([400]), np.array([100, 100]))
    assert parties.people.tolist() == [200, 200]
