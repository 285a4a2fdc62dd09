"""Shortest paths in a graph of turns, where turning round is the last resort."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, dijkstra

from busevac.model.arrays import Floats, Ints

LAST_RESORT_MIN = 2.0**17  # weighs turning round above any detour, and is taken off the time again
_ORIGINS_AT_ONCE = 32  # bounds the memory of Dijkstra's table


def graph_of(weights: Floats, before: Ints, after: Ints, size: int) -> csr_array:
    """A hair is added to each weight, since a sparse matrix takes 0 for no link."""
    return csr_array((weights + 1e-9, (before.astype(np.int32), after.astype(np.int32))), shape=(size, size))


def weights_between(graph: csr_array, origins: Ints, destinations: Ints) -> Floats:
    """A search that never turns round takes half the time, so a full one is made only where it finds more."""
    batches = np.array_split(origins, len(origins) // _ORIGINS_AT_ONCE + 1)
    weights = np.vstack([dijkstra(graph, indices=b, limit=LAST_RESORT_MIN)[:, destinations] for b in batches])
    for origin, row in zip(origins, weights, strict=True):
        if len(missed := destinations[np.isinf(row)]):
            reached = breadth_first_order(graph, origin, return_predecessors=False)
            if np.isin(missed, reached, kind="table").any():
                row[:] = dijkstra(graph, indices=origin)[destinations]
    return weights


def predecessors(graph: csr_array, origin: int, limit: float) -> Ints:
    return dijkstra(graph, indices=origin, limit=limit, return_predecessors=True)[1]


def ways_to(backwards: csr_array, destination: int) -> tuple[Floats, Ints]:
    """From every node at once: the weight of the way there, and the next node on it."""
    weights, following = dijkstra(backwards, indices=destination, return_predecessors=True)
    return weights.astype(np.float32), following


def in_minutes(weights: Floats) -> Floats:
    return np.mod(weights, LAST_RESORT_MIN, out=weights.copy(), where=np.isfinite(weights))
