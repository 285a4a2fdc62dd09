"""The street map beneath a plan, for drawing and searching it without internet."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from busevac.streets.network import Streets

GROUND_VERSION = 2  # in the file's name, so that a file in an earlier layout is never served


def ground(streets: Streets) -> dict[str, Any]:
    stretch_of_point = np.repeat(np.arange(len(streets.ends)), np.diff(streets.starts))
    lines = np.asarray(shapely.linestrings(streets.points, indices=stretch_of_point))
    return {
        "minor": _packed(lines[~streets.main]),
        "main": _packed(lines[streets.main]),
        "rivers": [],
        "lakes": [],
        "named": [
            *_named("Main road", lines[streets.main], streets.names[streets.main]),
            *_named("Street", lines[~streets.main], streets.names[~streets.main]),
        ],
    }


def _named(kind: str, lines: NDArray[Any], names: NDArray[np.str_]) -> list[dict[str, Any]]:
    """The lines of each name, joined end to end so that the name finds room along them."""
    order = np.argsort(names, kind="stable")
    order = order[names[order] != ""]
    if not len(order):
        return []
    distinct, group = np.unique(names[order], return_inverse=True)
    joined = np.asarray(shapely.line_merge(shapely.multilinestrings(lines[order], indices=group)))
    parts, owners = shapely.get_parts(joined, return_index=True)
    return [
        {"kind": kind, "name": name, "line": line}
        for name, line in zip(distinct[owners].tolist(), _packed(parts), strict=True)
    ]


def _packed(shapes: ArrayLike) -> list[list[int]]:
    """Each line as steps in millionths of a degree, which is a third of the text that positions take."""
    points = (shapely.get_coordinates(np.asarray(shapes)) * 1e6).round().astype(int)
    counts = shapely.get_num_coordinates(np.asarray(shapes))
    starts = np.cumsum(counts) - counts
    steps = np.diff(points, axis=0, prepend=0)
    steps[starts] = points[starts]
    flat = steps.ravel().tolist()
    return [
        flat[2 * start : 2 * (start + n)] for start, n in zip(starts.tolist(), counts.tolist(), strict=True)
    ]
