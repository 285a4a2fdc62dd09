"""The quickest drives between stops, by the turns that are allowed."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from busevac.model.arrays import Flags, Ints
from busevac.streets.routing.drive import Drive, Piece
from busevac.streets.routing.paths import (
    LAST_RESORT_MIN,
    graph_of,
    in_minutes,
    predecessors,
    ways_to,
    weights_between,
)
from busevac.streets.routing.snapping import Stop
from busevac.streets.routing.turns import OpenRoads

__all__ = ["Drive", "Router", "Speeds"]

_TIE_MIN = 1e-6


class Speeds(NamedTuple):
    main_kmh: float
    minor_kmh: float


class _Place(NamedTuple):
    arc: int
    along: float  # the share of it that lies behind


Part = tuple[int, float, float]  # an arc, from one share of it to another


def _places_along(run: Sequence[int], share: float) -> list[_Place]:
    return [_Place(run[0], abs(run[0] % 2 - share)), *(_Place(arc, 0) for arc in run[1:])]


class Router:
    """Sites are numbered as in `stops`.

    The graph is that of the turns, and each site adds a node to leave from and one to arrive at. No drive
    can pass through these, so none uses another site's stop to turn round.
    """

    def __init__(self, roads: OpenRoads, stops: Sequence[Stop | None], speeds: Speeds) -> None:
        self.roads, self.streets, self.stops = roads, roads.streets, stops
        self._open, self._arcs = roads.arcs, roads.turns.arcs
        self._kmh = np.where(self.streets.main, *speeds)
        self._arc_min = (self.streets.metres / self._kmh * 0.06).repeat(2)
        self._places = [self._places_at(stop) for stop in stops]
        self.leave = len(self._arcs) + np.arange(len(stops))
        self.arrive = self.leave + len(stops)

        turns = roads.turns
        weights = self._arc_min[self._arcs[turns.before]] + LAST_RESORT_MIN * turns.reverses
        size = len(self._arcs) + 2 * len(stops)
        self._turns = graph_of(weights, turns.before, turns.after, size)
        self.links: dict[tuple[int, int], Part] = {}  # what is driven between a site's node and the next
        self.graph = self._turns + self._links(size)
        self._weights = weights_between(self.graph, self.leave, self.arrive)
        self.minutes = in_minutes(self._weights)
        self._tree = lru_cache(maxsize=128)(partial(predecessors, self.graph))
        self._ways_to = lru_cache(maxsize=128)(lambda arrival: ways_to(self._backwards, arrival))
        self.drive = lru_cache(maxsize=8192)(self._drive)

    def onward(
        self, run: Sequence[int], share: float, destination: int | None, states: list[int] | None = None
    ) -> Drive | None:
        """For a bus at this share of a stretch, that sets off along these arcs. With no site, it stops.

        After them it takes the quickest way, or else these states.
        """
        *before, last = _places_along(run, share)
        pieces = [self._piece(*place, 1) for place in before]
        if destination is None:
            return Drive.along(self.streets, [*pieces, self._piece(*last, 1)])
        drive = self._through(last, states, destination) if states else self._onward(last, destination)
        return Drive.along(self.streets, [*pieces, *drive.pieces]) if drive and pieces else drive

    def legs_through(self, arcs: Ints) -> Flags:
        """By origin and destination: whether the quickest drive enters one of these arcs."""
        states = np.flatnonzero(np.isin(self._arcs, arcs[self._open[arcs]]))
        used = np.zeros(self.minutes.shape, dtype=bool)
        if len(states):
            there = weights_between(self._backwards, states, self.leave)
            for before, after in zip(there, weights_between(self.graph, states, self.arrive), strict=True):
                used |= before[:, None] + after <= self._weights + _TIE_MIN
        return used & np.isfinite(self.minutes)

    def _places_at(self, stop: Stop | None) -> list[_Place]:
        """A bus may reach and leave a stop in either direction that its street allows."""
        places = (
            _Place(2 * stretch + back, abs(back - share))
            for stretch, share in (stop.spots if stop else ())
            for back in (0, 1)
        )
        return [place for place in places if self._open[place.arc]]

    def _links(self, size: int) -> csr_array:
        links: dict[tuple[int, int], float] = {}
        for before, after, weight, part in self._each_link():
            if weight < links.get((before, after), np.inf):
                links[before, after], self.links[before, after] = weight, part
        before_each, after_each = np.array(list(links), dtype=int).reshape(-1, 2).T
        return graph_of(np.array(list(links.values())), before_each, after_each, size)

    def _each_link(self) -> Iterator[tuple[int, int, float, Part]]:
        on_arc = defaultdict(list)
        for site, places in enumerate(self._places):
            for arc, along in places:
                on_arc[arc].append((site, along))
        for state in np.flatnonzero(np.isin(self._arcs, list(on_arc))).tolist():
            arc = self._arcs[state]
            for site, along in on_arc[arc]:
                yield state, self.arrive[site], along * self._arc_min[arc], (arc, 0, along)
        for site, places in enumerate(self._places):
            for place in places:
                for state, weight in self._exits(place):
                    yield self.leave[site], state, weight, (*place, 1)
                for other, along in on_arc[place.arc]:
                    if along >= place.along:
                        yield (
                            self.leave[site],
                            self.arrive[other],
                            self._between(place, along),
                            (*place, along),
                        )

    def _exits(self, place: _Place) -> Iterator[tuple[int, float]]:
        """The states that a bus can enter from the middle of an arc, and the weight of getting there."""
        row = slice(*self._turns.indptr[place.arc : place.arc + 2])
        weights = np.maximum(self._turns.data[row] - place.along * self._arc_min[place.arc], 0)
        return zip(self._turns.indices[row].tolist(), weights.tolist(), strict=True)

    def _between(self, place: _Place, along: float) -> float:
        return (along - place.along) * self._arc_min[place.arc]

    @cached_property
    def _backwards(self) -> csr_array:
        return self.graph.T.tocsr()

    def _states(self, origin: int, destination: int) -> list[int]:
        """After the start, and before the arrival. A short drive needs only a small tree."""
        start, limit = (
            self.leave[origin],
            4.0 ** np.ceil(np.log2(self._weights[origin, destination] + 1) / 2),
        )
        tree, states = self._tree(start, limit), [self.arrive[destination]]
        while states[-1] != start:
            states.append(tree[states[-1]])
        return states[-2:0:-1]

    def _drive(self, origin: int, destination: int) -> Drive | None:
        if np.isinf(self.minutes[origin, destination]):
            return None
        return self.drive_through(origin, self._states(origin, destination), destination)

    def drive_through(self, origin: int, states: list[int], destination: int) -> Drive | None:
        if not states:
            return self._along_one_arc(self._places[origin], destination)
        start = min(self._places[origin], key=lambda place: dict(self._exits(place)).get(states[0], np.inf))
        return self._through(start, states, destination)

    def _along_one_arc(self, starts: list[_Place], destination: int) -> Drive | None:
        ways = [
            (self._between(start, end.along), start, end.along)
            for start in starts
            for end in self._places[destination]
            if start.arc == end.arc and start.along <= end.along
        ]
        if not ways:
            return None
        _, start, along = min(ways)
        return Drive.along(self.streets, [self._piece(*start, along)])

    def _through(self, start: _Place, states: list[int], destination: int) -> Drive:
        *whole, last = self._arcs[states].tolist()
        along = min(place.along for place in self._places[destination] if place.arc == last)
        parts = [(*start, 1), *((arc, 0, 1) for arc in whole), (last, 0, along)]
        return Drive.along(self.streets, [self._piece(*part) for part in parts])

    def ways_after(self, run: Sequence[int], share: float) -> dict[int, float]:
        """The states that such a bus can enter next, with their weights."""
        return self._ways_on(_places_along(run, share)[-1])

    def _ways_on(self, start: _Place) -> dict[int, float]:
        """A closed arc has no turns in the graph, but a bus that is on it may still get out."""
        exits = self.streets.arcs_from(self.streets.heads[start.arc])
        return dict(self._exits(start)) if self._open[start.arc] else dict.fromkeys(exits.tolist(), 0.0)

    def _onward(self, start: _Place, destination: int) -> Drive | None:
        if drive := self._along_one_arc([start], destination):
            return drive
        ways = self._ways_on(start)
        weights, following = self._ways_to(arrival := self.arrive[destination])
        first = min(ways, key=lambda state: ways[state] + float(weights[state]), default=None)
        if first is None or np.isinf(weights[first]):
            return None
        states = [first]
        while (state := int(following[states[-1]])) != arrival:
            states.append(state)
        return self._through(start, states, destination)

    def _piece(self, arc: int, start: float, end: float) -> Piece:
        stretch, back = divmod(arc, 2)
        metres = float(self.streets.metres[stretch]) * (end - start)
        return Piece(stretch, abs(back - start), abs(back - end), metres, float(self._kmh[stretch]))
