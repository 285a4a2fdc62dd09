"""Which shelters to stock."""

import pytest

from busevac import solve, travel_times
from busevac.analysis.inquiry import Inquiry
from busevac.analysis.shelter_choice import ShelterChoice, answer
from busevac.model import edits
from busevac.model.check import faults
from busevac.model.validation import revised
from tests.solvers.test_max_shelters import three_halls


def inquiry(scenario, **options):
    return Inquiry(scenario, travel_times(scenario), solve(scenario, **options), time_limit=600)


def shelters(choice):
    return [(s.name, s.people, s.stand_in and (s.stand_in.name, s.stand_in.minutes)) for s in choice.shelters]


@pytest.mark.parametrize("limit", [None, 1])
def test_each_number_has_its_time_shelters_and_stand_ins(limit):
    asked = inquiry(three_halls(limit))
    found = answer(asked, count=2)
    one, two, *_ = found.choices
    assert [(c.most, c.minutes, c.proven) for c in found.choices] == [
        (most, minutes, True) for most, minutes in ((1, 26), (2, 9), (3, 9), (None, 9))
    ]
    assert shelters(one) == [("C", 30, None)]
    assert shelters(two) == [("B", 20, ("C", 18)), ("A", 10, ("C", 14))]
    assert found.recommendation == (
        "Stock B and A. 1 bus can then move everyone in 9 minutes. "
        "More shelters would not be quicker; with 1 shelter it takes 17 minutes longer."
    )
    assert not list(faults(one.plan, three_halls(1), asked.travel.minutes_for, robust=False))
    assert ShelterChoice.model_validate_json(found.model_dump_json()) == found


def test_too_few_shelters_are_not_recommended():
    found = answer(inquiry(three_halls(None, people=55)), count=1)
    assert [bar.note for bar in found.bars().rows[:2]] == ["not enough", "not enough"]
    assert found.count == 3
    assert found.recommendation.endswith("fewer are not enough.")


def test_a_partial_plan_is_judged_by_people_first():
    found = answer(inquiry(three_halls(None, people=70), partial=True))
    assert "leaves 10 behind" in found.recommendation
    assert len(found.choices[-1].shelters) == 3


@pytest.mark.parametrize("vouched", [False, True])
def test_a_shelter_in_the_zone_is_proposed_only_if_vouched_for(town, vouched):
    ring = [(9.999, 20.019), (9.999, 20.021), (10.001, 20.021), (10.001, 20.019), (9.999, 20.019)]
    roomy = edits.change_site(
        edits.change_site(town, "D1", capacity=200, safe_in_zone=vouched), "D2", capacity=200
    )
    found = answer(inquiry(revised(roomy, zone={"parts": [[ring]]})), count=1)
    assert ("School" in found.model_dump_json()) == vouched


def test_a_stopped_search_offers_the_plans_own_shelters():
    asked = inquiry(three_halls(None))
    asked.stop.set()
    found = answer(asked, count=1)
    assert (found.count, found.choices[0].outcome) == (2, "no plan found")
