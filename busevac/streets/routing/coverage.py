"""Which sites the streets serve badly: far from a road, beyond the map, or out of reach."""

from collections.abc import Iterator, Mapping, Sequence, Set

import numpy as np

from busevac.model.arrays import Flags
from busevac.model.findings import Finding
from busevac.model.scenario import Scenario
from busevac.model.words import listed, site_names
from busevac.streets.network.stretches import Streets
from busevac.streets.routing.fleet_routers import homes_of, own_stops, widest_roads
from busevac.streets.routing.profile import profiles_of
from busevac.streets.routing.router import Router
from busevac.streets.routing.snapping import FAR_M, UNREACHABLE_M, Stop
from busevac.streets.routing.turns import OpenRoads, roads_for

_CLOSED = "Cut off by closed roads: {}.", "Reopen a road or move the site."
_BARRED = (
    "No fleet group can reach {}: the way is too low, narrow or weak for the buses, or is no main road.",
    "Add smaller buses that may use all streets, or move the site.",
)
_APART = (
    "No road to or from {}: water, a barrier or a gap in the street map lies in the way.",
    "Move the site, or load more streets.",
)


def distances(
    scenario: Scenario, streets: Streets, served_at: Mapping[str, Stop], sites: Set[str]
) -> Iterator[Finding]:
    """About those of these sites that are far from a road, or beyond the street map."""
    positions = scenario.positions
    stops = zip(positions, own_stops(scenario, streets), strict=True)
    gaps_m = {site: stop.gap_m for site, stop in stops if stop}
    gaps_m |= {home.id: served_at[home.id].gap_m for home in homes_of(scenario) if home.id in served_at}
    far = {site: gap_m for site, gap_m in gaps_m.items() if site in sites and gap_m > FAR_M}
    beyond = [
        site for site, gap in far.items() if gap > UNREACHABLE_M or not streets.box.holds(positions[site])
    ]
    if beyond:
        yield Finding(
            "beyond_the_map",
            f"Beyond the street map: {site_names(scenario, beyond)}. The last part of the way is a "
            f"straight-line estimate, and past {UNREACHABLE_M / 1000:g} km no bus goes there.",
            "Load more streets or leave them out.",
            tuple(beyond),
        )
    labels = scenario.labels
    if remote := {s: f"{labels[s]} ({gap:,.0f} m)" for s, gap in far.items() if s not in beyond}:
        walked = ", and at a home a walk there and back" * any(home.id in remote for home in scenario.homes)
        yield Finding(
            "far_from_road",
            f"Far from any usable road: {listed(list(remote.values()))}. "
            f"The gap is a straight-line estimate{walked}.",
            "Check the position, or load more streets.",
        )


class Reach:
    """Which of the open sites on the street map each fleet group can serve."""

    def __init__(self, scenario: Scenario, streets: Streets, routers: dict[str, Router]) -> None:
        self._scenario, self._streets, self._routers = scenario, streets, routers
        self._stops = own_stops(scenario, streets)
        self._number = {
            site: k
            for k, (site, stop) in enumerate(zip(scenario.positions, self._stops, strict=True))
            if not stop or stop.gap_m <= UNREACHABLE_M
        }
        idle = {group.id for group in scenario.fleet if not group.count} if scenario.buses else set()
        unserved = {router: self._unserved(np.isfinite(router.minutes)) for router in set(routers.values())}
        self._missed = {group: unserved[router] for group, router in routers.items() if group not in idle}
        self.out_of_reach = set.intersection(*self._missed.values())

    def lost(self, sites: Set[str]) -> list[Finding]:
        """Names those of the sites that no group can serve, each with the cause."""
        if not (lost := self.out_of_reach & sites):
            return []
        apart = lost & self._apart(widest_roads(self._scenario, self._streets), self._stops)
        barred = lost - apart
        for group, vehicle in profiles_of(self._scenario).items():
            if group in self._missed:
                barred &= self._apart(roads_for(self._streets, vehicle), self._routers[group].stops)
        if not self._scenario.closures:
            apart = lost - barred
        named = {_CLOSED: lost - apart - barred, _BARRED: barred, _APART: apart}
        return [
            Finding("out_of_reach", fact.format(site_names(self._scenario, ids)), remedy)
            for (fact, remedy), ids in named.items()
            if ids
        ]

    def missed(self, sites: Set[str]) -> list[Finding]:
        """Names those that only some groups can serve."""
        depots = {depot.id for depot in self._scenario.depots}
        return [
            Finding("note", f"Fleet group “{group.id}” cannot reach {site_names(self._scenario, missed)}.")
            for group in self._scenario.fleet
            if (
                missed := (self._missed.get(group.id, set()) & sites)
                - self.out_of_reach
                - (depots - {group.depot})
            )
        ]

    def _apart(self, roads: OpenRoads, stops: Sequence[Stop | None]) -> set[str]:
        """The sites that are unserved even while nothing is closed."""
        networks = np.array([roads.networks[stop.spots[0][0]] if stop else np.nan for stop in stops])
        return self._unserved(networks[:, None] == networks)

    def _unserved(self, road: Flags) -> set[str]:
        """Depots and shelters without a road to or from any pickup, and pickups with no way in or on."""
        scenario = self._scenario
        depots, pickups, shelters = (
            [self._number[site.id] for site in sites if site.id in self._number]
            for sites in (scenario.depots, scenario.pickups, scenario.usable_shelters)
        )
        if not (depots and pickups and shelters):
            return set()
        served = np.ones(len(road), dtype=bool)
        served[depots] = road[np.ix_(depots, pickups)].any(axis=1)
        served[shelters] = road[np.ix_(pickups, shelters)].any(axis=0)
        served[pickups] = road[np.ix_(pickups, shelters)].any(axis=1)
        served[pickups] &= road[np.ix_(depots + shelters, pickups)].any(axis=0)
        return {site for site, k in self._number.items() if not served[k]}
