"""The check that every re-plan passes. It reads the two plans, and nothing that made the new one."""

from collections.abc import Iterator

from busevac.model.check import Fault, faults
from busevac.model.legs import legs_by_bus
from busevac.model.plan import Leg, Plan, Trip
from busevac.model.revision import Revision
from busevac.model.scenario import Scenario
from busevac.replanning.closure_check import closure_faults
from busevac.streets.exposure import exposure_faults
from busevac.streets.travel import Travel


def replan_faults(new: Plan, old: Plan, scenario: Scenario, travel: Travel) -> Iterator[Fault]:
    """Everything in `new` that could not follow from `old`, as that is being driven, or could not happen."""
    revision = new.revision or Revision(0)
    old_routes, new_routes = old.routes(), new.routes()
    old_legs, new_legs = legs_by_bus(old, scenario), legs_by_bus(new, scenario)
    for bus in sorted({*old_routes, *new_routes}):
        yield from _past_faults(bus, old_routes.get(bus, []), new_routes.get(bus, []), revision)
        yield from _setting_off_faults(old_legs.get(bus, []), new_legs.get(bus, []), revision.at_min)
    if revision.max_calls is not None and (calls := len(revision.calls or ())) > revision.max_calls:
        yield Fault("claim", f"it takes {calls} calls, and may take {revision.max_calls}")
    yield from faults_ahead(new, scenario, travel)
    yield from closure_faults(new, scenario, travel.streets)
    yield from exposure_faults(new, scenario, travel.streets)


def faults_ahead(plan: Plan, scenario: Scenario, travel: Travel) -> Iterator[Fault]:
    """Those from the minute of the re-plan on. The past cannot be held to today's scenario."""
    revision = plan.revision or Revision(0)
    at_min = revision.at_min

    def has_own_time(leg: Leg) -> bool:
        """No table knows the way of a bus that is on the road, or that goes on from where it broke down."""
        is_mended = any((it.bus, it.pickup) == (leg.bus, leg.origin) for it in revision.breakdowns)
        return bool(leg.leaves_min < at_min or is_mended or (leg.diversion and leg.diversion.position))

    found = faults(plan, scenario, travel.minutes_for, robust=False, has_own_time=has_own_time)
    return (fault for fault in found if not fault.is_before(at_min))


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
