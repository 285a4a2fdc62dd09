"""Reads ArcGIS JSON and TopoJSON. GDAL would follow their links, and put 0 for what is no number."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from shapely.geometry import shape

from busevac.errors import InputError
from busevac.importing import file_limits
from busevac.importing.table import Source, Table, chosen_part, reading, table_from

Json = dict[str, Any]
_AGAIN = "Export the layer as GeoJSON"


def is_arcgis(content: Json) -> bool:
    features = content.get("features")
    first = features[0] if isinstance(features, list) and features else None
    is_bare = "spatialReference" in content and bool(content.keys() & {"rings", "paths", "points", "x"})
    return is_bare or (isinstance(first, dict) and ("attributes" in first or "geometryType" in content))


def read_arcgis(source: Source, content: Json) -> Table:
    with reading(source, "ArcGIS JSON"):
        items = content.get("features", [{"geometry": content}])
        file_limits.require_within(len(items), file_limits.ROWS, "rows", source.name)
        drawn = [item.get("geometry") or {} for item in items]
        if any(each.keys() & {"curveRings", "curvePaths"} for each in drawn):
            raise InputError(f"{source.name} holds true curves. {_AGAIN}.")
        if any(each.get("transform") for each in (content, *drawn)):
            rounded = "coordinates that are rounded to a screen's pixels (it has a “transform”)"
            raise InputError(f"{source.name} holds {rounded}. {_AGAIN}, or ask without quantization.")
        stated: Any = next(filter(None, (each.get("spatialReference") for each in (content, *drawn))), {})
        code = int(stated.get("latestWkid") or stated.get("wkid") or 0)
        rows = [(a.get("attributes") or {}, _arcgis_shape(b)) for a, b in zip(items, drawn, strict=True)]
        crs = f"{'EPSG' if code < 33_000 else 'ESRI'}:{code}" if code else str(stated.get("wkt", "")) or None
        return table_from(source.name, rows, crs)


def read_topojson(source: Source, content: Json, crs: str | None) -> Table:
    used, rows = 0, list[Any]()  # one arc may be used any number of times

    def corners(arcs: list[Any]) -> list[Any]:
        nonlocal used
        if not arcs or isinstance(arcs[0], list):
            return list(map(corners, arcs))
        parts = [lines[int(k)] if k >= 0 else lines[~int(k)][::-1] for k in arcs]
        file_limits.require_within(used := used + sum(map(len, parts)), file_limits.CORNERS, "corners", name)
        return list(np.vstack([parts[0], *(part[1:] for part in parts[1:])]))

    def built(item: Json) -> shapely.Geometry | None:
        if item.get("type") in ("Point", "MultiPoint"):
            points = _xy([item["coordinates"]] if item["type"] == "Point" else item["coordinates"])
            return shapely.union_all(shapely.points(points * scale + shift))
        if parts := list(filter(None, map(built, item.get("geometries", [])))):
            return shapely.union_all(shapely.make_valid(parts))
        return shape(item | {"coordinates": corners(item["arcs"])}) if item.get("arcs") else None

    with reading(source, "TopoJSON"):
        name, grid = source.name, content.get("transform")
        scale, shift = _xy([grid["scale"], grid["translate"]] if grid else [[1, 1], [0, 0]])
        lines = [a.cumsum(axis=0) * scale + shift if grid else a for a in map(_xy, content.get("arcs", []))]
        for item in _features(source, content["objects"][chosen_part(source, content["objects"], "layer")]):
            file_limits.require_within(len(rows), file_limits.ROWS, "rows", name)
            cells = ({"id": item["id"]} if "id" in item else {}) | (item.get("properties") or {})
            rows.append((cells, built(item)))
        return table_from(name, rows, crs)


def _features(source: Source, item: Json, *, is_layer: bool = True) -> Iterator[Json]:
    """A collection that has the properties is one feature, or its people would count once for each part."""
    members = item.get("geometries", [])
    is_one = item.get("properties") and not any(map(_has_properties, members))
    if item.get("type") != "GeometryCollection" or (is_one and not (is_layer and _has_points(item))):
        yield item
    elif item.get("properties") and not is_layer:
        nests = "nests shapes with properties in a collection that has its own"
        raise InputError(f"{source.name} {nests}, so it is unclear which count. {_AGAIN}.")
    else:
        yield from (each for member in members for each in _features(source, member, is_layer=False))


def _has_properties(item: Json) -> bool:
    return bool(item.get("properties")) or any(map(_has_properties, item.get("geometries", [])))


def _has_points(item: Json) -> bool:
    return "coordinates" in item or any(map(_has_points, item.get("geometries", [])))


def _arcgis_shape(drawn: Json) -> shapely.Geometry | None:
    if drawn.get("rings"):
        return _with_holes([shapely.Polygon(_xy(ring)) for ring in drawn["rings"] if len(ring) > 2])
    if drawn.get("paths"):
        return shapely.MultiLineString([_xy(path) for path in drawn["paths"] if len(path) > 1])
    points = drawn.get("points") if drawn.get("x") in (None, "NaN") else [[drawn["x"], drawn["y"]]]
    return shapely.union_all(shapely.points(_xy(points))) if points else None


def _with_holes(rings: list[shapely.Polygon]) -> shapely.Geometry:
    """A ring that runs anticlockwise is a hole in the smallest clockwise one that holds it."""
    shells = sorted((ring for ring in rings if not ring.exterior.is_ccw), key=shapely.area)
    tree, parts = shapely.STRtree(shells), {shell: [shell.exterior] for shell in shells}
    for ring in (ring for ring in rings if ring.exterior.is_ccw):
        around = tree.query(ring, "within")
        parts.setdefault(shells[min(around)] if len(around) else ring, []).append(ring.exterior)
    return shapely.MultiPolygon([(shell, holes) for shell, *holes in parts.values()])


def _xy(corners: list[list[Any]]) -> Any:
    """Only a height or a measure may be null."""
    if not all(type(value) in (int, float) and value == value for each in corners for value in each[:2]):
        raise InputError("A coordinate in this file is not a number. Export the layer again.")
    return np.array([corner[:2] for corner in corners], float)
