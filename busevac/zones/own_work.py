"""What the planner has made of a zone's pickups, which outlasts a new proposal."""

from collections import Counter

import numpy as np

from busevac.model.records import Position
from busevac.model.scenario import Pickup, Scenario
from busevac.model.zone import BusStop, Zone
from busevac.streets.network.stretches import Streets
from busevac.zones.catchments import catchments_of, own_pickups
from busevac.zones.homes import Homes


def kept_pickups(scenario: Scenario, zone: Zone, streets: Streets) -> list[Pickup]:
    """Those that the planner changed, as they stand in `zone`. One that is beyond a new outline goes."""
    if not (last := scenario.zone) or not zone.count:
        return []
    kept = changed_pickups(scenario, streets)
    if zone.parts != last.parts:
        homes = streets.flatten(Homes.from_text(zone.count.homes).positions)
        kept = [
            pickup
            for pickup in kept
            if np.linalg.norm(homes - streets.flatten(np.array([pickup.position])), axis=1).min()
            <= zone.walk_m
        ]
    return [p.model_copy(update={"bays": zone.bays}) if p.bays == last.bays else p for p in kept]


def changed_pickups(scenario: Scenario, streets: Streets | None) -> list[Pickup]:
    """All of them, if the zone has no record of what was proposed."""
    if not (zone := scenario.zone):
        return []
    proposed = {(stop.lat, stop.lon): stop for stop in zone.proposed}
    spoken_of = {*typed_people(scenario, streets), *split_off(scenario), *(scenario.travel_min or ())}
    spoken_of = spoken_of.union(*scenario.cut)
    return [
        pickup
        for pickup in own_pickups(scenario)
        if pickup.id in spoken_of
        or pickup.position not in proposed
        or pickup != as_pickup(proposed[pickup.position], zone, pickup.id, pickup.people)
        or any(turnout.people.get(pickup.id, 0) != pickup.people for turnout in scenario.turnouts)
    ]


def as_pickup(stop: BusStop, zone: Zone, id: str = "new", people: int = 0) -> Pickup:
    return Pickup(id=id, **dict(stop), people=people, bays=zone.bays, kerb=True)


def given_up(scenario: Scenario) -> list[BusStop]:
    """Proposed places whose pickups the planner removed or moved, unless none is left at all."""
    in_use = {pickup.position for pickup in own_pickups(scenario)}
    proposed = scenario.zone.proposed if scenario.zone and in_use else ()
    return [stop for stop in proposed if (stop.lat, stop.lon) not in in_use]


def split_off(scenario: Scenario) -> dict[str, int]:
    """By the zone's pickup, the people with needs who have a pickup of their own at its place."""
    own = {pickup.id: pickup.position for pickup in own_pickups(scenario)}
    beside = Counter[Position | None]()
    for pickup in scenario.meeting_points:
        if pickup.needs and pickup.id not in own:
            beside[pickup.position] += pickup.people
    return {id: beside[position] for id, position in own.items() if beside[position]}


def typed_people(scenario: Scenario, streets: Streets | None) -> dict[str, int]:
    """The numbers that are not the count's."""
    if not (zone := scenario.zone):
        return {}
    own, apart, counted = own_pickups(scenario), split_off(scenario), dict(zone.counted)
    is_off = sum(pickup.people for pickup in own) + sum(apart.values()) != zone.riders
    if not counted and is_off and (shares := catchments_of(scenario, streets)):
        counted = dict(zip((pickup.id for pickup in own), shares.riders.tolist(), strict=True))
    return {
        pickup.id: pickup.people
        for pickup in own
        if pickup.id in counted and pickup.people != max(0, counted[pickup.id] - apart.get(pickup.id, 0))
    }
