"""What must be said of a plan that runs ahead of a hazard, or of closures that start at a minute."""

import math
from collections import Counter
from collections.abc import Iterator

from busevac.model.findings import Finding
from busevac.model.hazard_words import lost_when, margins_line
from busevac.model.plan import Plan
from busevac.model.scenario import Scenario
from busevac.model.words import counted, duration, listed, site_names
from busevac.streets.exposure import Spare, exposure_of
from busevac.streets.travel import Travel


def hazard_findings(plan: Plan, scenario: Scenario, travel: Travel) -> Iterator[Finding]:
    if not scenario.loses_ground:
        return
    if scenario.hazard and travel.source != "streets":
        fact = "Nobody has checked the real roads against the hazard, only straight lines between the sites."
        yield Finding("roads_unchecked", fact, "Get the streets of your town.")
    lost = scenario.lost_min
    if shelters := [s.id for s in scenario.shelters if s.open and s.id in lost]:
        fact = f"Nobody is sent to {site_names(scenario, shelters)}, which the danger reaches."
        yield Finding("lost_sites", fact)
    for shelter, people in _set_down_in_danger(plan, scenario).items():
        who, lost_at = counted(people, "person was", "people were"), lost_when(scenario.start, lost[shelter])
        fact = f"{who} set down at {scenario.labels[shelter]}, which is lost {lost_at}."
        yield Finding("in_the_hazard", fact, "Add a pickup at its position for them, and re-plan.")
    yield from _buses_at_depots(plan, scenario, travel)
    at_min = plan.revision.at_min if plan.revision else -math.inf
    exposure = exposure_of(
        scenario, travel.streets, legs := [leg for leg in plan.legs if leg.done_min >= at_min]
    )
    turned = (leg for leg in legs if leg.diversion)
    if inside := sorted(spare.leg.bus for spare in exposure.caught(turned, at_min, may_escape=False)):
        fact = f"Already in the hazard or its margin: {listed(inside)}. They are led out by the shortest way."
        yield Finding("in_the_hazard", fact, "Call them first.")
    if plan.revision and (trapped := plan.revision.cut_off):
        fact = f"Within the margins, no road leads out of the hazard's way for {listed(trapped)}."
        yield Finding("in_the_hazard", fact, "Tell the emergency services where they are, at once.")
    spares = filter(None, (exposure.spare(leg, at_min) for leg in legs))
    if closest := min(spares, key=lambda spare: (spare.minutes, -spare.leg.people), default=None):
        yield Finding("closest_call", _closest_call(closest, exposure.place(closest, scenario), scenario))
    if scenario.hazard:
        yield Finding("margins", f"{margins_line(scenario.hazard)} The plan is only as good as the forecast.")


def _set_down_in_danger(plan: Plan, scenario: Scenario) -> Counter[str]:
    """Before a newer forecast came, and with no pickup there to fetch them again."""
    lost, positions, people = scenario.lost_min, scenario.positions, Counter[str]()
    for trip in (trip for trip in plan.trips if plan.revision and trip.shelter in lost):
        people[trip.shelter] += trip.people
    for shelter in people:
        people[shelter] -= sum(p.people for p in scenario.pickups if p.position == positions[shelter])
    return +people


def _closest_call(spare: Spare, place: str, scenario: Scenario) -> str:
    minutes, hazard = max(0, math.floor(spare.minutes + 0.05)), scenario.hazard
    lead, to_spare = (
        f"Closest call: {spare.leg.bus} {place}",
        duration(minutes) if minutes else "under a minute",
    )
    if spare.closure or not hazard or hazard.lost_at([spare.position])[0] > spare.lost_min:
        return f"{lead}, {to_spare} before it closes."
    ahead = duration(minutes + hazard.margin_min)
    return f"{lead}, {ahead} ahead of the hazard. That is {to_spare} more than the margin."


def _buses_at_depots(plan: Plan, scenario: Scenario, travel: Travel) -> Iterator[Finding]:
    """Those that cannot leave, and those that the plan leaves standing in the hazard's way."""
    lost, driving = scenario.lost_min, {(leg.fleet, leg.bus) for leg in plan.legs}
    for group in scenario.fleet if not plan.revision else ():
        times, depot = travel.times_for(group.id), scenario.labels[group.depot]
        idle = group.count - sum(fleet == group.id for fleet, _ in driving)
        if not idle:
            continue
        buses = f"{counted(idle, 'bus', 'buses')} of group {group.id}"
        if all(times.arrival(group.depot, p.id, group.ready_min) is None for p in scenario.pickups):
            yield Finding(
                "lost_sites", f"The plan does without {buses}: no safe road from {depot} is left in time."
            )
        elif group.depot in lost:
            lost_at = lost_when(scenario.start, lost[group.depot])
            fact = f"The plan has no work for {buses}, and {depot} is lost {lost_at}."
            yield Finding("lost_sites", fact, "Have them driven away before.")
