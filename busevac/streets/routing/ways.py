"""The ways between sites while streets are being lost: the quickest, and then ever longer ones round."""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence, Set
from typing import NamedTuple

import numpy as np

from busevac.model.arrays import Flags, Floats, Ints
from busevac.model.pace import Pace
from busevac.streets.losses import Losses
from busevac.streets.routing.drive import Drive
from busevac.streets.routing.labels import Edges, Labels, LabelSearch
from busevac.streets.routing.paths import in_minutes
from busevac.streets.routing.router import Router

_WORTH_COMPILING = 400_000  # nodes times searches
_IN_DANGER = 100  # a minute on lost ground weighs so many
_Root = tuple[float, float, list[int]]  # a weight, minutes, and the states that lead there


class Way(NamedTuple):
    minutes: int
    last: float  # the last free minute at which a bus may set off
    labels: Labels | None = None  # of the search that found it; a straight line has none
    label: int = 0
    backwards: bool = False

    @property
    def states(self) -> list[int]:
        """Of the router's graph, between its sites."""
        return self.labels.path(self.label)[1:-1][:: -1 if self.backwards else 1] if self.labels else []


class Ends(NamedTuple):
    """What a drive needs beside the streets. Sites are numbered as the router's."""

    minutes: Floats  # origin × destination
    is_off_road: Flags
    lost: Floats  # the site, or the way to its stop, in free minutes


class Ways:
    def __init__(self, router: Router, losses: Losses, pace: Pace, searches: int) -> None:
        self._router, graph = router, router.graph
        tails = np.repeat(np.arange(graph.shape[0]), np.diff(graph.indptr))
        heads, arcs = graph.indices.astype(np.int64), router.roads.turns.arcs
        lost = losses.of_arcs(router.streets)[arcs[tails.clip(max=len(arcs) - 1)]]
        links = np.flatnonzero(np.maximum(tails, heads) >= len(arcs))
        parts = [
            router.links[ends] for ends in zip(tails[links].tolist(), heads[links].tolist(), strict=True)
        ]
        lost[links] = losses.of_parts(parts, router.streets)
        columns = graph.data, in_minutes(graph.data), pace.free(lost)

        def search(tails: Ints, heads: Ints, *, backwards: bool) -> LabelSearch:
            order = np.argsort(tails, kind="stable")
            starts = tails[order].searchsorted(np.arange(graph.shape[0] + 1))
            edges = Edges(starts, heads[order], *(column[order] for column in columns))
            return LabelSearch(
                edges, backwards=backwards, compiled=graph.shape[0] * searches > _WORTH_COMPILING
            )

        self._forwards, self._backwards = (
            search(tails, heads, backwards=False),
            search(heads, tails, backwards=True),
        )

    def between(
        self, origins: Sequence[int], destinations: Sequence[int], ends: Ends
    ) -> dict[tuple[int, int], list[Way]]:
        """Each stays open longer than those before it. The searches start from the fewer sites."""
        backwards, found = len(destinations) < len(origins), defaultdict[tuple[int, int], list[Way]](list)
        roots, others = (destinations, origins) if backwards else (origins, destinations)
        for root in roots:
            for leg, way in self._from(root, np.array(others, dtype=int), ends, backwards=backwards):
                if way.last >= 0 and (not found[leg] or way.last > found[leg][-1].last):
                    found[leg].append(way)
        return dict(found)

    def onward(self, run: Sequence[int], share: float, from_min: float, sites: Set[int]) -> dict[int, Drive]:
        """By site, for a bus that sets off along these arcs in this free minute.

        One that is on lost ground spends as little time on it as it can.
        """
        router, begun = self._router, self._router.onward(run, share, None)
        assert begun
        roots = {
            state: (weight, begun.minutes, [state]) for state, weight in router.ways_after(run, share).items()
        }
        roots = self._over_lost_ground(roots, from_min)
        starts = [(float(weight), minutes, state) for state, (weight, minutes, _) in roots.items()]
        if not starts:
            return {}
        tree, drives = self._forwards.leaving_at(from_min, starts), {}
        for label in np.flatnonzero(np.isin(tree.nodes, router.arrive[list(sites)])).tolist():
            first, *others, arrival = tree.path(label)
            site = arrival - int(router.arrive[0])
            drives[site] = router.onward(run, share, site, [*roots[first][2], *others])
        return {site: drive for site, drive in drives.items() if drive}

    def _over_lost_ground(self, roots: dict[int, _Root], from_min: float) -> dict[int, _Root]:
        edges, reached = self._forwards.edges, dict[int, _Root]()
        heap = sorted(roots.values())
        while heap:
            weight, minutes, states = root = heapq.heappop(heap)
            if reached.setdefault(states[-1], root) is not root:
                continue
            for edge in range(*edges.starts[states[-1] : states[-1] + 2]):
                head, then = edges.heads.item(edge), minutes + edges.minutes.item(edge)
                if (
                    edges.lost[edge] < from_min + then
                    and head < self._router.leave[0]
                    and head not in reached
                ):
                    heavier = weight + edges.weights.item(edge) + _IN_DANGER * edges.minutes.item(edge)
                    heapq.heappush(heap, (heavier, then, [*states, head]))
        return reached

    def _from(
        self, root: int, others: Ints, ends: Ends, *, backwards: bool
    ) -> Iterator[tuple[tuple[int, int], Way]]:
        router, search = self._router, self._backwards if backwards else self._forwards
        near, far = (router.arrive, router.leave) if backwards else (router.leave, router.arrive)
        tree = search.every_minute(int(near[root]))
        tree, labels = tree.leading_to(np.flatnonzero(np.isin(tree.nodes, far[others[others != root]])))
        sites, roots = tree.nodes[labels] - far[0], np.full(len(labels), root)
        origins, destinations = (sites, roots) if backwards else (roots, sites)
        exact = tree.minutes[labels]
        whole = np.ceil(exact + ends.minutes[origins, destinations] - 1e-6)

        # The minutes that a drive takes beyond its streets' are spread over it, or may all come first.
        comes_first = ends.is_off_road[origins]
        lead, stretch = (
            (whole - exact) * comes_first,
            np.where(comes_first, 1, whole / np.maximum(exact, 1e-9)),
        )
        last = np.minimum(ends.lost[origins] - lead, ends.lost[destinations] - whole)
        on_way, at = np.arange(len(labels)), labels
        while len(on_way := on_way[has_edge := tree.parents[at] >= 0]):
            at = at[has_edge]
            driven = exact[on_way] - tree.minutes[tree.parents[at]] if backwards else tree.minutes[at]
            by_edge = search.edges.lost[tree.edges[at]] - lead[on_way] - driven * stretch[on_way]
            last[on_way], at = np.minimum(last[on_way], by_edge), tree.parents[at]
        columns = (column.tolist() for column in (origins, destinations, whole.astype(int), last, labels))
        for origin, destination, minutes, last_min, label in zip(*columns, strict=True):
            yield (origin, destination), Way(minutes, last_min, tree, label, backwards)
