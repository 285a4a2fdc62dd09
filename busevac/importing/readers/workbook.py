"""Reads Excel workbooks. A formula counts as the value that Excel last saved for it."""

import io
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing

import openpyxl
import xlrd

from busevac.importing.table import Grid, Source, chosen_part, grid_from, reading
from busevac.model.words import listed


def read_xlsx(source: Source) -> Grid:
    with reading(source, "an Excel workbook"):
        book = openpyxl.load_workbook(
            io.BytesIO(source.data), read_only=True, data_only=True, keep_links=False
        )
        with closing(book):
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # many programs state the size of a sheet wrongly
            return _chosen_sheet(source, {sheet.title: sheet.values for sheet in book.worksheets})


def read_xls(source: Source) -> Grid:
    with reading(source, "an Excel workbook"):
        book = xlrd.open_workbook(file_contents=source.data, logfile=io.StringIO(), ragged_rows=True)
        return _chosen_sheet(source, {sheet.name: map(_xls_values, sheet) for sheet in book})


def _xls_values(row: Sequence[xlrd.sheet.Cell]) -> list[object]:
    """The old format keeps errors, dates and truth values as numbers, which must not pass for amounts."""
    words = {xlrd.XL_CELL_ERROR: "#ERROR", xlrd.XL_CELL_DATE: "a date"}
    return [
        bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else words.get(cell.ctype, cell.value)
        for cell in row
    ]


def _chosen_sheet(source: Source, sheets: Mapping[str, Iterable[Sequence[object]]]) -> Grid:
    if source.sheet is not None:
        return _squared(grid_from(sheets[chosen_part(source, sheets, "sheet")], source.name))
    grids = {name: grid for name, rows in sheets.items() if (grid := grid_from(rows, source.name))}
    name = chosen_part(source, [name for name in grids if _is_table(grids[name])] or grids, "sheet")
    if others := [f"“{other}”" for other in grids if other != name]:
        source.notes.append(f"Read the sheet “{name}”. There is no table on {listed(others)}.")
    return _squared(grids[name])


def _squared(grid: Grid) -> Grid:
    """A workbook leaves out the empty cells at the end of a row."""
    width = max(map(len, grid.values()), default=0)
    return {number: cells + [""] * (width - len(cells)) for number, cells in grid.items()}


def _is_table(grid: Grid) -> bool:
    return sum(len(row) - row.count("") > 1 for row in grid.values()) > 1
