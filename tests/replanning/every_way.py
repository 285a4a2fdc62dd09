"""Tiny days with bad news, and their best re-plan by trying everything. Shares no code with re-planning."""

import itertools
import random
from collections import Counter
from fractions import Fraction
from typing import NamedTuple

from busevac.model.validation import scenario_from_dict

LAST_MINUTE = 200


def random_day(seed):
    """The scenario of the morning, as plain data. Every second one has bays, needs, deadlines or arrivals."""
    rng = random.Random(seed)
    pickups, shelters = ["S1", "S2"], ["D1", "D2", "D3"][: rng.randint(2, 3)]

    def maybe(**fields):
        return fields if seed % 2 and rng.random() < 0.45 else {}

    def row(sites):
        return {site: rng.choice([0, 1, 2, 2, 3, 4, 6]) for site in sites}

    counts = rng.choice([[2], [3], [1, 1], [2, 1]])
    return {
        "depots": [{"id": "Y1"}],
        "fleet": [
            {"id": f"F{n}", "depot": "Y1", "count": count, "seats": rng.randint(1, 2)}
            | {"ready_min": rng.choice([0, 0, 3]), "offers": ["lift"] * (n == 1)}
            | maybe(board_min=2)
            for n, count in enumerate(counts, 1)
        ],
        "pickups": [
            {"id": site, "people": rng.randint(1, 3)}
            | maybe(bays=1)
            | maybe(**rng.choice([{"needs": ["lift"]}, {"clear_by_min": rng.randint(10, 25)}]))
            | maybe(arrivals=[[0, 0], [rng.randint(2, 12), 100]])
            for site in pickups
        ],
        "shelters": [
            {"id": site, "capacity": rng.randint(3, 6), "offers": ["lift"] * (site != "D2")} | maybe(bays=1)
            for site in shelters
        ],
        "board_min": rng.choice([0, 1, 2]),
        "alight_min": rng.choice([0, 1, 2]),
        "travel_min": {site: row(pickups) for site in ["Y1", *shelters]}
        | {s: row(shelters) for s in pickups},
    }


def bad_news(seed, data, plan):
    """The scenario as it stands later, the minute, and the buses that are out."""
    rng = random.Random(-seed - 1)
    data = scenario_from_dict(data).model_dump(mode="json")
    at_min, without = rng.randint(0, plan.evacuation_min), set()
    for news in rng.sample(["people", "shut", "smaller", "no road", "slower", "bus"], rng.randint(1, 2)):
        trip = rng.choice([trip for trip in plan.trips if trip.at_shelter_min >= at_min] or plan.trips)
        shelter = next(shelter for shelter in data["shelters"] if shelter["id"] == trip.shelter)
        origin, site = rng.choice([(trip.pickup, trip.shelter)] * 2 + [("Y1", trip.pickup), trip[5:3:-1]])
        row = data["travel_min"].setdefault(origin, {})
        if news == "people":
            rng.choice(data["pickups"])["people"] += 1
        elif news == "shut":
            shelter["open"] = False
        elif news == "smaller":
            shelter["capacity"] = rng.randint(0, 2)
        elif news == "no road":
            row.pop(site, None)
        elif news == "slower" and site in row:
            row[site] += rng.randint(1, 5)
        elif news == "bus":
            without.add(trip.bus)
    return scenario_from_dict(data), at_min, without


class Stand(NamedTuple):
    """A bus, with the first minute at which it can be at each next site."""

    bus: str
    reach: tuple[tuple[str, int], ...]
    aboard: int = 0
    pickup: str | None = None  # of those on board


class Best(NamedTuple):
    carried: int
    end_min: int


