"""The minute after which no bus can leave a pickup."""

from functools import lru_cache

from busevac.model.drive_times import DriveTimes, periods
from busevac.model.limits import MINUTES
from busevac.model.scenario import Scenario
from busevac.streets.travel import Travel


def last_times(scenario: Scenario, travel: Travel) -> dict[str, int]:
    """By pickup: its deadline, or the last minute at which a road leads on from there."""
    if not (scenario.loses_ground or scenario.travel_later):
        return scenario.deadlines
    lasts, fleets = scenario.deadlines, tuple(group.id for group in scenario.fleet if group.count)
    roads = _last_roads(travel, fleets, tuple(site.id for site in scenario.usable_shelters))
    return lasts | {pickup: min(last, lasts.get(pickup, last)) for pickup, last in roads.items()}


@lru_cache(maxsize=2)  # each map and chart asks
def _last_roads(travel: Travel, fleets: tuple[str, ...], shelters: tuple[str, ...]) -> dict[str, int]:
    tables, lasts = {id(table): DriveTimes.of(table) for table in map(travel.minutes_for, fleets)}, {}
    for pickup in travel.scenario.pickups:
        drives = (table.steps(pickup.id, site) for table in tables.values() for site in shelters)
        ends = [last for steps in drives for _, last, _ in periods(steps)]
        if ends and max(ends) <= MINUTES:
            lasts[pickup.id] = max(ends)
    return lasts


def with_last_times(scenario: Scenario, travel: Travel | None) -> Scenario:
    """For maps and charts: each pickup has its last time as its deadline."""
    if not (travel and (scenario.loses_ground or scenario.travel_later)):
        return scenario
    lasts = last_times(scenario, travel)
    pickups = tuple(p.model_copy(update={"clear_by_min": lasts.get(p.id)}) for p in scenario.pickups)
    return scenario.model_copy(update={"pickups": pickups})
