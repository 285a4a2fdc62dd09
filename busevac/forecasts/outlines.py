"""Reads polygons, closed lines and cells that each have a time or a date."""

import datetime
import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import shapely
from rasterio import features

from busevac.errors import InputError
from busevac.forecasts.cells import UNREACHED, fronts_of, whole_minutes
from busevac.forecasts.forecast import CORNERS, Corrections, Forecast, require_span
from busevac.forecasts.times import (
    MINUTE,
    UNDATED,
    minutes_in,
    minutes_per,
    moment_of,
    moments_of,
    names_a_time,
    unit_named,
)
from busevac.importing import Choice, Layer, Options, Question, Upload, read_outlines, read_points
from busevac.importing.cells.numbers import TwoReadings, decimal_mark, is_blank, is_number, number
from busevac.importing.model import Cell
from busevac.importing.positions.cell_centres import cells_around
from busevac.importing.table import find
from busevac.model.arrays import Floats
from busevac.model.clock import DAY_MIN
from busevac.model.hazard import MAX_FRONTS, Front
from busevac.model.packed_areas import Shapes, polygons_in
from busevac.model.words import counted
from busevac.zones.outline import box_of

_SQUARES = 2_500  # along the longer side, when outlines are too fine to keep


def read_shapes(upload: Upload, given: Corrections) -> Forecast:
    name, layer = upload.name, _layer(upload, given)
    notes = list(layer.warnings)
    # The importer makes a field of each “name: value” in a text, and so of the hour in 2024-02-13T11:30.
    fields = [column for column in layer.columns if not re.search(r"\dT\d\d$", column)]
    columns = {column: [f.cells.get(column, "") for f in layer.features] for column in fields}
    columns = {column: cells for column, cells in columns.items() if _may_be_times(cells)}
    field = _field(name, columns, given)
    cells, subject = columns[field], f"“{field}” of {name}"
    if is_dated := _is_dated(cells):
        minutes, zero = _by_date(cells, subject, given)
        if zero and zero.time() == datetime.time() and not np.nansum(minutes % DAY_MIN):
            notes.append("It gives only days, so each outline counts from the first minute of its day.")
    else:
        minutes = _by_number(cells, field, subject, given, notes)
        zero = _zero(minutes, columns, given)
    is_timed = ~np.isnan(minutes)
    _require_all(name, layer, [cells[k] for k in np.flatnonzero(~is_timed)], given, notes)
    if not is_timed.any():
        raise InputError(f"No shape has a time in {subject}. Choose another field or another file.")
    shapes = np.array([feature.shape for feature in layer.features])[is_timed]
    require_span(name, minutes[is_timed], box_of(shapes).size_m)
    fronts = _fronts(shapes, minutes[is_timed], notes)
    return Forecast(name, fronts, tuple(notes), zero, counts_minutes=not is_dated)


def _layer(upload: Upload, given: Corrections) -> Layer:
    """Points on a regular grid stand for its cells."""
    shared = {key: getattr(given, key) for key in ("crs", "sheet", "encoding", "decimal", "near")}
    options = Options(**shared, merge_parts=False)
    try:
        return read_outlines(upload, options)
    except Question:
        raise
    except InputError:
        with suppress(InputError):
            points = read_points(upload, options)
            cells = cells_around(shapely.get_coordinates([feature.shape for feature in points.features]))
            if cells is not None:
                placed = tuple(f._replace(shape=cell) for f, cell in zip(points.features, cells, strict=True))
                return replace(points, features=placed)
        raise


def _may_be_times(cells: Sequence[Cell]) -> bool:
    return _is_dated(cells) or any(is_number(cell) or minutes_in(cell) is not None for cell in cells)


