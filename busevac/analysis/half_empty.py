"""Whether several pickups a trip are worth offering."""

from busevac.model.findings import Finding
from busevac.model.plan import Plan
from busevac.model.scenario import Scenario

_FEWEST_TRIPS, _LEAST_SHARE = 3, 0.2  # that are "many"


def half_empty_finding(plan: Plan, scenario: Scenario) -> Finding | None:
    """None unless many trips, from different pickups, have room for as many people again."""
    if scenario.shares_trips or plan.robust:
        return None
    groups, pickups = scenario.groups, scenario.pickups_by_id
    light = [
        trip for trip in plan.trips if 2 * trip.people <= groups[trip.fleet].seats_for(pickups[trip.pickup])
    ]
    if len(light) < max(_FEWEST_TRIPS, _LEAST_SHARE * len(plan.trips)) or len({t.pickup for t in light}) < 2:
        return None
    fact = f"{len(light):,} of {len(plan.trips):,} trips run at least half empty."
    return Finding("half_empty", fact, "It may be quicker if a bus calls at several pickups.")
