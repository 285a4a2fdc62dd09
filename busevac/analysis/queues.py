"""Where buses pile up. The model lets any number stop at once, so the planner must be told."""

from collections import Counter, defaultdict
from typing import NamedTuple

from busevac.model.plan import Plan
from busevac.model.scenario import Scenario
from busevac.model.words import counted

ROOM_FOR_BUSES = 10  # at one site, unless the planner knows better


class Peak(NamedTuple):
    site: str
    buses: int
    minute: int


def peaks(plan: Plan, scenario: Scenario) -> list[Peak]:
    """The most buses at each site in any turnout, busiest first. A stop lasts at least a minute."""
    changes: dict[tuple[str, str | None], Counter[int]] = defaultdict(Counter)
    for trip in plan.trips:
        for site, arrives, stays in (
            (trip.pickup, trip.at_pickup_min, scenario.board_min),
            (trip.shelter, trip.at_shelter_min, scenario.alight_min),
        ):
            changes[site, trip.turnout][arrives] += 1
            changes[site, trip.turnout][arrives + max(stays, 1)] -= 1
    highest: dict[str, Peak] = {}
    for (site, _), steps in changes.items():
        present = 0
        for minute in sorted(steps):
            present += steps[minute]
            if site not in highest or present > highest[site].buses:
                highest[site] = Peak(site, present, minute)
    return sorted(highest.values(), key=lambda peak: -peak.buses)


def queue_warning(found: list[Peak], scenario: Scenario, room: int = ROOM_FOR_BUSES) -> str | None:
    crowded = [peak for peak in found if peak.buses > room]
    if not crowded:
        return None
    worst = crowded[0]
    return (
        f"{worst.buses} buses stand at {scenario.labels[worst.site]} at minute {worst.minute}. "
        f"More than {room} meet at {counted(len(crowded), 'site')}. "
        "The plan assumes no queues, so expect delays there."
    )
