"""The times after which a drive must not be begun, and after which no bus can leave a pickup."""

import math

from busevac.model.drive_times import DriveTimes, periods
from busevac.model.limits import MINUTES
from busevac.model.pace import pace_of
from busevac.model.plan import Plan
from busevac.model.scenario import Scenario
from busevac.streets.exposure import Exposure
from busevac.streets.travel import Travel


def last_starts(plan: Plan, scenario: Scenario, travel: Travel) -> tuple[tuple[str, str, str, int, int], ...]:
    """By origin, destination, bus and planned minute. A table's road may be lost too."""
    if not (scenario.loses_ground or scenario.travel_later):
        return ()
    exposure, rows = Exposure(scenario, travel.streets, plan.legs), {}
    gone_by, pace = last_times(scenario, travel), pace_of(scenario.traffic)
    for leg in (leg for leg in plan.legs if not leg.diversion):
        changes = scenario.travel_later.get(leg.origin, {}).get(leg.destination, ())
        lasts = [minute - 1 for minute, drive in changes if drive is None and minute > leg.leaves_min]
        if leg.fleet in travel.losing:  # it allows for whole stretches, and for each minute's rounding
            last = travel.losing[leg.fleet].last_start(leg.origin, leg.destination, leg.leaves_min)
            lasts += [] if last is None else [last]
        if leg.destination in gone_by:  # it must get out again too
            boarded = pace.free(gone_by[leg.destination] - (leg.done_min - leg.bay_min))
            in_time = math.floor(pace.real(boarded - pace.drive_min(leg.leaves_min, leg.arrives_min)) + 1e-6)
            lasts.append(max(in_time, leg.leaves_min))
        lasts += [spare.last_start_min] if (spare := exposure.spare(leg)) else []
        if lasts and leg.leaves_min <= min(lasts):  # else it was driven before a newer forecast came
            rows[leg.origin, leg.destination, leg.bus, leg.leaves_min] = min(lasts)
    return tuple((*drive, last) for drive, last in rows.items())


def last_times(scenario: Scenario, travel: Travel) -> dict[str, int]:
    """By pickup: its deadline, or the last minute at which a road leads on from there."""
    if not (scenario.loses_ground or scenario.travel_later):
        return {}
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
