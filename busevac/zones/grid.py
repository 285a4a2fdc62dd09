"""Reads the part of a GeoTIFF that lies under a zone, in whatever projection it comes.

GDAL opens other files and servers if a file points at them. So it is held to the GeoTIFF reader, and
to the one file.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any

import numpy as np
import shapely
from pyproj import CRS, Transformer

from busevac.errors import InputError
from busevac.importing import Choice, Options, Question
from busevac.importing.columns.densities import M2_OF
from busevac.importing.file_limits import UNPACKED_MB
from busevac.importing.positions.towns import EARTH
from busevac.importing.readers.formats import GZIP_MARK, gunzipped
from busevac.model.arrays import Flags, Floats, Ints
from busevac.model.geo import Box
from busevac.model.words import counted
from busevac.zones import grid_figures, zone_limits
from busevac.zones.counts import Counts
from busevac.zones.grid_sidecar import coding_of

TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_NO_FIGURE = 1e8  # more people than any cell holds: a mark for "no data" that the file does not declare
_STRAIGHT_DEGREES = 0.005  # an edge this short is straight in any projection
_COARSER = "Use a smaller zone or a coarser grid."


@dataclass(frozen=True)
class Grid:
    name: str
    path: Path
    crs: str
    band: int
    people_per: str = "count"  # or a key of M2_OF
    no_data: float | None = None  # by its .aux.xml
    scale: float | None = None  # None leaves it and the offset to the GeoTIFF
    offset: float = 0
    finds_marks: bool = False  # for "no data" that the file does not declare
    gaps_are_empty: bool = False  # nobody lives in a cell without a figure
    doubt: str = ""  # about what its figures count

    @property
    def box(self) -> Box:
        """The whole earth, if the grid's edges leave it."""
        with opened(self.path, self.name) as file:
            x, y = _applied(
                file.transform, *np.meshgrid(*(np.linspace(0, size, 9) for size in file.shape[::-1]))
            )
        lon, lat = Transformer.from_crs(self.crs, "EPSG:4326", always_xy=True).transform(x.ravel(), y.ravel())
        if lon.max() > 181:  # from 0 to 360
            lon = lon - 360 if lon.min() >= 180 else np.linspace(-180, 180, len(lon))
        positions = np.column_stack([lat, lon])
        return Box.around(positions) if np.isfinite(positions).all() else Box(-90, -180, 90, 180)

    def near(self, region: shapely.Geometry) -> Counts:
        """The cells that touch the region."""
        found = [Counts(np.empty(0, object), np.empty(0))]
        with opened(self.path, self.name) as file:
            own = file.scales[self.band - 1], file.offsets[self.band - 1]
            scale, offset = own if self.scale is None else (self.scale, self.offset)
            for turn, (top, left), touched, stored in self._windows(file, region):
                stored[np.isin(stored, self._marks(file, stored))] = np.nan
                people = stored[touched] * scale + offset
                people[(people < 0) | (people > _NO_FIGURE)] = np.nan
                corners = self._corners(file, np.argwhere(touched) + np.array([top, left])) - [turn, 0]
                on_earth = np.isfinite(corners).all(axis=(1, 2))
                corners, people = corners[on_earth], people[on_earth]
                if self.people_per in M2_OF:
                    people *= _areas_m2(corners) / M2_OF[self.people_per]
                people = np.nan_to_num(people) if self.gaps_are_empty else people
                found.append(Counts(np.asarray(shapely.polygons(corners)), people))
        return Counts.joined(*found)

    def doubts(self, region: shapely.Geometry) -> list[str]:
        with opened(self.path, self.name) as file:
            return [self.doubt] * bool(self.doubt) + [
                f"{self.name} has {mark:,} in {counted(cells, 'cell')} of the zone. That was taken as "
                "a mark for no data, and not counted as people."
                for _, _, touched, stored in self._windows(file, region)
                for mark in self._marks(file, stored)
                if (cells := int((stored[touched] == mark).sum()))
            ]

    def _marks(self, file: Any, stored: Floats) -> list[int]:
        return grid_figures.undeclared_marks(stored, file.dtypes[self.band - 1]) if self.finds_marks else []

    def _windows(
        self, file: Any, region: shapely.Geometry
    ) -> Iterator[tuple[int, tuple[int, int], Flags, Floats]]:
        """The degrees added to longitudes, the first row and column, the cells touched, and the figures."""
        from rasterio import Affine
        from rasterio.features import geometry_mask

        projection = Transformer.from_crs("EPSG:4326", self.crs, always_xy=True)
        runs_to_360 = CRS(self.crs).is_geographic and file.bounds.right > 181
        for turn in (0, 360) if runs_to_360 else (0,):

            def to_cells(lon: Floats, lat: Floats, turn: int = turn) -> Any:
                x, y = projection.transform(lon, lat)
                return _applied(~file.transform, x + turn, y)

            shape = shapely.transform(region.segmentize(_STRAIGHT_DEGREES), to_cells, interleaved=False)
            if not (window := _window(shape, file.width, file.height)):
                continue
            (top, bottom), (left, right) = window
            size = (bottom - top, right - left)
            self._require(size[0] * size[1], zone_limits.WINDOW_CELLS, "cells around the zone")
            touched = geometry_mask([shape], size, Affine.translation(left, top), True, invert=True)
            self._require(touched.sum(), zone_limits.GRID_CELLS, "cells in the zone")
            stored = file.read(self.band, window=window, masked=True).astype(float).filled(np.nan)
            if self.no_data is not None:
                stored[np.isclose(stored, self.no_data, rtol=1e-7, atol=0)] = np.nan
            yield turn, (top, left), touched, stored

    def _corners(self, file: Any, cells: Ints) -> Floats:
        """Of each cell, given by row and column, as longitudes and latitudes."""
        rows, columns = cells.T[..., None]
        x, y = _applied(file.transform, columns + np.array([0, 1, 1, 0]), rows + np.array([0, 0, 1, 1]))
        lon, lat = Transformer.from_crs(self.crs, "EPSG:4326", always_xy=True).transform(x, y)
        if CRS(self.crs).is_geographic:
            lon = lon + 360 * np.round((x - lon) / 360)  # a change of datum would bring them within 180
        return np.stack([lon, lat], axis=-1)

    def _require(self, cells: int, limit: int, what: str) -> None:
        zone_limits.require_within(cells, limit, f"{self.name} has", what, _COARSER)


