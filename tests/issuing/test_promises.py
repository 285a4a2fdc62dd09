"""Residents and drivers are told only what the plan can keep."""

from dataclasses import replace

import pytest

from busevac import InputError, load_scenario, load_streets
from busevac.exports.residents import residents_map
from busevac.issuing.handing_out import printed
from busevac.model import edits
from busevac.model.validation import revised
from busevac.simulation.kept_tests import keep_test
from busevac.simulation.outcome import Arrival, Simulation
from busevac.views import plan_charts
from tests.issuing.reading import planned, sheets, words
from tests.reference import shared
from tests.streets.maps import errand
from tests.verdict.test_verdict import with_a_hall

SHORT, ELSEWHERE = "These buses cannot take everyone.", "Your bus leaves from another pickup."


@pytest.mark.parametrize(("name", "is_short"), [("unserved", 1), ("half_counted", 1), ("shelter_in_zone", 0)])
def test_no_bus_is_promised_to_those_whom_the_plan_leaves_out(name, is_short):
    scenario = load_scenario(shared(f"failing/harm/{name}.json"))
    plan = planned(scenario, streets := load_streets(shared("failing/harm/town.osm")), time_limit=0.2)
    notices, texts = sheets(plan, "notices").values(), printed(plan, "txt").decode().split("\n\n")
    assert {SHORT in text for text in (*notices, *texts)} == {bool(is_short)}
    for page in (" ".join(notices), words(residents_map(scenario, streets))):
        assert (SHORT in page, ELSEWHERE in page) == (is_short, not is_short)
    assert (b"covers only 51%" in printed(plan, "gpx")) == is_short
    assert bool(plan_charts.safety(plan.verdict, None).layout.annotations) != is_short


def test_people_who_come_over_time_are_told_until_when_they_are_expected():
    crowd = edits.change_site(edits.change_site(errand(), "S", people=30), "D", capacity=30)
    plan = planned(revised(crowd, arrivals=[(0, 0), (30, 100), (200, 100)]))
    [notice] = sheets(plan, "notices").values()
    assert "by 08:30 at the latest. The first bus comes at 08:10." in notice
    assert "by 08:30 at the latest. Buses go to School from 08:10." in printed(plan, "txt").decode()


def test_a_failed_traffic_test_changes_the_headline_and_not_the_mark():
    before = planned(errand())
    keep_test(before.plan, errand(), Simulation(12, (Arrival("F-001", "S", "D", 10, 12, 30),)))
    after = planned(errand())
    assert after.mark == before.mark and "took 30 min" in after.verdict.headline()


@pytest.mark.parametrize(
    ("form", "part"),
    [("txt", "all"), ("gpx", "all"), ("zip", "all"), *(("html", p) for p in ("all", "drivers", "notices"))],
)
def test_of_an_old_plan_to_a_shelter_in_the_zone_only_the_record_is_printed(form, part):
    new = planned(with_a_hall(1, hall={"safe_in_zone": True}))
    old = replace(new, scenario=with_a_hall(1), about=new.about.model_copy(update={"findings": None}))
    assert printed(new, form, part)
    with pytest.raises(InputError, match="not printed again: 10 people go to Hall, in the zone"):
        printed(old, form, part)
    assert "go to Hall, in the zone" in sheets(old, "summary")["Summary"]
