"""Reads a network that OSMnx saved."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import networkx as nx
import osmnx as ox
from pyproj import Transformer

from busevac.errors import InputError
from busevac.model.geo import metres_between
from busevac.model.records import Position
from busevac.streets.network.build import streets_from_extract
from busevac.streets.network.stretches import FORDS, Streets
from busevac.streets.osm_rules import tags as osm
from busevac.streets.osm_rules.sizes import is_narrow, largest_vehicle
from busevac.streets.sources.extract import NODE_KEYS, Extract, Way


def streets_from_graphml(data: bytes, label: str) -> Streets:
    try:
        graph = ox.load_graphml(graphml_str=data)  # type: ignore[arg-type]  # bytes keep their encoding
    except nx.NetworkXError as error:
        raise ValueError(error) from None
    to_degrees = Transformer.from_crs(graph.graph.get("crs", "EPSG:4326"), "EPSG:4326", always_xy=True)

    def in_degrees(line: Any) -> tuple[Position, ...]:
        shape = tuple((lat, lon) for lon, lat in to_degrees.itransform(line))
        if not all(abs(lat) <= 90 and abs(lon) <= 180 for lat, lon in shape):
            raise ValueError("its coordinates are not degrees, and it names no coordinate system")
        return shape

    extract = Extract()
    way_along: dict[tuple[Position, ...], int] = {}
    for number, (tail, head, edge) in enumerate(graph.edges(data=True)):
        two_way = False
        if not graph.is_directed():
            tail, head, two_way = _as_first_drawn(tail, head, edge, label)
        shape = in_degrees([(graph.nodes[node]["x"], graph.nodes[node]["y"]) for node in (tail, head)])
        if "geometry" in edge:
            line = in_degrees(edge["geometry"].coords)
            from_tail, from_head = metres_between(line[0], shape)
            shape = line if from_tail <= from_head else line[::-1]
        if shape in way_along:
            continue
        if (opposite := way_along.get(shape[::-1])) is not None:  # one street, so that it closes as one
            way = extract.ways[opposite]
            extract.ways[opposite] = way._replace(tags={**way.tags, "oneway": "no"})
            continue
        nodes = [tail, *((number, k) for k in range(1, len(shape) - 1)), head]
        extract.ways[number] = Way(nodes, _tags(edge) | {"oneway": "no" if two_way else "yes"})
        extract.positions.update(zip(nodes, shape, strict=True))
        way_along[shape] = number
    for node, attributes in graph.nodes(data=True):
        if not attributes.keys().isdisjoint(NODE_KEYS):
            extract.obstacles[node] = {key: str(value) for key, value in attributes.items()}
    streets = streets_from_extract(extract, label)
    has_fords = any(
        "ford" in tags for tags in (*extract.obstacles.values(), *(way.tags for way in extract.ways.values()))
    )
    return replace(streets, stripped=True, lacks=streets.lacks + (() if has_fords else (FORDS,)))


def _as_first_drawn(a: Hashable, b: Hashable, edge: dict[str, Any], label: str) -> tuple[Any, Any, bool]:
    """The ends of an undirected edge, which OSMnx notes as `from` and `to`, and whether it is two-way."""
    ends = {str(a): a, str(b): b}
    if "oneway" not in edge or {str(edge.get("from")), str(edge.get("to"))} != ends.keys():
        raise InputError(
            f"{label} is an undirected graph that does not say which way its one-way streets run. "
            "Save the directed graph, or use an OpenStreetMap file."
        )
    return ends[str(edge["from"])], ends[str(edge["to"])], not edge["oneway"]


def _tags(edge: dict[str, Any]) -> dict[str, str]:
    """An edge that OSMnx merged from several ways holds lists of tags: the worst value of each counts."""
    tags = {"highway": "road"}
    for key, value in edge.items():
        if key not in ("geometry", "osmid", "length", "from", "to") and not key.startswith("oneway"):
            options = [str(option) for option in (value if isinstance(value, list) else [value])]
            tags[key] = min(options, key=lambda option: _ease({"highway": "road", key: option}), default="")
    return tags


def _ease(tags: osm.Tags) -> tuple[Any, ...]:
    can_stop = not (osm.is_bridge(tags) or osm.is_tunnel(tags) or osm.is_motorway(tags))
    return (
        osm.directions(tags),
        largest_vehicle(tags),
        tags["highway"] in osm.MAIN_ROADS,
        can_stop,
        not osm.is_flood_prone(tags),
        not is_narrow(tags),
    )
