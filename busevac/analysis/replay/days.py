"""Plays a plan's orders through the queues at the bays: a discrete-event simulation of one drawn day.

No bus runs ahead of its sheet, so nobody is left who had yet to come, and with no spread the day is the plan.
"""

import heapq
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import chain
from random import Random
from statistics import NormalDist
from typing import NamedTuple

from busevac.analysis.queues import bays_by_site
from busevac.model.legs import legs_by_bus
from busevac.model.plan import Leg, Plan, by_trip
from busevac.model.scenario import FleetGroup, Scenario, suits
from busevac.model.spread import Spread
from busevac.streets.travel import Travel

NEVER = math.inf
_NINE_IN_TEN = NormalDist().inv_cdf(0.9)


class Outcome(NamedTuple):
    end_min: float  # NEVER if someone is not carried
    cleared_min: dict[str, float]  # when the last bus leaves each pickup
    is_cut_off: bool  # a bus found no road left


class _Orphan(NamedTuple):
    """A trip whose bus never came."""

    known_min: float  # when that bus is given up
    legs: list[Leg]


class Orders:
    """What all days of one plan and turnout share."""

    def __init__(self, plan: Plan, scenario: Scenario, travel: Travel, turnout: str | None = None) -> None:
        self.scenario, self.pickups, self.bays = scenario, scenario.pickups_by_id, bays_by_site(scenario)
        groups, routes = scenario.groups, legs_by_bus(plan, scenario, turnout).values()
        used = Counter(legs[0].fleet for legs in routes)
        self.buses = [(groups[legs[0].fleet], [*by_trip(legs)]) for legs in routes]
        self.buses += [(group, []) for group in scenario.fleet for _ in range(group.count - used[group.id])]
        times = {id: travel.times_for(id) for id in groups}

        @cache
        def drive_min(fleet: str, origin: str, destination: str, leaves_min: int) -> float:
            arrives = times[fleet].arrival(origin, destination, leaves_min)
            return NEVER if arrives is None else arrives - leaves_min

        self.drive_min = drive_min
        self.stay_min = cache(lambda fleet, site: scenario.stay_min_of(groups[fleet], self.pickups.get(site)))

    def days(self, spread: Spread, count: int, seed: int) -> Iterator[Outcome]:
        """Days go from slow to quick by even quantiles, so that a few hundred give steady figures."""
        draws, day_sigma = Random(seed), _sigma(spread.slow_day_percent)
        for day in range(count):
            slowness = math.exp(-day_sigma * NormalDist().inv_cdf((day + 0.5) / count))
            yield _Day(self, spread, draws, slowness).play()


