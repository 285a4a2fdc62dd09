"""From a search's arrays back to a plan with names."""

from collections import Counter
from collections.abc import Iterator, Sequence

from busevac.model.legs import people_by_site
from busevac.model.plan import Plan, Trip
from busevac.model.problem import Bus, Problem, demands
from busevac.model.scenario import Scenario
from busevac.solvers.core.tours import Ride, Role, Tour, drives_of, slots_of
from busevac.solvers.search import Search


def best_plan(search: Search, scenario: Scenario, solver: str, times: str) -> Plan:
    buses, end_min, bound_min = search.standing
    timed = list(_trips(buses, search.problem, scenario))
    trips, drive_min = tuple(trip for trip, *_ in timed), {trip: drives for trip, drives, _ in timed}
    joined = frozenset((trip.bus, place) for trip, _, place in timed if place)
    moved, left = people_by_site(trips), {}
    if search.problem.may_stay:
        left = {p.id: p.people - moved[p.id] for p in scenario.pickups if moved[p.id] < p.people}
    most = search.most_people if left else None
    closures = len(scenario.closures)
    return Plan(end_min, bound_min, solver, trips, times, left, most, drive_min, closures, joined=joined)


def _trips(
    buses: Sequence[Bus], problem: Problem, scenario: Scenario
) -> Iterator[tuple[Trip, tuple[int, int], int]]:
    """Each row with its minutes of driving, and its place among its bus's rows if it continues a trip."""
    driving = sorted(
        (bus for bus in buses if any(bus.routes)),
        key=lambda bus: (
            bus.group,
            bus.waits,
            [[load[:2] for load in route] for route in bus.routes],
            [*map(list, bus.slots or ())],
        ),
    )
    for index, turnout in enumerate(demands(scenario, problem.robust)):
        numbers: Counter[int] = Counter()
        for bus in driving:
            numbers[bus.group] += 1
            group = scenario.fleet[bus.group]
            name = f"{group.id}-{numbers[bus.group]:0{max(3, len(str(group.count)))}}"
            role = Role(bus.group, index if bus.waits else None)
            rides: list[Ride] = [(p, s, (people,)) for p, s, people in bus.routes[index]]
            tour = Tour(role, rides, bus.slots[index] if bus.slots else (), bus.joined)
            timed = zip(bus.routes[index], slots_of(problem, tour), drives_of(problem, tour), strict=True)
            for place, ((p, s, people), slot, drives) in enumerate(timed):
                sites = scenario.pickups[p].id, scenario.shelters[s].id
                trip = Trip(name, group.id, turnout, bool(bus.waits), *sites, int(people), *slot)
                yield trip, drives, place * (place in bus.joined)
