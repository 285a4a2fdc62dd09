"""A bus that breaks down ends its trip where it is. That place becomes a pickup for those on board."""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace

import shapely

from busevac.model.legs import Leg, legs_by_bus, people_by_site
from busevac.model.plan import Plan
from busevac.model.records import Position
from busevac.model.revision import Breakdown, Revision
from busevac.model.scenario import Pickup, Scenario
from busevac.replanning.handed_out import with_trips
from busevac.replanning.onward import RoadsAhead


def with_breakdowns(plan: Plan, roads: RoadsAhead, buses: Collection[str]) -> Plan:
    """Without the trips that these buses were on, nor their later ones."""
    if not buses:
        return plan
    at_min, revision = roads.at_min, plan.revision or Revision(0)
    routes, legs_of, housed = (
        plan.whole_trips(),
        legs_by_bus(plan, roads.scenario),
        people_by_site(plan.trips),
    )
    with_room = {shelter for shelter, places in roads.scenario.places.items() if housed[shelter] <= places}
    for bus in sorted(routes.keys() & set(buses)):
        trips, leg = routes[bus], next((leg for leg in legs_of[bus] if leg.bay_min >= at_min), None)
        if leg is None or (leg.arrives_min < at_min and leg.destination in with_room):
            continue  # those on board have only to get off
        routes[bus] = done = [trip for trip in trips if trip.at_shelter_min < at_min]
        people: Counter[str] = Counter()
        for row in trips[len(done)]:
            people[row.pickup] += row.people * (row.at_pickup_min < at_min)
        legs_done = sum(len(trip) + 1 for trip in done)
        revision = replace(
            revision,
            underway=tuple(it for it in revision.underway if it.bus != bus or it.leg < legs_done),
            idle=revision.idle | ({} if done else {bus: leg.fleet}),
            waiting_aboard=tuple(load for load in revision.waiting_aboard if load.bus != bus),
            breakdowns=(*revision.breakdowns, *([_breakdown(leg, dict(+people), roads)] if +people else [])),
        )
    return replace(with_trips(plan, routes), revision=revision)


def with_pickup_at(scenario: Scenario, breakdown: Breakdown) -> Scenario:
    """Its people count there, and not where they boarded. A scenario that has the pickup stays as it is."""
    if breakdown.pickup in scenario.sites:
        return scenario
    sources = [pickup for pickup in scenario.pickups if pickup.id in breakdown.people]
    lat, lon = breakdown.position or (None, None)
    roadside = Pickup(
        id=breakdown.pickup,
        name=f"Broken-down bus {breakdown.bus}",
        lat=lat,
        lon=lon,
        people=sum(breakdown.people.values()),
        arrivals=((0, 100),) if scenario.arrivals else None,
        needs=tuple(dict.fromkeys(need for pickup in sources for need in pickup.needs)),
        board_min=max((pickup.board_min or 0 for pickup in sources), default=0) or None,
        first=True,
    )
    others = (
        p.model_copy(update={"people": p.people - breakdown.people.get(p.id, 0)}) for p in scenario.pickups
    )
    scenario = scenario.model_copy(update={"pickups": (*others, roadside)})
    if scenario.travel_min is None:
        return scenario
    if breakdown.position and {breakdown.origin, breakdown.destination} & set(scenario.off_table):
        return scenario.model_copy(update={"off_table": (*scenario.off_table, roadside.id)})
    return scenario.model_copy(update={"travel_min": _table_with(scenario, breakdown)})


def _breakdown(leg: Leg, people: dict[str, int], roads: RoadsAhead) -> Breakdown:
    drive_min, is_turning_back = (
        leg.arrives_min - leg.leaves_min,
        leg.diversion and not leg.diversion.position,
    )
    driven = roads.at_min - leg.leaves_min
    driven = min(abs(driven) if is_turning_back else max(driven, 0), drive_min)
    is_at_their_stop = not roads.has_left(leg) and list(people) == [leg.origin]
    pickup = leg.origin if is_at_their_stop else f"{leg.bus[:80]}@{roads.at_min}"
    position = _position(leg, driven / max(drive_min, 1), roads)
    return Breakdown(
        leg.bus, pickup, people, leg.origin, leg.destination, driven, drive_min - driven, position
    )


def _position(leg: Leg, share: float, roads: RoadsAhead) -> Position | None:
    if where := roads.whereabouts(leg):
        return where.position
    if drive := roads.travel.drive(leg.origin, leg.destination, leg.fleet):
        point = shapely.LineString(drive.points).interpolate(share, normalized=True)
        return round(point.x, 7), round(point.y, 7)
    return roads.scenario.positions.get(leg.origin)


def _table_with(scenario: Scenario, breakdown: Breakdown) -> dict[str, dict[str, int | None]]:
    """A table knows only sites, so the way to and from the bus leads by an end of the road that it is on."""
    table, start, end = scenario.travel_min or {}, breakdown.origin, breakdown.destination

    def minutes(a: str, b: str) -> int | None:
        return 0 if a == b else None if (a, b) in cut else table.get(a, {}).get(b)

    def least(*ways: tuple[int | None, int | None]) -> int | None:
        return min((a + b for a, b in ways if a is not None and b is not None), default=None)

    cut, behind = scenario.cut_legs, breakdown.driven_min
    ahead = None if minutes(start, end) is None else breakdown.remaining_min
    back = None if minutes(end, start) is None else breakdown.remaining_min
    rows = {site: dict(row) for site, row in table.items()}
    for site in scenario.sites:
        if (there := least((minutes(site, start), behind), (minutes(site, end), back))) is not None:
            rows.setdefault(site, {})[breakdown.pickup] = there
        if (away := least((behind, minutes(start, site)), (ahead, minutes(end, site)))) is not None:
            rows.setdefault(breakdown.pickup, {})[site] = away
    return rows
