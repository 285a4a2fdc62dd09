"""Tells a file's format from its content, since names mislead, and hands it to its reader."""

import gzip
import io
import re
import zipfile
from dataclasses import replace
from pathlib import PurePosixPath
from typing import IO

from busevac.errors import InputError
from busevac.files.decoding import within_size
from busevac.importing import file_limits
from busevac.importing.readers import gis, unreadable
from busevac.importing.readers.alerts import is_alert, read_alert
from busevac.importing.readers.delimited import read_delimited
from busevac.importing.readers.encoding import text_of
from busevac.importing.readers.geojson import read_json
from busevac.importing.readers.gtfs import boarding_places, bus_stops_only
from busevac.importing.readers.header import table_from_grid
from busevac.importing.readers.kml import read_kml
from busevac.importing.readers.workbook import Workbook, read_ods, read_xls, read_xlsx
from busevac.importing.table import Grid, Source, Table, chosen_part, reading
from busevac.model.limits import FILE_BYTES

_SUFFIXES = "csv tsv txt xlsx xlsm xls ods geojson json topojson cap gpkg kml kmz zip"
GZIP_MARK = b"\x1f\x8b"
_ZIP_MARK = (b"PK\3\4", b"PK\5\6")
_XLS_MARK = (b"\xd0\xcf\x11\xe0", b"\x09\0\x04\0")  # the second is from old database programs


def read_tables(source: Source) -> list[Table]:
    """One table, unless all sheets of a workbook are asked for."""
    content = _read(source)
    if isinstance(content, Workbook):
        sheets = content.chosen(source, may_be_all=True)
        names = {sheet: source.name + f", sheet {sheet}" * (len(sheets) > 1) for sheet in sheets}
        tables = [table_from_grid(replace(source, name=names[name]), grid) for name, grid in sheets.items()]
    else:
        tables = [content if isinstance(content, Table) else table_from_grid(source, content)]
        tables = [boarding_places(source, table) for table in tables]
    if not any(table.rows for table in tables):
        raise InputError(f"{source.name} has no rows of data. Add the sites below the header.")
    return tables


def read_content(source: Source) -> Grid | Table:
    """The cells as they stand, with no search for a header."""
    if isinstance(content := _read(source), Workbook):
        [content] = content.chosen(source, may_be_all=False).values()
    return content


def gunzipped(file: IO[bytes], name: str, limit_mb: int) -> bytes:
    with reading(Source(name, b""), "a gzip file"), gzip.open(file) as packed:
        data = packed.read((limit_mb << 20) + 1)
    file_limits.require_within(len(data) / 2**20, limit_mb, "MB when unpacked", name)
    return data


def _read(source: Source) -> Grid | Table | Workbook:
    data = within_size(source.data, source.name)
    if data.startswith(_ZIP_MARK):
        return _read_zip(source)
    if data.startswith(GZIP_MARK):
        return _read_unpacked(source, gunzipped(io.BytesIO(data), source.name, FILE_BYTES >> 20))
    if data.startswith(_XLS_MARK):
        return read_xls(source)
    if data.startswith(gis.GEOPACKAGE_MARK):
        return gis.read_geopackage(source)
    if data.startswith(gis.SHAPEFILE_MARK) or source.name.lower().endswith(gis.SHAPEFILE_PARTS):
        raise InputError(
            f"{source.name} is one part of a shapefile. Zip the .shp, .shx, .dbf and .prj together."
        )
    unreadable.refuse(source.name, data[:300], unreadable.BY_START)
    return _read_text(source)


def _read_text(source: Source) -> Grid | Table:
    declared = re.match(rb"""<\?xml[^>]*encoding=["'](?!utf)([\w-]+)""", source.data, re.IGNORECASE)
    if declared and not source.encoding:
        source = replace(source, encoding=declared[1].decode())
    text = text_of(source)
    start = text[:1000].lstrip()
    if re.match(r"(```\w*\s*)?\{|\[\s*[{\[\]]", start) or (start and source.name.lower().endswith("json")):
        return read_json(source, text)
    if re.search(r"<(\w+:)?(kml|Placemark)\b", text[:10_000]):
        return read_kml(source, text.lstrip())
    if re.match(r"<[?!\w]", start):
        if is_alert(text):
            return read_alert(source, text.lstrip())
        unreadable.refuse(source.name, text[:10_000], unreadable.BY_TAG)
    return read_delimited(text, source.name)


def _read_zip(source: Source) -> Grid | Table | Workbook:
    with reading(source, "a zip file"):
        archive = zipfile.ZipFile(io.BytesIO(source.data))
    # zipfile never unpacks more than the sizes stated here.
    file_limits.require_within(len(archive.infolist()), file_limits.PACKED_FILES, "packed files", source.name)
    names = [name for name in archive.namelist() if not PurePosixPath(name).name.startswith(".")]
    if stops := [name for name in names if PurePosixPath(name).name.lower() == "stops.txt"]:
        name = stops[0] if len(stops) == 1 else chosen_part(source, stops, "feed")
        if not isinstance(content := _read_member(source, archive, name), dict):
            return content
        table = boarding_places(source, table_from_grid(source, content))
        return bus_stops_only(source, table, archive, name[: -len("stops.txt")])
    size = sum(member.file_size for member in archive.infolist())
    file_limits.require_within(size / 2**20, file_limits.UNPACKED_MB, "MB when unpacked", source.name)
    if "xl/workbook.xml" in names:
        return read_xlsx(source)
    if "content.xml" in names:
        return read_ods(source)
    if layers := {name[:-4]: name for name in names if name.lower().endswith(".shp")}:
        layer = chosen_part(source, layers, "layer")
        parts = {name[-4:].lower(): name for name in names if name[:-4].lower() == layer.lower()}
        ends = [end for end in gis.SHAPEFILE_PARTS if end in parts]
        return gis.read_shapefile(source, {end: _unpacked(source, archive, parts[end]) for end in ends})
    return _read_member(source, archive, _only_file(source, names))


def _read_member(source: Source, archive: zipfile.ZipFile, name: str) -> Grid | Table | Workbook:
    size = archive.getinfo(name).file_size
    file_limits.require_within(size / 2**20, FILE_BYTES >> 20, "MB when unpacked", source.name)
    return _read_unpacked(source, _unpacked(source, archive, name))


def _read_unpacked(source: Source, data: bytes) -> Grid | Table | Workbook:
    if data.startswith((*_ZIP_MARK, GZIP_MARK)):
        raise InputError(f"{source.name} holds another packed file. Unpack it and import that file.")
    return _read(replace(source, data=data))


def _only_file(source: Source, names: list[str]) -> str:
    readable = [name for name in names if name.lower().rpartition(".")[2] in _SUFFIXES.split()]
    readable = [name for name in readable if not name.lower().endswith(".txt")] or readable
    if not readable:
        unreadable.refuse(source.name, "\n".join(names).lower(), unreadable.BY_MEMBER)
        raise InputError(f"{source.name} holds nothing that busevac reads. {unreadable.READABLE}")
    if len(readable) > 1:
        raise InputError(f"{source.name} holds several files. Unpack it and import one of them.")
    return readable[0]


def _unpacked(source: Source, archive: zipfile.ZipFile, name: str) -> bytes:
    if archive.getinfo(name).compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(f"{source.name} is packed by an unusual method. Unpack it, and zip it again.")
    with reading(source, "a zip file"), archive.open(name) as member:
        return member.read(file_limits.UNPACKED_MB << 20)
