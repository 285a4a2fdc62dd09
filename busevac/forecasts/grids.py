"""Reads grids of arrival times: GeoTIFF, and Esri's ASCII format."""

import re
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
import shapely
from pyproj import CRS, Transformer
from rasterio import Affine

from busevac.errors import InputError
from busevac.forecasts.cells import fill_ignitions, fronts_of, whole_minutes
from busevac.forecasts.forecast import CELLS, Corrections, Forecast, require_span, require_within
from busevac.forecasts.times import minutes_per, unit_named
from busevac.importing import Choice, Options, Question, Upload
from busevac.importing.positions.crs import DEGREES, chosen_crs
from busevac.importing.positions.crs_proposals import proposals
from busevac.importing.readers.encoding import text_of
from busevac.importing.table import Source, Table
from busevac.model.arrays import Floats
from busevac.model.geo import Box
from busevac.zones.grid import TIFF_MARKS, opened
from busevac.zones.grid_sidecar import about_band, content_of

_HEADER = re.compile(r"\s*(ncols|nrows|[xy]llcorner|[xy]llcenter|cellsize|d[xy]|nodata_value)\s+(\S+)", re.I)
_MARKS = (255, 999, 9999, 32767, 65535, 99999, 999999)  # for “never”, where a file declares none


class _Grid(NamedTuple):
    times: Floats  # NaN where it has none
    transform: Affine
    crs: str | None = None
    unit: str = ""
    band: int = 1


def is_grid(data: bytes) -> bool:
    start = data[:400].replace(b"\0", b"").decode("ascii", "ignore")
    return data.startswith(TIFF_MARKS) or bool(re.match(r"(?i)\s*n(cols|rows)\s+\d", start))


