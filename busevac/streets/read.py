"""Reads street files: OpenStreetMap as XML, PBF or an Overpass answer, and OSMnx's GraphML."""

import bz2
import gzip
import json
import zlib
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import osmium

from busevac.errors import InputError
from busevac.files.text import unicode_text
from busevac.streets.network import Streets, streets_from_ways, way_from_tags
from busevac.streets.tags import blocks_buses

MAX_UNPACKED_BYTES = 500 * 2**20
_PACKINGS: dict[bytes, Callable[..., Any]] = {b"\x1f\x8b": gzip.open, b"BZ": bz2.open}
# What the parsers raise on a damaged file; XML errors are SyntaxErrors.
_DAMAGE = (OSError, EOFError, RuntimeError, ValueError, LookupError, TypeError, SyntaxError, zlib.error)


def streets_from_file(path: Path, label: str) -> Streets:
    """The content decides the format, whatever the file is called."""
    try:
        return _read(path, label)
    except (*_DAMAGE, AttributeError, osmium.InvalidLocationError) as error:
        raise InputError(
            f"{label} is damaged or is not a street file ({str(error)[:150]}). "
            "Use a whole .osm, .osm.bz2, .osm.gz, .pbf or .graphml file."
        ) from None


def streets_from_overpass(answers: Iterable[dict[str, Any]], label: str) -> Streets:
    elements: dict[tuple[str, int], dict[str, Any]] = {}
    for answer in answers:
        if "remark" in answer:
            raise InputError(f"{label} is incomplete: “{answer['remark']}”. Download it again.")
        elements |= {(element["type"], element["id"]): element for element in answer["elements"]}
    nodes = {id: element for (kind, id), element in elements.items() if kind == "node"}
    ways = [way_from_tags(e["nodes"], e.get("tags", {})) for e in elements.values() if e["type"] == "way"]
    if any(node not in nodes for way in ways for node in way.nodes):
        raise InputError(f"{label} is incomplete: some streets lack their points. Download it again.")
    positions = {id: (n["lat"], n["lon"]) for id, n in nodes.items() if not blocks_buses(n.get("tags", {}))}
    return streets_from_ways(ways, positions, label)


def _read(path: Path, label: str) -> Streets:
    with path.open("rb") as file:
        opener = _PACKINGS.get(file.read(2), open)
    with opener(path, "rb") as file:
        data = file.read(MAX_UNPACKED_BYTES + 1)
    if len(data) > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{label} unpacks to over {MAX_UNPACKED_BYTES >> 20} MB. Use an extract of one city."
        )
    head = data[:4000].replace(b"\0", b"")
    if b"OSMHeader" in head:
        return _from_osm(data, "pbf", label)
    if b"<graphml" in head:
        from busevac.streets.graphml import streets_from_graphml  # OSMnx is slow to load

        return streets_from_graphml(data, label)
    if b"<osm" in head:
        if b"<remark>" in data[-4000:]:
            raise InputError(f"{label} is incomplete: the server stopped early. Download it again.")
        return _from_osm(data, "osm", label)
    if b'"elements"' in head:
        return streets_from_overpass([json.loads(unicode_text(data) or data)], label)
    raise ValueError("no OpenStreetMap data found in it")


def _from_osm(data: bytes, form: str, label: str) -> Streets:
    # Separate passes: osmium's location store fails on unsorted files and on an editor's negative ids.
    def objects(kind: Any) -> Any:
        return osmium.FileProcessor(osmium.io.FileBuffer(data, form), kind)

    roads = objects(osmium.osm.WAY).with_filter(osmium.filter.KeyFilter("highway"))
    ways = [way_from_tags([node.ref for node in way.nodes], dict(way.tags)) for way in roads]
    barriers = objects(osmium.osm.NODE).with_filter(osmium.filter.KeyFilter("barrier"))
    wanted = {node for way in ways for node in way.nodes}
    wanted -= {node.id for node in barriers if blocks_buses(dict(node.tags))}
    nodes = (node for node in objects(osmium.osm.NODE) if node.id in wanted)
    return streets_from_ways(ways, {node.id: (node.lat, node.lon) for node in nodes}, label)
