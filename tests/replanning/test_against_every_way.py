from dataclasses import replace

import pytest

from busevac import NoPlanError, solve
from busevac.model.legs import legs_by_bus
from busevac.model.validation import scenario_from_dict
from busevac.replanning import replan
from tests.reference import independent_faults
from tests.replanning.changes import changed_buses
from tests.replanning.every_way import Day, bad_news, random_day

SEEDS = range(80)


def morning(seed):
    scenario = scenario_from_dict(random_day(seed))
    return scenario, solve(scenario, partial=True)


def past_holds(scenario, plan, at_min):
    """Whether today's scenario allows what has happened: its shelters, and the roads that were driven."""
    for shelter in scenario.shelters:
        done = [t for t in plan.trips if t.shelter == shelter.id and t.at_shelter_min < at_min]
        if sum(trip.people for trip in done) > scenario.places[shelter.id]:
            return False
    return all(
        scenario.travel_min.get(leg.origin, {}).get(leg.destination, 999) <= leg.arrives_min - leg.leaves_min
        for legs in legs_by_bus(plan, scenario).values()
        for leg in legs
        if leg.arrives_min < at_min
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_a_replan_is_the_best_that_the_rules_allow(seed):
    before, old = morning(seed)
    scenario, at_min, without = bad_news(seed, random_day(seed), old)
    day = Day(scenario, before, old, at_min, without)
    best = day.best()

    new = replan(scenario, old, at_min, without_buses=without, partial=True)

    assert bool(new.revision.stranded) == (best is None)
    if best and new.status == "optimal":
        assert (new.carried, new.evacuation_min) == best
        assert len(changed_buses(old, replace(new, revision=None))) == day.fewest_changes(best)
    elif best:  # busloads competed for too few places
        assert new.carried == best.carried < new.most_people
        assert new.lower_bound_min <= best.end_min
    if past_holds(scenario, old, at_min):
        assert independent_faults(scenario, new) == []
    if new.partial:
        with pytest.raises(NoPlanError, match=f"From minute {at_min} on"):
            replan(scenario, old, at_min, without_buses=without)

    later = at_min + seed % 4
    again = replan(scenario, new, later, partial=True)
    assert again.trips == new.trips


@pytest.mark.parametrize("seed", SEEDS[:30])
def test_with_no_news_no_trip_changes(seed):
    scenario, plan = morning(seed)
    assert plan.status == "optimal"
    bare = replace(plan, drive_min={})
    for at_min in range(seed % 3, plan.evacuation_min + 2, 3):
        new = replan(scenario, bare if at_min % 2 else plan, at_min, partial=True)
        assert sorted(new.trips) == sorted(plan.trips)
        assert legs_by_bus(new, scenario) == legs_by_bus(plan, scenario)
        assert new.status == "optimal"
