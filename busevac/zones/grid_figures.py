"""What the figures of a grid mean: people, people per km², no data, or something else altogether."""

import re
from typing import Any

import numpy as np

from busevac.importing.columns import densities
from busevac.importing.columns.vocabulary import has_word, rank
from busevac.model.arrays import Floats
from busevac.zones.grid_sidecar import Coding

_MARKS = (255, 9999, 32767, 65535, 99999, 999999, 9999999)  # for "no data", in files that declare none
_PEOPLE = "ppp pop worldpop landscan gpw hrsl"
_COUNTS = "ppp count counts ghs ghsl landscan cn"  # in the names of grids that are published as counts
_COARSE_M2 = 200_000
_OTHER_THINGS = """dem dtm dsm dgm srtm elev elevation altitude height depth slope hillshade landcover
    worldcover ndvi temperature rainfall precipitation built smod metre meter metres meters"""
_DENSEST_PER_M2 = 0.2  # above any city's densest district
_SAMPLE_SIDE = 256


def described(name: str, file: Any, band: int) -> str:
    """All that the file says of itself."""
    tags = [*file.tags().values(), *file.tags(band).values()]
    return " ".join(filter(None, [name, file.units[band - 1], file.descriptions[band - 1], *tags]))[:2000]


def is_constrained(about: str) -> bool:
    """WorldPop's constrained grids have no figure where they found no building."""
    return bool(re.search(r"(?i)(?<!un)constrained|_CN_", about))


def people_per(name: str, file: Any, band: int, cell_m2: float, coding: Coding) -> str:
    """A key of `densities.M2_OF`, or "count". Asks where the file leaves a doubt."""
    about = described(name, file, band)
    if unit := densities.unit_of_file(name) or densities.unit_in(file.units[band - 1] or ""):
        return unit
    if densities.says_density(about) or densities.unit_in(about):
        raise densities.unit_question(f"{name} may hold people per km², not people per cell.", "cell")
    if sign := _unlike_people(about, _sample(file, band, coding), cell_m2):
        raise densities.unit_question(f"{name} does not look like a count of people: {sign}.", "cell")
    return "count"


def may_be_density(about: str, cell_m2: float) -> bool:
    """In cells of about a kilometre or more, no figure tells people from people per km²."""
    return cell_m2 > _COARSE_M2 and abs(cell_m2 / 1e6 - 1) > 0.03 and not has_word(about, _COUNTS)


def undeclared_marks(stored: Floats, dtype: str) -> list[int]:
    """Such a number counts nobody if it is the most that a cell can store, or stands out above all others."""
    top = np.iinfo(dtype).max if np.dtype(dtype).kind in "iu" else 0
    rest = stored[~np.isin(stored, _MARKS) & (stored < 1e8)].max(initial=0)
    times = {mark: int((stored == mark).sum()) for mark in _MARKS if mark > 255 or top == 255}
    return [
        mark
        for mark, count in times.items()
        if count and (mark == top > 255 or mark > 3 * rest > 0 or (mark > rest and count > 2))
    ]


def _sample(file: Any, band: int, coding: Coding) -> Floats:
    """The middle of the grid, with NaN for no figure."""
    starts = [max(0, (size - _SAMPLE_SIDE) // 2) for size in file.shape]
    window = [
        (start, min(start + _SAMPLE_SIDE, size)) for start, size in zip(starts, file.shape, strict=True)
    ]
    stored = file.read(band, window=tuple(window), masked=True).astype(float).filled(np.nan)
    stored[np.isin(stored, undeclared_marks(stored, file.dtypes[band - 1])) | (abs(stored) > 1e8)] = np.nan
    if coding.no_data is not None:
        stored[np.isclose(stored, coding.no_data, rtol=1e-7, atol=0)] = np.nan
    return stored * coding.scale + coding.offset


def _unlike_people(about: str, cells: Floats, cell_m2: float) -> str | None:
    is_named = has_word(about, _PEOPLE) or rank(about, "pickups") > 2
    if not is_named and has_word(about, _OTHER_THINGS):
        return "by its name or its units, it measures something else"
    if len(np.unique(cells[cells < 0])) > 3:
        return "many of its figures are below zero"
    filled = cells[cells > 0]
    if len(np.unique(filled)) < 10:
        return None
    if np.median(filled) > _DENSEST_PER_M2 * cell_m2:
        return "most cells would be denser than any city, as if they held people per km² or heights"
    # People are patchy. The more else speaks against them, the less smoothness it takes to ask.
    smooth = (0, 0.02, 0.15)[(not is_named) + bool((filled % 1 == 0).all())]
    higher = np.maximum(cells[:, 1:], cells[:, :-1])
    steps = abs(np.diff(cells))[higher > 0] / higher[higher > 0]
    if len(steps) and np.quantile(steps, 0.6) < smooth and steps.astype(bool).mean() > 0.3:
        return "it changes smoothly from cell to cell, as the height of the ground does"
    return None
