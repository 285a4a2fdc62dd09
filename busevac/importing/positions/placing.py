"""Puts each row on the map."""

from typing import NamedTuple

import numpy as np
import shapely
from pyproj import CRS

from busevac.errors import InputError
from busevac.importing.columns.guessing import coordinate_choices
from busevac.importing.model import Choice, Columns, Options, Question, Unreadable
from busevac.importing.positions.crs import DEGREES, chosen_crs, in_degrees
from busevac.importing.positions.swapped import hemisphere_signs, is_swapped
from busevac.importing.positions.towns import EARTH, centre, is_on_earth, km_between, towns_named
from busevac.importing.report import Report
from busevac.importing.table import Row, Table
from busevac.model.arrays import Floats
from busevac.model.records import Position

_BESIDE_ZERO = 0.25  # degrees


class Place(NamedTuple):
    position: Position
    shape: shapely.Geometry  # in degrees

    @property
    def area_m2(self) -> float | None:
        return geodesic_area(self.shape)


def require_positions(table: Table, columns: Columns, options: Options) -> None:
    if table.has_shapes or options.keep_unplaced or any(row.fault for row in table.rows):
        return
    if len(table.columns) == 1:
        raise InputError(f"{table.name} has only one column. Put commas or semicolons between its cells.")
    if options.lat_column is None and len(choices := coordinate_choices(table, columns)) > 1:
        message = f"No column of {table.name} is marked as a coordinate. Which holds the latitude (northing)?"
        raise Question(message, "lat_column", [*choices, Choice("", "None of these")])
    message = f"{table.name} has no coordinates. Add latitude and longitude, or join it to a file of shapes."
    unplaced = Choice(True, "Import without positions; a table will give the travel times")
    raise Question(message, "keep_unplaced", [unplaced], other_ways=["join"])


def places(table: Table, options: Options, report: Report) -> dict[Row, Place]:
    """Where the rows with a sound shape are. A polygon or a line stands at a point within it."""
    rows = _without_false_zeros([row for row in table.rows if not row.fault and _is_sound(row.shape)])
    if not rows:
        return {}
    shapes = [row.shape if shapely.is_valid(row.shape) else mended(row.shape) for row in rows]
    points = list(shapely.point_on_surface(shapes))
    crs = chosen_crs(table, points, options)
    if not (crs and crs.is_projected) and _runs_to_360(shapely.get_coordinates(points)):
        report.notes.append(f"The longitudes of {table.name} run from 0 to 360. Those past 180 are west.")
        shapes = [mended(shapely.transform(row.shape, _within_180)) for row in rows]
        points = list(shapely.point_on_surface(shapes))
    stated, turned = _positions(points, crs, swap=False), _positions(points, crs, swap=True)
    near = _hint(options, [centre(stated), centre(turned)])
    swap = is_swapped(table.name, stated, turned, near, report) if options.swap is None else options.swap
    positions, shapes = turned if swap else stated, in_degrees(shapes, crs, swap=swap)
    signs = hemisphere_signs(table.name, positions, near, options) if not crs or crs.is_geographic else (1, 1)
    if signs != (1, 1):
        shapes = list(shapely.transform(shapes, lambda xy: _signed(xy, signs[::-1])))
        positions = [(lat, lon) for lat, lon in _signed(np.array(positions), signs).tolist()]
    for k, (lat, lon) in enumerate(positions):  # one that was worked out is rounded to the centimetre
        if crs not in (None, DEGREES) or not isinstance(shapes[k], shapely.Point):
            positions[k] = round(lat, 7), round(lon, 7)
    return dict(zip(rows, map(Place, positions, shapes), strict=True))


def is_outside(row: Row, located: dict[Row, Place], options: Options, report: Report) -> bool:
    if row not in located or options.bbox is None:
        return False
    (lat, lon), (west, south, east, north) = located[row].position, options.bbox
    is_within = south <= lat <= north and (lon - west) % 360 <= east - west  # a map's view may pass 180°
    report.flag("Left out, as they lie beyond the chosen area", *[row] * (not is_within))
    return not is_within


def require_on_earth(place: Place | None) -> Place:
    if place is None:
        raise Unreadable("Its position is missing or broken. Give one; a 0, as in 0, 0, counts as unknown.")
    if not is_on_earth(place.position):
        lat, lon = place.position
        fix = "They may be swapped." if is_on_earth((lon, lat)) else "Check both."
        raise Unreadable(f"There is no place at latitude {lat:g}, longitude {lon:g}. {fix}")
    return place


def mended(shape: shapely.Geometry) -> shapely.Geometry:
    """A valid shape. Thousands of parts are mended one by one, which is many times faster."""
    if not isinstance(shape, shapely.MultiPolygon):
        return shapely.make_valid(shape, method="structure")
    parts = shapely.get_parts(shape)
    is_broken = ~shapely.is_valid(parts)
    parts[is_broken] = shapely.make_valid(parts[is_broken], method="structure")
    return shapely.disjoint_subset_union_all(parts)


def _runs_to_360(points: Floats) -> bool:
    """One longitude past 180 among others far from it is a slip."""
    lon, lat = points.T
    is_past = (lon > 180) & (lon <= 360) & (abs(lat) <= 90)
    if is_past.all() or not is_past.any():
        return bool(is_past.any())
    gap = (np.median(lon[is_past]) - np.median(lon[~is_past])) % 360
    return bool(is_past.mean() > 0.5 or min(gap, 360 - gap) < 10)


def _within_180(corners: Floats) -> Floats:
    lon, lat = corners.T
    return np.column_stack([np.where((lon > 180) & (lon <= 360), np.round(lon - 360, 10), lon), lat])


def _is_sound(shape: shapely.Geometry | None) -> bool:
    corners = np.abs(shapely.get_coordinates(shape))
    return bool(corners.size and 0 < corners.max() < 1e12)  # programs write 0, 0 for "unknown"


def _without_false_zeros(rows: list[Row]) -> list[Row]:
    """One coordinate of 0 means "unknown" too, unless the other sites lie by Greenwich or the equator."""
    corners = np.abs(shapely.bounds([row.shape for row in rows])).reshape(-1, 2, 2).max(axis=1)
    is_false = np.zeros(len(rows), bool)
    for values in corners.T:
        if values.any() and values[values > 0].min() > _BESIDE_ZERO:
            is_false |= values == 0
    return [row for row, is_unknown in zip(rows, is_false, strict=True) if not is_unknown]


def _hint(options: Options, readings: list[Position]) -> Position | None:
    """Where the sites should be: by the town that the planner named, or else by the scenario."""
    towns = [position for _, position in towns_named(options.town)] if options.town else []
    return min(towns, key=lambda town: min(km_between(town, at) for at in readings), default=options.near)


def _signed(pairs: Floats, signs: tuple[int, ...]) -> Floats:
    return np.where(np.array(signs) < 0, -np.abs(pairs), pairs)


def _positions(points: list[shapely.Point], crs: CRS | None, swap: bool) -> list[Position]:
    return [(lat, lon) for lon, lat in shapely.get_coordinates(in_degrees(points, crs, swap=swap)).tolist()]


def geodesic_area(shape: shapely.Geometry) -> float | None:
    if shapely.get_dimensions(shape) < 2:
        return None
    polygons = [part for part in shapely.get_parts(shape) if shapely.get_dimensions(part) == 2]
    area = sum(EARTH.geometry_area_perimeter(part)[0] for part in shapely.orient_polygons(polygons))
    return round(area, 1) if area > 0 else None
