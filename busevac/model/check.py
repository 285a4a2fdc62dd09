"""The check that every plan passes before anyone sees it. It reads the scenario, not the solvers' arrays."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Mapping
from itertools import accumulate

from busevac.model.arrivals import come_by
from busevac.model.legs import people_by_site
from busevac.model.plan import Plan, Trip
from busevac.model.problem import Times, demands
from busevac.model.scenario import FleetGroup, Pickup, Scenario, Shelter, suits


def faults(
    plan: Plan, scenario: Scenario, times: Times, *, robust: bool, own_times: Container[Trip] = ()
) -> Iterator[str]:
    """Everything in the plan that could not happen. Trips in `own_times` drive as `plan.drive_min` says."""
    groups, turnouts = scenario.groups, demands(scenario, robust)
    if stranger := next(_strangers(plan, scenario, turnouts), None):
        yield f"it names “{stranger}”, which the scenario does not have"
        return
    own = {trip: drives for trip, drives in plan.drive_min.items() if trip in own_times}
    for turnout, demand in turnouts.items():
        trips = plan.trips_in(turnout)
        yield from _headcount_faults(trips, demand, plan.left_behind, scenario)
        yield from _bay_faults(trips, scenario)
        yield from _pickup_faults(trips, demand, scenario)
        for route in plan.routes(turnout).values():
            yield from _route_faults(route, groups[route[0].fleet], scenario, times, own)
    yield from _fleet_faults(plan, groups)

    early_routes = [
        [trip._replace(turnout=None, people=0) for trip in plan.trips_in(turnout) if not trip.waits]
        for turnout in (turnouts if robust else ())
    ]
    if any(routes != early_routes[0] for routes in early_routes):
        yield "a bus that leaves at once has a route that depends on the turnout"
    end = max((t.at_shelter_min + scenario.alight_min_of(groups[t.fleet]) for t in plan.trips), default=0)
    if not plan.lower_bound_min <= plan.evacuation_min == end:
        yield f"it ends at {end}, but claims {plan.evacuation_min} with a bound of {plan.lower_bound_min}"
    if plan.partial and (plan.most_people or 0) < plan.carried:
        yield f"it carries {plan.carried}, but claims that no plan carries more than {plan.most_people}"


def _strangers(plan: Plan, scenario: Scenario, turnouts: Container[str | None]) -> Iterator[str]:
    pickups, shelters = ({site.id for site in sites} for sites in (scenario.pickups, scenario.shelters))
    yield from {trip.pickup for trip in plan.trips}.union(plan.left_behind) - pickups
    yield from {trip.shelter for trip in plan.trips} - shelters
    yield from {trip.fleet for trip in plan.trips} - scenario.groups.keys()
    yield from (name or "a known turnout" for name in {t.turnout for t in plan.trips} if name not in turnouts)


def _headcount_faults(
    trips: list[Trip], demand: dict[str, int], left_behind: Mapping[str, int], scenario: Scenario
) -> Iterator[str]:
    moved = people_by_site(trips)
    for pickup in scenario.pickups:
        due = demand.get(pickup.id, 0) - max(left_behind.get(pickup.id, 0), 0)
        if moved[pickup.id] != due:
            yield f"{moved[pickup.id]} people leave {pickup.id}, not {due}"
    for shelter in scenario.shelters:
        if moved[shelter.id] > shelter.places:
            yield f"{shelter.id} is overfull"


def _bay_faults(trips: list[Trip], scenario: Scenario) -> Iterator[str]:
    stops: list[Pickup | Shelter] = [*scenario.pickups, *scenario.shelters]
    bays, groups = {site.id: site.bays for site in stops if site.bays}, scenario.groups
    changes: dict[str, Counter[int]] = defaultdict(Counter)
    for trip in trips if bays else ():
        for site, start, stay in (
            (trip.pickup, trip.at_pickup_min, scenario.board_min_of(groups[trip.fleet])),
            (trip.shelter, trip.at_shelter_min, scenario.alight_min_of(groups[trip.fleet])),
        ):
            changes[site][start] += 1
            changes[site][start + stay] -= 1
    for site, room in bays.items():
        if (most := max(accumulate((step for _, step in sorted(changes[site].items())), initial=0))) > room:
            yield f"{most} buses stand at {site} at once, and it has {room} bays"


def _pickup_faults(trips: list[Trip], demand: dict[str, int], scenario: Scenario) -> Iterator[str]:
    """Needs, deadlines and arrivals."""
    pickups = {
        p.id: p for p in scenario.pickups if p.needs or p.clear_by_min is not None or scenario.arrivals_at(p)
    }
    shelters, groups = {shelter.id: shelter for shelter in scenario.shelters}, scenario.groups
    departures = [
        (t.at_pickup_min + scenario.board_min_of(groups[t.fleet]), t) for t in trips if t.pickup in pickups
    ]
    gone: Counter[str] = Counter()
    for leaves, trip in sorted(departures, key=lambda departure: departure[0]):
        pickup = pickups[trip.pickup]
        gone[pickup.id] += trip.people
        if not (suits(groups[trip.fleet], pickup) and suits(shelters[trip.shelter], pickup)):
            yield f"{trip.bus} or {trip.shelter} lacks what {pickup.id} needs"
        if pickup.clear_by_min is not None and leaves > pickup.clear_by_min:
            yield f"{trip.bus} leaves {pickup.id} after it must be clear"
        if gone[pickup.id] > come_by(scenario.arrivals_at(pickup), demand.get(pickup.id, 0), leaves):
            yield f"more people have left {pickup.id} by minute {leaves} than have come"


def _route_faults(
    route: list[Trip],
    group: FleetGroup,
    scenario: Scenario,
    times: Times,
    own: Mapping[Trip, tuple[int, int]],
) -> Iterator[str]:
    place, clock = group.depot, max(group.ready_min, scenario.wait_min if route[0].waits else 0)
    minutes = times(group.id)
    for trip in route:
        fetch, carry = own.get(trip) or (
            minutes.get(place, {}).get(trip.pickup),
            minutes.get(trip.pickup, {}).get(trip.shelter),
        )
        if fetch is None or carry is None:
            yield f"{trip.bus} drives where there is no road"
            return
        earliest_at_shelter = trip.at_pickup_min + scenario.board_min_of(group) + carry
        if trip.at_pickup_min < clock + fetch or trip.at_shelter_min < earliest_at_shelter:
            yield f"{trip.bus} drives faster than it can"
        if not (trip.turnout is None) <= trip.people <= group.seats:
            yield f"{trip.bus} carries {trip.people} people on {group.seats} seats"
        place, clock = trip.shelter, trip.at_shelter_min + scenario.alight_min_of(group)


def _fleet_faults(plan: Plan, groups: dict[str, FleetGroup]) -> Iterator[str]:
    # A bus listed under two groups, or as both waiting and not, counts twice here.
    roles = {(trip.bus, trip.fleet, trip.waits) for trip in plan.trips}
    if len(roles) != len({bus for bus, _, _ in roles}):
        yield "a bus has two roles"
    for fleet, used in Counter(fleet for _, fleet, _ in roles).items():
        if used > groups[fleet].count:
            yield f"{used} buses of {fleet} drive, but it has {groups[fleet].count}"
