"""Polygons as short text, to about a metre. Shapes have longitude as x and latitude as y.

The text is an encoded polyline of all corners. A space ends each ring, and a semicolon each polygon.
"""

import numpy as np
import shapely
from numpy.typing import NDArray

Shapes = NDArray[np.object_]

_CORNER = r"([_-~]{0,5}[?-^]){2}"
PATTERN = rf"^((({_CORNER}){{3,}} )+;)+$"
_PER_DEGREE = 100_000
_ZERO, _MORE, _BITS = 63, 32, 5  # a character holds five bits, and whether more follow


def packed(polygons: Shapes) -> str:
    rings, owners = shapely.get_rings(polygons, return_index=True)
    lon_lat, ring_of = shapely.get_coordinates(rings, return_index=True)
    repeats_first = np.append(np.diff(ring_of) > 0, True)
    corners = np.round(lon_lat[~repeats_first, ::-1] * _PER_DEGREE).astype(np.int64)
    steps = np.diff(corners, axis=0, prepend=0).ravel()
    rests = np.where(steps < 0, ~(steps << 1), steps << 1)[:, None] >> (_BITS * np.arange(7))
    has_more = rests >= _MORE
    is_written = np.column_stack([np.ones(len(steps), bool), has_more[:, :-1]])
    text = (rests % _MORE + _MORE * has_more + _ZERO)[is_written].astype(np.uint8).tobytes().decode()
    ends = np.cumsum(is_written.sum(axis=1))[2 * np.cumsum(shapely.get_num_points(rings) - 1) - 1]
    marks = np.where(np.append(np.diff(owners) > 0, True), " ;", " ")
    return "".join(text[a:b] + mark for a, b, mark in zip([0, *ends], ends, marks, strict=False))


def unpacked(text: str) -> Shapes:
    codes = np.frombuffer(text.encode(), np.uint8).astype(np.int64)
    digits = codes[codes >= _ZERO] - _ZERO
    starts = np.flatnonzero(np.append(True, digits[:-1] < _MORE))
    places = np.arange(len(digits)) - np.repeat(starts, np.diff(starts, append=len(digits)))
    numbers = np.add.reduceat(digits % _MORE << _BITS * places, starts)
    steps = np.where(numbers & 1, ~(numbers >> 1), numbers >> 1).reshape(-1, 2)
    ends_ring = codes == ord(" ")
    ring_of = np.cumsum(ends_ring)[codes >= _ZERO][starts[::2]]
    rings = shapely.linearrings(np.cumsum(steps, axis=0)[:, ::-1] / _PER_DEGREE, indices=ring_of)
    return shapely.polygons(rings, indices=np.cumsum(codes == ord(";"))[ends_ring])


def polygons_in(shapes: object) -> Shapes:
    """The valid polygons that make up these shapes."""
    parts = shapely.get_parts(shapely.make_valid(shapes, method="structure", keep_collapsed=False))
    parts = shapely.get_parts(parts)
    return parts[shapely.area(parts) > 0]
