"""One pickup over time: the people who wait there, and the buses in its bays."""

import itertools
from collections import Counter
from typing import NamedTuple

from busevac.model.arrivals import come_by
from busevac.model.clock import Start, day_said_once, when
from busevac.model.plan import Plan
from busevac.model.problem import demands
from busevac.model.scenario import Pickup, Scenario
from busevac.model.words import counted


class Crowd(NamedTuple):
    pickup: Pickup
    waiting: list[
        tuple[int, int]
    ]  # minute and people, with straight lines between; they count until they leave
    boarding: dict[int, int]  # buses, from each minute on
    last_bus_min: int | None
    start: Start = None

    def story(self) -> str:
        minute, most = max(self.waiting, key=lambda point: point[1])
        peak = f"at {when(self.start, minute)}" if minute else "at the start"
        sentence = f"The crowd is largest {peak}: {counted(most, 'person', 'people')}."
        if self.last_bus_min is None:
            return f"{sentence} No bus comes."
        sentence = day_said_once(
            f"{sentence} The last bus has boarded by {when(self.start, self.last_bus_min)}"
        )
        if left := self.waiting[-1][1]:
            return f"{sentence}, and leaves {counted(left, 'person', 'people')} behind."
        return f"{sentence}."


def crowd_at(site: str, plan: Plan, scenario: Scenario, turnout: str | None = None) -> Crowd:
    pickup = scenario.pickups_by_id[site]
    people, curve = demands(scenario, plan.robust)[turnout].get(site, 0), scenario.arrivals_at(pickup)
    leaving: Counter[int] = Counter()
    steps, groups = Counter({0: 0, plan.evacuation_min: 0}), scenario.groups
    for trip in (trip for trip in plan.trips_in(turnout) if trip.pickup == site):
        stay = scenario.board_min_of(groups[trip.fleet], pickup)
        leaving[trip.at_pickup_min + stay] += trip.people
        steps[trip.at_pickup_min] += 1
        steps[trip.at_pickup_min + max(stay, 1)] -= 1  # so that a stop of no time still shows

    bends = {max(0, minute - back) for minute, _ in curve for back in (0, 1)}
    waiting, gone = [], 0
    for minute in sorted({0, plan.evacuation_min, *leaving, *bends}):
        there = come_by(curve, people, minute) - gone
        waiting += [(minute, there), (minute, there - leaving[minute])]
        gone += leaving[minute]
    minutes = sorted(steps)
    boarding = dict(zip(minutes, itertools.accumulate(steps[minute] for minute in minutes), strict=True))
    return Crowd(pickup, waiting, boarding, max(leaving, default=None), scenario.start)
