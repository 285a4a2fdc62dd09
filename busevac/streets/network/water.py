"""Rivers, coasts and lakes: drawn on the map, and never between a site and its stop."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from busevac.model.arrays import Flags, Floats, Ints
from busevac.model.geo import metres_between
from busevac.streets.network.sea import sea_beside
from busevac.streets.osm_rules.names import name_of
from busevac.streets.osm_rules.tags import Tags, is_tunnel
from busevac.streets.sources.extract import Extract, Way

WATERWAYS = ("river", "canal", "stream", "riverbank")
_POND_M = 300  # across; people walk around anything smaller


@dataclass(frozen=True, eq=False)
class Water:
    shapes: tuple[Any, ...] = ()  # Shapely lines and polygons, in latitude and longitude
    names: tuple[str, ...] = ()
    banks: tuple[int, ...] = ()  # that one passes in crossing its line; 0 if it hinders nobody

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

    def lies_between(self, position: Floats, others: Floats) -> Flags:
        """It takes two banks, so that a site on a pier, or set a little into a lake, still has its shore."""
        passed = np.zeros(len(others))
        if any(self.banks):
            ways = shapely.linestrings(np.stack([np.broadcast_to(position, others.shape), others], axis=1))
            index, waters = self._edges
            way, edge = index.query(ways, predicate="intersects")
            crossings = shapely.bounds(shapely.intersection(ways[way], index.geometries[edge]))
            once = np.unique(np.column_stack([way, waters[edge], crossings]), axis=0, return_index=True)[1]
            np.add.at(passed, way[once], np.array(self.banks)[waters[edge[once]]])
        return passed >= 2

    def has_shore(self, positions: Floats, others: Floats) -> Flags:
        """Whether the sea or a lake begins between each position and its other."""
        found = np.zeros(len(positions), dtype=bool)
        if 1 in self.banks and len(positions):
            ways = shapely.linestrings(np.stack([positions, others], axis=1))
            index, waters = self._edges
            way, edge = index.query(ways, predicate="intersects")
            found[way[np.array(self.banks)[waters[edge]] == 1]] = True
        return found

    @cached_property
    def _edges(self) -> tuple[shapely.STRtree, Ints]:
        """Edge by edge, as a whole coast lies near everything; and the shape that each belongs to."""
        outlines = [shape.boundary if shape.area else shape for shape in self.shapes]
        lines, waters = shapely.get_parts(outlines, return_index=True)
        corners, line = shapely.get_coordinates(lines, return_index=True)
        kept = (line[:-1] == line[1:]) & (np.array(self.banks)[waters[line[1:]]] > 0)
        edges = np.stack([corners[:-1], corners[1:]], axis=1)[kept]
        return shapely.STRtree(np.asarray(shapely.linestrings(edges))), waters[line[1:][kept]]

    def _named(self, kind: type) -> Iterator[tuple[str, Any]]:
        return (pair for pair in zip(self.names, self.shapes, strict=True) if isinstance(pair[1], kind))


def is_water(tags: Tags) -> bool:
    is_line = tags.get("waterway") in WATERWAYS or tags.get("natural") == "coastline"
    return (is_line or _is_area(tags)) and not is_tunnel(tags)


def water_in(extract: Extract, streets: Floats) -> Water:
    bodies = [([way], way.tags) for way in extract.ways.values() if is_water(way.tags)]
    for relation in extract.relations:
        if is_water(relation.tags) and _is_area(relation.tags):
            ids = relation.ids("w", "outer", "inner", "")
            bodies.append(([extract.ways[id] for id in ids if id in extract.ways], relation.tags))
    found = [
        (shape, name_of(tags), _banks(shape, tags))
        for ways, tags in bodies
        for shape in _shapes([line for way in ways for line in _lines(way, extract)], tags)
    ]
    coasts = [way for way in extract.ways.values() if way.tags.get("natural") == "coastline"]
    seas = sea_beside([line for way in coasts for line in _lines(way, extract)], streets)
    found += [(sea, "", 0) for sea in seas]
    return Water(*zip(*found, strict=True))


def _is_area(tags: Tags) -> bool:
    return tags.get("natural") == "water" or tags.get("waterway") == "riverbank"


def _banks(shape: Any, tags: Tags) -> int:
    if tags.get("intermittent") == "yes" or tags.get("waterway") == "stream":
        return 0
    if _is_area(tags):
        return int(metres_between(shape.bounds[:2], shape.bounds[2:]) > _POND_M)
    return 1 if tags.get("natural") == "coastline" else 2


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
