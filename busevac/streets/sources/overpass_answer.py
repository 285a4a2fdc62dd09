"""Reads the JSON that an Overpass server answers, however the query asked for it."""

from typing import Any

from busevac.errors import InputError
from busevac.streets.osm_rules.tags import ROADS
from busevac.streets.sources.extract import NODE_KEYS, NUMBER, NUMBER_LINE, Extract, Member, Relation, Way

Element = dict[str, Any]


def extract_from_overpass(answer: dict[str, Any], label: str) -> Extract:
    if "remark" in answer:
        raise InputError(f"{label} is incomplete: “{str(answer['remark'])[:200]}”. Download it again.")
    elements: dict[tuple[str, int], Element] = {}
    for element in answer["elements"]:  # `out skel` repeats an element without its tags
        said = {key: value for key, value in element.items() if value not in ({}, [])}
        elements.setdefault((element["type"], element["id"]), {}).update(said)
    extract = Extract()
    for (kind, id), element in elements.items():
        tags = element.get("tags", {})
        if "center" in element:
            _place(extract, (kind, id), element["center"])
        if kind == "node":
            _place(extract, id, element)
            if not tags.keys().isdisjoint(NODE_KEYS):
                extract.obstacles[id] = tags
        elif kind == "way":
            extract.ways[id] = _way(extract, element)
        elif kind == "relation":
            extract.relations.append(_relation(extract, element))
        if not tags.keys().isdisjoint((NUMBER, NUMBER_LINE, "place")):
            outline = extract.ways[id].nodes if kind == "way" else []
            extract.addressed[kind[0], id] = Way([id] if kind == "node" else [*outline, (kind, id)], tags)
    for id, way in extract.ways.items():
        is_whole = way.nodes and all(node in extract.positions for node in way.nodes)
        is_road = way.tags.get("highway") in ROADS and (way.nodes or NUMBER not in way.tags)
        if is_road and not (is_whole or "geometry" in elements["way", id]):
            raise InputError(f"{label} is incomplete: some streets lack their points. Download it again.")
    return extract


def _place(extract: Extract, node: Any, point: Element | None) -> None:
    if point and "lat" in point:
        lat, lon = float(point["lat"]), float(point["lon"])
        if not (abs(lat) <= 90 and abs(lon) <= 180):
            raise ValueError("its coordinates are not degrees")
        extract.positions[node] = lat, lon


def _way(extract: Extract, element: Element) -> Way:
    """With `out geom` a way brings its own points: null where clipped, and perhaps without ids."""
    points = element.get("geometry", [])
    nodes = element.get("nodes") or [point and (point["lat"], point["lon"]) for point in points]
    for node, point in zip(nodes, points, strict=bool(points)):
        _place(extract, node, point)
    return Way(nodes, element.get("tags", {}))


def _relation(extract: Extract, element: Element) -> Relation:
    members = element.get("members", [])
    for member in members:
        if "geometry" in member and member["ref"] not in extract.ways:
            extract.ways[member["ref"]] = _way(extract, member)
    return Relation([Member(m["type"][0], m["ref"], m["role"]) for m in members], element.get("tags", {}))
