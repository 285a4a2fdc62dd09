"""Reads a network that OSMnx saved."""

from collections.abc import Hashable
from typing import Any

import networkx as nx
import osmnx as ox
from pyproj import Transformer

from busevac.model.records import Position
from busevac.streets.network import Streets, Way, streets_from_ways, way_from_tags


def streets_from_graphml(data: bytes, label: str) -> Streets:
    try:
        graph = ox.load_graphml(graphml_str=data)  # type: ignore[arg-type]  # bytes keep their encoding
    except nx.NetworkXError as error:
        raise ValueError(error) from None
    to_degrees = Transformer.from_crs(graph.graph.get("crs", "EPSG:4326"), "EPSG:4326", always_xy=True)
    positions: dict[Hashable, Position] = {}
    ways: dict[tuple[Position, ...], Way] = {}
    for tail, head, edge in graph.to_directed().edges(data=True):
        ends = [(graph.nodes[node]["x"], graph.nodes[node]["y"]) for node in (tail, head)]
        line = edge["geometry"].coords if "geometry" in edge else ends
        shape = tuple((lat, lon) for lon, lat in to_degrees.itransform(line))
        if not all(abs(lat) <= 90 and abs(lon) <= 180 for lat, lon in shape):
            raise ValueError("its coordinates are not degrees, and it names no coordinate system")
        nodes = [tail, *((len(ways), k) for k in range(1, len(shape) - 1)), head]
        way = _way(nodes, edge)
        if way is None:
            continue
        if (opposite := shape[::-1]) in ways:  # one two-way street, so that closing it closes both ways
            ways[opposite] = ways[opposite]._replace(backward=True)
        elif shape not in ways:
            ways[shape] = way
            positions.update(zip(nodes, shape, strict=True))
    return streets_from_ways(ways.values(), positions, label)


def _way(nodes: list[Hashable], edge: dict[str, Any]) -> Way | None:
    """An edge that OSMnx merged from several ways holds lists of tags: each value must allow buses."""
    values = {key: value if isinstance(value, list) else [value] for key, value in edge.items()}
    tags = {"highway": "road"} | {key: str(options[0]) for key, options in values.items() if options}
    readings = [tags | {key: str(option)} for key, options in values.items() for option in options] or [tags]
    parts = [way_from_tags(nodes, reading) for reading in readings]
    if not all(part.forward or part.backward for part in parts):
        return None
    return parts[0]._replace(forward=True, backward=False, main=all(part.main for part in parts))
