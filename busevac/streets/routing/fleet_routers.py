"""Routes a scenario's fleet: one router for all the groups that drive alike."""

import math
from functools import lru_cache

from busevac.errors import InputError
from busevac.model.closure import Closure
from busevac.model.scenario import Pickup, Scenario, suits
from busevac.streets.closures.matching import closed_directions
from busevac.streets.network.stretches import Streets
from busevac.streets.osm_rules.sizes import NO_SIZE
from busevac.streets.routing.profile import Profile, profiles_of
from busevac.streets.routing.router import Router, Speeds
from busevac.streets.routing.snapping import FAR_M, NEAR_M, UNREACHABLE_M, Stop, stops_at
from busevac.streets.routing.turns import OpenRoads, roads_for

_router = lru_cache(maxsize=8)(Router)


def routers_for(scenario: Scenario, streets: Streets) -> dict[str, Router]:
    """By fleet group. Sites are numbered as in `scenario.positions`."""
    closed = closed_directions(closed_from_the_start(scenario), streets).ravel()
    roads = {group: roads_for(streets, vehicle) for group, vehicle in profiles_of(scenario).items()}
    routers = {
        each: _router(each.without(closed), stops, speeds_of(scenario))
        for each, stops in _stops(scenario, roads).items()
    }
    return {group: routers[each] for group, each in roads.items()}


def closed_from_the_start(scenario: Scenario) -> tuple[Closure, ...]:
    return tuple(closure for closure in scenario.closures if not closure.from_min)


def speeds_of(scenario: Scenario) -> Speeds:
    """A minor street is never the quicker one, or lowering the speed would send buses into the lanes."""
    return Speeds(scenario.speed_kmh, min(scenario.minor_speed_kmh or scenario.speed_kmh, scenario.speed_kmh))


def widest_roads(scenario: Scenario, streets: Streets) -> OpenRoads:
    """Those that the fleet could use if size were no matter."""
    main_only = all(vehicle.main_only for vehicle in profiles_of(scenario).values())
    roads = roads_for(streets, Profile(NO_SIZE, main_only))
    if (roads.networks < 0).all():
        kind, fix = ("main roads", "Allow all streets") if main_only else ("streets", "Load a larger area")
        raise InputError(f"{streets.label} has no {kind} on which a bus can go and come back. {fix}.")
    return roads


def own_stops(scenario: Scenario, streets: Streets) -> tuple[Stop | None, ...]:
    """Where each site meets the street, whichever bus comes."""
    return _stops_on(widest_roads(scenario, streets), scenario)


def _stops_on(roads: OpenRoads, scenario: Scenario) -> tuple[Stop | None, ...]:
    homes = frozenset(home.position for home in homes_of(scenario) if home.position)
    return stops_at(roads, tuple(scenario.positions.values()), homes)


def homes_of(scenario: Scenario) -> list[Pickup]:
    """Where buses go from door to door, any pickup may be one."""
    return list(scenario.pickups) if scenario.shares_trips else scenario.homes


def _stops(scenario: Scenario, roads: dict[str, OpenRoads]) -> dict[OpenRoads, tuple[Stop | None, ...]]:
    """A bus that cannot use a site's own street serves the site only if it gets within a short walk.

    At a home, that walk counts from the nearest stop of any vehicle that suits its people.
    """
    streets, sites = next(iter(roads.values())).streets, scenario.positions
    stops = {each: dict(zip(sites, _stops_on(each, scenario), strict=True)) for each in set(roads.values())}
    own = zip(sites, own_stops(scenario, streets), strict=True)
    nearest_m = {site: stop.gap_m if stop else -math.inf for site, stop in own}
    for home in homes_of(scenario):
        suited = (stops[roads[g.id]].get(home.id) for g in scenario.fleet if g.count and suits(g, home))
        if gaps_m := [stop.gap_m for stop in suited if stop]:
            nearest_m[home.id] = min(gaps_m)
    all_main_only, depots = widest_roads(scenario, streets).main_only, {d.id for d in scenario.depots}

    def farthest_m(site: str, each: OpenRoads) -> float:
        off_lanes_m = UNREACHABLE_M if site in depots else FAR_M  # it has to get out of its own depot
        detour_m = off_lanes_m if each.main_only and not all_main_only else NEAR_M
        return min(nearest_m[site] + detour_m, UNREACHABLE_M)

    return {
        each: tuple(s if s and s.gap_m <= farthest_m(site, each) else None for site, s in theirs.items())
        for each, theirs in stops.items()
    }
