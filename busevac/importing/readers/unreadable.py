"""Names common formats that busevac does not read, so that a refusal gives the true cause."""

import re
from typing import AnyStr

from busevac.errors import InputError

READABLE = "Save it as CSV, Excel (.xlsx), ODS, GeoJSON, GeoPackage, KML or a zipped shapefile."
_UNPACK = "Unpack it, and choose the file inside."
_AS_GRID = "If it counts people, save it as a GeoTIFF and load it as a zone's population."
_AGAIN = "Download the data itself."
BY_START = (
    (rb"II[*+]\0|MM\0[*+]", "a grid or a picture (TIFF)", "A grid serves only as a population."),
    (rb"CDF[\x01\x02\x05]|\x89HDF", "a grid in NetCDF or HDF", _AS_GRID),
    (rb"(?i)ncols\s+\d+\s+nrows", "a grid in Esri's ASCII format", _AS_GRID),
    (rb"%PDF", "a PDF document", READABLE),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "a picture", READABLE),
    (rb"PAR1", "a Parquet file", READABLE),
    (rb"fgb\x03", "a FlatGeobuf file", READABLE),
    (rb"(?s)\0\0\0.\n\tOSMHeader", "a street map", "Load it under Streets."),
    (rb"Rar!|7z\xbc\xaf|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd", "packed, but not with zip or gzip", _UNPACK),
    (rb"(?s).{257}ustar[\0 ]", "a tar archive", _UNPACK),
    (rb"version https://git-lfs", "only a pointer to a file in Git LFS", _AGAIN),
)
BY_TAG = (
    (r"(?i)<(!doctype html|html)\b", "a web page", _AGAIN),
    (r"<(\w+:)?(Service)?ExceptionReport\b", "a map server's error message", _AGAIN),
    (r"<osm\b", "a street map", "Load it under Streets."),
    (r"<gpx\b", "a GPX file", READABLE),
    (r"opengis\.net/gml", "a GML file", READABLE),
    (r"", "XML, but not KML or a CAP alert", READABLE),
)
BY_MEMBER = (
    (r"(?m)\.gdbtable$", "an Esri file geodatabase", READABLE),
    (r"(?m)^word/document\.xml$", "a Word document", READABLE),
    (r"(?m)\.tiff?$", "a packed grid (TIFF)", "Unpack it, and load it as a zone's population."),
    (r"(?m)\.(zip|gz|7z|rar)$", "a packed file within a packed file", _UNPACK),
    (r"(?m)\.(dbf|shx)$", "a shapefile without its .shp", "Zip all of its files."),
)


def refuse(name: str, content: AnyStr, marks: tuple[tuple[AnyStr, str, str], ...]) -> None:
    """Bytes are told by their start, and text by any part."""
    for mark, what, fix in marks:
        if (re.match if isinstance(content, bytes) else re.search)(mark, content):
            raise InputError(f"{name} is {what}, and not in a format that busevac reads here. {fix}")
