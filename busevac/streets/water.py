"""Rivers, coasts and lakes: drawn on the map, and never between a site and its stop."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from busevac.model.arrays import Floats
from busevac.model.geo import metres_between
from busevac.streets.extract import Extract, Way
from busevac.streets.names import name_of
from busevac.streets.tags import Tags, is_tunnel

WATERWAYS = ("river", "canal", "stream", "riverbank")
_POND_M = 300  # across; people walk around anything smaller


@dataclass(frozen=True, eq=False)
class Water:
    shapes: tuple[Any, ...] = ()  # Shapely lines and polygons, in latitude and longitude
    names: tuple[str, ...] = ()
    wide: tuple[bool, ...] = ()  # too wide to cross or walk around

    @cached_property
    def lines(self) -> list[tuple[str, Floats]]:
        return [(name, shapely.get_coordinates(shape)) for name, shape in self._named(shapely.LineString)]

    @cached_property
    def areas(self) -> list[tuple[str, list[Floats]]]:
        """Each with its outline, then its islands."""
        return [
            (name, [shapely.get_coordinates(ring) for ring in shapely.get_rings(shape)])
            for name, shape in self._named(shapely.Polygon)
        ]

    def parts(self, position: Floats, others: Floats) -> np.ndarray:
        """Whether water lies between a position and each of the others, apart from any at either end."""
        parted = np.zeros(len(others), dtype=bool)
        if any(self.wide):
            ways = shapely.linestrings(np.stack([np.broadcast_to(position, others.shape), others], axis=1))
            way, water = self._index.query(ways, predicate="intersects")
            shapes = self._index.geometries[water]
            wet = shapely.intersects_xy(shapes, *position) | shapely.intersects_xy(shapes, *others[way].T)
            parted[way[~wet]] = True
        return parted

    @cached_property
    def _index(self) -> shapely.STRtree:
        return shapely.STRtree(list(itertools.compress(self.shapes, self.wide)))

    def _named(self, kind: type) -> Iterator[tuple[str, Any]]:
        return (pair for pair in zip(self.names, self.shapes, strict=True) if isinstance(pair[1], kind))


def is_water(tags: Tags) -> bool:
    is_line = tags.get("waterway") in WATERWAYS or tags.get("natural") == "coastline"
    return (is_line or _is_area(tags)) and not is_tunnel(tags)


def water_in(extract: Extract) -> Water:
    bodies = [([way], way.tags) for way in extract.ways.values() if is_water(way.tags)]
    for relation in extract.relations:
        if is_water(relation.tags) and _is_area(relation.tags):
            ids = relation.ids("w", "outer", "inner", "")
            bodies.append(([extract.ways[id] for id in ids if id in extract.ways], relation.tags))
    found = [
        (shape, name_of(tags), _is_wide(shape, tags))
        for ways, tags in bodies
        for shape in _shapes([line for way in ways for line in _lines(way, extract)], tags)
    ]
    return Water(*zip(*found, strict=True))


def _is_area(tags: Tags) -> bool:
    return tags.get("natural") == "water" or tags.get("waterway") == "riverbank"


def _is_wide(shape: Any, tags: Tags) -> bool:
    if tags.get("intermittent") == "yes" or tags.get("waterway") == "stream":
        return False
    return not _is_area(tags) or bool(metres_between(shape.bounds[:2], shape.bounds[2:]) > _POND_M)


def _lines(way: Way, extract: Extract) -> Iterator[Any]:
    for known, run in itertools.groupby(way.nodes, extract.positions.__contains__):
        if known and len(set(points := [extract.positions[node] for node in run])) > 1:
            yield shapely.LineString(points)


def _shapes(lines: list[Any], tags: Tags) -> list[Any]:
    """Of an area that the file clips, the banks remain as lines."""
    if not _is_area(tags):
        return lines
    banks = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(lines)))
    closed = shapely.is_closed(banks)
    areas = shapely.build_area(shapely.node(shapely.MultiLineString(list(banks[closed]))))
    return [*shapely.get_parts(areas), *banks[~closed]]
