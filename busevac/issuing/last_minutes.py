"""The times after which a drive must not be begun."""

import math

from busevac.model.pace import pace_of
from busevac.model.plan import Plan
from busevac.model.scenario import Scenario
from busevac.streets.exposure import exposure_of
from busevac.streets.last_times import last_times
from busevac.streets.travel import Travel


def last_starts(plan: Plan, scenario: Scenario, travel: Travel) -> tuple[tuple[str, str, str, int, int], ...]:
    """By origin, destination, bus and planned minute. A table's road may be lost too."""
    if not (scenario.loses_ground or scenario.travel_later):
        return ()
    exposure, rows = exposure_of(scenario, travel.streets, plan.legs), {}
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
