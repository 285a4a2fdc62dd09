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
    assert found.recommendation.endswith("There is no other shelter to choose; fewer are not enough.")


def test_a_partial_plan_is_judged_by_people_first():
    found = answer(inquiry(three_halls(None, people=70), partial=True))
    assert "leaves 10 behind" in found.recommendation
    assert len(found.choices[-1].shelters) == 3
    assert "everyone" not in found.bars().title


def test_a_limit_that_leaves_people_behind_is_named_as_the_reason_for_more(town):
    found = answer(inquiry(revised(town, max_shelters=1), partial=True))
    assert found.recommendation.endswith("the plan with 1 shelter leaves 30 behind.")


def test_the_marked_number_is_that_of_the_shelters_named():
    found = answer(inquiry(three_halls(None)), count=3)
    assert [bar.label for bar in found.bars().rows if bar.marked] == ["2 shelters"]


def test_buses_that_more_shelters_would_spare_are_told():
    """One bus can shuttle to A and B. From C it would be back too late, so a second must come."""
    halls = three_halls(None, people=20)
    late = dict(halls.fleet[0]) | {"id": "Late", "ready_min": 2}
    times = {"Y": {"S": 1}, "S": dict.fromkeys("ABC", 1), "A": {"S": 1}, "B": {"S": 1}, "C": {"S": 9}}
    halls = edits.change_site(revised(halls, fleet=[*halls.fleet, late], travel_min=times), "B", capacity=10)
    assert answer(inquiry(halls), count=1).recommendation == (
        "Stock C. 2 buses can then move everyone in 4 minutes. With 2 shelters, 1 bus can do it as quickly."
    )
