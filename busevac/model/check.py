"""The check that every plan passes before anyone sees it. It reads the scenario, not the solvers' arrays."""

from collections import Counter
from collections.abc import Iterator

from busevac.model.legs import people_by_site
from busevac.model.plan import Plan, Trip
from busevac.model.problem import Table, demands
from busevac.model.scenario import FleetGroup, Scenario


def faults(plan: Plan, scenario: Scenario, minutes: Table, *, robust: bool) -> Iterator[str]:
    """Everything in the plan that could not happen."""
    groups = {group.id: group for group in scenario.fleet}
    turnouts = demands(scenario, robust)
    for turnout, demand in turnouts.items():
        yield from _headcount_faults(plan.trips_in(turnout), demand, scenario)
        for route in plan.routes(turnout).values():
            yield from _route_faults(route, groups[route[0].fleet], scenario, minutes)
    yield from _fleet_faults(plan, groups)

    early_routes = [
        [trip._replace(turnout=None, people=0) for trip in plan.trips_in(turnout) if not trip.waits]
        for turnout in turnouts
    ]
    if any(routes != early_routes[0] for routes in early_routes):
        yield "a bus that leaves at once has a route that depends on the turnout"
    end = max((trip.at_shelter_min + scenario.alight_min for trip in plan.trips), default=0)
    if not plan.lower_bound_min <= plan.evacuation_min == end:
        yield f"it ends at {end}, but claims {plan.evacuation_min} with a bound of {plan.lower_bound_min}"


def _headcount_faults(trips: list[Trip], demand: dict[str, int], scenario: Scenario) -> Iterator[str]:
    moved = people_by_site(trips)
    for pickup in scenario.pickups:
        if moved[pickup.id] != demand.get(pickup.id, 0):
            yield f"{moved[pickup.id]} people leave {pickup.id}, not {demand.get(pickup.id, 0)}"
    for shelter in scenario.shelters:
        if moved[shelter.id] > shelter.places:
            yield f"{shelter.id} is overfull"


def _route_faults(route: list[Trip], group: FleetGroup, scenario: Scenario, minutes: Table) -> Iterator[str]:
    place, clock = group.depot, max(group.ready_min, scenario.wait_min if route[0].waits else 0)
    for trip in route:
        fetch = minutes.get(place, {}).get(trip.pickup)
        carry = minutes.get(trip.pickup, {}).get(trip.shelter)
        if fetch is None or carry is None:
            yield f"{trip.bus} drives where there is no road"
            return
        earliest_at_shelter = trip.at_pickup_min + scenario.board_min + carry
        if trip.at_pickup_min < clock + fetch or trip.at_shelter_min < earliest_at_shelter:
            yield f"{trip.bus} drives faster than it can"
        if not (trip.turnout is None) <= trip.people <= group.seats:
            yield f"{trip.bus} carries {trip.people} people on {group.seats} seats"
        place, clock = trip.shelter, trip.at_shelter_min + scenario.alight_min


def _fleet_faults(plan: Plan, groups: dict[str, FleetGroup]) -> Iterator[str]:
    # A bus listed under two groups, or as both waiting and not, counts twice here.
    roles = {(trip.bus, trip.fleet, trip.waits) for trip in plan.trips}
    if len(roles) != len({bus for bus, _, _ in roles}):
        yield "a bus has two roles"
    for fleet, used in Counter(fleet for _, fleet, _ in roles).items():
        if used > groups[fleet].count:
            yield f"{used} buses of {fleet} drive, but it has {groups[fleet].count}"
