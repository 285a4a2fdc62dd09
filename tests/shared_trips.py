"""Plans with several pickups a trip, made by hand."""

from collections import Counter

from hypothesis import strategies as st

from busevac import Plan, Scenario, Trip, travel_times
from busevac.model.legs import with_legs

SECRETS = {"resident": "Zq resident", "address": "Zq address", "phone": "Zq phone", "note": "Zq note"}


def timed(scenario, travel, orders):
    """`orders` gives each bus, named as “fleet-1”, its trips as ({pickup: people}, shelter). None waits."""
    trips, drives, pickups, end = [], {}, scenario.pickups_by_id, 0
    joined = set()
    for bus, route in orders.items():
        group = scenario.groups[bus.rpartition("-")[0]]
        minutes, place, clock = travel.minutes_for(group.id), group.depot, group.ready_min
        for loads, shelter in route:
            calls = []
            for pickup, people in loads.items():
                calls.append((pickup, people, clock + minutes[place][pickup], minutes[place][pickup]))
                place, clock = pickup, calls[-1][2] + scenario.board_min_of(group, pickups[pickup])
            carry, rows = minutes[place][shelter], []
            for pickup, people, minute, fetch in calls:
                rows.append(Trip(bus, group.id, None, False, pickup, shelter, people, minute, clock + carry))
                drives[rows[-1]] = fetch, carry if pickup == place else 0
            joined |= {(bus, sum(row.bus == bus for row in trips) + k) for k in range(1, len(rows))}
            trips += rows
            place, clock = shelter, clock + carry + scenario.alight_min_of(group)
        end = max(end, clock)
    plan = Plan(end, 0, "auto", tuple(trips), travel.label, drive_min=drives, joined=frozenset(joined))
    return with_legs(plan, scenario, travel.minutes_for)


@st.composite
def rounds(draw):
    """A scenario of five homes, its travel times, a sound plan and the orders that it was made from."""
    homes, shelters = [f"H{k}" for k in range(5)], ["D1", "D2"]
    loads = st.dictionaries(st.sampled_from(homes), st.integers(1, 4), min_size=1, max_size=4)
    route = st.lists(st.tuples(loads, st.sampled_from(shelters)), min_size=1, max_size=3)
    orders = draw(st.dictionaries(st.sampled_from(["van-1", "van-2", "van-3"]), route, min_size=1))
    people = sum((Counter(loads) for route in orders.values() for loads, _ in route), Counter())
    spread = draw(st.sampled_from([0.004, 0]))  # on one spot, drives take no time

    def site(id, k):
        return {"id": id, "lat": spread * k, "lon": spread * (k % 3)}

    scenario = Scenario(
        pickups_per_trip=4,
        board_min=draw(st.integers(0, 2)),
        alight_min=draw(st.integers(0, 2)),
        depots=[site("Y", -1)],
        fleet=[{"id": "van", "depot": "Y", "count": 3, "seats": 16}],
        pickups=[
            site(id, k)
            | {"people": people[id], "board_min": draw(st.sampled_from([None, 15]))}
            | {"door": SECRETS | {"approximate": k == 0}}
            for k, id in enumerate(homes)
        ],
        shelters=[site(id, k) | {"capacity": 200} for k, id in enumerate(shelters, 6)],
    )
    travel = travel_times(scenario)
    return scenario, travel, timed(scenario, travel, orders), orders
