"""Gathers the findings about a plan. They concern only what it uses."""

from collections.abc import Iterable, Iterator
from itertools import chain

from busevac.analysis.half_empty import half_empty_finding
from busevac.analysis.queues import parked, parking_finding, peaks, queue_finding
from busevac.day.flags import as_it_stands
from busevac.model.assumptions import hopeful_stops
from busevac.model.findings import Finding, worst_first
from busevac.model.home_edits import unclear
from busevac.model.legs import legs_by_bus, people_by_site, with_legs
from busevac.model.plan import Plan
from busevac.model.privacy import without_private_words
from busevac.model.problem import demands
from busevac.model.scenario import Scenario
from busevac.model.words import counted, site_names
from busevac.model.zone_findings import count_findings, shelter_findings
from busevac.planning import one_pickup_finding, why_left_behind
from busevac.simulation.kept_tests import traffic_findings
from busevac.simulation.narrow_streets import narrow_finding
from busevac.streets.travel import Travel
from busevac.verdict.hazard_findings import hazard_findings
from busevac.verdict.overfull import overfull_findings
from busevac.verdict.soundness import check_findings
from busevac.verdict.verdict import Verdict


def verdict_of(
    plan: Plan, scenario: Scenario, travel: Travel, of_the_count: Iterable[Finding] | None = None
) -> Verdict:
    """A re-plan takes over the findings `of_the_count`, as head counts on the day change its pickups."""
    stated, (scenario, travel) = scenario, as_it_stands(plan, scenario, travel)
    if stops := list(check_findings(plan, scenario, travel)):
        return Verdict(plan, scenario, worst_first(stops))
    plan = with_legs(plan, scenario, travel.minutes_for)
    findings = chain(
        findings_of_the_zone(plan, stated, travel) if of_the_count is None else of_the_count,
        own_findings(plan, scenario, why_left_behind(plan, scenario, travel)),
        findings_of_the_streets(plan, scenario, travel),
        hazard_findings(plan, scenario, travel),
        traffic_findings(plan, scenario),
    )
    return Verdict(plan, scenario, worst_first(findings))


def findings_of_the_zone(plan: Plan, scenario: Scenario, travel: Travel) -> Iterator[Finding]:
    yield from findings_of_the_count(plan, scenario)
    if scenario.zone and scenario.zone.count:
        from busevac.zones.remarks import gone_too_soon, proposal_findings, walk_findings  # slow to load

        yield from gone_too_soon(plan, scenario, travel.streets)
        yield from walk_findings(scenario, travel.streets)
        yield from proposal_findings(scenario, travel.streets)


def findings_of_the_count(plan: Plan, scenario: Scenario) -> Iterator[Finding]:
    """A robust plan is held to its largest turnout."""
    turnouts = demands(scenario, plan.robust).values()
    return count_findings(scenario, max(turnouts, key=lambda people: sum(people.values())))


def own_findings(plan: Plan, scenario: Scenario, why_they_stay: Iterable[str]) -> Iterator[Finding]:
    """Those that need no travel times."""
    if plan.partial:
        people = counted(sum(plan.left_behind.values()), "person is", "people are")
        yield Finding("left_behind", f"Partial plan: {people} left behind.")
    for reason in why_they_stay:
        yield Finding.of_message("why_left_behind", without_private_words(reason, scenario))
    yield from shelter_findings(scenario, people_by_site(plan.trips))
    if unsure := [home.id for home in unclear(scenario) if home.people]:
        names = site_names(scenario, unsure, most=3)
        fact = f"The needs of {names} were not understood, so the vehicle or the shelter may not suit."
        yield Finding("unclear_needs", fact, "Read their notes, and set or confirm their needs.")
    if "straight-line estimate" in plan.times.lower():
        some = "The times" if plan.times.startswith("Straight") else "Some times"
        fact = f"{some} are straight-line estimates. Real streets may take much longer."
        yield Finding("estimate", fact, "Get the streets of your town.")
    used = {site for trip in plan.trips for site in (trip.pickup, trip.shelter)}
    if hopeful := hopeful_stops(scenario, used) if used else None:
        fact = f"It may take longer on the street: here {', and '.join(hopeful)}."
        yield Finding("hopeful_stops", fact, "Allow for real stops.")
    yield from overfull_findings(plan, scenario) if plan.revision else ()
    single = [
        queue_finding(peaks(plan, scenario), scenario),
        parking_finding(parked(plan, scenario), scenario),
        None if plan.revision else half_empty_finding(plan, scenario),
        one_pickup_finding(plan, scenario),
        _shelter_limit_finding(plan, scenario),
    ]
    yield from filter(None, single)


def _shelter_limit_finding(plan: Plan, scenario: Scenario) -> Finding | None:
    used, most = {trip.shelter for trip in plan.trips}, scenario.max_shelters
    if not most or not most <= len(used) < len(scenario.usable_shelters):
        return None
    fact = f"At most {counted(most, 'shelter')} may be used, and the plan takes {site_names(scenario, used)}."
    return Finding("note", fact, "Questions shows what more would gain.")


def findings_of_the_streets(plan: Plan, scenario: Scenario, travel: Travel) -> Iterator[Finding]:
    """Shelters and depots that the plan leaves aside matter only if people stay behind."""
    routes = (route for turnout in plan.turnouts for route in legs_by_bus(plan, scenario, turnout).values())
    legs = {(leg.origin, leg.destination) for route in routes for leg in route}
    sites = set(chain(*legs, plan.left_behind))
    if plan.partial:
        sites |= {site.id for site in (*scenario.depots, *scenario.usable_shelters)}
    elif travel.streets:  # buses that cannot leave their depot are missed in any plan
        sites |= travel.reach.out_of_reach & {group.depot for group in scenario.fleet if group.count}
    yield from travel.findings(sites, legs)
    yield from filter(None, [narrow_finding(plan, scenario, travel)])
