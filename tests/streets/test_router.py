"""The router against a plain search, on random grids with one-way streets and bans."""

import heapq
import itertools
import random

import pytest

from busevac import travel_times
from tests.streets.maps import ban, errand, osm


def neighbours(corner):
    north, east = corner
    around = (north + 1, east), (north - 1, east), (north, east + 1), (north, east - 1)
    return [other for other in around if min(other) >= 0 and max(other) < 4]


def fewest_blocks(start, end, moves, banned):
    """Without turning round. A state is the last corners passed."""
    queue, seen = [(0, (start,))], set()
    while queue:
        blocks, path = heapq.heappop(queue)
        if path[-1] == end:
            return blocks
        for corner in neighbours(path[-1]) if path not in seen else ():
            longer = (*path, corner)
            is_banned = any(longer[-k:] in banned for k in (3, 4, 5))
            if longer[-2:] in moves and longer[-3:-2] != (corner,) and not is_banned:
                heapq.heappush(queue, (blocks + 1, longer[-4:]))
        seen.add(path)
    return None


@pytest.mark.parametrize("seed", range(12))
def test_drives_are_the_shortest_that_obey_the_signs(load, seed):
    chance = random.Random(seed)
    corners = list(itertools.product(range(4), repeat=2))
    blocks = [(a, b) for a in corners for b in neighbours(a) if a < b]
    inner = [block for block in blocks if any(min(c) > 0 and max(c) < 3 for c in block)]
    one_way = set(chance.sample(inner, 4))
    moves = {*blocks, *(block[::-1] for block in blocks if block not in one_way)}
    number = {move: k for k, block in enumerate(blocks, 1) for move in (block, block[::-1])}

    banned, relations = set(), []
    for _ in range(50):
        path = [chance.choice(corners)]
        for _ in range(chance.choice([2, 2, 3, 4])):
            path.append(chance.choice([c for c in neighbours(path[-1]) if c not in path] or [path[0]]))
        if len(set(path)) == len(path):
            start, *via, end = (number[move] for move in itertools.pairwise(path))
            banned.add(tuple(path))
            relations.append(ban(start, via or path[1], end))
    ways = [(block, {"oneway": "yes" if block in one_way else "no"}) for block in blocks]
    streets = load(osm(*ways, relations=relations))

    checked = 0
    for start, end in (chance.sample(corners, 2) for _ in range(10)):
        travel = travel_times(errand(pickup=start, shelter=end), streets)
        # So many bans can leave a street with no way back, and then no stop is on it.
        spots = [len(travel.stops[site].spots) for site in "SD" if travel.stops[site].gap_m < 1]
        stay_put = spots == [len(neighbours(start)), len(neighbours(end))]
        if stay_put and (expected := fewest_blocks(start, end, moves, banned)) is not None:
            assert travel.minutes["S"]["D"] == expected
            assert travel.drive("S", "D").metres == pytest.approx(100 * expected, abs=1)
            checked += 1
    assert checked
