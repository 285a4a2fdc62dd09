"""The check that every re-plan passes. It reads the two plans, and nothing that made the new one."""

from collections.abc import Collection, Iterator, Mapping

from busevac.model.check import Fault, faults
from busevac.model.legs import Leg, legs_by_bus, people_by_site
from busevac.model.plan import Plan, Trip
from busevac.model.revision import Revision
from busevac.model.scenario import Scenario
from busevac.replanning.onward import Driven, RoadsAhead, likely_routes
from busevac.streets.travel import Travel


def replan_faults(
    new: Plan, old: Plan, scenario: Scenario, travel: Travel, driven: Driven | None = None
) -> Iterator[Fault]:
    """Everything in `new` that could not follow from `old`, or could not happen.

    `driven` gives the route that a leg of `old` was told to take.
    """
    revision = new.revision or Revision(0)
    old_routes, new_routes = old.routes(), new.routes()
    old_legs, new_legs = legs_by_bus(old, scenario), legs_by_bus(new, scenario)
    for bus in sorted({*old_routes, *new_routes}):
        yield from _past_faults(bus, old_routes.get(bus, []), new_routes.get(bus, []), revision)
        yield from _setting_off_faults(old_legs.get(bus, []), new_legs.get(bus, []), revision.at_min)
    yield from faults_ahead(new, scenario, travel)
    told = driven or likely_routes(old, scenario, travel)
    was = {
        leg: before
        for bus in new_legs
        for leg, before in zip(new_legs[bus], old_legs.get(bus, []), strict=False)
    }
    yield from closure_faults(new, scenario, travel, lambda leg: told(was[leg]) if leg in was else None)


def closure_faults(plan: Plan, scenario: Scenario, travel: Travel, driven: Driven) -> Iterator[Fault]:
    """Of the buses on the road. Later legs are held to today's times, which know no closed road."""
    at_min = plan.revision.at_min if plan.revision else 0
    roads = RoadsAhead(scenario, travel, at_min, driven)
    for leg in (leg for legs in legs_by_bus(plan, scenario).values() for leg in legs):
        at_stop = leg.bay_min, leg.destination, leg.bus
        has_own_way = leg.leaves_min < at_min or bool(leg.diversion and leg.diversion.position)
        is_on_the_road = has_own_way and at_min < leg.arrives_min
        where = roads.whereabouts(leg) if is_on_the_road and scenario.closures else None
        if closure := where and where.closure_entered():
            yield Fault("closure", f"{leg.bus} drives into “{closure.label}”, which is closed", *at_stop)


def faults_ahead(plan: Plan, scenario: Scenario, travel: Travel) -> Iterator[Fault]:
    """Those from the minute of the re-plan on. The past cannot be held to today's scenario."""
    at_min, legs = plan.revision.at_min if plan.revision else 0, legs_by_bus(plan, scenario)
    # A row whose leg was begun has its own times.
    begun = {
        leg.row
        for route in legs.values()
        for leg in route
        if leg.row
        and (min(leg.bay_min, leg.leaves_min) < at_min or (leg.diversion and leg.diversion.position))
    }
    found = faults(plan, scenario, travel.minutes_for, robust=False, own_times=begun)
    return (fault for fault in found if not fault.is_before(at_min))


def news_faults(
    new: Plan, old: Plan, late: Mapping[str, int], to_fetch: Mapping[str, int], broken_down: Collection[str]
) -> Iterator[Fault]:
    """Whatever in `new` goes against the reports. `old` is the timetable that the buses are late for."""
    revision, old_routes = new.revision or Revision(0), old.routes()
    at_min, calls = revision.at_min, len(revision.calls or ())
    if revision.max_calls is not None and calls > revision.max_calls:
        yield Fault("claim", f"it takes {calls} calls, and may take {revision.max_calls}")
    for bus, rows in new.routes().items():
        if bus in broken_down and rows[-1].at_pickup_min >= at_min:
            yield Fault("past", f"{bus} has broken down, yet it drives on", bus=bus)
        if minutes := late.get(bus):
            due, made = (
                sum(minute < until for row in route for minute in (row.at_pickup_min, row.at_shelter_min))
                for route, until in ((old_routes.get(bus, []), at_min - minutes), (rows, at_min))
            )
            if made > due:
                yield Fault("past", f"{bus} is {minutes} min late, yet it has kept a later stop", bus=bus)
    waiting = people_by_site(row for row in new.trips if row.at_pickup_min >= at_min)
    waiting.update(new.left_behind)
    for load in revision.waiting_aboard:
        waiting[load.pickup] -= load.people
    for breakdown in revision.breakdowns:
        if breakdown not in (old.revision.breakdowns if old.revision else ()):
            waiting[breakdown.pickup] -= sum(breakdown.people.values())
    for pickup, people in to_fetch.items():
        if waiting[pickup] != people:
            yield Fault("headcount", f"{people} wait at {pickup}, not {waiting[pickup]}", site=pickup)


def _past_faults(bus: str, old: list[Trip], new: list[Trip], revision: Revision) -> Iterator[Fault]:
    at_min = revision.at_min
    if bus in revision.withdrawn and any(row.at_pickup_min >= at_min for row in new):
        yield Fault("past", f"{bus} is withdrawn, yet it makes another trip", bus=bus)

    def done(rows: list[Trip]) -> list[Trip]:
        return [row for row in rows if row.at_shelter_min < at_min]

    def on_board(rows: list[Trip]) -> list[tuple[str, int, int]]:
        begun = (row for row in rows if row.at_pickup_min < at_min <= row.at_shelter_min)
        return [(row.pickup, row.people, row.at_pickup_min) for row in begun]

    stranded = [(it.pickup, it.people, it.at_pickup_min) for it in revision.waiting_aboard if it.bus == bus]
    if done(old) != done(new):
        yield Fault("past", f"what {bus} has done is changed", bus=bus)
    if on_board(old) != on_board(new) + stranded:
        yield Fault("past", f"{bus} does not deliver those who boarded it", bus=bus)


def _setting_off_faults(old: list[Leg], new: list[Leg], at_min: int) -> Iterator[Fault]:
    for number, leg in enumerate(new):
        if leg.leaves_min < at_min <= leg.bay_min and not leg.to_shelter:
            was = old[number] if number < len(old) else None
            if was is None or was.leaves_min > leg.leaves_min:
                yield Fault("past", f"{leg.bus} sets off before minute {at_min}", bus=leg.bus)
            elif was.destination != leg.destination and not leg.diversion:
                yield Fault(
                    "past",
                    f"{leg.bus} was on its way to {was.destination}, not to {leg.destination}",
                    bus=leg.bus,
                )
