"""Reads OpenStreetMap's XML and PBF."""

import re
from collections.abc import Container, Iterator
from typing import Any

import osmium

from busevac.streets.network.water import is_water
from busevac.streets.osm_rules.restrictions import is_restriction
from busevac.streets.osm_rules.tags import HIGHWAYS
from busevac.streets.sources.extract import NODE_KEYS, NUMBER, NUMBER_LINE, Extract, Member, Relation, Way

_DELETED = re.compile(rb"""<(node|way|relation)\s([^>]*\baction\s*=\s*["']delete["'][^>]*)>""")
_ADDRESS_KEYS = (NUMBER, NUMBER_LINE, "addr:street", "addr:place", "addr:city")
_ID = re.compile(rb"""\bid\s*=\s*["'](-?\d+)""")


def extract_from_osm(data: bytes, form: str) -> Extract:
    """In separate passes: osmium's location store fails on unsorted files and on an editor's negative ids."""
    deleted = _deleted(data) if form == "osm" else set()

    def objects(kind: str, *keys: str, ids: Container[Any] | None = None) -> Iterator[Any]:
        reader = osmium.FileProcessor(osmium.io.FileBuffer(data, form), getattr(osmium.osm, kind.upper()))
        found: Any = reader.with_filter(osmium.filter.KeyFilter(*keys)) if keys else reader
        found = found if ids is None else (each for each in found if each.id in ids)
        return (each for each in found if each.visible and (kind, each.id) not in deleted)

    extract, banks = Extract(), set()
    outlines: dict[int, Any] = {}  # by way: the nodes of the house that it outlines
    for relation in objects("relation", "type"):
        tags = relation.tags
        if NUMBER in tags:
            house = extract.addressed["r", relation.id] = Way([], _address(tags))
            outlines |= {m.ref: house.nodes for m in relation.members if m.type == "w" and m.role != "inner"}
        elif is_restriction(tags := dict(tags)) or is_water(tags) or tags["type"] == "associatedStreet":
            members = [Member(member.type, member.ref, member.role) for member in relation.members]
            extract.relations.append(Relation(members, tags))
            banks.update(extract.relations[-1].ids("w", "outer", "inner", ""))
    located = form == "osm" and re.search(rb"<nd [^>]*lat=", data)  # as Overpass writes for `out geom`

    def nodes_of(way: Any) -> list[int]:
        if located:
            extract.positions |= {n.ref: (n.lat, n.lon) for n in way.nodes if n.location.valid()}
        return [node.ref for node in way.nodes]

    def corners_of(house: Any) -> list[int]:
        """Four tell where it is."""
        nodes = house.nodes
        count = len(nodes) - 1
        return nodes_of(house) if located or count < 4 else [nodes[k * count // 4].ref for k in range(4)]

    keys = () if banks or outlines else ("highway", "waterway", "natural", NUMBER, NUMBER_LINE)
    for way in objects("way", *keys):
        id, tags = way.id, way.tags
        if id in outlines:
            outlines[id] += corners_of(way)
        if NUMBER in tags or NUMBER_LINE in tags:
            extract.addressed["w", id] = Way(
                (corners_of if NUMBER in tags else nodes_of)(way), _address(tags)
            )
        if id in banks or "highway" in tags or "waterway" in tags or "natural" in tags:
            tags = dict(tags)
            if tags.get("highway") in HIGHWAYS or is_water(tags) or id in banks:
                _add_way(extract, id, Way(nodes_of(way), tags))
    for node in objects("node", *NODE_KEYS, NUMBER, "place"):
        tags = dict(node.tags)
        if not tags.keys().isdisjoint(NODE_KEYS):
            extract.obstacles[node.id] = tags
        if NUMBER in tags or "place" in tags:
            extract.addressed["n", node.id] = Way([node.id], tags)
    wanted = {node for way in (*extract.ways.values(), *extract.addressed.values()) for node in way.nodes}
    for node in objects("node", ids=wanted):
        location = node.location
        extract.positions[node.id] = location.lat, location.lon
    return extract


def _address(tags: Any) -> dict[str, str]:
    """Asking osmium for a few tags is much faster than listing all."""
    return {key: value for key in _ADDRESS_KEYS if (value := tags.get(key))}


def _add_way(extract: Extract, id: int, way: Way) -> None:
    """An Overpass answer may repeat a way without its tags."""
    known = extract.ways.get(id, way)
    extract.ways[id] = Way(way.nodes or known.nodes, way.tags or known.tags)


def _deleted(xml: bytes) -> set[tuple[str, int]]:
    """An editor such as JOSM keeps what was deleted in the file, and osmium does not see the mark."""
    marked = _DELETED.findall(xml) if b"delete" in xml else []
    return {(kind.decode(), int(id)) for kind, attributes in marked for id in _ID.findall(attributes)}
