"""Reads the placemarks of KML. Links to other files are never followed."""

import html
import io
import re
from collections import defaultdict
from xml.etree.ElementTree import Element, ParseError, iterparse

import shapely

from busevac.errors import InputError
from busevac.files.text import NESTING
from busevac.importing import limits
from busevac.importing.table import Source, Table, chosen_part, table_from

EVERY_FOLDER = "All folders"
# Many programs put the attributes in the description, as an HTML table or as "Capacity: 200" lines.
_TABLE_ROW = re.compile(r"<t[dh][^<>]*>([^<]{1,60})</t[dh]>\s*<td[^<>]*>([^<]*)</td>\s*</tr>", re.IGNORECASE)
_LINE = re.compile(r"^([^:：=\n]{1,40})[:：=](?!//)(.*)$", re.MULTILINE)


def read_kml(source: Source, text: str) -> Table:
    folders = _folders(source, text)
    if not folders:
        raise InputError(
            f"{source.name} has no placemarks. If it only links to an online map, export that map's own data."
        )
    if len(folders) > 1:
        folders[EVERY_FOLDER] = [placemark for folder in folders.values() for placemark in folder]
    placemarks = folders[chosen_part(source, folders, "folder")]
    return table_from(source.name, [(_properties(mark), _shape(mark)) for mark in placemarks], "EPSG:4326")


def _folders(source: Source, text: str) -> dict[str, list[Element]]:
    if "<!ENTITY" in text:
        raise InputError(f"{source.name} defines XML entities, which KML does not use. Save it again.")
    folders, path, count = defaultdict[str, list[Element]](list), list[Element](), 0
    try:
        for event, element in iterparse(io.StringIO(text), ("start", "end")):
            if event == "start":
                element.tag = element.tag.rpartition("}")[2]  # each version of KML has its own namespace
                path.append(element)
                limits.require_within(len(path), NESTING, "levels of nesting", source.name)
            elif path.pop().tag == "Placemark":
                names = [(part.findtext("name") or "").strip() for part in path if part.tag == "Folder"]
                folders[" / ".join(filter(None, names)) or "Top level"].append(element)
                limits.require_within(count := count + 1, limits.ROWS, "rows", source.name)
    except ParseError as error:
        raise InputError(
            f"{source.name} is not valid KML ({error}). Look there for a bare & or <, or save it again."
        ) from None
    return folders


def _properties(placemark: Element) -> dict[str, object]:
    description = placemark.findtext("description") or ""
    lines = re.sub(r"<[^<>]*>", "", re.sub(r"(?i)<(br|/p|/div|/li)\b", "\n<", description))
    described = _TABLE_ROW.findall(description) or _LINE.findall(lines)
    properties: dict[str, object] = {"name": placemark.findtext("name"), "description": html.unescape(lines)}
    properties |= {html.unescape(key).strip(" :"): html.unescape(value) for key, value in described}
    properties |= {data.get("name", ""): data.findtext("value") for data in placemark.iter("Data")}
    return properties | {data.get("name", ""): data.text for data in placemark.iter("SimpleData")}


def _shape(placemark: Element) -> shapely.Geometry | None:
    try:
        parts = [shapely.Point(_corners(point)) for point in placemark.iter("Point")]
        parts += [shapely.LineString(_corners(line)) for line in placemark.iter("LineString")]
        for polygon in placemark.iter("Polygon"):
            outline, *holes = map(_corners, polygon.iter("LinearRing"))
            parts.append(shapely.Polygon(outline, holes))
    except (TypeError, ValueError, shapely.errors.ShapelyError):
        return None
    return parts[0] if len(parts) == 1 else shapely.GeometryCollection(parts)


def _corners(element: Element) -> list[tuple[float, float]]:
    tight = ",".join(part.strip() for part in (element.findtext("coordinates") or "").split(","))
    return [(float(x), float(y)) for x, y, *_ in (corner.split(",") for corner in tight.split())]
