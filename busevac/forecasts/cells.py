"""From a grid of arrival minutes to fronts. Rounding only ever brings the hazard sooner and further."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np
import shapely
from numpy.typing import NDArray
from rasterio import features
from scipy import ndimage

from busevac.forecasts.forecast import CORNERS
from busevac.model.arrays import Floats
from busevac.model.hazard import MAX_FRONTS, Front
from busevac.model.words import counted

Minutes = NDArray[np.int32]
UNREACHED = np.iinfo(np.int32).max

_AROUND = np.ones((3, 3), bool)
_M_PER_MIN = 25  # in coarsening, a minute of warning is worth about so many metres
_STRAIGHT_CELLS = 50  # an edge this short is straight in any projection


def whole_minutes(minutes: Floats) -> Minutes:
    """NaN is never. A grid of hours holds 0.7 as 0.69999999, which is still minute 42."""
    return np.where(
        np.isnan(minutes), np.int32(UNREACHED), np.floor(np.nan_to_num(minutes) + 1e-3).astype("i4")
    )


def fill_ignitions(times: Floats, notes: list[str]) -> None:
    """Some programs give no time to where a fire starts. The hazard moves away from such a hole on every
    side, whereas it closes in on a lake or a hill, or passes it."""
    holes, _ = ndimage.label(np.isnan(times))
    outside = np.unique(np.concatenate([holes[0], holes[-1], holes[:, 0], holes[:, -1]]))
    holes[np.isin(holes, outside)] = 0
    if not holes.any():
        return
    rims = np.where(np.isnan(times), 0, ndimage.grey_dilation(holes, footprint=_AROUND))
    rows, columns = np.nonzero(rims)
    hole, own = rims[rows, columns], times[rows, columns]
    beyond = np.pad(np.where(rims, np.nan, times), 1, constant_values=np.nan)
    steps = np.array([beyond[rows + down, columns + right] - own for down, right in np.argwhere(_AROUND)])
    outwards, size = np.nansum(steps, axis=0), holes.max() + 1
    away, towards = (np.bincount(hole, moves, size) for moves in (outwards > 0, outwards < 0))
    first = np.full(size, np.inf)
    np.minimum.at(first, hole, own)
    is_first = first == np.nanmin(times)
    is_ignition = np.where(is_first, away >= 2 * towards, (away > 9 * towards) & (away >= 8))
    if (burnt := is_ignition[holes] & (holes > 0)).any():
        times[burnt] = first[holes[burnt]]
        notes.append(
            f"Where it starts, {counted(int(burnt.sum()), 'cell')} had no time, and count as reached."
        )


def fronts_of(
    minutes: Minutes, to_degrees: Callable[[Floats], Floats], cell_m: float, notes: list[str]
) -> tuple[Front, ...]:
    """`to_degrees` takes columns and rows, counted from the grid's corner."""
    step_min, size = int(np.ptp(minutes[minutes != UNREACHED])) // (MAX_FRONTS - 2) + 1, 1
    while True:
        coarse = _pooled(minutes, size)
        is_reached = coarse != UNREACHED
        coarse = np.where(is_reached, coarse // step_min * step_min, coarse)
        if _corners(coarse) <= CORNERS:
            break
        if size * cell_m < _M_PER_MIN * step_min:
            size += 1 + size // 3
        else:
            step_min += 1 + step_min // 3
    if (step_min, size) != (1, 1):
        notes.append(
            f"It is kept in steps of {counted(step_min, 'minute')} and squares of {size * cell_m:,.0f} m. "
            "Each takes its earliest arrival, so nothing is reached later than in the file."
        )
    found = defaultdict(list)
    for shape, minute in features.shapes(coarse, is_reached):
        found[int(minute)].append(shapely.Polygon(shape["coordinates"][0], shape["coordinates"][1:]))

    def placed(corners: Floats) -> Floats:
        return to_degrees(np.minimum(corners * size, minutes.shape[::-1]))

    return tuple(
        Front.of(minute, shapely.transform(shapely.segmentize(found[minute], _STRAIGHT_CELLS), placed))
        for minute in sorted(found)
    )


def _pooled(minutes: Minutes, size: int) -> Minutes:
    for _ in range(2 * (size > 1)):
        minutes = np.minimum.reduceat(minutes, np.arange(0, len(minutes), size)).T
    return np.ascontiguousarray(minutes)


def _corners(minutes: Minutes) -> int:
    """Of the polygons of cells with one minute, nearly."""
    padded, corners = np.pad(minutes, 1, constant_values=UNREACHED), 0
    for rows in (padded[:-2, 1:-1], padded[2:, 1:-1]):
        for columns in (padded[1:-1, :-2], padded[1:-1, 2:]):
            corners += ((minutes != UNREACHED) & (minutes != rows) & (minutes != columns)).sum()
    return int(1.3 * corners)  # the rest point inwards