class _Day:
    """Each bus is a generator that yields the minute at which it next needs a bay or new orders."""

    def __init__(self, orders: Orders, spread: Spread, draws: Random, slowness: float) -> None:
        self.orders, self.spread, self.draws, self.slowness = orders, spread, draws, slowness
        self.drive_sigma, self.stop_sigma = (
            _sigma(spread.slow_drive_percent),
            _sigma(spread.slow_stop_percent),
        )
        self.bays_free = {site: [0.0] * min(bays, len(orders.buses)) for site, bays in orders.bays.items()}
        self.orphans: list[_Orphan] = []
        self.end_min, self.cleared_min, self.is_cut_off = 0.0, dict[str, float](), False

    def play(self) -> Outcome:
        buses, spread, draws = [], self.spread, self.draws
        for group, trips in self.orders.buses:
            due_min = trips[0][0].leaves_min if trips else group.ready_min
            if 100 * draws.random() < spread.absent_percent:
                self.orphans += (_Orphan(due_min + spread.late_min, t) for t in trips if t[-1].people)
            else:
                is_late = 100 * draws.random() < spread.late_percent
                buses.append(self._bus(group, trips, due_min + is_late * draws.uniform(0, spread.late_min)))
        self.orphans.sort(key=lambda orphan: orphan.legs[0].bay_min)
        waiting = [(-NEVER, number) for number in range(len(buses))]
        while waiting:
            number = waiting[0][1]
            if (minute := next(buses[number], None)) is None:
                heapq.heappop(waiting)
            else:
                heapq.heapreplace(waiting, (minute, number))
        for orphan in self.orphans:
            self._fail(orphan.legs)
        return Outcome(self.end_min, self.cleared_min, self.is_cut_off)

    def _bus(self, group: FleetGroup, trips: Sequence[list[Leg]], clock: float) -> Iterator[float]:
        place = group.depot
        while True:
            for number, trip in enumerate(trips):
                for made, leg in enumerate(trip):
                    there = self._drive((group.id, place, leg.destination), max(clock, leg.leaves_min))
                    if there == NEVER:  # an empty bus skips the trip, but a loaded one is trapped
                        self.is_cut_off = True
                        self._fail(trip[made:])
                        if not made:
                            break
                        self._fail([*chain(*trips[number + 1 :])])
                        return
                    clock, place = max(there, leg.bay_min), leg.destination
                    if place in self.bays_free:
                        yield clock
                    clock = self._stop(group, leg, clock)
            yield clock
            if not (trips := self._adopted(group, place, clock)):
                return

    def _drive(self, way: tuple[str, str, str], leaves_min: float) -> float:
        """A slow bus meets the roads as one that left so much later would: by a detour, or not at all."""
        drive_min = self.orders.drive_min
        if (usual := drive_min(*way, math.ceil(leaves_min))) == NEVER:
            return NEVER
        lost = usual * (self.slowness * math.exp(self.draws.gauss(0, self.drive_sigma)) - 1)
        return leaves_min + lost + (drive_min(*way, math.ceil(leaves_min + lost)) if lost > 0 else usual)

    def _stop(self, group: FleetGroup, leg: Leg, there_min: float) -> float:
        """Queues for a bay, and returns when the bus leaves it."""
        site = leg.destination
        stay_min = self.orders.stay_min(group.id, site) * math.exp(self.draws.gauss(0, self.stop_sigma))
        bays = self.bays_free.get(site) if stay_min else None
        done_min = max(max(there_min, bays[0] if bays else 0) + stay_min, leg.done_min)
        if bays:
            heapq.heapreplace(bays, done_min)
        if leg.to_shelter:
            self.end_min = max(self.end_min, done_min)
        else:
            self.cleared_min[site] = max(self.cleared_min.get(site, 0), done_min)
        return done_min

    def _adopted(self, group: FleetGroup, place: str, clock: float) -> list[list[Leg]]:
        """For an idle bus: as much as it can carry of the most overdue trip that it can drive."""
        for number, (known_min, trip) in enumerate(self.orphans):
            taken, left = self._shared_out(trip, group)
            stops, origin = [*taken, trip[-1]], place
            legs, minute = [], math.ceil(max(clock, known_min))
            for stop in stops if taken else ():
                if (drive := self.orders.drive_min(group.id, origin, stop.destination, minute)) == NEVER:
                    break
                legs.append(stop._replace(leaves_min=minute))
                origin, minute = stop.destination, max(minute + int(drive), stop.done_min)
            if len(legs) == len(stops):
                self.orphans[number : number + 1] = [_Orphan(known_min, [*left, trip[-1]])] * bool(left)
                return [legs]
        return []

    def _shared_out(self, trip: list[Leg], group: FleetGroup) -> tuple[list[Leg], list[Leg]]:
        """The stops at pickups with those who fit on this bus, and with those who do not."""
        taken, left, seats, places = list[Leg](), list[Leg](), group.seats, dict(group.places)
        for stop in trip[:-1]:
            pickup = self.orders.pickups[stop.destination]
            may_call = suits(group, pickup) and len(taken) < self.orders.scenario.pickups_per_trip_of(group)
            people = may_call * min(stop.boarding, seats, *(places.get(need, seats) for need in pickup.needs))
            seats -= people
            places |= {need: places[need] - people for need in pickup.needs if need in places}
            taken += [stop._replace(boarding=people)] * (people > 0)
            left += [stop._replace(boarding=stop.boarding - people)] * (people < stop.boarding)
        return taken, left

    def _fail(self, legs: Sequence[Leg]) -> None:
        if any(leg.people or leg.boarding for leg in legs):
            self.end_min = NEVER
        self.cleared_min |= {leg.destination: NEVER for leg in legs if leg.boarding}


def _sigma(percent: int) -> float:
    """Of a log-normal factor with the median 1, that is so much greater once in ten times."""
    return math.log1p(percent / 100) / _NINE_IN_TEN
