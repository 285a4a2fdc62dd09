"""Reads the placemarks of KML. Links to other files are never followed."""

import io
from collections import defaultdict
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError, iterparse

import shapely

from busevac.errors import InputError
from busevac.files.decoding import NESTING
from busevac.importing import file_limits
from busevac.importing.readers.described import with_described
from busevac.importing.table import Source, Table, chosen_part, table_from

EVERY_FOLDER = "All folders"


def read_kml(source: Source, text: str) -> Table:
    folders = _folders(source, text)
    if not folders:
        raise InputError(f"{source.name} has no placemarks. If it links to an online map, export its data.")
    if len(folders) > 1:
        folders[EVERY_FOLDER] = [placemark for folder in folders.values() for placemark in folder]
    placemarks = folders[chosen_part(source, folders, "folder")]
    features = [(_properties(mark), _shape(mark)) for mark in placemarks]
    return with_described(table_from(source.name, features, "EPSG:4326"))


def ended_elements(source: Source, text: str, form: str) -> Iterator[tuple[Element, list[Element]]]:
    """Each element of an XML file once it is whole, with those above it. Tags lose their namespace."""
    if "<!ENTITY" in text:
        raise InputError(f"{source.name} defines XML entities, which {form} does not use. Save it again.")
    path = list[Element]()
    try:
        for event, element in iterparse(io.StringIO(text), ("start", "end")):
            if event == "start":
                element.tag = element.tag.rpartition("}")[2]  # each version has its own namespace
                path.append(element)
                file_limits.require_within(len(path), NESTING, "levels of nesting", source.name)
            else:
                yield path.pop(), path
    except ParseError as error:
        fix = "Look there for a bare & or <, or save it again."
        raise InputError(f"{source.name} is not valid {form} ({error}). {fix}") from None


def _folders(source: Source, text: str) -> dict[str, list[Element]]:
    folders, count = defaultdict[str, list[Element]](list), 0
    for element, above in ended_elements(source, text, "KML"):
        if element.tag == "Placemark":
            names = [(part.findtext("name") or "").strip() for part in above if part.tag == "Folder"]
            folders[" / ".join(filter(None, names)) or "Top level"].append(element)
            file_limits.require_within(count := count + 1, file_limits.ROWS, "rows", source.name)
    return folders


def _properties(placemark: Element) -> dict[str, object]:
    """Attributes may repeat one another, and an empty one never wipes out another."""
    properties: dict[str, object] = {tag: placemark.findtext(tag) for tag in ("name", "description")}
    for data in (*placemark.iter("Data"), *placemark.iter("SimpleData")):
        name, value = data.get("name", ""), (data.findtext("value") or data.text or "").strip()
        properties[name] = value or properties.get(name)
    return properties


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
