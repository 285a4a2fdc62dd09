"""Edits of a scenario with a zone. After each, every rider of the zone has exactly one pickup."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeVar

import numpy as np
import shapely

from busevac.model import edits
from busevac.model.records import Position
from busevac.model.scenario import Pickup, Scenario, Site
from busevac.model.validation import revised
from busevac.model.zone import BusStop, Zone
from busevac.streets.network.stretches import Streets
from busevac.zones.catchments import catchments_of, own_pickups
from busevac.zones.outline import shape_of
from busevac.zones.own_work import given_up, kept_pickups, split_off, typed_people
from busevac.zones.places import street_names, told_apart

SomeSite = TypeVar("SomeSite", bound=Site)


def with_zone(scenario: Scenario, zone: Zone, pickups: Sequence[Pickup], streets: Streets) -> Scenario:
    """The pickups take the place of the last zone's, and of those whose people this zone counts again.

    Those that the planner changed stay, with the people who were typed in.
    """
    scenario = _unvouched(scenario, zone)
    kept = {pickup.id: pickup for pickup in kept_pickups(scenario, zone, streets)}
    typed = {id: people for id, people in typed_people(scenario, streets).items() if id in kept}
    taken = {pickup.position for pickup in kept.values()}
    new = [pickup for pickup in pickups if pickup.position not in taken]
    last = scenario.zone.proposed if scenario.zone else ()
    proposed = [stop for stop in last if (stop.lat, stop.lon) in taken] + given_up(scenario)
    proposed += [BusStop(name=p.name, lat=p.position[0], lon=p.position[1]) for p in new if p.position]
    zone = zone.model_copy(update={"proposed": tuple(dict.fromkeys(proposed))})

    gone = {pickup.id for pickup in (*own_pickups(scenario), *counted_again(scenario, zone))} - set(kept)
    staying = [dict(kept.get(pickup.id, pickup)) for pickup in scenario.pickups if pickup.id not in gone]
    scenario = edits.with_sites(scenario, "pickup", staying)
    rows = [dict(pickup) | {"id": id} for pickup, id in zip(new, _unused_ids(scenario), strict=False)]
    return with_counted_people(_joined(scenario, zone, rows, list(kept.values())), streets, typed)


def with_counted_people(scenario: Scenario, streets: Streets, but: dict[str, int] | None = None) -> Scenario:
    """Each of the zone's pickups gets what the count gives it, less those who were split off."""
    return _recounted(scenario, streets, {id: -apart for id, apart in split_off(scenario).items()}, but)


def with_outline(scenario: Scenario, zone: Zone | None) -> Scenario:
    """A zone whose people are not counted yet, or none. The last zone's pickups go with it."""
    cleared = edits.remove_sites(_unvouched(scenario, zone), {pickup.id for pickup in own_pickups(scenario)})
    bare = {"count": None, "pickups": (), "proposed": (), "counted": ()}
    return revised(cleared, zone=zone and zone.model_copy(update=bare))


def add_pickup(scenario: Scenario, position: Position, streets: Streets) -> Scenario:
    """The new pickup is the last."""
    if not (zone := scenario.zone):
        return scenario
    row = {"id": next(_unused_ids(scenario)), "name": _name(scenario, position, streets), "people": 0}
    row |= {"lat": position[0], "lon": position[1], "bays": zone.bays, "kerb": True}
    return followed(scenario, _joined(scenario, zone, [row], own_pickups(scenario)), streets)


