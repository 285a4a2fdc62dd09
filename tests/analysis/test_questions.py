import itertools

import pytest

from busevac import solve, travel_times
from busevac.analysis.fleet_sizing import FleetSizing
from busevac.analysis.queues import Peak, peaks, queue_finding
from busevac.analysis.trials import Trial, Trials
from busevac.analysis.turnouts import cost_of_uncertainty, plans_with_knowledge, random_turnouts
from busevac.model import edits
from busevac.model.edits import with_buses
from busevac.model.validation import revised
from busevac.solvers.auto.warm_start import auto_from
from busevac.views.question_charts import fleet_curve


def trials(scenario):
    return Trials(travel_times(scenario), seconds_each=30)


@pytest.mark.parametrize(
    ("target", "words"),
    [(17, "you need 2 buses; fewer cannot"), (16, "you need 3 buses"), (8, "No number of buses")],
)
def test_fleet_sizing(town, target, words):
    answer = FleetSizing(town, target, trials(town)).run(solve(town)).answer()
    assert words in answer
    assert "Beyond 3 buses, more do not help: the time stays at 9 minutes" in answer


def test_a_stopped_sizing_claims_nothing_that_it_has_not_shown(town):
    some = Trials(travel_times(town), progress=lambda what: what == "Trying 4 buses" and some.stop.set())
    answer = FleetSizing(town, 9, some).run(solve(town)).answer()
    assert "fewer might do" in answer
    assert "Beyond" not in answer


def test_a_trial_starts_from_its_neighbours(town, monkeypatch):
    crowd = edits.change_site(edits.change_site(town, "S1", people=900), "D1", capacity=900)
    turnouts = random_turnouts(town, count=2, percent=20, seed=1)
    with_bays = edits.change_site(revised(crowd, board_min=2), "S1", bays=1)
    homes = edits.change_site(edits.change_site(town, "S1", people=10), "S2", people=10)
    shared = revised(homes, pickups_per_trip=2, travel_min=None)
    uncertain = revised(town, turnouts=turnouts, wait_min=1)
    for scenario, robust, have in [(with_bays, False, 3), (uncertain, True, 3), (shared, False, 1)]:
        plan = solve(with_buses(scenario, have), robust=robust, time_limit=0.5)
        assert plan.shares_trips == (scenario is shared)
        with monkeypatch.context() as patch:
            patch.setitem(auto_from.__globals__, "auto", lambda _: None)  # so that only the start is left
            sizing = FleetSizing(with_buses(scenario, have), 1, Trials(travel_times(scenario), robust, 0.1))
            sizing.run(plan)
        assert {max(1, have - 1), have} < set(sizing.curve)
        assert all(t.minutes <= plan.evacuation_min for buses, t in sizing.results.items() if buses > have)


def test_what_is_unproven_is_a_range_and_more_buses_never_look_slower(town):
    results = {1: Trial(40, 20), 2: Trial(44, 25), 3: Trial(18, 18)}
    sizing = FleetSizing(town, 20, trials(town), results)
    line, band = fleet_curve(sizing).data
    assert (line.y, band.y) == ((40, 40, 18), (25, 25, 18))
    assert line.text == ("25 to 40", "25 to 40", "18")
    results |= {1: Trial(40, 40), 2: Trial(30, 30)}
    assert len(fleet_curve(sizing).data) == 1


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
