"""No file is made of a plan that fails its check."""

from collections.abc import Iterator

from busevac.day.handed_out import with_turnout
from busevac.day.routes import with_routes
from busevac.model.check import Fault, faults, faults_by_own_times
from busevac.model.findings import Finding
from busevac.model.plan import Plan
from busevac.model.scenario import Scenario
from busevac.model.words import counted
from busevac.replanning.closure_check import closure_faults
from busevac.replanning.replan_check import faults_ahead
from busevac.streets.exposure import exposure_faults
from busevac.streets.travel import Travel

_NAMED = 3


def check_findings(plan: Plan, scenario: Scenario, travel: Travel) -> Iterator[Finding]:
    if ignored := travel.ignored_roads(scenario):
        yield ignored
        return
    if not (found := _faults(plan, scenario, travel)):
        return
    # A re-plan does not say which turnout came, nor does a plan without trips that it is robust.
    for turnout in scenario.turnouts if not plan.robust and (plan.revision or not plan.trips) else ():
        if not _faults(plan, with_turnout(plan, scenario, turnout.name)[1], travel):
            return
    sentences = list(dict.fromkeys(map(str, found)))
    more = [f"and {counted(len(sentences) - _NAMED, 'more fault')}"] if len(sentences) > _NAMED else []
    yield Finding(
        "fails_check",
        f"The plan fails its check: {'; '.join(sentences[:_NAMED] + more)}.",
        "Give the scenario and the travel times that it was made for, or plan again.",
    )


def _faults(plan: Plan, scenario: Scenario, travel: Travel) -> list[Fault]:
    """A plan that rests on other times is held to its own. Its routes must be open in any case."""
    at_min = plan.revision.at_min if plan.revision else 0
    if found := [fault for fault in faults_by_own_times(plan, scenario) if not fault.is_before(at_min)]:
        return found
    plan = with_routes(plan, scenario, travel) if scenario.closures or scenario.hazard else plan
    rests_on_them = plan.times == travel.label if plan.times else travel.source != "estimate"
    if rests_on_them or travel.source == "streets":
        timed = (
            faults_ahead(plan, scenario, travel)
            if plan.revision
            else faults(plan, scenario, travel.minutes_for, robust=plan.robust)
        )
        found = [fault for fault in timed if rests_on_them or fault.rule != "speed"]
    return [
        *found,
        *closure_faults(plan, scenario, travel.streets),
        *exposure_faults(plan, scenario, travel.streets),
    ]
