"""Reads the files of a zone. `corrections` are the importer's options, such as `crs` or `amount_column`."""

import atexit
import gzip
import os
import tempfile
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

from busevac.errors import InputError
from busevac.files.decoding import read_bytes
from busevac.importing import (
    Feature,
    Layer,
    Options,
    Question,
    Upload,
    read_outlines,
    read_points,
    read_population,
)
from busevac.importing.readers.formats import GZIP_MARK
from busevac.importing.table import find
from busevac.model.zone import BusStop, Zone
from busevac.zones.grid import TIFF_MARKS, Grid, open_grid, unpacked_grid
from busevac.zones.grid_sidecar import AUX_BYTES
from busevac.zones.outline import zone_of
from busevac.zones.population import Listing, Population
from busevac.zones.zone_parts import Where, differing, fields_of, grading, parts_where, require_one_kind

File = str | os.PathLike[str]


def load_zone(
    path: File,
    *,
    where: Where | None = None,
    warn: Callable[[str], object] = warnings.warn,
    **corrections: Any,
) -> Zone:
    """The outlines in a map file, as one zone. `warn` hears of what is left out or simplified.

    `where={"LEVEL": ["A", "B"]}` chooses among them, and `{}` takes all. It is asked for if they have levels.
    """
    name, features = Path(path).name, _features(read_outlines, path, warn, corrections)
    if where is None:
        require_one_kind(features, name)
    chosen = parts_where(features, where or {}, name)
    if where:
        fields = fields_of(chosen)
        if others := [field for field in grading(fields) if not find(field, list(where))]:
            warn(differing(fields, others, "your choice"))
    return zone_of((feature.shape for feature in chosen), warn)


def load_population(
    path: File, *, join: File | None = None, census: File | None = None, **corrections: Any
) -> Population:
    """Reads areas with a count, a table of points or a GeoTIFF, and scales it to `census` if one is given.

    `join` and the corrections are for the census if there is one, else for `path`. `people_per` is
    always for `path`.
    """
    options = Options(**corrections)
    if census is None:
        return Population(_source(Path(path), join, options))
    population = Population(
        _source(Path(path), None, Options(near=options.near, people_per=options.people_per))
    )
    try:
        return population.scaled_to(_source(Path(census), join, replace(options, people_per=None)))
    except Question as question:
        if question.field != "people_per":
            raise
        raise InputError(f"{Path(census).name} seems to hold densities. A census needs counts.") from None


def load_bus_stops(
    path: File, *, warn: Callable[[str], object] = warnings.warn, **corrections: Any
) -> tuple[BusStop, ...]:
    return bus_stops_of(_features(read_points, path, warn, corrections))


def bus_stops_of(features: Iterable[Feature]) -> tuple[BusStop, ...]:
    return tuple(BusStop(name=f.name[:300], lat=f.position[0], lon=f.position[1]) for f in features)


def is_grid(file: IO[bytes], name: str) -> bool:
    """Grids are often published in a zip file, beside their documents."""
    start = file.read(4)
    if start.startswith(GZIP_MARK):
        file.seek(0)
        with suppress(OSError, EOFError, zlib.error), gzip.open(file) as packed:
            start = packed.read(4)
    if start in TIFF_MARKS:
        return True
    with suppress(zipfile.BadZipFile, NotImplementedError, ValueError), zipfile.ZipFile(file) as archive:
        if grids := [member for member in archive.namelist() if member.lower().endswith((".tif", ".tiff"))]:
            raise InputError(f"{name} is packed. Unpack it, and choose {grids[0]}.")
    return False


def _source(path: Path, join: File | None, options: Options) -> Listing | Grid:
    with suppress(OSError), path.open("rb") as file:  # if it cannot be opened, `_upload` says why
        if is_grid(file, path.name):
            file.seek(0)
            data = unpacked_grid(file, path.name)
            return open_grid(_for_this_run(data) if data else path, path.name, options, _aux_of(path))
    upload, other = _upload(path), _upload(join) if join else None
    return Listing.of(read_population(upload, options, join=other), upload, other)


def _for_this_run(data: bytes) -> Path:
    with tempfile.NamedTemporaryFile(suffix=".tif", delete=False) as file:
        atexit.register(Path(file.name).unlink, missing_ok=True)
        file.write(data)
    return Path(file.name)


def _aux_of(path: Path) -> bytes:
    for name in (path.name.removesuffix(".gz"), path.stem):
        with suppress(OSError), path.with_name(f"{name}.aux.xml").open("rb") as file:
            return file.read(AUX_BYTES)
    return b""


def _features(
    read: Callable[..., Layer], path: File, warn: Callable[[str], object], corrections: dict[str, Any]
) -> tuple[Feature, ...]:
    layer = read(_upload(path), Options(**corrections))
    for remark in layer.remarks if layer.bad_rows else ():
        warn(remark)
    return layer.features


def _upload(path: File) -> Upload:
    return Upload(Path(path).name, read_bytes(Path(path)))
