"""Makes an answer's plan the one on the Plan page."""

from busevac.day.routes import with_routes
from busevac.model.check import faults
from busevac.model.plan import Plan
from busevac.model.scenario import Scenario
from busevac.ui.shell import state


def adopt(plan: Plan, edited: Scenario) -> None:
    """One step of undo. The scenario is planned afresh if the plan does not hold for it."""
    with state.reporting_errors():
        state.commit(edited)
        travel = state.travel()
        scenario = state.scenario()
        if not next(faults(plan, scenario, travel.minutes_for, robust=plan.robust), None):
            routed = with_routes(plan, scenario, travel) if travel.streets else plan
            state.session().planner.take(routed, scenario, travel)
        state.go_to("plan")