def followed(before: Scenario, after: Scenario, streets: Streets | None) -> Scenario:
    """If an edit has moved, added or removed a pickup of the zone, or changed its bays, the people follow.

    People whom the planner has added to a pickup or taken from it stay added or taken.
    """
    if not (streets and before.zone and after.zone) or _stands(before) == _stands(after):
        return after
    if before.zone.count != after.zone.count:
        return after
    was, shares = {pickup.id: pickup for pickup in own_pickups(before)}, catchments_of(before, streets)
    usual = dict(zip(was, shares.riders.tolist(), strict=True)) if shares else {}
    for pickup in own_pickups(after):
        if pickup.id in was:
            after = _renamed(after, was[pickup.id], pickup, streets)
    own = own_pickups(after)
    after = revised(
        after, zone=after.zone and after.zone.model_copy(update={"pickups": tuple(p.id for p in own)})
    )
    return _recounted(after, streets, {p.id: p.people - usual.get(p.id, p.people) for p in own})


def counted_again(scenario: Scenario, zone: Zone) -> list[Pickup]:
    """The planner's pickups in the zone, but for those that were added on top of the last zone's count.

    Homes and those with needs stay, as the zone proposes none such.
    """
    last = scenario.zone if scenario.zone and scenario.zone.count else None
    staying = {pickup.id for pickup in (*own_pickups(scenario), *_inside(last, scenario.meeting_points))}
    return _inside(zone, (p for p in scenario.meeting_points if not p.needs and p.id not in staying))


def _unvouched(scenario: Scenario, zone: Zone | None) -> Scenario:
    """A shelter was declared safe from one danger, and another outline may be another danger."""
    if not scenario.zone or (zone and zone.parts == scenario.zone.parts):
        return scenario
    shelters = tuple(shelter.model_copy(update={"safe_in_zone": False}) for shelter in scenario.shelters)
    return scenario.model_copy(update={"shelters": shelters})


def _inside(zone: Zone | None, sites: Iterable[SomeSite]) -> list[SomeSite]:
    shape = zone and shape_of(zone)
    return [
        site for site in sites if shape and site.position and shapely.intersects_xy(shape, site.lon, site.lat)
    ]


def _joined(scenario: Scenario, zone: Zone, rows: list[dict[str, Any]], own: Sequence[Pickup]) -> Scenario:
    ids = (*(pickup.id for pickup in own), *(row["id"] for row in rows))
    added = edits.with_sites(scenario, "pickup", [*map(dict, scenario.pickups), *rows])
    return revised(added, zone=zone.model_copy(update={"pickups": ids}))


def _recounted(
    scenario: Scenario, streets: Streets, extra: dict[str, int], typed: dict[str, int] | None = None
) -> Scenario:
    if not (scenario.zone and (shares := catchments_of(scenario, streets))):
        return scenario
    counted = tuple(zip((p.id for p in own_pickups(scenario)), shares.riders.tolist(), strict=True))
    people = {id: max(0, count + extra.get(id, 0)) for id, count in counted} | (typed or {})
    rows = [dict(pickup) | {"people": people.get(pickup.id, pickup.people)} for pickup in scenario.pickups]
    zone = scenario.zone.model_copy(update={"counted": counted})
    return revised(edits.with_sites(scenario, "pickup", rows), zone=zone)


def _renamed(scenario: Scenario, old: Pickup, new: Pickup, streets: Streets) -> Scenario:
    """A pickup that was named after its street is named after its new one."""
    if not new.position or new.position == old.position:
        return scenario
    left, reached = street_names(streets, np.array([old.position, new.position]))
    if left == reached or left not in (new.name, new.name.rstrip("0123456789").rstrip()):
        return scenario
    return edits.change_site(scenario, new.id, name=_name(scenario, new.position, streets))


def _name(scenario: Scenario, position: Position, streets: Streets) -> str:
    return told_apart(street_names(streets, np.array([position])), [p.name for p in scenario.pickups])[0]


def _stands(scenario: Scenario) -> list[tuple[str, Position | None, int | None]]:
    return [(pickup.id, pickup.position, pickup.bays) for pickup in own_pickups(scenario)]


def _unused_ids(scenario: Scenario) -> Iterator[str]:
    taken = scenario.sites
    return (id for number in itertools.count(1) if (id := f"Z{number}") not in taken)
