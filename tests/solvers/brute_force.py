"""Tiny awkward scenarios, and their least evacuation time by trying everything. Shares no solver code."""

import heapq
import itertools
import random
from functools import cache

from busevac.model.validation import scenario_from_dict


def random_scenario(seed, *, robust=False):
    """Mixed fleets, delays, one-way times with short cuts, zero times, missing legs and tight shelters."""
    rng = random.Random(seed)
    depots, pickups, shelters = (
        [f"{letter}{number}" for number in range(1, rng.randint(1, most) + 1)]
        for letter, most in (("Y", 2), ("S", 3), ("D", 3))
    )
    turnouts = [_crowd(rng, pickups, 3 if robust else 6) for _ in range(2 if robust else 1)]
    places = max(sum(people.values()) for people in turnouts) + rng.choice([0, 0, 1, 1 if robust else 4])
    room = rng.choices(shelters, k=places)
    zero, missing = rng.choice([0, 0, 0.15, 0.5]), rng.choice([0, 0, 0.15, 0.35])

    def row(destinations):
        roads = [site for site in destinations if rng.random() >= missing]
        return {site: 0 if rng.random() < zero else rng.choice([1, 1, 2, 3, 5, 8, 13]) for site in roads}

    return scenario_from_dict(
        {
            "name": f"Random {seed}",
            "depots": [{"id": site} for site in depots],
            "fleet": [
                {
                    "id": f"F{number}",
                    "depot": rng.choice(depots),
                    "count": count,
                    "seats": rng.randint(1, 3),
                    "ready_min": rng.choice([0, 0, 2, 7]),
                }
                for number, count in enumerate(rng.choice([[1], [2], [3], [1, 1], [2, 1], [0, 2]]), 1)
            ],
            "pickups": [{"id": site, "people": turnouts[0][site]} for site in pickups],
            "shelters": [{"id": site, "capacity": room.count(site)} for site in shelters],
            "board_min": rng.choice([0, 0, 0, 1]),
            "alight_min": rng.choice([0, 0, 0, 2]),
            "wait_min": rng.choice([0, 1, 3, 9]),
            "turnouts": [{"name": f"T{n}", "people": people} for n, people in enumerate(turnouts) if robust],
            "travel_min": {site: row(pickups) for site in depots + shelters}
            | {site: row(shelters) for site in pickups},
        }
    )


def _crowd(rng, pickups, most):
    homes = rng.choices(pickups, k=rng.randint(1, most))
    return {site: homes.count(site) for site in pickups}


def brute_force_min(scenario, *, robust=False):
    """The least evacuation time, or None if no plan exists."""
    demands = (
        [t.people for t in scenario.turnouts] if robust else [{p.id: p.people for p in scenario.pickups}]
    )
    # A state holds, for each turnout, the people left at each pickup and the room left in each shelter.
    start = tuple(
        (
            *(people.get(p.id, 0) for p in scenario.pickups),
            *((s.capacity * s.open) for s in scenario.shelters),
        )
        for people in demands
    )
    buses = [group for group in scenario.fleet for _ in range(group.count)]
    outcomes = cache(lambda group, state, leave: _outcomes(scenario, group, state, leave, robust))

    @cache
    def finish(now, later, state):
        """The buses `now` drive one route for all turnouts; those `later` then serve each on its own."""
        if now:
            options = outcomes(now[0], state, now[0].ready_min)
            return min(max(end, finish(now[1:], later, after)) for after, end in options.items())
        return max(finish_turnout(later, (left,)) for left in state)

    @cache
    def finish_turnout(later, state):
        if not later:
            return float("inf") if any(state[0][: len(scenario.pickups)]) else 0
        options = outcomes(later[0], state, max(later[0].ready_min, scenario.wait_min))
        return min(max(end, finish_turnout(later[1:], after)) for after, end in options.items())

    best = min(
        finish(
            tuple(bus for bus, waits in zip(buses, choice, strict=True) if not waits),
            tuple(itertools.compress(buses, choice)),
            start,
        )
        for choice in itertools.product([False, True] if robust else [False], repeat=len(buses))
    )
    return None if best == float("inf") else best


def _outcomes(scenario, group, state, leave, may_run_empty):
    """Each state that one bus can leave behind, with the first minute at which it can."""
    ends, seen, queue = {state: 0}, set(), [(leave, group.depot, state)]
    stops = scenario.board_min + scenario.alight_min
    while queue:
        clock, place, state = heapq.heappop(queue)
        if (place, state) in seen:
            continue
        seen.add((place, state))
        ends.setdefault(state, clock)
        for i, pickup in enumerate(scenario.pickups):
            for j, shelter in enumerate(scenario.shelters, len(scenario.pickups)):
                fetch = scenario.travel_min.get(place, {}).get(pickup.id)
                carry = scenario.travel_min.get(pickup.id, {}).get(shelter.id)
                if fetch is not None and carry is not None:
                    choices = [_after_trip(left, i, j, group.seats, may_run_empty) for left in state]
                    for after in itertools.product(*choices):
                        heapq.heappush(queue, (clock + fetch + stops + carry, shelter.id, after))
    return ends


def _after_trip(left, pickup, shelter, seats, may_run_empty):
    loads = range(0 if may_run_empty else 1, min(seats, left[pickup], left[shelter]) + 1)
    return [tuple(n - load * (site in (pickup, shelter)) for site, n in enumerate(left)) for load in loads]