def read_grid(upload: Upload, sidecars: Mapping[str, bytes], given: Corrections) -> Forecast:
    """`sidecars` holds its .prj and its .aux.xml, by ending."""
    name, notes = upload.name, list[str]()
    grid = _geotiff(upload, given) if upload.data.startswith(TIFF_MARKS) else _ascii(upload)
    aux = about_band(sidecars.get(".aux.xml", b""), grid.band)
    times = _without_marks(grid.times, content_of(aux, "NoDataValue"), name, given, notes)
    if np.isnan(times).all():
        raise InputError(f"No cell of {name} has an arrival time. Choose the grid of arrival times.")
    rows, columns = (np.flatnonzero(~np.isnan(times).all(axis=axis)) for axis in (1, 0))
    times = times[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    *axes, corner = np.array(grid.transform.column_vectors)
    corner = corner + np.array([columns[0], rows[0]]) @ axes
    stated = grid.crs or sidecars.get(".prj", b"").decode("utf-8-sig", "ignore").strip()
    crs = _crs(name, stated, corner + np.divide(times.shape[::-1], 2) @ axes, given)
    projection = Transformer.from_crs(crs, DEGREES, always_xy=True)

    def to_degrees(cells: Floats) -> Floats:
        lon, lat = projection.transform(*(corner + cells @ axes).T)
        if not (np.isfinite(lon).all() and (abs(lat) <= 90).all()):
            raise Question(f"In {crs.name}, {name} is not on earth. Which system is it in?", "crs")
        return np.column_stack([(lon + 180) % 360 - 180, lat])

    unit = unit_named(grid.unit) or unit_named(content_of(aux, "UnitType") or "")
    times = times * minutes_per(given.unit, unit, name, float(np.nanmax(times)), notes)
    corners = np.array([(0, 0), (0, 1), (1, 0), (1, 1)]) * times.shape[::-1]
    size_m = Box.around(to_degrees(corners)[:, ::-1]).size_m
    require_span(name, (np.nanmin(times), np.nanmax(times)), size_m)
    fill_ignitions(times, notes)
    fronts = fronts_of(whole_minutes(times), to_degrees, np.sqrt(size_m.prod() / times.size), notes)
    return Forecast(name, fronts, tuple(notes))


def _geotiff(upload: Upload, given: Corrections) -> _Grid:
    name = upload.name
    with TemporaryDirectory() as folder:
        (path := Path(folder, "grid.tif")).write_bytes(upload.data)
        with opened(path, name) as file:
            if file.colorinterp[0].name in ("red", "palette"):
                raise InputError(f"{name} is a picture. Choose the grid of arrival times itself.")
            if file.transform.is_identity or file.transform.is_degenerate:
                raise InputError(f"{name} does not say where on earth it lies. Export it as a GeoTIFF.")
            require_within(max(file.width * file.height, np.prod(file.block_shapes[0])), CELLS, "cells", name)
            bands = [Choice(str(k), about or f"Band {k}") for k, about in enumerate(file.descriptions, 1)]
            if len(bands) > 1 and given.sheet not in dict(bands):
                raise Question(f"{name} has several bands. Which holds the arrival times?", "sheet", bands)
            band = int(given.sheet or 1) if len(bands) > 1 else 1
            stored = file.read(band, masked=True, out_dtype="float32").filled(np.nan)
            times = stored * file.scales[band - 1] + file.offsets[band - 1]
            unit = file.units[band - 1] or file.tags(band).get("units", "")
            return _Grid(times, file.transform, file.crs and file.crs.to_wkt(), unit, band)


def _ascii(upload: Upload) -> _Grid:
    text, header, at = text_of(Source(*upload)).replace(",", "."), dict[str, float](), 0
    try:
        while found := _HEADER.match(text, at):
            header[found[1].lower()], at = float(found[2]), found.end()
        width, height = int(header["ncols"]), int(header["nrows"])
        dx, dy = (header.get("cellsize") or header[key] for key in ("dx", "dy"))
        west = header["xllcorner"] if "xllcorner" in header else header["xllcenter"] - dx / 2
        south = header["yllcorner"] if "yllcorner" in header else header["yllcenter"] - dy / 2
        if not (min(width, height, dx, dy) > 0 and np.isfinite([dx, dy, west, south]).all()):
            raise ValueError
        require_within(width * height, CELLS, "cells", upload.name)
        times = np.fromstring(text[at:].rstrip("\x1a"), sep=" ").reshape(height, width)
    except (KeyError, ValueError, OverflowError):
        raise InputError(
            f"{upload.name} cannot be read as an ASCII grid: its header is incomplete, or it does not hold "
            "a number for each cell. Export it again."
        ) from None
    times[np.isclose(times, header.get("nodata_value", -9999), rtol=1e-7, atol=0)] = np.nan
    return _Grid(times, Affine(dx, 0, west, 0, -dy, south + height * dy))


def _without_marks(
    times: Floats, mark: str | None, name: str, given: Corrections, notes: list[str]
) -> Floats:
    """Many files do not declare the figure that stands for “never”."""
    times[~(abs(times) < 1e8)] = np.nan
    declared = [float(mark)] if re.fullmatch(r"-?\d+\.?\d*([eE][+-]?\d+)?", mark := mark or "") else []
    times[np.isin(times, [*declared, -9999, -32768, -99999])] = np.nan
    if (before := times[times < 0]).size and before.min() == before.max():
        times[times < 0] = np.nan
    edge = np.concatenate([times[0], times[-1], times[:, 0], times[:, -1]])
    if (last := np.nanmax(times, initial=0)) in _MARKS and (edge == last).mean() > 0.25:
        times[times == last] = np.nan
        notes.append(f"The figure {last:.0f} was taken as a mark for cells that are never reached.")
    if not given.zero and (edge == 0).mean() > 0.5:
        choices = [Choice("never", "The hazard never comes there"), Choice("reached", "It is there at once")]
        raise Question(f"Most cells at the edge of {name} hold 0. What does 0 mean?", "zero", choices)
    if given.zero == "never":
        times[times == 0] = np.nan
    return times


def _crs(name: str, stated: str, middle: Floats, given: Corrections) -> CRS:
    if given.crs or stated:
        options = Options(crs=given.crs, near=given.near)
        if crs := chosen_crs(Table(name, (), (), stated), [shapely.Point(middle)], options):
            return crs
    if max(map(abs, middle)) <= 360:
        choices = [Choice("EPSG:4326", "EPSG:4326, degrees of longitude and latitude")]
    else:
        choices = proposals(middle[0], middle[1], [("the scenario", given.near)] if given.near else [])
    raise Question(
        f"{name} names no coordinate system (CRS), and has no .prj file with it. Which is it in? "
        "Whoever made the forecast will know its EPSG code.",
        "crs",
        choices,
    )
