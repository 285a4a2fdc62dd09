"""Shortest drives between sites, each snapped to the nearest point of a street."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from busevac.errors import InputError
from busevac.model.arrays import Flags, Floats, Ints
from busevac.model.closure import Closure
from busevac.model.records import Position
from busevac.streets.closures import closed_stretches
from busevac.streets.network import Streets

_ORIGINS_AT_ONCE = 64  # bounds the memory of Dijkstra's table
_ARC = np.dtype([("tail", "i4"), ("head", "i4"), ("stretch", "i4"), ("start", "f8"), ("end", "f8")])


class Drive(NamedTuple):
    points: Floats
    streets: tuple[str, ...] = ()  # names, in driving order
    follows_streets: bool = False


class Router:
    """Sites are numbered as in `positions`. Each becomes a node in the middle of its stretch."""

    def __init__(
        self, streets: Streets, positions: Sequence[Position], closures: Sequence[Closure], main_only: bool
    ) -> None:
        self.streets = streets
        self._nodes = streets.junctions + np.arange(len(positions))
        allowed = streets.main | (not main_only)
        # Snapping ignores closures, so that a site on a closed street is cut off, not quietly moved.
        stretches, shares, self.gap_m = _snap(streets, positions, main_only)
        is_open = allowed & ~closed_stretches(closures, streets)
        self._arcs, self._graph = self._shortest_arcs(stretches, shares, is_open)
        batches = np.array_split(self._nodes, len(positions) // _ORIGINS_AT_ONCE + 1)
        self.metres = np.vstack([dijkstra(self._graph, indices=batch)[:, self._nodes] for batch in batches])
        self._tree = lru_cache(maxsize=256)(self._predecessors)
        self.drive = lru_cache(maxsize=8192)(self._drive)

    def _drive(self, origin: int, destination: int) -> Drive | None:
        if np.isinf(self.metres[origin, destination]):
            return None
        tree, nodes = self._tree(origin), [self._nodes[destination]]
        while nodes[-1] != self._nodes[origin]:
            nodes.append(tree[nodes[-1]])
        arcs = self._arcs[[self._arc(tail, head) for tail, head in itertools.pairwise(reversed(nodes))]]
        shapes = [self.streets.shape(stretch, start, end) for _, _, stretch, start, end in arcs.tolist()]
        names = filter(None, self.streets.names[arcs["stretch"]].tolist())
        points = np.vstack([shapes[0], *(shape[1:] for shape in shapes[1:])])
        return Drive(points, tuple(name for name, _ in itertools.groupby(names)), follows_streets=True)

    def _predecessors(self, origin: int) -> Ints:
        return dijkstra(self._graph, indices=self._nodes[origin], return_predecessors=True)[1]

    def _arc(self, tail: int, head: int) -> int:
        first, last = self._graph.indptr[tail : tail + 2]
        return first + self._graph.indices[first:last].tolist().index(head)

    def _shortest_arcs(self, stretches: Ints, shares: Floats, is_open: Flags) -> tuple[np.ndarray, csr_array]:
        streets = self.streets
        whole = np.zeros(len(streets.ends), dtype=_ARC)
        whole["tail"], whole["head"] = streets.ends.T
        whole["stretch"], whole["end"] = np.arange(len(whole)), 1
        ahead = np.concatenate([whole, np.fromiter(self._pieces(stretches, shares), dtype=_ARC)])
        back = ahead[["head", "tail", "stretch", "end", "start"]].astype(_ARC)
        arcs = np.concatenate(
            [
                ahead[(is_open & streets.forward)[ahead["stretch"]]],
                back[(is_open & streets.backward)[back["stretch"]]],
            ]
        )
        # A sparse matrix would drop arcs of no length and add up parallel ones.
        metres = streets.metres[arcs["stretch"]] * abs(arcs["end"] - arcs["start"]) + 1e-9
        size = streets.junctions + len(stretches)
        order = np.argsort(metres, kind="stable")
        pairs = arcs["tail"].astype(np.int64) * size + arcs["head"]
        kept = order[np.unique(pairs[order], return_index=True)[1]]
        arcs = arcs[kept]
        rows = np.searchsorted(arcs["tail"], np.arange(size + 1)).astype(np.int32)
        return arcs, csr_array((metres[kept], arcs["head"].copy(), rows), shape=(size, size))

    def _pieces(self, stretches: Ints, shares: Floats) -> Iterator[tuple[int, int, int, float, float]]:
        """Each stretch that holds sites, cut at them."""
        stops = defaultdict(list)
        for node, stretch, share in zip(self._nodes.tolist(), stretches, shares, strict=True):
            stops[stretch].append((share, node))
        for stretch, sites in stops.items():
            first, last = self.streets.ends[stretch]
            for (start, tail), (end, head) in itertools.pairwise([(0, first), *sorted(sites), (1, last)]):
                yield tail, head, stretch, start, end
                if start == end:  # one spot, whichever way the street runs
                    yield head, tail, stretch, start, end


def _snap(streets: Streets, positions: Sequence[Position], main_only: bool) -> tuple[Ints, Floats, Floats]:
    """For each position: its stretch, how far along it lies, and its distance from it."""
    usable, index = _usable(streets, main_only)
    points = shapely.points(streets.flatten(positions))
    (_, nearest), gap_m = index.query_nearest(points, all_matches=False, return_distance=True)
    stretches = usable[nearest]
    return stretches, shapely.line_locate_point(streets.lines[stretches], points, normalized=True), gap_m


@lru_cache(maxsize=4)
def _usable(streets: Streets, main_only: bool) -> tuple[Ints, shapely.STRtree]:
    usable = np.flatnonzero(streets.connected(streets.main | (not main_only)) & (streets.metres > 0))
    if not len(usable):
        kind, fix = ("main roads", "Allow all streets") if main_only else ("streets", "Load a larger area")
        raise InputError(f"{streets.label} has no {kind} on which a bus can go and come back. {fix}.")
    return usable, shapely.STRtree(streets.lines[usable])
