"""The plan that the drivers hold, made ready for a re-plan or refused with a reason."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, count, islice, pairwise

from busevac.errors import InputError
from busevac.model.arrays import NO_ROAD
from busevac.model.legs import Leg, legs_by_bus, people_by_site
from busevac.model.plan import Plan, Trip
from busevac.model.scenario import FleetGroup, Scenario
from busevac.model.words import listed
from busevac.streets.travel import Travel


def with_turnout(plan: Plan, scenario: Scenario, name: str | None) -> tuple[Plan, Scenario]:
    """Both for a known turnout: its trips, and its people at the pickups."""
    turnouts = {turnout.name: turnout.people for turnout in scenario.turnouts}
    choice = listed([f"“{known}”" for known in turnouts])
    if name is None:
        raise InputError(
            "This plan is for an uncertain turnout. Say first which turnout came (--turnout)"
            + (f"; the scenario has {choice}." if turnouts else ", and use the scenario that holds it.")
        )
    if name not in turnouts:
        raise InputError(f"There is no turnout “{name}”. The scenario has {choice or 'none'}.")
    pickups = tuple(p.model_copy(update={"people": turnouts[name].get(p.id, 0)}) for p in scenario.pickups)
    if plan.robust:
        if name not in plan.turnouts and any(turnouts[name].values()):
            raise InputError(
                f"The plan was not made for the turnout “{name}”. Name one that it was made for."
            )
        known = {trip: trip._replace(turnout=None, waits=False) for trip in plan.trips_in(name)}
        drives = {known[trip]: pair for trip, pair in plan.drive_min.items() if trip in known}
        plan = replace(plan, trips=tuple(known[trip] for trip in plan.trips_in(name)), drive_min=drives)
    return plan, scenario.model_copy(update={"pickups": pickups})


def as_driven(plan: Plan, scenario: Scenario, travel: Travel, at_min: int) -> Plan:
    """In driving order and with every driving time. Orders to a group that is gone are dropped."""
    trips = sorted(plan.trips, key=lambda trip: (trip.bus, trip.at_pickup_min, trip.at_shelter_min))
    plan = replace(plan, trips=tuple(trip._replace(waits=False) for trip in trips))
    _require_known_past(plan, scenario, at_min)
    groups = scenario.groups
    plan = replace(plan, trips=tuple(trip for trip in plan.trips if trip.fleet in groups))
    _require_possible_past(plan, scenario, at_min)
    return replace(plan, drive_min=dict(_driving_times(plan, scenario, travel)))


def roster(plan: Plan, scenario: Scenario) -> dict[str, FleetGroup]:
    """Every bus by its id: those of the plan, then those that it leaves at the depots."""
    groups = scenario.groups
    buses = {trip.bus: groups[trip.fleet] for trip in plan.trips if trip.fleet in groups}
    if revision := plan.revision:
        buses = {bus: groups[fleet] for bus, fleet in revision.idle.items() if fleet in groups} | buses
    for group in scenario.fleet:
        missing = group.count - sum(known.id == group.id for known in buses.values())
        names = (f"{group.id}-{number:0{max(3, len(str(group.count)))}}" for number in count(1))
        buses |= dict.fromkeys(islice((name for name in names if name not in buses), max(missing, 0)), group)
    return buses


def _driving_times(plan: Plan, scenario: Scenario, travel: Travel) -> Iterator[tuple[Trip, tuple[int, int]]]:
    """Where the plan does not say, a leg took today's time if that fits, else the least that any bus got."""
    legs_of = legs_by_bus(plan, scenario)
    least: dict[tuple[str, str, int], int] = {}

    def way(leg: Leg) -> tuple[str, str, int]:
        return leg.origin, leg.destination, id(travel.minutes_for(leg.fleet))

    def minutes(leg: Leg) -> int:
        today = travel.minutes_for(leg.fleet).get(leg.origin, {}).get(leg.destination)
        return today if today is not None and today <= leg.arrives_min - leg.leaves_min else least[way(leg)]

    for leg in chain.from_iterable(legs_of.values()):
        least[way(leg)] = min(least.get(way(leg), NO_ROAD), max(0, leg.arrives_min - leg.leaves_min))
    for bus, route in plan.routes().items():
        for trip, fetch, carry in zip(route, legs_of[bus][::2], legs_of[bus][1::2], strict=True):
            yield trip, plan.drive_min.get(trip) or (minutes(fetch), minutes(carry))


def _require_known_past(plan: Plan, scenario: Scenario, at_min: int) -> None:
    groups = scenario.groups
    pickups, shelters = {p.id for p in scenario.pickups}, {s.id for s in scenario.shelters}

    def unknown(trip: Trip) -> str | None:
        if trip.fleet not in groups:
            return f"the fleet group “{trip.fleet}”"
        if trip.pickup not in pickups:
            return f"the pickup “{trip.pickup}”"
        is_lost = trip.shelter not in shelters and trip.at_shelter_min < at_min
        return f"the shelter “{trip.shelter}”" if is_lost else None

    is_foreign = all(map(unknown, plan.trips))
    for trip in plan.trips:
        if (is_foreign or trip.at_pickup_min < at_min) and (what := unknown(trip)):
            raise InputError(
                f"The plan uses {what}, which the scenario does not have. Use the scenario that the plan "
                "was made for, and switch shelters off or withdraw buses instead of removing them."
            )


def _require_possible_past(plan: Plan, scenario: Scenario, at_min: int) -> None:
    groups = scenario.groups
    for bus, route in plan.routes().items():
        minutes = [0, *(minute for trip in route for minute in (trip.at_pickup_min, trip.at_shelter_min))]
        if (
            any(later < minute for minute, later in pairwise(minutes))
            or len({trip.fleet for trip in route}) > 1
            or any(trip.people < 0 or min(plan.drive_min.get(trip, (0,))) < 0 for trip in route)
        ):
            raise InputError(f"The trips of bus {bus} cannot be driven. Use the plan as busevac saved it.")
    begun = [trip for trip in plan.trips if trip.at_pickup_min < at_min]
    for trip in begun:
        if trip.people > (seats := groups[trip.fleet].seats):
            raise InputError(
                f"Bus {trip.bus} took {trip.people:,} people, but the scenario gives it {seats:,} seats. "
                "Give its group the seats that the plan was made for."
            )
    gone = people_by_site(begun)
    for pickup in scenario.pickups:
        if gone[pickup.id] > pickup.people:
            raise InputError(
                f"By minute {at_min:,} the plan has fetched {gone[pickup.id]:,} people from {pickup.label}, "
                f"but the scenario has only {pickup.people:,} there. Count people from the start, "
                f"with those who have left: at least {gone[pickup.id]:,}."
            )
