"""Notices imported sites that the scenario holds already, and updates them."""

from collections.abc import Sequence

import numpy as np

from busevac.model import edits
from busevac.model.geo import metres_between
from busevac.model.scenario import Pickup, Scenario, Site

_SAME_SPOT_M = 10
_CORRECTED_M = 2000  # farther apart, two schools of one name are two schools


def existing(old_sites: Sequence[Site], new_sites: Sequence[Site]) -> dict[str, Site]:
    """For each new site that is an old one again, the old one. The surest signs pair off first."""
    old_sites = [site for site in old_sites if not (isinstance(site, Pickup) and site.door)]
    if not (old_sites and new_sites):
        return {}
    metres = metres_between(_positions(new_sites)[:, None], _positions(old_sites))  # NaN without a position
    is_named_alike = _equal([s.label.casefold() for s in new_sites], [s.label.casefold() for s in old_sites])
    has_name = np.array([[bool(site.name)] for site in new_sites])  # for an id may be made up
    is_alike = is_named_alike & has_name
    found, taken = dict[str, Site](), set[int]()
    for is_same in (
        is_alike & (metres <= _SAME_SPOT_M),
        is_alike & (metres <= _CORRECTED_M),
        is_named_alike & np.isnan(metres),
        metres <= _SAME_SPOT_M,
    ):
        for new, old in np.argwhere(is_same)[np.argsort(metres[is_same], kind="stable")].tolist():
            if new_sites[new].id not in found and old not in taken:
                found[new_sites[new].id] = old_sites[old]
                taken.add(old)
    return found


def updated(scenario: Scenario, kind: str, sites: Sequence[Site]) -> Scenario:
    """Sites that exist take what the file states, and keep the rest. The others are added."""
    old_sites = edits.sites_of(scenario, kind)
    known = existing(old_sites, sites)
    news = {known[site.id].id: _stated(site) for site in sites if site.id in known}
    scenario = edits.with_sites(scenario, kind, [dict(old) | news.get(old.id, {}) for old in old_sites])
    return edits.bring_in(scenario, kind, [site for site in sites if site.id not in known], replace=False)


def _stated(site: Site) -> dict[str, object]:
    fields = site.model_fields_set - {"id"} - (set() if site.name else {"name"})
    return {field: getattr(site, field) for field in fields}


def _positions(sites: Sequence[Site]) -> np.ndarray:
    return np.array([site.position or (np.nan, np.nan) for site in sites])


def _equal(new: Sequence[str], old: Sequence[str]) -> np.ndarray:
    return np.array(new)[:, None] == np.array(old)