def unpacked_grid(file: IO[bytes], name: str) -> bytes | None:
    """None unless it is gzipped."""
    is_packed = file.read(2) == GZIP_MARK
    file.seek(0)
    return gunzipped(file, name, UNPACKED_MB) if is_packed else None


def open_grid(path: Path, name: str, options: Options, aux: bytes = b"") -> Grid:
    """`aux` is the content of its .aux.xml."""
    with opened(path, name) as file:
        if file.colorinterp[0].name in ("red", "palette"):
            raise InputError(f"{name} is a picture, not a grid of counts. Choose a file of people per cell.")
        if file.transform.is_identity or file.transform.is_degenerate:
            raise InputError(f"{name} does not say where on earth it lies. Export it as a GeoTIFF.")
        block = int(np.prod(file.block_shapes[0]))
        zone_limits.require_within(
            block, zone_limits.WINDOW_CELLS, f"{name} has blocks of", "cells", "Save it tiled."
        )
        crs, band = _crs(name, options.crs or (file.crs and file.crs.to_wkt())), _band(name, file, options)
        coding = coding_of(name, file, band, aux)
        grid = Grid(name, path, crs, band, finds_marks=True, **coding._asdict())
        [cell_m2] = _areas_m2(grid._corners(file, np.array([file.shape]) // 2))
        about = grid_figures.described(name, file, band)
        unit = options.people_per or grid_figures.people_per(name, file, band, cell_m2, coding)
    if not options.people_per and unit == "count" and grid_figures.may_be_density(about, cell_m2):
        doubt = (
            f"{name} was read as people in each cell, though it does not say so. If it holds people per km², "
            f"the true count is {cell_m2 / 1e6:.2f} times this one. Say which it is under People, "
            "or with --people-per."
        )
        grid = replace(grid, doubt=doubt)
    return replace(grid, people_per=unit, gaps_are_empty=grid_figures.is_constrained(about))


def _areas_m2(corners: Floats) -> Floats:
    """Of small cells on the ellipsoid, from their diagonals."""
    one, other = np.radians(corners[:, 2] - corners[:, 0]), np.radians(corners[:, 3] - corners[:, 1])
    lat = np.radians(corners[..., 1].mean(axis=1))
    m2_per_radian2 = (EARTH.b / (1 - EARTH.es * np.sin(lat) ** 2)) ** 2 * np.cos(lat)
    return abs(one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0]) / 2 * m2_per_radian2


def _crs(name: str, crs: str | None) -> str:
    try:
        Transformer.from_crs("EPSG:4326", crs)
    except RuntimeError:
        raise Question(
            f"{name} needs a coordinate system that busevac knows. Which is it in? "
            "Degrees are EPSG:4326, and GHSL's metres are ESRI:54009.",
            "crs",
        ) from None
    return str(crs)


def _band(name: str, file: Any, options: Options) -> int:
    bands = [Choice(str(k), about or f"Band {k}") for k, about in enumerate(file.descriptions, 1)]
    if len(bands) > 1 and options.sheet not in (band.value for band in bands):
        raise Question(f"{name} has several bands. Which holds the people?", "sheet", bands)
    return int(options.sheet or 1) if len(bands) > 1 else 1


def _window(shape: shapely.Geometry, width: int, height: int) -> tuple[tuple[int, int], ...] | None:
    """The rows and the columns of the grid that the shape spans, if any."""
    if not np.isfinite(shapely.get_coordinates(shape)).all():
        return None
    left, top = np.clip(np.floor(shape.bounds[:2]), 0, [width, height]).astype(int).tolist()
    right, bottom = np.clip(np.ceil(shape.bounds[2:]), 0, [width, height]).astype(int).tolist()
    return ((top, bottom), (left, right)) if top < bottom and left < right else None


def _applied(affine: Any, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    return affine.a * x + affine.b * y + affine.c, affine.d * x + affine.e * y + affine.f


@contextmanager
def opened(path: Path, name: str) -> Iterator[Any]:
    import rasterio  # slow to load, and only grids need it

    try:
        with (
            warnings.catch_warnings(action="ignore"),
            rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR"),
            rasterio.open(path.resolve(), driver="GTiff") as file,
        ):
            yield file
    except (rasterio.errors.RasterioError, rasterio.errors.CRSError, UnicodeError) as error:
        raise InputError(
            f"{name} cannot be read as a GeoTIFF: it is damaged, incomplete or gone. Get the file again."
        ) from error
