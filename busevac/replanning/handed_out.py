"""The plan that the drivers hold, made ready for a re-plan or refused with a reason."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import chain, count, islice, pairwise

from busevac.errors import InputError
from busevac.model.arrays import NO_ROAD
from busevac.model.legs import Leg, legs_by_bus, people_by_site
from busevac.model.plan import Plan, Trip, WholeTrip, joined_rows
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
    _require_drivable(plan)
    return replace(plan, drive_min=dict(_driving_times(plan, scenario, travel)))


def with_trips(plan: Plan, routes: Mapping[str, list[WholeTrip]]) -> Plan:
    trips = [trip for route in routes.values() for trip in route]
    return replace(plan, trips=tuple(chain(*trips)), joined=joined_rows(trips))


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


def require_buses(named: Iterable[str], buses: Collection[str]) -> None:
    if unknown := sorted(set(named).difference(buses)):
        raise InputError(
            f"There is no bus {listed([f'“{bus}”' for bus in unknown])}. "
            f"Name buses as their sheets do, such as {next(iter(buses), 'F1-001')}."
        )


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
    for leg, after in (pair for legs in legs_of.values() for pair in pairwise(legs)):
        if leg.row:
            yield leg.row, plan.drive_min.get(leg.row) or (minutes(leg), minutes(after) * after.to_shelter)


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


def _require_drivable(plan: Plan) -> None:
    for bus, trips in plan.whole_trips().items():
        rows = [row for trip in trips for row in trip]
        minutes = [m for trip in trips for m in (*(row.at_pickup_min for row in trip), trip.at_shelter_min)]
        if (
            any(later < minute for minute, later in pairwise([0, *minutes]))
            or len({row.fleet for row in rows}) > 1
            or any(row.people < 0 or min(plan.drive_min.get(row, (0,))) < 0 for row in rows)
        ):
            raise InputError(f"The trips of bus {bus} cannot be driven. Use the plan as busevac saved it.")


def require_possible_past(plan: Plan, scenario: Scenario, at_min: int) -> None:
    groups, begun = scenario.groups, [row for row in plan.trips if row.at_pickup_min < at_min]
    for trip in chain.from_iterable(plan.whole_trips().values()):
        people = sum(row.people for row in trip if row.at_pickup_min < at_min)
        if people > (seats := groups[trip[0].fleet].seats):
            raise InputError(
                f"Bus {trip[0].bus} took {people:,} people, but the scenario gives it {seats:,} seats. "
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
