"""Moves the timetables of late buses to where the buses are."""

from collections.abc import Mapping
from dataclasses import replace

from busevac.model.legs import legs_by_bus
from busevac.model.plan import Plan, Trip
from busevac.model.revision import Revision, Underway
from busevac.model.scenario import Scenario
from busevac.replanning.handed_out import roster


def delayed(plan: Plan, scenario: Scenario, at_min: int, late: Mapping[str, int]) -> Plan:
    """Each bus is where its timetable had it so many minutes ago. Stops begun by then stay."""
    if not any(late.values()):
        return plan
    revision, pickups = plan.revision or Revision(0), scenario.pickups_by_id
    legs_of, held = legs_by_bus(plan, scenario), dict(revision.held)
    underway = {(leg.bus, leg.leg): leg for leg in revision.underway}

    def moved(bus: str, minute: int) -> int:
        return minute + late.get(bus, 0) * (minute >= at_min - late.get(bus, 0))

    def later(row: Trip) -> Trip:
        boards, alights = moved(row.bus, row.at_pickup_min), moved(row.bus, row.at_shelter_min)
        return row._replace(at_pickup_min=boards, at_shelter_min=alights)

    for bus, group in roster(plan, scenario).items():
        if not (minutes := late.get(bus)):
            continue
        legs = legs_of.get(bus, [])
        number = sum(leg.bay_min < at_min - minutes for leg in legs)
        free_min = legs[number - 1].done_min if number else group.ready_min
        if (until := max(free_min, held.get(bus, 0)) + minutes) > at_min:
            held[bus] = until
        leg = legs[number] if number < len(legs) else None
        if leg and leg.origin in pickups and pickups[leg.origin].clear_by_min is not None:
            # A timetable alone would have it leave by the deadline.
            underway.setdefault((bus, number), Underway(bus, number, leg.leaves_min))
        if begun := underway.get((bus, number)):
            turned = begun.diversion
            if turned:  # it stays an order of the past
                turned = replace(turned, at_min=max(turned.at_min, min(turned.at_min + minutes, at_min - 1)))
            underway[bus, number] = Underway(bus, number, begun.leaves_min + minutes, turned)
        for key in ((bus, k) for k in range(number + 1, len(legs) + 1) if (bus, k) in underway):
            del underway[key]
    return replace(
        plan,
        trips=tuple(map(later, plan.trips)),
        drive_min={later(row): drives for row, drives in plan.drive_min.items()},
        revision=replace(revision, underway=tuple(underway.values()), held=held),
    )
