import itertools

from busevac import solve
from busevac.analysis.queues import Peak, peaks, queue_finding
from busevac.analysis.turnouts import cost_of_uncertainty, plans_with_knowledge, random_turnouts
from busevac.model import edits
from busevac.model.edits import with_buses
from busevac.model.validation import revised


def test_groups_keep_their_proportions_and_never_shrink(town):
    scenario = edits.with_fleet(
        town, [{"depot": "Y1", "count": count, "seats": 9} for count in (5, 0, 3, 11)]
    )
    counts = [[group.count for group in with_buses(scenario, total).fleet] for total in range(60)]
    assert [sum(row) for row in counts] == list(range(60))
    assert (counts[19], counts[38]) == ([5, 0, 3, 11], [10, 0, 6, 22])
    assert all(a <= b for fewer, more in itertools.pairwise(counts) for a, b in zip(fewer, more, strict=True))


def test_a_bus_that_leaves_makes_room_for_the_next(town):
    scenario = revised(with_buses(town, 3), board_min=4)
    found = peaks(solve(scenario), scenario)
    assert found[0] == Peak("S1", 2, 2)
    assert "2 buses stand at Market" in queue_finding(found, scenario, room=1).fact
    alone = with_buses(scenario, 1)
    assert queue_finding(peaks(solve(alone), alone), alone, room=1) is None


def test_random_turnouts_are_seeded_and_within_bounds(town):
    drawn = random_turnouts(town, count=20, percent=10, seed=1)
    assert (
        drawn
        == random_turnouts(town, count=20, percent=10, seed=1)
        != random_turnouts(town, count=20, percent=10, seed=2)
    )
    assert all(90 <= turnout.people["S1"] <= 110 for turnout in drawn)


def test_cost_of_uncertainty(town):
    turnouts = [{"name": "East", "people": {"S1": 50}}, {"name": "North", "people": {"S2": 50}}]
    scenario = revised(with_buses(town, 1), turnouts=turnouts, wait_min=4)
    sentence = cost_of_uncertainty(solve(scenario, robust=True), plans_with_knowledge(scenario, solve))
    assert sentence.startswith("Not knowing the head count costs 4 min: this plan takes 13 min")
