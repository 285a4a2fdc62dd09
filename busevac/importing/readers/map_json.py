"""Reads ArcGIS JSON and TopoJSON. GDAL builds the shapes from a copy that holds numbers only, and no link."""

import json
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import shapely

from busevac.errors import InputError
from busevac.importing import file_limits
from busevac.importing.table import Source, Table, chosen_part, reading, table_from

_ARCGIS_KINDS = {"rings": "Polygon", "paths": "Polyline", "points": "Multipoint", "x": "Point"}
_NO_NUMBER = re.compile(r'"|\[(?:[^,\[\]]+, )?-?[a-zA-Z]')
_TOPOJSON_KINDS = ("Point", "MultiPoint", "LineString", "MultiLineString", "Polygon", "MultiPolygon")


def is_arcgis(content: dict[str, Any]) -> bool:
    features = content.get("features")
    first = features[0] if isinstance(features, list) and features else None
    is_bare = "spatialReference" in content and bool(content.keys() & _ARCGIS_KINDS)
    return is_bare or (isinstance(first, dict) and ("attributes" in first or "geometryType" in content))


def read_arcgis(source: Source, content: dict[str, Any]) -> Table:
    with reading(source, "ArcGIS JSON"):
        items = content.get("features", [{"geometry": content}])
        file_limits.require_within(len(items), file_limits.ROWS, "rows", source.name)
        drawn = [item.get("geometry") or {} for item in items]
        if any(each.keys() & {"curveRings", "curvePaths"} for each in drawn):
            raise InputError(f"{source.name} holds true curves. Export the layer as GeoJSON.")
        if any(each.get("transform") for each in (content, *drawn)):
            raise InputError(
                f"{source.name} holds coordinates that are rounded to a screen's pixels (it has a "
                "“transform”). Export the layer as GeoJSON, or ask the server without quantization."
            )
        shapes: dict[int, shapely.Geometry] = {}
        for key, kind in _ARCGIS_KINDS.items():
            features = [
                {"attributes": {"k": k}, "geometry": {n: _numbers(each[n]) for n in (key, "y") if n in each}}
                for k, each in enumerate(drawn)
                if each.get(key) not in (None, "NaN", [])
            ]
            head = {"geometryType": f"esriGeometry{kind}"}
            fields = [{"name": "k", "type": "esriFieldTypeInteger"}]
            shapes |= _built("ESRIJSON", head | {"fields": fields, "features": features}) if features else {}
        stated: Any = next(filter(None, (each.get("spatialReference") for each in (content, *drawn))), {})
        rows = [(item.get("attributes") or {}, shapes.get(k)) for k, item in enumerate(items)]
        return table_from(source.name, rows, _arcgis_crs(stated))


def read_topojson(source: Source, content: dict[str, Any], crs: str | None) -> Table:
    with reading(source, "TopoJSON"):
        features = list(
            _features(source, content["objects"][chosen_part(source, content["objects"], "layer")])
        )
        items = [item for feature in features for item in _members(feature)]
        file_limits.require_within(len(items), file_limits.ROWS, "rows", source.name)
        arcs = _numbers(content.get("arcs", []))
        used = (arc for item in items for arc in _flat(item.get("arcs", [])))
        corners = sum(len(arcs[max(arc, ~arc)]) for arc in used)  # one arc may be used any number of times
        file_limits.require_within(corners, file_limits.CORNERS, "corners", source.name)
        members = [
            {"type": item["type"], "properties": {"k": k}}
            | (
                {"arcs": _whole(item["arcs"])}
                if "arcs" in item
                else {"coordinates": _numbers(item["coordinates"])}
            )
            for k, item in enumerate(items)
            if item.get("type") in _TOPOJSON_KINDS
        ]
        layer = {"type": "GeometryCollection", "geometries": members}
        copy = {"type": "Topology", "objects": {"layer": layer}, "arcs": arcs}
        if transform := content.get("transform"):
            copy["transform"] = {key: _numbers(transform[key]) for key in ("scale", "translate")}
        shapes = _built("TopoJSON", copy) if members else {}
        built = (shapes.get(k) for k in range(len(items)))
        rows = []
        for feature in features:
            parts = [part for part in islice(built, len(list(_members(feature)))) if part is not None]
            cells = ({"id": feature["id"]} if "id" in feature else {}) | (feature.get("properties") or {})
            rows.append((cells, _as_one(parts)))
        return table_from(source.name, rows, crs)


def _features(source: Source, item: dict[str, Any], *, is_layer: bool = True) -> Iterator[dict[str, Any]]:
    """A collection that has the properties is one feature, or its people would count once for each part."""
    if item.get("type") != "GeometryCollection":
        yield item
        return
    members = item.get("geometries", [])
    if item.get("properties") and not any(map(_has_properties, members)):
        if not is_layer or all("arcs" in member for member in _members(item)):
            yield item
            return
    elif item.get("properties") and not is_layer:
        raise InputError(
            f"{source.name} nests shapes with properties in a collection that has its own, so it is unclear "
            "which count. Export the layer as GeoJSON."
        )
    for member in members:
        yield from _features(source, member, is_layer=False)


def _has_properties(item: dict[str, Any]) -> bool:
    return bool(item.get("properties")) or any(map(_has_properties, item.get("geometries", [])))


def _members(item: dict[str, Any]) -> Iterator[dict[str, Any]]:
    if item.get("type") != "GeometryCollection":
        yield item
    for member in item.get("geometries", []):
        yield from _members(member)


def _as_one(parts: list[shapely.Geometry]) -> shapely.Geometry | None:
    return shapely.union_all(shapely.make_valid(parts)) if len(parts) > 1 else next(iter(parts), None)


def _flat(nested: Any) -> Iterator[int]:
    for each in nested:
        yield from _flat(each) if isinstance(each, list) else [int(each)]


def _whole(nested: Any) -> Any:
    return list(map(_whole, nested)) if isinstance(nested, list) else int(nested)


def _numbers(nested: Any) -> Any:
    """GDAL would put 0 or 1 for what is no number. Only a height or a measure may be null."""
    if _NO_NUMBER.search(json.dumps(nested)):
        raise InputError("A coordinate in this file is not a number. Export the layer again.")
    return nested


def _built(driver: str, copy: dict[str, Any]) -> dict[int, shapely.Geometry]:
    """The shapes by their field `k`."""
    import pyogrio  # slow to load

    with TemporaryDirectory() as folder:
        (path := Path(folder, "shapes.json")).write_text(json.dumps(copy), "ascii")
        _, _, shapes, [numbers] = pyogrio.raw.read(f"{driver}:{path}", columns=["k"], force_2d=True)
    built = np.asarray(shapely.from_wkb(shapes, on_invalid="fix"))
    return dict(zip(numbers.tolist(), built, strict=True))


def _arcgis_crs(stated: dict[str, Any]) -> str | None:
    if code := stated.get("latestWkid") or stated.get("wkid"):
        return f"{'EPSG' if int(code) < 33_000 else 'ESRI'}:{int(code)}"
    return str(stated["wkt"]) if "wkt" in stated else None
