"""Moves each pickup to where its people walk least, with nobody out of reach and no other pickup too full."""

import numpy as np
from scipy.sparse import csc_array

from busevac.model.arrays import Flags, Floats, Ints
from busevac.zones.sharing import Parties

_SIDE_STREET_M = 1e12  # more than any walking that a side street could save


def moved_closer(metres: csc_array, parties: Parties, main: Flags, room: int) -> Flags:
    going_to = parties.pickup.copy()
    for place in np.unique(going_to):
        own = np.flatnonzero(going_to == place)
        load = np.bincount(going_to, parties.people, len(main))
        near, walks = _dense(metres[:, parties.home[own]])
        is_free = (load[near] == 0) | (near == place)
        # People may change to a neighbour that has room. If too many would, they all move with the pickup.
        for is_helping in (~is_free & (load[near] < room), np.zeros_like(is_free)):
            goals = near[_best_move(walks, parties.people[own], is_free, is_helping, main[near])]
            joining = np.bincount(goals, parties.people[own], len(main))
            if (load + joining <= room)[near[is_helping]].all():
                going_to[own] = goals
                break
    return np.isin(np.arange(len(main)), going_to)


def _best_move(walks: Floats, people: Ints, is_free: Flags, is_helping: Flags, main: Flags) -> Ints:
    """Where each party goes, once their pickup stands at the best of the free places."""
    to_helpers = np.where(is_helping[:, None], walks, np.inf)
    elsewhere = to_helpers.min(axis=0)
    walking = np.minimum(walks, elsewhere) @ people + _SIDE_STREET_M * ~main
    best = np.argmin(np.where(is_free, walking, np.inf))
    return np.where(walks[best] <= elsewhere, best, to_helpers.argmin(axis=0))


def _dense(metres: csc_array) -> tuple[Ints, Floats]:
    """The places in reach of any of these homes, and the walks to them, endless where out of reach."""
    near = np.unique(metres.indices).astype(np.int64)
    walks = metres[near].toarray()
    return near, np.where(walks > 0, walks, np.inf)
