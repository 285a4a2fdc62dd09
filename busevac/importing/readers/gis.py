"""Reads GeoPackages and shapefiles with GDAL.

GDAL picks its reader by content, and some of its formats only point at other files or at servers.
So it sees nothing but copies in a folder of their own, whose first bytes have been checked.
"""

import re
import sqlite3
from collections.abc import Mapping
from contextlib import closing
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory

import shapely

from busevac.errors import InputError
from busevac.importing import file_limits
from busevac.importing.readers.encoding import encoding_of
from busevac.importing.table import Source, Table, chosen_part, reading, table_from
from busevac.model.limits import FILE_BYTES

GEOPACKAGE_MARK = b"SQLite format 3\0"
SHAPEFILE_MARK = b"\0\0\x27\x0a"
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_PLAIN_SCHEMA = re.compile(r"CREATE\s+(TABLE|INDEX|UNIQUE)\b", re.IGNORECASE)
_VIEW_STEPS = 200_000_000  # of SQLite's machine: some seconds


def read_geopackage(source: Source) -> Table:
    with TemporaryDirectory() as folder, reading(source, "a GeoPackage"):
        path = Path(folder, "sites.gpkg")
        path.write_bytes(source.data)
        with closing(sqlite3.connect(path, isolation_level=None)) as database:
            database.set_progress_handler(lambda: True, _VIEW_STEPS)
            layers = database.execute(
                "SELECT table_name FROM gpkg_contents "
                "WHERE data_type IN ('features', 'attributes') AND table_name != 'layer_styles'"
            ).fetchall()
            layer = chosen_part(source, [name for (name,) in layers], "layer")
            _view_to_table(source, database, layer)
            _keep_plain_tables(database)
        return _read(source, path, layer=layer)


def read_shapefile(source: Source, parts: Mapping[str, bytes]) -> Table:
    """`parts` holds the files of one shapefile, by ending."""
    if missing := [ending for ending in SHAPEFILE_PARTS[:3] if ending not in parts]:
        raise InputError(f"The shapefile in {source.name} has no {missing[0]} file. Zip all of its files.")
    if not parts[".shp"].startswith(SHAPEFILE_MARK):
        raise InputError(f"The .shp file in {source.name} is not a shapefile. Export the layer again.")
    with TemporaryDirectory() as folder, reading(source, "a shapefile"):
        for ending, data in parts.items():
            Path(folder, f"sites{ending}").write_bytes(data)
        path = Path(folder, "sites.shp")
        # The byte that names the code page is often 0 or 87, which mean "unknown" and "the computer's own".
        is_stated = ".cpg" in parts or parts[".dbf"][29] not in (0, 87)
        encoding = source.encoding or (None if is_stated else _encoding(source, path))
        return _read(source, path, encoding=encoding)


def _view_to_table(source: Source, database: sqlite3.Connection, layer: str) -> None:
    """A view is a program that may never end. It runs here, within limits, and GDAL sees only its result."""
    if (layer,) not in database.execute("SELECT name FROM sqlite_master WHERE type = 'view'").fetchall():
        return
    view, [page_bytes] = _quoted(layer), database.execute("PRAGMA page_size").fetchone()
    database.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, FILE_BYTES)
    database.execute(f"PRAGMA max_page_count = {(file_limits.UNPACKED_MB << 20) // page_bytes}")
    try:
        columns = database.execute("SELECT name, type FROM pragma_table_info(?)", [layer]).fetchall()
        # A computed column has no type, and GDAL would pass it over.
        declared = (f"{_quoted(name)} {kind if kind.isalnum() else 'TEXT'}" for name, kind in columns)
        database.execute(f"CREATE TABLE busevac_view ({', '.join(declared)})")
        database.execute(f"INSERT INTO busevac_view SELECT * FROM {view} LIMIT {file_limits.ROWS + 1}")
    except sqlite3.Error:
        view = f"The layer “{layer}” of {source.name} is a view that busevac cannot work out"
        raise InputError(f"{view}. Export that layer to a file of its own.") from None
    database.execute(f"DROP VIEW {view}")
    database.execute("PRAGMA legacy_alter_table = ON")  # other views need not be in order
    database.execute(f"ALTER TABLE busevac_view RENAME TO {view}")


def _keep_plain_tables(database: sqlite3.Connection) -> None:
    """With GDAL's additions to SQL, a view, a trigger or a virtual table could open other files."""
    database.execute("PRAGMA writable_schema = ON")
    for number, sql in database.execute("SELECT rowid, sql FROM sqlite_master WHERE sql NOT NULL").fetchall():
        if not _PLAIN_SCHEMA.match(sql):
            database.execute("DELETE FROM sqlite_master WHERE rowid = ?", [number])


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _encoding(source: Source, path: Path) -> str:
    import pyogrio  # slow to load, and only these two formats need it

    meta, _, _, fields = pyogrio.raw.read(path, encoding="ISO-8859-1", max_features=file_limits.ROWS)
    return encoding_of(source, "\n".join(map(str, chain(meta["fields"], *fields))).encode("latin-1"))


def _read(source: Source, path: Path, **how: str | None) -> Table:
    import pyogrio

    about = pyogrio.read_info(path, force_feature_count=True, **how)
    file_limits.require_table_within(about["features"], len(about["fields"]), source.name)
    # Only as text does a time keep its zone.
    meta, numbers, shapes, fields = pyogrio.raw.read(
        path, force_2d=True, return_fids=True, datetime_as_string=True, max_features=file_limits.ROWS, **how
    )
    columns = {name: values.tolist() for name, values in zip(meta["fields"], fields, strict=True)}
    shapes = [None] * len(numbers) if shapes is None else shapely.from_wkb(shapes, on_invalid="fix")
    cells = ({name: values[k] for name, values in columns.items()} for k in range(len(numbers)))
    return table_from(source.name, list(zip(cells, shapes, strict=True)), meta["crs"])
