"""The plan that the drivers hold, made ready for the day or refused with a reason."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from itertools import chain, count, islice, pairwise

from busevac.day.bus_day import Bus, DrivenLeg
from busevac.day.kinds import Report
from busevac.day.routes import diverted_route
from busevac.errors import InputError
from busevac.model.legs import legs_by_bus
from busevac.model.plan import Leg, Plan, Trip
from busevac.model.revision import Busload, Revision, Underway
from busevac.model.scenario import FleetGroup, Scenario
from busevac.model.words import listed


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
        plan = replace(
            plan,
            trips=tuple(known[trip] for trip in plan.trips_in(name)),
            drive_min={known[trip]: pair for trip, pair in plan.drive_min.items() if trip in known},
            legs=tuple(leg._replace(turnout=None, waits=False) for leg in plan.legs if leg.turnout == name),
        )
    return plan, scenario.model_copy(update={"pickups": pickups})


def drivable(plan: Plan, scenario: Scenario, at_min: int) -> Plan:
    """In driving order. Orders to a group that is gone are dropped."""
    _require_known_past(plan, scenario, at_min)
    groups = scenario.groups
    if plan.legs:
        return plan.with_legs(leg for leg in plan.legs if leg.fleet in groups)
    trips = sorted(plan.trips, key=lambda trip: (trip.bus, trip.at_pickup_min, trip.at_shelter_min))
    plan = replace(plan, trips=tuple(trip._replace(waits=False) for trip in trips if trip.fleet in groups))
    for bus, its_trips in plan.whole_trips().items():
        rows = list(chain(*its_trips))
        minutes = [m for t in its_trips for m in (*(row.at_pickup_min for row in t), t[0].at_shelter_min)]
        if (
            any(later < minute for minute, later in pairwise([0, *minutes]))
            or len({row.fleet for row in rows}) > 1
            or any(row.people < 0 or min(plan.drive_min.get(row, (0,))) < 0 for row in rows)
        ):
            raise InputError(f"The trips of bus {bus} cannot be driven. Use the plan as busevac saved it.")
    return plan


def buses_of(plan: Plan, scenario: Scenario) -> dict[str, Bus]:
    """Every bus with the orders that this plan gives it."""
    revision, legs_of = plan.revision or Revision(0), legs_by_bus(plan, scenario)
    underway, loads = {(leg.bus, leg.leg): leg for leg in revision.underway}, defaultdict(list)
    for load in revision.waiting_aboard:
        loads[load.bus].append(load)
    broken, buses = {breakdown.bus: breakdown.pickup for breakdown in revision.breakdowns}, {}
    for id, group in roster(plan, scenario).items():
        legs = legs_of.get(id, [])
        bus = buses[id] = Bus(id, group, list(map(DrivenLeg.of, legs)))
        bus.held_min = bus.held_by_plan_min = revision.held.get(id, 0)
        bus.clock, bus.had_orders = revision.at_min, bool(legs or loads[id]) or id in revision.idle
        if id in revision.withdrawn:
            bus.out = Report(kind="out", clock_min=0, bus=id)
        if id in broken and all(leg.origin != broken[id] or leg.to_shelter for leg in legs):
            bus.set_down_at = len(legs), broken[id]
        last = underway.get((id, len(legs) + len(loads[id])))
        if loads[id] or (last and last.diversion and last.diversion.position):
            bus.stops += map(DrivenLeg.of, _stopped_trip(bus, loads[id], last, revision.at_min, scenario))
            bus.is_stopped = True
        elif plan.revision:  # it may be on its way back to its last stop
            ahead = (leg.free_min for leg in legs if leg.bay_min >= revision.at_min)
            bus.back_min = next(ahead, last.leaves_min if last else 0)
    return buses


def _stopped_trip(
    bus: Bus, loads: list[Busload], last: Underway | None, at_min: int, scenario: Scenario
) -> Iterator[Leg]:
    """That of a bus which was told to stop. Its last leg ends where the bus stands."""
    place, free, who = bus.place, bus.done_min, (bus.id, bus.group.id)
    for load in loads:
        bay = load.at_pickup_min
        done = bay + scenario.stay_min_of(bus.group, scenario.pickups_by_id.get(load.pickup))
        yield Leg(*who, place, load.pickup, free, bay - load.fetch_min, bay, bay, done, False, load.people)
        place, free = load.pickup, done
    turned, leaves = last.diversion if last else None, last.leaves_min if last else max(at_min, free)
    goal, stands = (
        loads[-1].shelter if loads else turned.instead_of if turned else "",
        max(at_min, free, leaves),
    )
    leg = Leg(*who, place, goal, free, leaves, stands, stands, stands, bool(loads), diversion=turned)
    yield leg._replace(route=diverted_route(leg._replace(arrives_min=0)))


def roster(plan: Plan, scenario: Scenario) -> dict[str, FleetGroup]:
    """Every bus by its id: those of the plan, then those that it leaves at the depots."""
    groups, revision = scenario.groups, plan.revision or Revision(0)
    fleets = revision.idle | {it.bus: it.fleet for it in (*revision.waiting_aboard, *plan.trips)}  # type: ignore[attr-defined]
    buses = {bus: groups[fleet] for bus, fleet in fleets.items() if fleet in groups}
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
