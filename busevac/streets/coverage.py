"""Which sites the streets serve badly: far from a road, beyond the map, or cut off."""

import numpy as np

from busevac.model.scenario import Scenario
from busevac.model.words import listed, site_names
from busevac.streets.router import Router

FAR_M = 250  # from a road: the planner is warned, and the gap counts as driving
UNREACHABLE_M = 2_000  # from a road: no bus gets there


def site_warnings(scenario: Scenario, router: Router, measured: set[str]) -> tuple[list[str], list[str]]:
    """The warnings about the `measured` sites, and the ids of those beyond the street map."""
    positions = scenario.positions
    in_use = measured - {shelter.id for shelter in scenario.shelters if not shelter.open}
    gaps = {site: gap for site, gap in zip(positions, router.gap_m, strict=True) if site in in_use}
    far = [site for site, gap in gaps.items() if gap > FAR_M]
    beyond = [s for s in far if gaps[s] > UNREACHABLE_M or not router.streets.box.holds(positions[s])]
    warnings = []
    if beyond:
        warnings.append(
            f"Beyond the street map: {site_names(scenario, beyond, most=60)}. The last part of the way is a "
            f"straight-line estimate, and past {UNREACHABLE_M / 1000:g} km no bus goes there. "
            "Load more streets or leave them out."
        )
    if remote := [f"{scenario.sites[s].label} ({gaps[s]:,.0f} m)" for s in far if s not in beyond]:
        warnings.append(
            f"Far from any usable road: {listed(remote)}. "
            "The gap is a straight-line estimate. Check the position, or load more streets."
        )
    if cut_off := [site for site in _cut_off(scenario, router) if site in gaps]:
        warnings.append(
            f"Cut off by closed roads: {site_names(scenario, cut_off)}. Reopen a road or move the site."
        )
    return warnings, beyond


def _cut_off(scenario: Scenario, router: Router) -> list[str]:
    """Depots that reach no pickup, pickups that reach no shelter, and shelters that no pickup reaches."""
    index = {site: k for k, site in enumerate(scenario.positions)}
    depots, pickups, shelters = (
        [index[site.id] for site in sites if site.id in index]
        for sites in (scenario.depots, scenario.pickups, scenario.shelters)
    )
    if not (depots and pickups and shelters):
        return []
    road = np.isfinite(router.metres)
    served = road[:, pickups].any(axis=1)
    served[pickups] = road[np.ix_(pickups, shelters)].any(axis=1)
    served[shelters] = road[np.ix_(pickups, shelters)].any(axis=0)
    return [site for site, k in index.items() if not served[k]]
