"""The minute after which no bus can leave a pickup."""

from busevac.model.drive_times import DriveTimes, periods
from busevac.model.limits import MINUTES
from busevac.model.scenario import Scenario
from busevac.streets.travel import Travel


def last_times(scenario: Scenario, travel: Travel) -> dict[str, int]:
    """By pickup: its deadline, or the last minute at which a road leads on from there."""
    if not (scenario.loses_ground or scenario.travel_later):
        return scenario.deadlines
    lasts, tables = (
        scenario.deadlines,
        {id(t := travel.minutes_for(g.id)): t for g in scenario.fleet if g.count},
    )
    onward = [site.id for site in scenario.usable_shelters]
    for pickup in scenario.pickups:
        drives = (DriveTimes.of(table).steps(pickup.id, site) for table in tables.values() for site in onward)
        ends = [last for steps in drives for _, last, _ in periods(steps)]
        if ends and max(ends) <= MINUTES:
            lasts[pickup.id] = min(max(ends), lasts.get(pickup.id, MINUTES))
    return lasts
