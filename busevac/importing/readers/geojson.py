"""Reads GeoJSON, and plain JSON lists of sites. GDAL would fetch a coordinate system given as a link."""

import re
from typing import Any

from shapely import Geometry, errors
from shapely.geometry import shape

from busevac.errors import InputError
from busevac.files.decoding import parse_json
from busevac.importing import file_limits
from busevac.importing.columns.vocabulary import folded
from busevac.importing.readers.map_json import is_arcgis, read_arcgis, read_topojson
from busevac.importing.table import Source, Table, chosen_part, table_from

# How servers describe a page, without case or punctuation.
_ABOUT = {"properties", "meta", "metadata", "context", "pagination", "paging", "links"}
_MATCHED = folded("numberMatched totalFeatures matched totalCount totalResults totalRecords nHits")
_PAGING = folded("next previous limit offset page perPage pageSize startIndex")
_OTHER_PAGES = folded("next prev previous nextPage nextPageToken nextLink odata.nextLink hasMore")


def read_json(source: Source, text: str) -> Table:
    content = parse_json(text, source.name)
    if isinstance(content, dict):
        _require_whole(source, content)
        if content.keys() >= {"arcs", "objects"} or content.get("type") == "Topology":
            return read_topojson(source, content, _crs(content))
        if is_arcgis(content):
            return read_arcgis(source, content)
    items = _items(source, content)
    file_limits.require_within(len(items), file_limits.ROWS, "rows", source.name)
    return table_from(source.name, [_feature(item) for item in items], _crs(content))


def _require_whole(source: Source, content: dict[str, Any]) -> None:
    """What a map server sends when it fails or stops short."""
    if isinstance(error := content.get("error"), dict):
        said = str(error.get("message", ""))[:200]
        raise InputError(f"{source.name} is a server's error message (“{said}”). Download the data again.")
    about = _about_the_reply(content)
    if about.get("exceededtransferlimit"):
        raise InputError(
            f"{source.name} is incomplete: the ArcGIS server stopped at its limit of records, and sent one "
            "page. Export the whole layer, or ask the server for a smaller area."
        )
    sizes = {key: len(part) for key, part in content.items() if isinstance(part, list) and key not in _ABOUT}
    here = sizes.get("features", max(sizes.values(), default=0))
    totals = _MATCHED | {"count", "total"} if about.keys() & _PAGING else _MATCHED  # else they may be people
    stated = {key: int(about[key]) for key in totals if re.fullmatch(r"\d{1,15}", str(about.get(key)))}
    total = max(stated.values(), default=0)
    is_whole = total == here and stated.keys() & _MATCHED  # some servers link onward from any full page
    if total > here or (any(map(about.get, _OTHER_PAGES)) and not is_whole):
        share = f", with {here:,} of {total:,} records" * (total > here)
        raise InputError(
            f"{source.name} is incomplete: it is one page of a server's reply{share}. "
            "Download the whole layer, or ask the server with a higher limit."
        )


def _about_the_reply(content: dict[str, Any]) -> dict[str, Any]:
    """Its own fields, those of its metadata, and its links by relation."""
    about = dict(content)
    for key, part in content.items():
        if key.lstrip("_") not in _ABOUT or (key == "properties" and "geometry" in content):
            continue
        if isinstance(part, dict):
            about |= _about_the_reply(part)
        elif isinstance(part, list):
            about |= {str(link.get("rel")): True for link in part if isinstance(link, dict)}
    return {re.sub(r"[\W_]", "", key).lower(): value for key, value in about.items()}


def _items(source: Source, content: Any) -> list[Any]:
    if isinstance(content, list):
        return content
    if not isinstance(content, dict):
        raise InputError(f"{source.name} is JSON, but not GeoJSON. Save it as GeoJSON.")
    if content.keys() & {"geometry", "coordinates"}:
        return [content]
    lists = {key: value for key, value in content.items() if isinstance(value, list) and value}
    if "features" in lists:
        return lists["features"]
    layers = [key for key, value in lists.items() if isinstance(value[0], dict)]
    return lists[chosen_part(source, layers, "list")]


def _feature(item: Any) -> tuple[dict[str, Any], Geometry | None]:
    if not isinstance(item, dict):
        return {}, None
    if item.keys() >= {"type", "coordinates"}:
        return {}, _shape(item)
    if not item.keys() & {"geometry", "properties"}:
        return item, None
    properties = item["properties"] if isinstance(item.get("properties"), dict) else {}
    return ({"id": item["id"]} if "id" in item else {}) | properties, _shape(item.get("geometry"))


def _shape(geometry: Any) -> Geometry | None:
    try:
        return shape(geometry)
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError, errors.ShapelyError):
        return None


def _crs(content: Any) -> str | None:
    """GeoJSON is in degrees, unless it names another system as older programs do."""
    stated = str(content.get("crs")) if isinstance(content, dict) else ""
    code = re.search(r"EPSG\W+(?:[\d.]+[:/])?(?:properties\W+code\W+)?(\d{4,6})", stated, re.IGNORECASE)
    return f"EPSG:{code[1]}" if code else "EPSG:4326"