class Day:
    """The rules of a re-plan, for a first plan on a table of times."""

    def __init__(self, scenario, morning, plan, at_min, without):
        self.scenario, self.at_min, self.without = scenario, at_min, without
        self.sites, self.table = scenario.sites, scenario.travel_min
        self.groups = {f"{g.id}-{n + 1:03}": g for g in scenario.fleet for n in range(g.count)}
        self.old = {bus: plan.routes().get(bus, []) for bus in self.groups}
        self.visits, self.open_trips, stands = [], {}, {}
        begun = sorted((t for t in plan.trips if t.at_pickup_min < at_min), key=lambda t: t.at_shelter_min)
        housed = Counter()
        for trip in begun:
            self.visits.append(self.visit(trip.bus, trip.pickup, trip.at_pickup_min, trip.people))
            stand = self._loaded(trip, morning, housed) if trip.at_shelter_min >= at_min else None
            if stand:
                stands[trip.bus] = stand
            else:
                housed[trip.shelter] += trip.people
                self.visits.append(self.visit(trip.bus, trip.shelter, trip.at_shelter_min, trip.people))
        for bus, trips in self.old.items():
            self.open_trips[bus] = trips[sum(t.at_pickup_min < at_min for t in trips) - (bus in stands) :]
        claimed = Counter()
        for bus in sorted(self.old, key=lambda bus: [t.at_pickup_min for t in self.open_trips[bus][:1]]):
            stands.setdefault(bus, None if bus in stands else self._empty(bus, morning, claimed))
        self.stands = tuple(stands[bus] for bus in self.groups)

    def _loaded(self, trip, morning, housed):
        """None if the trip stays as it is."""
        pickup, row = self.sites[trip.pickup], self.table.get(trip.pickup, {})
        boarded = trip.at_pickup_min + self.stay(trip.bus, trip.pickup)
        drive = morning.travel_min[trip.pickup][trip.shelter]
        left = max(boarded, min(trip.at_shelter_min - drive, pickup.clear_by_min or LAST_MINUTE))
        has_road = trip.shelter in row or left + drive < self.at_min
        if has_road and housed[trip.shelter] + trip.people <= self.scenario.places[trip.shelter]:
            if left + drive < self.at_min or row[trip.shelter] <= drive:
                return None
            housed[trip.shelter] += trip.people
            arrives = (left if left < self.at_min else max(self.at_min, boarded)) + row[trip.shelter]
            reach = {trip.shelter: max(arrives, min(trip.at_shelter_min, left + row[trip.shelter]))}
        else:
            back = max(self.at_min + max(0, min(self.at_min - left, drive)), boarded)
            reach = {shelter: back + minutes for shelter, minutes in row.items()}
        return Stand(trip.bus, tuple(reach.items()), trip.people, trip.pickup)

    def _empty(self, bus, morning, claimed):
        done = [trip for trip in self.old[bus] if trip.at_pickup_min < self.at_min]
        group = self.groups[bus]
        place = done[-1].shelter if done else group.depot
        free = max(self.at_min, done[-1].at_shelter_min + self.stay(bus, place) if done else group.ready_min)
        for trip in self.open_trips[bus][:1] * (bus not in self.without):
            left = trip.at_pickup_min - morning.travel_min[place][trip.pickup]
            if left < self.at_min:
                free, drive = 2 * self.at_min - left, self.table.get(place, {}).get(trip.pickup)
                if drive is not None and self._is_needed(bus, trip.pickup, left + drive, claimed):
                    claimed[trip.pickup] += 1
                    return Stand(bus, ((trip.pickup, left + drive),))
        return self.standing(bus, place, free)

    def _is_needed(self, bus, site, minute, claimed):
        pickup, moved = self.sites[site], _moved(self.visits)
        shelters = [self.sites[shelter] for shelter in self.table.get(site, {})]
        return (
            moved[site] + claimed[site] < pickup.people
            and minute + self.stay(bus, site) <= (pickup.clear_by_min or LAST_MINUTE)
            and any(
                moved[s.id] < self.scenario.places[s.id] and set(pickup.needs) <= set(s.offers)
                for s in shelters
            )
        )

    def standing(self, bus, place, free, aboard=0):
        row = self.table.get(place, {}) if aboard or bus not in self.without else {}
        reach = tuple((site, free + minutes) for site, minutes in row.items())
        return Stand(bus, reach, aboard, place if aboard else None)

    def stay(self, bus, site):
        field = "board_min" if self.sites[site].kind == "pickup" else "alight_min"
        own = getattr(self.groups[bus], field)
        return getattr(self.scenario, field) if own is None else own

    def visit(self, bus, site, minute, people):
        return site, minute, minute + self.stay(bus, site), people

    def may_serve(self, stand, site, people, visits):
        site, moved = self.sites[site], sum(visit[3] for visit in visits if visit[0] == site)
        if stand.aboard:
            return moved + people <= self.scenario.places[site.id] and set(
                self.sites[stand.pickup].needs
            ) <= set(site.offers)
        return moved + people <= site.people and set(site.needs) <= set(self.groups[stand.bus].offers)

    def fits(self, visit, visits):
        site, here = self.sites[visit[0]], [other for other in (*visits, visit) if other[0] == visit[0]]
        busiest = max((sum(a <= t < b for _, a, b, _ in here) for t in range(*visit[1:3])), default=0)
        if site.bays and busiest > site.bays:
            return False
        if site.kind == "shelter":
            return True
        span = site.arrivals[-1][0] if site.arrivals else 0
        return visit[2] <= (site.clear_by_min or LAST_MINUTE) and all(
            sum(other[3] for other in here if other[2] <= leaves) <= site.people * Fraction(leaves, span)
            for _, _, leaves, _ in here
            if leaves < span
        )

    def best(self, stands=None, visits=None):
        """The most people and then the soonest end, with everyone on board delivered; None if they cannot be.

        Stops are added one by one in every order, each as early as those before it allow.
        """
        seen, best, housed = set(), None, _moved(self.visits)
        most = min(
            self.scenario.people,
            sum(max(self.scenario.places[s.id], housed[s.id]) for s in self.scenario.shelters),
        )
        pile = [(stands or self.stands, tuple(sorted(self.visits if visits is None else visits)))]
        while pile:
            stands, visits = state = pile.pop()
            delivered = [visit for visit in visits if self.sites[visit[0]].kind == "shelter"]
            now = Best(sum(visit[3] for visit in delivered), max((v[2] for v in delivered), default=0))
            if state in seen or (best and best.carried == most and now.end_min >= best.end_min):
                continue
            seen.add(state)
            if not any(stand.aboard for stand in stands):
                best = max(best or now, now, key=lambda found: (found.carried, -found.end_min))
            pile.extend(self._next_stops(stands, visits))
        return best

    def _next_stops(self, stands, visits):
        for number, stand in enumerate(stands):
            loads = [stand.aboard] if stand.aboard else range(1, self.groups[stand.bus].seats + 1)
            for (site, earliest), people in itertools.product(stand.reach, loads):
                if self.may_serve(stand, site, people, visits):
                    tries = (self.visit(stand.bus, site, t, people) for t in range(earliest, earliest + 30))
                    if visit := next((visit for visit in tries if self.fits(visit, visits)), None):
                        after = self.standing(stand.bus, site, visit[2], 0 if stand.aboard else people)
                        yield (
                            (*stands[:number], after, *stands[number + 1 :]),
                            tuple(sorted((*visits, visit))),
                        )

    def fewest_changes(self, best):
        """How many buses must get other trips to reach the best end."""
        for changes in range(len(self.stands) + 1):
            for keepers in itertools.combinations(self.stands, len(self.stands) - changes):
                visits = list(self.visits)
                if all(self._keeps(stand, visits) for stand in keepers):
                    stands = tuple(Stand(s.bus, ()) if s in keepers else s for s in self.stands)
                    if self.best(stands, visits) == best:
                        return changes
        raise AssertionError("the best end cannot be reached")

    def _keeps(self, stand, visits):
        """Adds the stops of a bus's old trips, and says whether they still hold."""
        stops = [
            (site, minute, trip.people)
            for trip in self.open_trips[stand.bus]
            for site, minute in ((trip.pickup, trip.at_pickup_min), (trip.shelter, trip.at_shelter_min))
        ]
        for site, minute, people in stops[bool(stand.aboard) :]:
            visit = self.visit(stand.bus, site, minute, people)
            is_in_reach = dict(stand.reach).get(site, LAST_MINUTE) <= minute
            if not (is_in_reach and self.may_serve(stand, site, people, visits) and self.fits(visit, visits)):
                return False
            visits.append(visit)
            stand = self.standing(stand.bus, site, visit[2], 0 if stand.aboard else people)
        return True


def _moved(visits):
    moved = Counter()
    for site, _, _, people in visits:
        moved[site] += people
    return moved
