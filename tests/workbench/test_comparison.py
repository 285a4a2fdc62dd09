import threading

from busevac import travel_times
from busevac.model import edits
from busevac.workbench.comparison import compare
from busevac.workbench.planner import Planner


def compared(scenario, stop_after=None):
    attempts, stop = [], threading.Event()

    def report(attempt):
        attempts.append(attempt)
        if attempt.solver == stop_after:
            stop.set()

    compare(scenario, travel_times(scenario), robust=False, time_limit=0.5, seed=0, report=report, stop=stop)
    return attempts


def test_each_solver_gives_its_own_plan_which_a_tab_can_take(town):
    plans = [attempt.verdict.plan for attempt in compared(town)]
    assert [plan.solver for plan in plans] == ["auto", "branch-and-bound", "tabu"]
    planner, travel = Planner(), travel_times(town)
    planner.take(plans[1], town, travel)
    assert planner.status(town, travel) is plans[1]
    assert planner.options.solver == "branch-and-bound"


def test_a_solver_that_declines_says_why(town):
    auto, *others = compared(edits.change_site(town, "S1", clear_by_min=60))
    assert auto.verdict.is_proven_best
    assert [(each.verdict, "deadline" in each.remark) for each in others] == [(None, True)] * 2


def test_stopping_keeps_what_is_finished(town):
    assert [bool(each.verdict) for each in compared(town, stop_after="auto")] == [True, False, False]
