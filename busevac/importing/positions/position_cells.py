"""Gives a shape to each row whose position is written in its cells."""

import re
from dataclasses import replace

import numpy as np
import shapely

from busevac.importing.cells.coordinates import Coordinate, coordinate, point, shape_in
from busevac.importing.cells.hemispheres import negated_by, o_is_west
from busevac.importing.cells.numbers import decimal_mark, is_blank
from busevac.importing.columns.vocabulary import tokens
from busevac.importing.model import Columns, Options, Unreadable
from busevac.importing.report import Report
from busevac.importing.table import Row, Table

_EAST_FIRST = re.compile(r"(lon|lng).*lat|\bx ?y\b")


def with_shapes(table: Table, columns: Columns, options: Options, report: Report) -> Table:
    """The table with a shape on every row that states a position, and a fault where it cannot be read."""
    if not (columns["position"] or columns["lat"]):
        if table.has_shapes and not (table.crs or options.crs):
            report.notes.append("The shapes name no coordinate system (CRS), and were read as degrees.")
        return table
    cells = [*table.values(columns["lat"]), *table.values(columns["lon"])]
    decimal = (options.decimal or decimal_mark(cells)) if options.crs else None  # metres come in thousands
    return replace(table, rows=[_with_shape(row, columns, decimal) for row in table.rows])


def _with_shape(row: Row, columns: Columns, decimal: str | None) -> Row:
    both, north, east = columns["position"], columns["lat"] or "", columns["lon"] or ""
    try:
        if both and not is_blank(row[both]):
            return replace(row, shape=_both(row, both))
        if is_blank(row[north]) and is_blank(row[east]):
            return replace(row, shape=None)
        return replace(row, shape=point(_coordinate(row, north, decimal), _coordinate(row, east, decimal)))
    except Unreadable as error:
        return replace(row, shape=None, fault=row.fault or str(error))


def _coordinate(row: Row, column: str, decimal: str | None) -> Coordinate:
    if is_blank(row[column]):
        raise Unreadable(f"Its “{column}” is missing. Fill it in.")
    cell = row[column]
    if isinstance(cell, str) and cell.endswith("O") and o_is_west(column):
        cell = f"{cell[:-1]}W"
    found = coordinate(cell, decimal)
    letter = found.hemisphere or _letter_after(row, column)
    is_negative = letter in ("S", "W") if letter else bool(negated_by(column))
    return found._replace(value=-abs(found.value)) if is_negative and abs(found.value) <= 180 else found


def _both(row: Row, column: str) -> shapely.Geometry:
    shape = shape_in(row[column], east_first=bool(_EAST_FIRST.search(" ".join(tokens(column)))))
    is_negative = [side in negated_by(column) for side in "WS"]
    return shapely.transform(shape, lambda xy: np.where(is_negative, -abs(xy), xy))


def _letter_after(row: Row, column: str) -> str:
    """Lists from a GPS give N, S, E or W a column of its own."""
    names = list(row.cells)
    after = [str(row[name]).upper() for name in names[names.index(column) + 1 :][:1]]
    return after[0] if after and after[0] in ("N", "S", "E", "W") else ""
