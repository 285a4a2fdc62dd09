"""From a zone and a population to a scenario with pickups."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csc_array
from scipy.spatial import KDTree

from busevac.errors import InputError
from busevac.model import assumptions
from busevac.model.arrays import Ints
from busevac.model.limits import PICKUPS
from busevac.model.records import Position
from busevac.model.scenario import Pickup, Scenario
from busevac.model.zone import BusStop, Zone
from busevac.streets.network.stretches import Streets
from busevac.zones import places, zone_limits
from busevac.zones.boarding import people_per_bay
from busevac.zones.catchments import own_pickups, room_of, surroundings, walks_of
from busevac.zones.choosing import Siting, choose
from busevac.zones.counting import count_people
from busevac.zones.covering import FEWER
from busevac.zones.outline import adjusted, area_m2, shape_of
from busevac.zones.own_work import as_pickup, given_up, kept_pickups
from busevac.zones.population import Population
from busevac.zones.remarks import count_line, zone_findings
from busevac.zones.zone_edits import with_zone

_WALKS_TRIED = 300_000  # from a block of homes to a place; more would save few pickups and cost much time
_PLACES_PER_PICKUP = 6  # at least, to choose among
_SAME_PLACE_M = 30  # no pickup is proposed this near to one that the planner kept or gave up


@dataclass(frozen=True)
class Proposal:
    scenario: Scenario  # with the zone and its pickups
    pickups: tuple[Pickup, ...]
    people: int  # who live in the zone
    summary: str
    warnings: tuple[str, ...]


def propose_pickups(
    zone: Zone,
    population: Population | None,
    streets: Streets,
    *,
    scenario: Scenario | None = None,
    progress: Callable[[str], None] = lambda _: None,
    **settings: Any,
) -> Proposal:
    """Counts the zone's people and gives them pickups. `settings` replace the zone's, such as `walk_m`.

    Without a population, the zone's `total` counts, or else the count that it already has.
    Those of the scenario's last zone that the planner changed stay, and the others are chosen around them.
    """
    scenario = scenario or assumptions.new_scenario()
    zone = adjusted(zone, **settings, people_per_bay=1)
    zone = adjusted(zone, people_per_bay=people_per_bay(scenario, zone.boarding_min))
    if population or not zone.count or zone.total not in (None, zone.people):
        progress("Counting the people")
        zone = adjusted(zone, count=count_people(zone, population, streets))
    if not zone.riders:
        raise InputError(f"{zone.share_percent:g} % of {zone.people:,} people is nobody. Raise the share.")
    proposed = with_zone(scenario, zone, _sites(zone, streets, scenario, progress), streets)
    warnings = tuple(map(str, zone_findings(proposed, streets)))
    return Proposal(proposed, tuple(own_pickups(proposed)), zone.people, count_line(zone), warnings)


def _sites(zone: Zone, streets: Streets, scenario: Scenario, progress: Callable[[str], None]) -> list[Pickup]:
    room, box = room_of(zone, zone.bays), surroundings(zone)
    zone_limits.require_within(zone.people / room, PICKUPS, "The zone needs at least", "pickups", FEWER)
    progress("Measuring the walks")
    homes, walks = walks_of(zone, streets)
    if zone.bus_stops:
        options = places.served_stops(streets, scenario, box, homes.positions, zone.bus_stops)
    else:
        homes_in_reach = len(homes.people) * min(1, zone.walk_m**2 / area_m2(shape_of(zone)))
        most = int(max(_WALKS_TRIED / homes_in_reach, _PLACES_PER_PICKUP * zone.people / room))
        kerbs = places.kerbs(streets, scenario, box, homes.positions)
        options = places.thinned(kerbs, streets, walks, homes.positions, zone.walk_m, most)
    kept = kept_pickups(scenario, zone, streets)
    fixed = [pickup.position for pickup in kept if pickup.position]
    others = _clear_of(options, fixed + [(stop.lat, stop.lon) for stop in given_up(scenario)], streets)
    options = others if kept or len(others.positions) else options
    metres = walks.in_reach(np.array([*fixed, *options.positions]), zone.walk_m, further_m=zone.walk_m / 2)
    left = _left_by(metres[: len(kept)], homes.people, [room_of(zone, pickup.bays) for pickup in kept])
    metres = metres[len(kept) :]
    if not len(waiting := np.flatnonzero(left * np.diff(metres.indptr))):
        return []
    chosen = options.only(choose(Siting(metres[:, waiting], left[waiting], options.main, room), progress))
    chosen = chosen.only(np.argsort(-chosen.positions[:, 0], kind="stable"))  # numbered from the north
    names = places.street_names(streets, chosen.positions)
    if zone.bus_stops:
        names = [zone.bus_stops[stop].name or name for stop, name in zip(chosen.origin, names, strict=True)]
    names = places.told_apart(names, [pickup.name for pickup in kept])
    return [
        as_pickup(BusStop(name=name, lat=lat, lon=lon), zone)
        for name, (lat, lon) in zip(names, chosen.positions.tolist(), strict=True)
    ]


def _clear_of(options: places.Places, spots: list[Position], streets: Streets) -> places.Places:
    if not spots:
        return options
    gaps = KDTree(streets.flatten(spots)).query(streets.flatten(options.positions))[0]
    return options.only(gaps > _SAME_PLACE_M)


def _left_by(metres: csc_array, people: Ints, rooms: list[int]) -> Ints:
    """By home, those for whom these pickups have no room. The nearest come first."""
    left, walks = people.copy(), metres.tocoo()
    for pickup, home in np.transpose(walks.coords)[np.argsort(walks.data, kind="stable")]:
        going = min(left[home], rooms[pickup])
        left[home] -= going
        rooms[pickup] -= going
    return left
