from dataclasses import replace
from types import SimpleNamespace

import pytest

from busevac import load_scenario, solve, travel_times
from busevac.analysis.inquiry import Inquiry
from busevac.council.kept_answers import KeptAnswers
from busevac.council.questions import CERTAINTY, FOR_THE_COUNCIL, LIMITS, SHELTERS
from busevac.files.scenario_file import scenario_json
from busevac.model import edits
from busevac.model.validation import revised
from busevac.storage.kept_plans import place_for
from busevac.workbench.asking import asking, asking_the_rest
from busevac.workbench.job import Job
from tests.zones import making


@pytest.fixture
def inquiry(town):
    return Inquiry(town, travel_times(town), solve(town), 60)


def done(work):
    job = Job(None, work)
    while not job.finishes_soon():
        job.stop.wait(0.05)
    return job.outcome()


def test_answers_come_back_for_the_scenario_as_a_reload_reads_it(inquiry, town, tmp_path):
    done(asking_the_rest(inquiry, kept := KeptAnswers(inquiry)))
    answer = done(asking(LIMITS, {"percent": 50}, inquiry, kept))
    (tmp_path / "town.json").write_text(scenario_json(town))
    loaded = load_scenario(tmp_path / "town.json")
    again = KeptAnswers(Inquiry(loaded, travel_times(loaded), inquiry.plan))
    assert again.recall(LIMITS) == ({"percent": 50}, answer)
    assert [again.recall(each).inputs for each in FOR_THE_COUNCIL] == [q.in_full({}) for q in FOR_THE_COUNCIL]
    upside_down = revised(town, travel_min=dict(reversed(town.travel_min.items())))
    assert len({place_for(each, inquiry.travel, robust=False) for each in (upside_down, loaded)}) == 1


def test_no_answer_is_shown_for_another_scenario_plan_or_street_map(inquiry, town, tmp_path):
    def is_kept(question=SHELTERS, **changes):
        return bool(KeptAnswers(replace(inquiry, **changes)).recall(question))

    for question in (SHELTERS, CERTAINTY):
        done(asking(question, {}, inquiry, KeptAnswers(inquiry)))
    assert is_kept(scenario=revised(town, name="Renamed"))
    assert not is_kept(scenario=edits.change_site(town, "D1", name="Hall"))
    assert not is_kept(scenario=edits.change_site(town, "D1", capacity=101))
    assert not is_kept(plan=solve(edits.with_buses(town, 1)))
    calmer = revised(town, spread=town.spread.only())
    assert (is_kept(scenario=calmer), is_kept(CERTAINTY, scenario=calmer)) == (True, False)

    def on(streets):
        travel = inquiry.travel
        return SimpleNamespace(streets=streets, label=travel.label, minutes=travel.minutes, by_group={})

    maps = [making.town(tmp_path, making.street((0, 0), (0, east))) for east in (3, 4)]
    assert len({KeptAnswers(replace(inquiry, travel=on(each))).key for each in maps}) == 2


def test_a_stopped_answer_is_not_kept_and_a_damaged_one_is_as_none(inquiry, home):
    kept = KeptAnswers(inquiry)

    def stopped(job):
        job.stop.set()
        return asking(LIMITS, {}, inquiry, kept)(job)

    assert done(stopped).recommendation == "Nothing was tried."
    assert not kept.recall(LIMITS)
    done(asking(LIMITS, {}, inquiry, kept))
    [path] = (home / "answers").glob("*.json")
    path.write_bytes(path.read_bytes()[:-9])
    assert not kept.recall(LIMITS)
