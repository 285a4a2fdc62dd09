"""Tiny scenarios in which buses may call at several pickups, and their optimum by trying everything.

It shares no code with the product. It lists all routes with their loads, and then all ways to time them.
"""

import itertools
import random
from collections import Counter
from functools import cache, partial

from busevac.model.validation import scenario_from_dict
from tests.solvers.brute_force_stops import roads_at


def random_rounds(seed, *, limits=False):
    """Its times hold short cuts, and some roads are missing. `limits` are bays and deadlines."""
    rng = random.Random(seed)

    def sometimes(chance, **fields):
        return fields if rng.random() < chance else {}

    pickups = [
        {"id": f"H{k}", "people": rng.choice([1, 1, 1, 2, 3] if k < 2 else [1])}
        | sometimes(0.3, board_min=rng.randint(0, 6))
        | sometimes(0.2, needs=["lift"])
        | sometimes(0.3 * limits, clear_by_min=rng.randint(8, 25))
        for k in range(rng.randint(2, 4))
    ]
    shelters = [
        {"id": f"D{k}", "capacity": rng.randint(3, 7)}
        | sometimes(0.85, offers=["lift"])
        | sometimes(limits, bays=1)
        for k in range(rng.randint(1, 2))
    ]
    fleet = [
        {"id": f"F{k}", "depot": "Y", "count": 1 + (k == 0) * (seed % 3 == 0), "seats": rng.randint(2, 4)}
        | sometimes(0.85, offers=["lift"])
        | sometimes(0.3, ready_min=rng.randint(1, 6))
        | sometimes(0.3, alight_min=rng.randint(0, 4))
        | sometimes(0.3, pickups_per_trip=rng.randint(1, 3))
        for k in range(rng.randint(1, 2))
    ]
    ids = [site["id"] for site in (*pickups, *shelters)]
    times = {a: {b: rng.randint(1, 9) for b in ids if a != b and rng.random() < 0.88} for a in ("Y", *ids)}
    stays = {"board_min": rng.randint(0, 2), "alight_min": rng.randint(0, 4)}
    parts = {"depots": [{"id": "Y"}], "pickups": pickups, "shelters": shelters, "fleet": fleet}
    return scenario_from_dict(parts | stays | {"travel_min": times, "pickups_per_trip": rng.randint(2, 4)})


def least_minutes(scenario):
    """None if not everyone can be carried."""
    buses = [group for group in scenario.fleet for _ in range(group.count)]
    stock = {p.id: p.people for p in scenario.pickups} | {s.id: s.capacity for s in scenario.shelters}
    best, roads_from = [10**6], cache(partial(roads_at, scenario))

    def arrival(origin, site, ready, clock):
        return (leaves := max(clock, ready)) + roads_from(origin, leaves).get(site, 10**6)

    def drive(done, stops, place, clock, trip, stock):
        group = buses[len(done)]
        if clock >= best[0]:
            return
        if not trip and len(done) + 1 < len(buses):
            following = buses[len(done) + 1]
            drive([*done, stops], [], following.depot, 0, [], stock)
        elif not trip and not any(stock[p.id] for p in scenario.pickups):
            best[0] = _timed([*done, stops], [0] * len(buses), Counter(), 0, best[0])
        ready, aboard = 0 if stops else group.ready_min, sum(people for _, people in trip)
        roads = {site: partial(arrival, place, site, ready) for site in roads_from(place, max(clock, ready))}
        for pickup in (
            scenario.pickups if len(trip) < (group.pickups_per_trip or scenario.pickups_per_trip) else ()
        ):
            if pickup.id in roads and set(pickup.needs) <= set(group.offers) and pickup not in dict(trip):
                stay = max(
                    scenario.board_min if group.board_min is None else group.board_min, pickup.board_min or 0
                )
                stop = pickup.id, roads[pickup.id], stay, pickup.bays, pickup.clear_by_min
                places = [
                    most - sum(people for other, people in trip if need in other.needs)
                    for need, most in group.places.items()
                    if need in pickup.needs
                ]
                for people in range(1, min(stock[pickup.id], group.seats - aboard, *places) + 1):
                    left = stock | {pickup.id: stock[pickup.id] - people}
                    drive(
                        done,
                        [*stops, stop],
                        pickup.id,
                        stop[1](clock) + stay,
                        [*trip, (pickup, people)],
                        left,
                    )
        for shelter in scenario.shelters if trip else ():
            suits = all(set(pickup.needs) <= set(shelter.offers) for pickup, _ in trip)
            if shelter.id in roads and suits and aboard <= stock[shelter.id]:
                stay = scenario.alight_min if group.alight_min is None else group.alight_min
                stop, left = (
                    (shelter.id, roads[shelter.id], stay, shelter.bays, None),
                    stock[shelter.id] - aboard,
                )
                drive(done, [*stops, stop], shelter.id, stop[1](clock) + stay, [], stock | {shelter.id: left})

    drive([], [], buses[0].depot, 0, [], stock)
    return best[0] if best[0] < 10**6 else None


def _timed(routes, clocks, standing, end, best):
    """Whichever bus goes next takes its first free bay. Some order of them is the best."""
    if not any(routes) or end >= best:
        return min(end, best)
    for bus, route in enumerate(routes):
        for site, drive, stay, bays, deadline in route[:1]:
            start = next(
                minute
                for minute in itertools.count(drive(clocks[bus]))
                if not bays or all(standing[site, minute + k] < bays for k in range(stay))
            )
            if deadline is None or start + stay <= deadline:
                taken = standing + Counter((site, start + k) for k in range(stay * bool(bays)))
                rest, later = [*routes], [*clocks]
                rest[bus], later[bus] = route[1:], start + stay
                best = _timed(rest, later, taken, max(end, start + stay), best)
    return best
