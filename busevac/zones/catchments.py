"""Who walks to which of a zone's pickups, as they stand now."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely

from busevac.model.arrays import Flags, Floats, Ints
from busevac.model.geo import Box
from busevac.model.records import Position
from busevac.model.scenario import Pickup, Scenario
from busevac.model.zone import Zone
from busevac.streets.network.stretches import Streets
from busevac.zones.counts import Shapes
from busevac.zones.homes import Homes
from busevac.zones.outline import shape_of
from busevac.zones.sharing import Parties, apportioned, least_walking
from busevac.zones.walking import Walks, stretches_in

_DETOUR_M = 1000  # walks and pickups may lie this much further from the zone than the longest walk


@dataclass(frozen=True, eq=False)
class Catchments:
    zone: Zone
    homes: Homes
    gap_m: Floats  # from each home to a street
    parties: Parties  # their pickups count in the order of `own_pickups`
    riders: Ints  # by pickup

    @property
    def is_far(self) -> Flags:
        """By party."""
        return self.parties.metres > self.zone.walk_m

    @property
    def mean_walk_m(self) -> float:
        return float(np.average(self.parties.metres, weights=self.parties.people))

    @property
    def longest_walk_m(self) -> Floats:
        """By pickup."""
        longest = np.zeros(len(self.riders))
        np.maximum.at(longest, self.parties.pickup, self.parties.metres)
        return longest

    def riders_among(self, people: Ints) -> int:
        """Rounded up, so that a warning never speaks of nobody."""
        return -(-int(people.sum()) * self.zone.riders // self.zone.people)

    def areas(self) -> tuple[list[shapely.Geometry], shapely.Geometry]:
        """The zone, shared out among the pickups with no gap; and the part that is too far from them."""
        cells, outline = self._cells(), shape_of(self.zone)
        largest = np.argsort(
            self.parties.people, kind="stable"
        )  # a block that is shared goes by its largest party
        pickup, is_far = np.zeros(len(cells), int), np.zeros(len(cells), bool)
        pickup[self.parties.home[largest]] = self.parties.pickup[largest]
        is_far[self.parties.home[self.is_far]] = True

        def merged(chosen: Flags) -> shapely.Geometry:
            pieces = shapely.get_parts(shapely.union_all(cells[chosen]).intersection(outline))
            return shapely.MultiPolygon([piece for piece in pieces if piece.area > 0])

        return [merged(pickup == k) for k in range(len(self.riders))], merged(is_far)

    def _cells(self) -> Shapes:
        """Around each home, all that is nearer to it than to another."""
        scale = self.zone.box.metres_per_degree[::-1]
        origin = self.homes.positions[0, ::-1]
        points, home = np.unique(
            (self.homes.positions[:, ::-1] - origin) * scale, axis=0, return_inverse=True
        )
        reach = self.zone.box.size_m.max()
        frame = shapely.box(-reach, -reach, reach, reach)
        if len(points) > 1:
            frame = shapely.voronoi_polygons(shapely.multipoints(points), extend_to=frame, ordered=True)
        cells = shapely.make_valid(
            shapely.transform(shapely.get_parts(frame), lambda flat: flat / scale + origin)
        )
        return cells[home.ravel()]


def own_pickups(scenario: Scenario) -> list[Pickup]:
    ids = set(scenario.zone.pickups if scenario.zone else ())
    return [pickup for pickup in scenario.pickups if pickup.id in ids and pickup.position]


def catchments_of(scenario: Scenario, streets: Streets | None) -> Catchments | None:
    """None unless the scenario has a zone with people and pickups, and the streets are the zone's."""
    stands = tuple((pickup.position, pickup.bays) for pickup in own_pickups(scenario) if pickup.position)
    if not (streets and stands and (zone := scenario.zone) and zone.count):
        return None
    if not len(stretches_in(streets.walks, surroundings(zone))):
        return None
    return _catchments(zone.model_copy(update={"counted": ()}), streets, stands)  # a result, so no key


def surroundings(zone: Zone) -> Box:
    return zone.box.grown(zone.walk_m + _DETOUR_M)


def walks_of(zone: Zone, streets: Streets) -> tuple[Homes, Walks]:
    return _walks(zone.count.homes if zone.count else "", streets, surroundings(zone))


def room_of(zone: Zone, bays: int | None) -> int:
    """For how many of the zone's people, riders or not, a pickup can be the one to go to."""
    if bays is None or not zone.riders:
        return zone.people
    return min(zone.people, bays * zone.people_per_bay * zone.people // zone.riders)


@lru_cache(maxsize=2)
def _walks(text: str, streets: Streets, box: Box) -> tuple[Homes, Walks]:
    homes = Homes.from_text(text)
    return homes, Walks(streets, box, homes.positions)


@lru_cache(maxsize=8)
def _catchments(zone: Zone, streets: Streets, stands: tuple[tuple[Position, int | None], ...]) -> Catchments:
    homes, walks = walks_of(zone, streets)
    positions, bays = zip(*stands, strict=True)
    metres = walks.in_reach(np.array(positions), zone.walk_m, further_m=zone.walk_m)
    parties = least_walking(metres, homes.people, np.array([room_of(zone, count) for count in bays]))
    people = np.bincount(parties.pickup, parties.people, len(stands)).astype(np.int64)
    return Catchments(zone, homes, walks.gap_m, parties, apportioned(people, zone.riders))
