"""Where buses pile up. A site without bays takes any number at once, so the planner must be told."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from busevac.model.findings import Finding
from busevac.model.legs import legs_by_bus
from busevac.model.plan import Plan
from busevac.model.scenario import Scenario
from busevac.model.words import counted

ROOM_FOR_BUSES = 10  # at a site without bays, unless the planner knows better


class Peak(NamedTuple):
    site: str
    buses: int
    minute: int


class _Stay(NamedTuple):
    site: str
    turnout: str | None
    start: int
    end: int


def bays_by_site(scenario: Scenario) -> dict[str, int]:
    """Of the sites that have a limit."""
    at_pickups = {pickup.id: pickup.bays for pickup in scenario.pickups if pickup.bays}
    return at_pickups | {shelter.id: shelter.bays for shelter in scenario.shelters if shelter.bays}


def peaks(plan: Plan, scenario: Scenario) -> list[Peak]:
    """The most buses that stop at each site at once, busiest first. A stop lasts at least a minute."""
    return _highest(
        _Stay(leg.destination, turnout, leg.bay_min, max(leg.done_min, leg.bay_min + 1))
        for turnout in plan.turnouts
        for route in legs_by_bus(plan, scenario, turnout).values()
        for leg in route
    )


def parked(plan: Plan, scenario: Scenario) -> list[Peak]:
    """The most buses that wait clear of the bays at each pickup and shelter, busiest first."""
    depots = {depot.id for depot in scenario.depots}
    return _highest(
        stay
        for turnout in plan.turnouts
        for route in legs_by_bus(plan, scenario, turnout).values()
        for leg in route
        for stay in (
            _Stay(leg.origin, turnout, leg.free_min, leg.leaves_min),
            _Stay(leg.destination, turnout, leg.arrives_min, leg.bay_min),
        )
        if stay.end > stay.start and stay.site not in depots
    )


def queue_finding(found: list[Peak], scenario: Scenario, room: int = ROOM_FOR_BUSES) -> Finding | None:
    """About the sites that get more buses than their bays, or than `room` if they have none."""
    bays = bays_by_site(scenario)
    crowded = [peak for peak in found if peak.buses > bays.get(peak.site, room)]
    if not crowded:
        return None
    worst, others = crowded[0], len(crowded) - 1
    news = f"{worst.buses:,} buses stand at {scenario.labels[worst.site]} at minute {worst.minute:,}"
    if worst.site in bays:
        news += f", where there is room for {bays[worst.site]:,}"
        result, advice = (
            "Bays limit nothing while stops take no time.",
            "Set the minutes to board and to alight.",
        )
    else:
        result, advice = "If they do not fit, they will queue and run late.", "Set bays to plan for that."
    if others:
        news += f". Buses also crowd {counted(others, 'other site')}"
    return Finding("crowding", f"{news}. {result}", advice)


def parking_finding(found: list[Peak], scenario: Scenario) -> Finding | None:
    homes = {home.id for home in scenario.homes}
    if not (worst := next((peak for peak in found if peak.site not in homes), None)):
        return None
    return Finding(
        "parking",
        f"Keep parking space clear of the bays: {scenario.labels[worst.site]} needs the most, "
        f"for {counted(worst.buses, 'waiting bus', 'waiting buses')} at minute {worst.minute:,}.",
    )


def _highest(stays: Iterable[_Stay]) -> list[Peak]:
    changes: dict[tuple[str, str | None], Counter[int]] = defaultdict(Counter)
    for site, turnout, start, end in stays:
        changes[site, turnout][start] += 1
        changes[site, turnout][end] -= 1
    highest: dict[str, Peak] = {}
    for (site, _), steps in changes.items():
        present = 0
        for minute in sorted(steps):
            present += steps[minute]
            if site not in highest or present > highest[site].buses:
                highest[site] = Peak(site, present, minute)
    return sorted(highest.values(), key=lambda peak: -peak.buses)
