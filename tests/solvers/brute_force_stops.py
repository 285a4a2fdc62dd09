"""Tiny scenarios with bays, arrivals, needs and deadlines, and their optimum by trying everything.

It shares no code with the product: each minute, each bus tries all that it could do.
"""

import itertools
import random
from fractions import Fraction
from functools import cache, partial

from busevac.model.validation import revised
from tests.solvers.brute_force import random_scenario

# Seeds whose cases are tried out in a moment.
QUICK_SEEDS = {
    "plain": [2, 3, 6, 8, 9, 10, 11, 16, 18, 21, 24, 25, 26, 27, 28, 30, 31, 32, 33, 34, 35, 36],
    "deadlines": [0, 2, 3, 6, 8, 9, 22, 38, 39, 40, 41, 43, 45, 46, 47, 49, 51, 52, 55, 59],
    "partial": [0, 2, 6, 8, 10, 11, 16, 17, 21, 22, 24, 25, 26, 27, 28, 30, 31, 32, 33, 35, 36, 38, 39, 42],
    "robust": [10, 11, 15, 33, 36, 41],
}


def random_stops(seed, *, robust=False, deadlines=False, scarce=False):
    rng = random.Random(seed)
    base = random_scenario(seed, robust=robust)
    rows = base.travel_min.items()
    short = {a: {b: min(leg, rng.randint(1, 4)) for b, leg in row.items()} for a, row in rows}

    def sometimes(chance, **fields):
        return fields if rng.random() < chance else {}

    def curve():
        first, percent = rng.randint(0, 4), rng.choice([0, 0, 40])
        return [[first, percent], [first + rng.randint(0, 4), 60], [first + rng.randint(4, 9), 100]]

    return revised(
        base,
        travel_min=short,
        board_min=rng.choice([0, 1, 2, 3]),
        alight_min=rng.choice([0, 1, 2]),
        wait_min=min(base.wait_min, 3),
        **sometimes(0.3, arrivals=curve()),
        fleet=[
            dict(group)
            | {"ready_min": min(group.ready_min, 3), "count": min(group.count, 2)}
            | sometimes(0.3, board_min=rng.randint(0, 3))
            | sometimes(0.3, alight_min=rng.randint(0, 3))
            | sometimes(0.8, offers=["lift"])
            for group in base.fleet
        ],
        pickups=[
            dict(pickup)
            | sometimes(0.7, bays=rng.choice([1, 1, 2]))
            | sometimes(0.2, arrivals=curve())
            | sometimes(0.15, needs=["lift"])
            | sometimes(0.5 * deadlines, clear_by_min=rng.randint(3, 16))
            for pickup in base.pickups
        ],
        shelters=[
            dict(shelter)
            | sometimes(0.6, bays=1)
            | sometimes(0.85, offers=["lift"])
            | sometimes(0.4 * scarce, capacity=shelter.capacity // 2)
            for shelter in base.shelters
        ],
    )


def _come(scenario, pickup, people, minute):
    curve = pickup.arrivals or scenario.arrivals or [(0, 100)]
    percent = 100 if minute >= curve[-1][0] else 0
    for (start, low), (end, high) in itertools.pairwise(curve):
        if start <= minute < end:
            percent = low + Fraction((high - low) * (minute - start), end - start)
    return people * percent // 100


def roads_at(scenario, origin, minute):
    """The minutes to each site, for a bus that may also wait before it sets off."""
    later, roads = scenario.travel_later.get(origin, {}), {}
    for site, at_first in scenario.travel_min.get(origin, {}).items():
        steps = dict(later.get(site, ()))
        for start in [minute, *(start for start in steps if start > minute)]:
            left = [at_first, *(minutes for since, minutes in steps.items() if since <= start)][-1]
            clock = start
            while left and left > 0:
                left -= Fraction(
                    [100, *(share for since, share in scenario.traffic if since <= clock)][-1], 100
                )
                clock += 1
            if left is not None:
                roads[site] = min(roads.get(site, clock), clock - minute)
    return roads


def best_outcome(scenario, *, robust=False, horizon=70):
    """The most people that can be carried, summed over turnouts, and the least time for that many."""
    demands = (
        [t.people for t in scenario.turnouts] if robust else [{p.id: p.people for p in scenario.pickups}]
    )
    groups = [group for group in scenario.fleet for _ in range(group.count)]
    outcomes = []
    for waiting in itertools.product([False, True] if robust else [False], repeat=len(groups)):
        # A waiting bus is one bus in each turnout.
        buses = [
            (group, turnouts, max(group.ready_min, scenario.wait_min * waits))
            for group, waits in zip(groups, waiting, strict=True)
            for turnouts in ([(z,) for z in range(len(demands))] if waits else [tuple(range(len(demands)))])
        ]
        outcomes.append(_Day(scenario, demands, buses, robust).best(horizon))
    return max(outcomes, key=lambda outcome: (outcome[0], -outcome[1]))


class _Day:
    """A bus's state is what it does, where, for how many more minutes, and where it is bound for."""

    def __init__(self, scenario, demands, buses, robust):
        self.scenario, self.demands, self.buses, self.robust = scenario, demands, buses, robust
        self.sites = [*scenario.pickups, *scenario.shelters]
        self.index = {site.id: number for number, site in enumerate(self.sites)}
        self._roads = cache(partial(roads_at, scenario))

    def best(self, horizon):
        everyone = sum(sum(demand.values()) for demand in self.demands)
        nobody = ((0,) * len(self.sites),) * len(self.demands)
        states = {(tuple(("free", group.depot, start, None) for group, _, start in self.buses), nobody)}
        best = (0, 0)
        for minute in range(horizon):
            for bus in range(len(self.buses)):
                states = {after for state in states for after in self._moves(state, bus, minute)}
            states = {s for s in states if self._within_bays(s[0]) and self._have_come(*s, minute)}
            for buses, moved in states:
                if all(doing in ("free", "done", "fetching") for doing, *_ in buses):
                    best = max(best, (sum(sum(m[: len(self.scenario.pickups)]) for m in moved), -minute))
            if best[0] == everyone:
                break
            states = {
                (tuple((doing, at, max(0, left - 1), to) for doing, at, left, to in buses), moved)
                for buses, moved in states
            }
        return best[0], -best[1]

    def _moves(self, state, bus, minute):
        """All that one bus can begin in this minute, also several things that take no time."""
        found, fresh = {state}, [state]
        while fresh:
            for after in self._steps(fresh.pop(), bus, minute):
                if after not in found:
                    found.add(after)
                    fresh.append(after)
        return [s for s in found if s[0][bus][2] or s[0][bus][0] in ("fetching", "carrying", "done")]

    def _steps(self, state, bus, minute):
        (buses, moved), (group, turnouts, _) = state, self.buses[bus]
        (doing, at, left, to), scenario = buses[bus], self.scenario
        roads = self._roads(at, minute)

        def then(*activity, moved=moved):
            return (*buses[:bus], activity, *buses[bus + 1 :]), moved

        if left:
            return
        if doing in ("free", "alighting"):
            yield then("done", None, 0, None)
            yield from (then("fetching", pickup, minutes, None) for pickup, minutes in roads.items())
        elif doing == "boarding":
            if to[0] in roads:
                yield then("carrying", to[0], roads[to[0]], None)
        elif doing == "carrying":
            yield then(
                "alighting", at, scenario.alight_min if group.alight_min is None else group.alight_min, None
            )
        elif doing == "fetching":
            pickup = self.sites[self.index[at]]
            stay = scenario.board_min if group.board_min is None else group.board_min
            if pickup.clear_by_min is not None and minute + stay > pickup.clear_by_min:
                return
            for shelter in (self.sites[self.index[site]] for site in roads):
                if set(pickup.needs) <= set(group.offers) & set(shelter.offers):
                    seats = min([group.seats, *(group.places.get(need, 99) for need in pickup.needs)])
                    for loads, after in self._loads(moved, pickup, shelter, seats, turnouts):
                        yield then("boarding", at, stay, (shelter.id, loads), moved=after)

    def _loads(self, moved, pickup, shelter, seats, turnouts):
        here, there = self.index[pickup.id], self.index[shelter.id]
        choices = [
            range(
                not self.robust,
                min(
                    seats * (z in turnouts),
                    demand.get(pickup.id, 0) - m[here],
                    (shelter.capacity * shelter.open) - m[there],
                )
                + 1,
            )
            for z, (demand, m) in enumerate(zip(self.demands, moved, strict=True))
        ]
        for loads in itertools.product(*choices):
            yield (
                loads,
                tuple(
                    tuple(people + load * (site in (here, there)) for site, people in enumerate(m))
                    for load, m in zip(loads, moved, strict=True)
                ),
            )

    def _within_bays(self, buses):
        standing = [
            (z, at)
            for (doing, at, *_), (_, turnouts, _) in zip(buses, self.buses, strict=True)
            if doing in ("boarding", "alighting")
            for z in turnouts
        ]
        return all(standing.count(key) <= (self.sites[self.index[key[1]]].bays or 99) for key in standing)

    def _have_come(self, buses, moved, minute):
        for z, (demand, m) in enumerate(zip(self.demands, moved, strict=True)):
            for pickup, taken in zip(self.scenario.pickups, m, strict=False):
                boarding = sum(
                    to[1][z] for doing, at, _, to in buses if doing == "boarding" and at == pickup.id
                )
                if taken - boarding > _come(self.scenario, pickup, demand.get(pickup.id, 0), minute):
                    return False
        return True