def _is_dated(cells: Sequence[Cell]) -> bool:
    sample = [cell for cell in cells[:: 1 + len(cells) // 200] if not is_blank(cell)]
    return 2 * sum(any(moment_of(c, o) for o in ("day-first", "month-first")) for c in sample) > len(sample)


def _field(name: str, columns: dict[str, list[Cell]], given: Corrections) -> str:
    """Taken without asking only where the file has one time, perhaps both as a count and as a date."""
    if not columns:
        raise InputError(
            f"The shapes of {name} have no times. Give each a field with its minute, or its date and time."
        )
    if given.field and (found := find(given.field, columns)):
        return found
    dated = [column for column, cells in columns.items() if _is_dated(cells)]
    counts = [column for column in columns if column not in dated and names_a_time(column)]
    if not given.field:
        if len(counts) + len(dated) == 1 and (counts or len(set(columns[dated[0]])) > 1):
            return (counts + dated)[0]
        if len(counts) == 1 and unit_named(counts[0]):
            return counts[0]
    shown = {c: "; ".join(str(cell)[:25] for cell in list(dict.fromkeys(columns[c]))[:3]) for c in columns}
    choices = [Choice(c, f"{c} ({shown[c]} …)") for c in dict.fromkeys([*counts, *dated, *columns])]
    trouble = f"{name} has no times in a field “{given.field}”. " if given.field else ""
    raise Question(f"{trouble}Which field of {name} says when the hazard arrives?", "field", choices)


def _by_number(cells: list[Cell], field: str, subject: str, given: Corrections, notes: list[str]) -> Floats:
    if not any(is_number(cell) and not is_blank(cell) for cell in cells):
        return np.array([minutes_in(cell) for cell in cells], float)
    mark = given.decimal or decimal_mark(cells)
    try:
        values = np.array([number(c, mark) if is_number(c) and not is_blank(c) else np.nan for c in cells])
    except TwoReadings as doubt:
        raise doubt.question(f"A time in {subject}") from None
    last = float(np.nanmax(values, initial=0))
    if last in (9999, 99999):
        values[values == last] = np.nan
    if (values < 0).any() and (values[values < 0] == -1).all():
        values[values < 0] = np.nan
    return values * minutes_per(given.unit, unit_named(field), subject, np.nanmax(values, initial=0), notes)


def _by_date(cells: list[Cell], subject: str, given: Corrections) -> tuple[Floats, datetime.datetime | None]:
    moments = moments_of(cells, given.dates, subject)
    known = [moment for moment in moments if moment]
    if len({(moment.tzinfo is None, moment.date() == UNDATED) for moment in known}) > 1:
        raise InputError(f"Only some times in {subject} have a date or a time zone. Write them all alike.")
    if not known:
        return np.full(len(cells), np.nan), None
    zero = min(known)
    if zero.date() == UNDATED and max(known) - zero > 12 * 60 * MINUTE:
        raise InputError(f"The times in {subject} may pass midnight. Give each its date.")
    return np.array([(moment - zero) / MINUTE if moment else np.nan for moment in moments]), zero


def _zero(minutes: Floats, columns: dict[str, list[Cell]], given: Corrections) -> datetime.datetime | None:
    """The moment of minute 0, if a field of dates keeps step with the minutes."""
    for cells in filter(_is_dated, columns.values()):
        with suppress(InputError):
            since, first = _by_date(cells, "", given)
            gaps = (minutes - since)[~np.isnan(minutes)]
            if first and gaps.size and np.ptp(gaps) < 1 and abs(gaps[0]) < 1e6 and np.nanmax(since) > 0:
                return first - int(gaps.min()) * MINUTE
    return None


def _require_all(name: str, layer: Layer, untimed: list[Cell], given: Corrections, notes: list[str]) -> None:
    """A shape that is dropped unseen would leave a road open."""
    faults = [*map(str, layer.bad_rows[:1])]
    faults += [
        f"One has “{cell!s:.40}” for its time." if cell != "" else "One has no time." for cell in untimed[:1]
    ]
    lost = counted(len(layer.bad_rows) + len(untimed), "shape")
    if faults and not given.leave_out:
        choice = Choice(True, "Leave them out: the hazard does not come there")
        message = f"{lost} of {name} cannot be used. {' '.join(faults)} Correct the file, or leave them out."
        raise Question(message, "leave_out", [choice])
    notes += [f"Left out: {lost} without a time or an area."] * bool(faults)


def _fronts(shapes: Shapes, minutes: Floats, notes: list[str]) -> tuple[Front, ...]:
    groups = defaultdict(list)
    for minute, shape in zip(whole_minutes(minutes).tolist(), shapes, strict=True):
        groups[minute].append(shape)
    first, *later = sorted(groups)
    if later and (holes := _ignitions(groups[first], shapes[minutes >= later[0] - 1e-3])):
        groups[first] += holes
        notes.append("The hole in its first outline is where it starts, and counts as reached.")
    if len(groups) <= MAX_FRONTS and shapely.get_num_coordinates(shapes).sum() <= 3 * CORNERS:
        areas = {minute: shapely.disjoint_subset_union_all(groups[minute]) for minute in sorted(groups)}
        if shapely.get_num_coordinates(list(areas.values())).sum() <= CORNERS:
            return tuple(Front.of(minute, area) for minute, area in areas.items())
    box = box_of(shapes).grown(1)
    side_m = max(5, box.size_m.max() / _SQUARES)
    step, corner = side_m / box.metres_per_degree[::-1], np.array([box.west, box.south])
    latest_first = [
        (shape, minute)
        for minute in sorted(groups, reverse=True)
        for shape in shapely.transform(groups[minute], lambda xy: (xy - corner) / step)
    ]
    size = tuple((box.size_m // side_m).astype(int) + 1)
    grid = features.rasterize(latest_first, size, fill=UNREACHED, all_touched=True, dtype="int32")
    notes.append(f"Its outlines are very fine, so they were moved outwards onto squares of {side_m:,.0f} m.")
    return fronts_of(grid, lambda cells: corner + cells * step, side_m, notes)


def _ignitions(first: list[shapely.Geometry], later: Shapes) -> list[shapely.Geometry]:
    """The holes in the first outline to which no later shape gives a time."""
    parts = polygons_in(shapely.disjoint_subset_union_all(first))
    holes = np.array([shapely.Polygon(ring) for part in parts for ring in part.interiors], object)
    cores = shapely.buffer(holes, -np.sqrt(shapely.area(holes)) / 1000)
    return list(np.delete(holes, shapely.STRtree(later).query(cores, "intersects")[0]))
