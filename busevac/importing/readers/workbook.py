"""Reads workbooks. A formula counts as the value that was last saved for it.

Calamine could read Excel's formats too, but it takes a cell such as #REF! for an empty one.
"""

import io
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from typing import NamedTuple
from xml.parsers import expat
from zipfile import ZipFile

import openpyxl
import xlrd
from openpyxl.utils import range_boundaries
from python_calamine import CalamineSheet, CalamineWorkbook

from busevac.importing import file_limits
from busevac.importing.model import Repeated
from busevac.importing.table import Grid, Source, chosen_part, find, grid_from, reading
from busevac.model.words import listed

EVERY_SHEET = "All sheets"
Merged = Mapping[str, Iterable[Sequence[int]]]  # by sheet: left, top, right and bottom, from 1


class Workbook(NamedTuple):
    sheets: dict[str, Grid]  # those that hold a table, or the one that was asked for

    def chosen(self, source: Source, *, may_be_all: bool) -> dict[str, Grid]:
        is_all_offered = may_be_all and (len(self.sheets) > 1 or source.sheet == EVERY_SHEET)
        name = chosen_part(source, [*self.sheets, *[EVERY_SHEET] * is_all_offered], "sheet")
        return {name: self.sheets[name]} if name in self.sheets else self.sheets


def read_xlsx(source: Source) -> Workbook:
    with reading(source, "an Excel workbook"):
        file = io.BytesIO(source.data)
        with closing(openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)) as book:
            merged = {}
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # many programs state the size of a sheet wrongly
                spans = re.findall(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', sheet._get_source().read())
                merged[sheet.title] = [range_boundaries(span.decode()) for span in spans]
            return _workbook(source, {sheet.title: sheet.values for sheet in book.worksheets}, merged)


def read_xls(source: Source) -> Workbook:
    with reading(source, "an Excel workbook"):
        how = {"logfile": io.StringIO(), "ragged_rows": True, "formatting_info": True}
        book = xlrd.open_workbook(file_contents=source.data, **how)
        merged = {s.name: [(x + 1, y + 1, right, end) for y, end, x, right in s.merged_cells] for s in book}
        return _workbook(source, {sheet.name: map(_xls_values, sheet) for sheet in book}, merged)


def read_ods(source: Source) -> Workbook:
    with reading(source, "an OpenDocument spreadsheet"):
        book = CalamineWorkbook.from_filelike(_with_errors_shown(source.data))
        sheets = map(book.get_sheet_by_name, book.sheet_names)
        rows = {sheet.name: _ods_rows(source, sheet) for sheet in sheets}
        return _workbook(source, rows, _ods_merged(source.data))


def _ods_merged(data: bytes) -> Merged:
    """Calamine does not tell them."""
    merged, sheet, row, next_row, column = defaultdict[str, list[Sequence[int]]](list), "", 0, 1, 1

    def start(tag: str, said: dict[str, str]) -> None:
        nonlocal sheet, row, next_row, column
        if tag == "table:table":
            sheet, next_row = said.get("table:name", ""), 1
        elif tag == "table:table-row":
            row, next_row, column = next_row, next_row + int(said.get("table:number-rows-repeated", 1)), 1
        elif tag.endswith("table-cell"):
            if (rows := int(said.get("table:number-rows-spanned", 1))) > 1:
                merged[sheet].append((column, row, column, row + rows - 1))
            column += int(said.get("table:number-columns-repeated", 1))

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    with ZipFile(io.BytesIO(data)) as book:
        parser.Parse(book.read("content.xml"), True)
    return merged


def _with_errors_shown(data: bytes) -> io.BytesIO:
    """LibreOffice saves a cell such as #REF! with an empty value. Without it, the cell's own text is read."""
    with ZipFile(io.BytesIO(data)) as book, ZipFile(copy := io.BytesIO(), "w") as shown:
        for name in ("mimetype", "META-INF/manifest.xml", "content.xml"):
            shown.writestr(name, book.read(name).replace(b' office:string-value=""', b""))
    copy.seek(0)
    return copy


def _ods_rows(source: Source, sheet: CalamineSheet) -> Sequence[Sequence[object]]:
    last_row, last_column = sheet.end or (0, 0)
    file_limits.require_extent_within(last_row, last_row * last_column, source.name)
    return sheet.to_python(skip_empty_area=False)


def _xls_values(row: Sequence[xlrd.sheet.Cell]) -> list[object]:
    """The old format keeps errors, dates and truth values as numbers, which must not pass for amounts."""
    words = {xlrd.XL_CELL_ERROR: "#ERROR", xlrd.XL_CELL_DATE: "a date"}
    return [bool(c.value) if c.ctype == xlrd.XL_CELL_BOOLEAN else words.get(c.ctype, c.value) for c in row]


def _workbook(source: Source, sheets: Mapping[str, Iterable[Sequence[object]]], merged: Merged) -> Workbook:
    if source.sheet is not None and (name := find(source.sheet, sheets)):
        return Workbook({name: _filled(grid_from(sheets[name], source.name), merged.get(name, ()))})
    grids = {name: grid for name, rows in sheets.items() if (grid := grid_from(rows, source.name))}
    tables = [name for name in grids if _is_table(grids[name])] or list(grids)
    if others := [f"“{other}”" for other in grids if other not in tables]:
        source.notes.append(f"There is no table on {listed(others)} of {source.name}.")
    return Workbook({name: _filled(grids[name], merged.get(name, ())) for name in tables})


def _filled(grid: Grid, merged: Iterable[Sequence[int]]) -> Grid:
    """A workbook leaves out the empty cells at the end of a row, and the later rows of a merged cell."""
    width = max(map(len, grid.values()), default=0)
    grid = {number: cells + [""] * (width - len(cells)) for number, cells in grid.items()}
    for left, top, _, bottom in merged:
        for row in range(top + 1, min(bottom, top + len(grid)) + 1):
            if top in grid and row in grid and left <= width:
                cell = grid[top][left - 1]
                grid[row][left - 1] = Repeated(cell) if isinstance(cell, int) else cell
    return grid


def _is_table(grid: Grid) -> bool:
    return sum(len(row) - row.count("") > 1 for row in grid.values()) > 1
