"""Martins's label-setting search for two aims: a quick drive, and one on which a bus may still set off late.

Roads are only ever lost, so a way that is open to a bus is open to every earlier one. One search thus finds
the quickest way for each minute of leaving.
"""

import heapq
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from busevac.model.arrays import Floats, Ints

WORTH_A_DETOUR_MIN = 0.2  # a slower way is kept only if it stays open so much longer
_FIRST_ONLY = 1e12


class Edges(NamedTuple):
    """A graph in compressed rows. A bus must have left each edge by its `lost`."""

    starts: Ints
    heads: Ints
    weights: Floats
    minutes: Floats
    lost: Floats


class Labels(NamedTuple):
    """A tree of ways, in the order of their weights. A root's parent and edge are -1."""

    nodes: Ints
    parents: Ints
    edges: Ints
    minutes: Floats

    def path(self, label: int) -> list[int]:
        """The nodes from the root to this label."""
        nodes = []
        while label >= 0:
            nodes.append(self.nodes.item(label))
            label = self.parents.item(label)
        return nodes[::-1]

    def leading_to(self, labels: Ints) -> tuple["Labels", Ints]:
        """The tree without its other branches, and the labels' numbers in it."""
        kept, front = np.zeros(len(self.nodes) + 1, dtype=bool), labels
        while len(front := front[(front >= 0) & ~kept[front]]):
            kept[front], front = True, self.parents[front]
        numbers = np.append(kept.cumsum()[:-1] - 1, -1)
        own = kept[:-1]
        tree = Labels(self.nodes[own], numbers[self.parents[own]], self.edges[own], self.minutes[own])
        return tree, numbers[labels]


class LabelSearch:
    def __init__(self, edges: Edges, *, backwards: bool, compiled: bool) -> None:
        """Compiling takes longer than all the searches of a small town."""
        self.edges, self.backwards = edges, backwards
        self._search: Any = _compiled() if compiled else _search
        self._columns = list(edges) if compiled else [column.tolist() for column in edges]

    def every_minute(self, node: int) -> Labels:
        return self._labels([(0.0, 0.0, node)], 0.0, WORTH_A_DETOUR_MIN)

    def leaving_at(self, minute: float, roots: list[tuple[float, float, int]]) -> Labels:
        """Each root has a weight, minutes and a node."""
        return self._labels(roots, float(minute), _FIRST_ONLY)

    def _labels(self, roots: list[tuple[float, float, int]], from_min: float, gain: float) -> Labels:
        *numbers, minutes = self._search(
            *self._columns, np.array(sorted(roots)), self.backwards, from_min, gain
        ).T
        nodes, parents, edges = (np.array(column, dtype=np.int64) for column in numbers)
        return Labels(nodes, parents, edges, np.array(minutes))


def _search(
    starts: Any,
    heads: Any,
    weights: Any,
    minutes: Any,
    lost: Any,
    roots: Floats,
    backwards: bool,
    from_min: float,
    gain: float,
) -> Floats:
    """`last` is the last minute at which a bus may set off on a label's way."""
    heap = [(float(root[0]), -1e9, float(root[1]), int(root[2]), -1, -1) for root in roots]
    best = [-1e15] * (len(starts) - 1)
    found = [(0.0, 0.0, 0.0, 0.0)][:0]  # so that Numba knows its type
    while heap:
        weight, minus_last, time, node, parent, edge = heapq.heappop(heap)
        last = -minus_last
        if last <= best[node]:
            continue
        best[node], label = last + gain, len(found)
        found.append((float(node), float(parent), float(edge), time))
        for onward in range(starts[node], starts[node + 1]):
            then = time + minutes[onward]
            left = min(last, lost[onward] - (0.0 if backwards else then))
            if backwards and left < 1e8:  # what is never lost has no last minute
                left -= minutes[onward]
            if left >= from_min and left > best[heads[onward]]:
                heapq.heappush(heap, (weight + weights[onward], -left, then, heads[onward], label, onward))
    return np.array(found)


@cache
def _compiled() -> Any:
    import numba  # slow to load

    return numba.njit(nogil=True)(_search)
