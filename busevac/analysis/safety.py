"""When people are safe: once they have left the bus at a shelter."""

import itertools
from collections import Counter
from collections.abc import Iterable

from busevac.model.plan import Plan, Trip
from busevac.model.scenario import Scenario


def safe_over_time(trips: Iterable[Trip], scenario: Scenario) -> dict[int, int]:
    """How many are safe by each minute at which that number changes."""
    groups, newly_safe = scenario.groups, Counter({0: 0})
    for trip in trips:
        newly_safe[trip.at_shelter_min + scenario.alight_min_of(groups[trip.fleet])] += trip.people
    minutes = sorted(newly_safe)
    return dict(zip(minutes, itertools.accumulate(newly_safe[minute] for minute in minutes), strict=True))


def nine_in_ten_safe_min(plan: Plan, scenario: Scenario, turnout: str | None = None) -> int | None:
    """The minute by which 90 % are safe; with no turnout named, in every turnout.

    Those whom a partial plan leaves behind count too, so it is None if they are more than a tenth.
    """
    minutes = []
    for name in plan.turnouts if turnout is None else [turnout]:
        safe = safe_over_time(plan.trips_in(name), scenario)
        everyone = max(safe.values()) + sum(plan.left_behind.values())
        enough = [minute for minute, people in safe.items() if 10 * people >= 9 * everyone]
        if not enough:
            return None
        minutes.append(enough[0])
    return max(minutes)
