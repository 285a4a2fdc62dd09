"""A district in several parts often comes as a row for each part, and each row repeats the whole count."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

import shapely

from busevac.importing.cells.numbers import is_number, readings
from busevac.importing.columns.vocabulary import mentions, rank
from busevac.importing.model import Cell, Choice, Columns, Options, Question
from busevac.importing.report import Report
from busevac.importing.table import Row, Table

_CLASSES = "type kind class category landuse source status"


def with_parts_merged(table: Table, columns: Columns, options: Options, report: Report) -> Table:
    amount = columns["amount"]
    if not amount or options.merge_parts is False or not (wholes := _wholes(table, columns)):
        return table
    is_evident = all(_is_one_row_repeated(parts, columns) for parts in wholes)
    if options.merge_parts is None and not is_evident:
        first, second, *_ = wholes[0]
        name = f" (“{first[columns['name']]}”)" if first[columns["name"]] else ""
        raise Question(
            f"Rows {first.number} and {second.number} of {table.name}{name} look like parts of one area, and "
            f"each gives {first[amount]} as its “{amount}”. Is that the number for the whole area?",
            "merge_parts",
            [Choice(True, "Yes: count each such area once"), Choice(False, "No: count every row")],
        )
    merged = {parts[0]: replace(parts[0], shape=united(parts)) for parts in wholes}
    report.flag("In several parts that repeat one number, and counted once", *merged)
    others = {row for parts in wholes for row in parts[1:]}
    return replace(table, rows=[merged.get(row, row) for row in table.rows if row not in others])


def is_area(row: Row) -> bool:
    return row.shape is not None and shapely.get_dimensions(row.shape) == 2


def united(parts: Sequence[Row]) -> shapely.Geometry:
    return shapely.GeometryCollection([row.shape for row in parts])


def _wholes(table: Table, columns: Columns) -> list[list[Row]]:
    """The sets of areas that have one amount, and a name or code that no other area has."""
    areas = [row for row in table.rows if is_area(row) and not row.fault]
    counted = [row for row in areas if any(readings(row[columns["amount"]]).values())]
    wholes, taken = [], set[Row]()
    for column in table.columns:
        if column == columns["amount"] or not _identifies(column, table.sample(column)):
            continue
        uses, alike = Counter(row[column] for row in areas), defaultdict(list)
        for row in counted:
            if row[column] != "" and row not in taken:
                alike[row[column], row[columns["amount"]]].append(row)
        for (value, _), rows in alike.items():
            is_own = len(rows) == uses[value] and len({row[columns["name"]] for row in rows}) == 1
            if len(rows) > 1 and (is_own or _is_one_row_repeated(rows, columns)):
                wholes.append(rows)
                taken.update(rows)
    return wholes


def _identifies(header: str, cells: Sequence[Cell]) -> bool:
    if rank(header, "name") or rank(header, "id") or re.search(r"(?i)(id|code|no|nr|コード|番号)$", header):
        return True
    return not any(map(is_number, cells)) and not mentions(header, _CLASSES)


def _is_one_row_repeated(rows: Sequence[Row], columns: Columns) -> bool:
    is_named = any(rows[0][columns[role]] != "" for role in ("name", "id"))
    return is_named and all(row.cells == rows[0].cells for row in rows)
