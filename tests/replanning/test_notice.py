"""New orders hold only after the notice. Until then no bus drives into danger."""

import random

import pytest

from busevac import InputError, replan, solve, travel_times
from busevac.day.flags import as_it_stands
from busevac.model.edits import change_site
from busevac.model.validation import revised
from tests.day.telling import town_day
from tests.reference import independent_faults
from tests.replanning.test_random_reports import random_reports, random_town


@pytest.fixture
def plan(town):
    return town_day(town).issued.plan


def test_a_spare_bus_sets_off_only_after_the_notice(town, plan):
    def sets_off(notice_min):
        new = replan(town, plan, 8, without_buses=["F1-001"], to_fetch={"S1": 50}, notice_min=notice_min)
        return next(leg.leaves_min for leg in new.legs if (leg.bus, leg.destination) == ("F1-002", "S1"))

    assert (sets_off(0), sets_off(5)) == (9, 13)


def test_nobody_is_set_down_at_a_shut_shelter_during_the_notice(town, plan):
    today = change_site(change_site(town, "D1", open=False), "D2", capacity=200)
    new = replan(today, plan, 5, notice_min=4)
    assert {trip.shelter for trip in new.trips} == {"D2"}
    assert (new.revision.at_min, new.revision.notice_min, new.revision.halted) == (9, 4, {})
    assert replan(today, new, 6).trips == new.trips


@pytest.mark.parametrize(
    ("news", "at_min", "halted"),
    [
        (lambda town: revised(town, cut=[("S1", "D1")]), 4, {"F1-001": 4}),
        (lambda town: revised(town, cut=[("S1", "D1")]), 1, {"F1-001": 2}),
        (lambda town: change_site(town, "D1", capacity=10), 5, {"F1-001": 5}),
        (lambda town: change_site(town, "S2", clear_by_min=2), 1, {"F1-002": 1}),
    ],
)
def test_a_bus_stands_before_a_cut_road_a_full_shelter_or_a_lost_pickup(town, plan, news, at_min, halted):
    new = replan(news(change_site(town, "D2", capacity=200)), plan, at_min, notice_min=3, partial=True)
    assert new.revision.halted == halted
    assert "F1-002" in halted or {trip.shelter for trip in new.trips if trip.people > 10} == {"D2"}
    assert "F1-001" in halted or new.left_behind == {"S2": 30}


def test_a_notice_below_nothing_is_refused(town, plan):
    with pytest.raises(InputError, match="The notice is -1"):
        replan(town, plan, 4, notice_min=-1)


@pytest.mark.parametrize("seed", range(5))
def test_no_bus_does_anything_new_during_the_notice(seed):
    rng = random.Random(seed)
    town = random_town(rng)
    old = solve(town, time_limit=0.1)
    at_min, notice_min = rng.randint(0, old.evacuation_min), rng.randint(1, 6)
    reports = random_reports(rng, town, "V-001") | {"late": 0}
    new = replan(town, old, at_min, notice_min=notice_min, time_limit=0.1, **reports)

    def begun(plan):
        legs = (leg for leg in plan.legs if leg.bus != "V-001" and leg.leaves_min < at_min + notice_min)
        return {(leg.bus, leg.origin, leg.leaves_min) for leg in legs}

    assert begun(new) <= begun(old)
    today, _ = as_it_stands(new, town, travel_times(town))
    assert new.carried == today.people
    assert independent_faults(today, new) == []
