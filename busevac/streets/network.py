"""A street network as plain arrays. Its unit is the stretch: a street from one junction to the next."""

import hashlib
import itertools
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from busevac.errors import InputError
from busevac.model.arrays import Flags, Floats, Ints
from busevac.model.geo import Box, metres_between
from busevac.model.records import Position
from busevac.streets import tags as osm


class Way(NamedTuple):
    nodes: Sequence[Hashable]
    forward: bool
    backward: bool
    main: bool
    name: str


@dataclass(frozen=True, eq=False)
class Streets:
    label: str  # where it came from, for the planner
    points: Floats  # positions along all stretches, end to end
    starts: Ints  # stretch k is points[starts[k]:starts[k + 1]]
    ends: Ints  # stretch × (first junction, last junction)
    forward: Flags
    backward: Flags
    main: Flags
    names: NDArray[np.str_]

    @cached_property
    def key(self) -> str:
        arrays = (self.points, self.starts, self.ends, self.forward, self.backward, self.main, self.names)
        return hashlib.sha256(b"".join(array.tobytes() for array in arrays)).hexdigest()[:20]

    @cached_property
    def box(self) -> Box:
        return Box.around(self.points)

    @property
    def junctions(self) -> int:
        return int(self.ends.max()) + 1

    @cached_property
    def metres(self) -> Floats:
        return self._odometer[self.starts[1:] - 1] - self._odometer[self.starts[:-1]]

    @cached_property
    def lines(self) -> NDArray[Any]:
        """Shapely lines on the flat map of `flatten`."""
        stretch_of_point = np.repeat(np.arange(len(self.ends)), np.diff(self.starts))
        return np.asarray(shapely.linestrings(self.flatten(self.points), indices=stretch_of_point))

    @cached_property
    def index(self) -> shapely.STRtree:
        return shapely.STRtree(self.lines)

    def flatten(self, positions: ArrayLike) -> Floats:
        """Metres north and east of the network's centre."""
        return (np.asarray(positions) - self.box.centre) * self.box.metres_per_degree

    def shape(self, stretch: int, start: float = 0, end: float = 1) -> Floats:
        """The positions from one share of a stretch's length to another, in that order."""
        span = slice(self.starts[stretch], self.starts[stretch + 1])
        if {start, end} == {0, 1}:
            return self.points[span][:: 1 if start == 0 else -1]
        along = self._odometer[span] - self._odometer[span.start]
        low, high = sorted([start * along[-1], end * along[-1]])
        marks = [low, *along[(low < along) & (along < high)], high][:: 1 if start <= end else -1]
        return np.column_stack([np.interp(marks, along, axis) for axis in self.points[span].T])

    def connected(self, allowed: Flags) -> Flags:
        """The largest set of allowed stretches in which a bus gets from anywhere to anywhere."""
        arcs = np.vstack([self.ends[allowed & self.forward], self.ends[allowed & self.backward, ::-1]])
        graph = csr_array((np.ones(len(arcs)), tuple(arcs.T)), shape=(self.junctions,) * 2)
        first, last = connected_components(graph, connection="strong")[1][self.ends].T
        inside = allowed & (first == last)
        return inside & (first == np.bincount(first, self.metres * inside).argmax())

    @cached_property
    def _odometer(self) -> Floats:
        return np.concatenate([[0], np.cumsum(metres_between(self.points[:-1], self.points[1:]))])


def way_from_tags(nodes: Sequence[Hashable], tags: osm.Tags) -> Way:
    return Way(nodes, *osm.directions(tags), tags.get("highway") in osm.MAIN_ROADS, osm.street_name(tags))


def streets_from_ways(ways: Iterable[Way], positions: Mapping[Any, Position], label: str) -> Streets:
    """A node without a position, clipped away or blocked, cuts its way in two."""
    pieces = [
        way._replace(nodes=nodes)
        for way in ways
        if way.forward or way.backward
        for known, run in itertools.groupby(way.nodes, positions.__contains__)
        if known and len(nodes := [node for node, _ in itertools.groupby(run)]) > 1
    ]
    if not pieces:
        raise InputError(f"{label} holds no street that a bus may use. Choose another area or file.")
    uses = Counter(node for piece in pieces for node in piece.nodes)
    stretches = [stretch for piece in pieces for stretch in _split_at_junctions(piece, uses)]
    junctions: dict[Hashable, int] = {}
    nodes_of, forward, backward, main, names = zip(*stretches, strict=True)
    return Streets(
        label=label,
        points=np.array([positions[node] for nodes in nodes_of for node in nodes], dtype=float),
        starts=np.cumsum([0, *map(len, nodes_of)]),
        ends=np.array([[junctions.setdefault(ns[k], len(junctions)) for k in (0, -1)] for ns in nodes_of]),
        forward=np.array(forward),
        backward=np.array(backward),
        main=np.array(main),
        names=np.array([name[:60] for name in names]),
    )


def _split_at_junctions(way: Way, uses: Counter[Hashable]) -> Iterator[Way]:
    last = len(way.nodes) - 1
    cuts = [k for k, node in enumerate(way.nodes) if k in (0, last) or uses[node] > 1]
    return (way._replace(nodes=way.nodes[a : b + 1]) for a, b in itertools.pairwise(cuts))
