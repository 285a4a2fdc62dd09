"""A street network as plain arrays. Its unit is the stretch: a street from one junction to the next.

An arc is a stretch driven one way: arc 2k runs along stretch k, and arc 2k + 1 against it.
"""

import hashlib
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from busevac.model.arrays import Flags, Floats, Ints
from busevac.model.geo import Box, heading_of, metres_between
from busevac.model.words import listed
from busevac.streets.network.address_book import AddressBook
from busevac.streets.network.water import Water

BARRIERS, TURN_BANS = "barriers", "turn restrictions"
FORDS = "fords"
_SINCE_VERSION_3 = (FORDS, "off-road tracks", "timed bans", "narrow streets", "closed roundabout exits")
_SINCE_VERSION_5 = ("low-water crossings", "tidal roads", "bans that are listed beside a past date")
_SIGHT_M = 15  # a street's heading is taken over this far, so that a kink in its drawing does not count

_Stretches = Ints | list[int] | int


@dataclass(frozen=True, eq=False)
class Network:
    points: Floats  # positions along all stretches, end to end
    starts: Ints  # stretch k is points[starts[k]:starts[k + 1]]
    ends: Ints  # stretch × (first junction, last junction)

    @property
    def arrays(self) -> dict[str, NDArray[Any]]:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: value for name, value in values.items() if isinstance(value, np.ndarray)}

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
        return self.flat_lines(self)

    def flat_lines(self, network: "Network") -> NDArray[Any]:
        stretch_of_point = np.repeat(np.arange(len(network.ends)), np.diff(network.starts))
        return np.asarray(shapely.linestrings(self.flatten(network.points), indices=stretch_of_point))

    @cached_property
    def index(self) -> shapely.STRtree:
        return shapely.STRtree(self.lines)

    @property
    def tails(self) -> Ints:
        """The junction at which each arc begins."""
        return self.ends.ravel()

    @cached_property
    def heads(self) -> Ints:
        return self.ends[:, ::-1].ravel()

    def arcs_from(self, junction: int) -> Ints:
        order, tails = self._by_tail
        return order[tails.searchsorted(junction) : tails.searchsorted(junction, "right")]

    def parts(self) -> Ints:
        """By stretch: a number shared by all that are joined, whatever their directions."""
        graph = csr_array((np.ones(len(self.ends)), tuple(self.ends.T)), shape=(self.junctions,) * 2)
        return connected_components(graph, directed=False)[1][self.ends[:, 0]]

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

    def position(self, stretches: _Stretches, shares: Floats | float) -> Floats:
        marks = self._odometer[self.starts[stretches]] + self.metres[stretches] * shares
        return np.stack([np.interp(marks, self._odometer, axis) for axis in self._axes], axis=-1)

    def heading(self, stretches: _Stretches, shares: Floats | float) -> Floats:
        """Of the stretches' forward direction, at these shares of their lengths."""
        sight = _SIGHT_M / np.maximum(self.metres[stretches], _SIGHT_M)
        behind, ahead = (self.position(stretches, np.clip(shares + way, 0, 1)) for way in (-sight, sight))
        return heading_of((ahead - behind) * self.box.metres_per_degree)

    @cached_property
    def headings_out(self) -> Floats:
        """Of each arc as it leaves its junction."""
        stretches = np.arange(len(self.ends))
        return np.column_stack([self.heading(stretches, 0), (self.heading(stretches, 1) + 180) % 360]).ravel()

    def heading_in(self, arc: int) -> float:
        return (self.headings_out[arc ^ 1] + 180) % 360

    @cached_property
    def _odometer(self) -> Floats:
        return np.concatenate([[0], np.cumsum(metres_between(self.points[:-1], self.points[1:]))])

    @cached_property
    def _axes(self) -> Floats:
        return np.ascontiguousarray(self.points.T)

    @cached_property
    def _by_tail(self) -> tuple[Ints, Ints]:
        order = np.argsort(self.tails, kind="stable")
        return order, self.tails[order]


@dataclass(frozen=True, eq=False)
class NamedWays(Network):
    names: NDArray[np.str_]


@dataclass(frozen=True, eq=False)
class Streets(Network):
    """The streets that some bus may drive."""

    label: str  # where it came from, for the planner
    forward: Flags
    backward: Flags
    main: Flags
    names: NDArray[np.str_]
    bridge: Flags
    tunnel: Flags
    motorway: Flags
    roundabout: Flags
    land: Ints  # a number shared by the stretches that any road or path joins, but for footbridges
    limits: Floats  # arc × the greatest (height, width, weight) that may drive it
    passages: Floats  # junction × the same for passing through; zero at a barrier
    bans: tuple[tuple[int, ...], ...]  # arcs that no bus may drive one after another
    walks: Network  # where people can walk, in either direction
    water: Water
    lacks: tuple[str, ...] = ()
    stripped: bool = False  # it came in a form that cannot hold what it lacks
    barred_at_times: tuple[str, ...] = ()  # the names of streets whose timed bans count always
    # Maps kept in versions 1 and 2 have none of these. They keep their keys, by which plans know them.
    narrow: Flags | None = None
    room_to_wait: Flags | None = None
    exits: Flags | None = None  # by junction: a road leaves a roundabout here, be it closed to buses
    # Pedestrian streets, private roads and the like, where people live too. Since version 4; not in the key.
    other_ways: NamedWays | None = None
    addresses: AddressBook | None = None  # since version 5; not in the key
    before_version_5: bool = False  # not among `lacks`, as the key of a kept map must not change

    @cached_property
    def key(self) -> str:
        arrays = [*self.arrays.values(), self.walks.points]
        rest = repr((self.bans, self.lacks, self.water.names))
        return hashlib.sha256(b"".join(array.tobytes() for array in arrays) + rest.encode()).hexdigest()[:20]

    @cached_property
    def legal(self) -> Flags:
        """By arc."""
        return np.column_stack([self.forward, self.backward]).ravel()

    @cached_property
    def single_lane(self) -> Flags:
        """By stretch: two-way, and too narrow for two buses to pass, as far as the map tells."""
        return self.forward & self.backward & (False if self.narrow is None else self.narrow)

    @property
    def note(self) -> str:
        """What a planner should know before trusting its routes."""
        missing = self.lacks + (_SINCE_VERSION_3 if self.narrow is None else ())
        if not (missing := missing + (_SINCE_VERSION_5 if self.before_version_5 else ())):
            return ""
        lacks = listed(missing, most=len(missing)).replace(" and ", " or ")
        if self.stripped:
            fix = "Download the streets again or load an OpenStreetMap file, when you can."
            homes = "" if self.addresses else " It has no house numbers either."
            return f"The street map “{self.label}” has no {lacks}, so routes may ignore them.{homes} {fix}"
        return f"The street map “{self.label}” shows no {lacks}. If the town has any, routes ignore them."
