import threading
from concurrent.futures import ThreadPoolExecutor

from busevac import load_scenario
from busevac.case_study import log as study_log
from busevac.case_study.cases import CASES, Case, case_of, scenario_from_case
from busevac.case_study.findings import findings
from busevac.case_study.runs import CaseResult, StudyRun, rows_csv, rows_from_csv, run_study
from busevac.model import edits
from tests.reference import shared, shared_rows


def test_the_default_case_is_the_published_scenario():
    ours, theirs = scenario_from_case(Case()), load_scenario(shared("scenarios/kathmandu-core.json"))
    assert (ours.pickups, ours.fleet, ours.travel_min) == (theirs.pickups, theirs.fleet, theirs.travel_min)


def test_a_case_is_recognised_until_it_is_edited():
    assert all(case_of(scenario_from_case(case)) == case for case in CASES[::7])
    assert case_of(edits.change_site(scenario_from_case(Case()), "S1", name="Mine")) is None


def test_any_executor_will_do():
    with ThreadPoolExecutor(2) as executor:
        rows = list(run_study(StudyRun(loads=True), executor, [Case(), Case(shelters=4)]))
    assert [row.evacuation_min for row in rows_from_csv(rows_csv(rows).decode())] == [32, 29]


def test_an_interrupted_run_goes_on_where_it_stopped():
    study, counts = StudyRun(loads=True), []
    for _ in range(2):
        stop, before = threading.Event(), study_log.logged_rows(study)
        study_log.complete([study], lambda _, stop=stop: stop.set(), stop, afresh=False)
        rows = study_log.logged_rows(study)
        assert set(before) < set(rows)
        counts.append(len({row.case for row in rows}) - len(rows))
    assert counts == [0, 0]


def test_a_run_is_found_again_with_its_own_plans():
    study, stop = StudyRun("branch-and-bound", loads=True, time_limit=1), threading.Event()
    study_log.complete([study], lambda _: stop.set(), stop, afresh=False)
    assert study_log.logged_runs() == [study]
    row = study_log.logged_rows(study)[0]
    plan = study_log.logged_plan(study, row)
    assert (plan.solver, plan.evacuation_min) == ("branch-and-bound", row.evacuation_min)
    assert study_log.logged_plan(study._replace(solver="tabu"), row) is None
    assert rows_csv([row], study).decode().endswith(",branch-and-bound,nominal,loads,1s\n")


def test_one_conclusion_falls_on_the_optima_and_would_stand_on_other_results():
    optima = shared_rows("case-study/optima.csv")

    def rows(column, extra=0, gap=0):
        return [
            CaseResult(Case(*(int(r[f]) for f in Case._fields)), minutes, minutes - gap, 0)
            for r in optima
            for minutes in [int(r[column]) + extra]
        ]

    found = findings(rows("nominal_loads"), rows("robust_loads"))
    assert [finding.holds for finding in found] == [True, False, True, True]
    assert "1.5 min" in found[1].evidence
    assert findings(rows("nominal_loads"), rows("nominal_loads", 28))[1].holds
    short_of_the_optima = findings(rows("nominal_loads"), rows("robust_loads", 28, gap=28))
    assert [finding.holds for finding in short_of_the_optima] == [True, None, True, True]
    assert {finding.holds for finding in findings(rows("nominal_loads", gap=1), rows("robust_loads"))} == {
        None
    }
