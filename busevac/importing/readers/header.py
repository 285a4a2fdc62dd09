"""Finds the header of a sheet, below any titles, and makes a table of the rows under it."""

import re
from collections.abc import Sequence
from itertools import islice, zip_longest
from statistics import mode, multimode

from busevac.errors import InputError
from busevac.importing.cells.hemispheres import is_hemisphere
from busevac.importing.cells.numbers import is_number
from busevac.importing.cells.units import persons
from busevac.importing.columns.vocabulary import PERSON_UNITS, WORDS, is_one_of, rank
from busevac.importing.model import Cell
from busevac.importing.table import Grid, Row, Source, Table, distinct
from busevac.model.words import counted

SEARCHED_ROWS = 50
_UNIT = re.compile(r"[(\[].*[)\]]|(sq\.? ?)?(k?m|ft)[2²]?|ha|°|deg(rees)?|grados|min|-", re.I)
_SHIFTED = "It has more cells than the header. Put quotes around text and numbers that hold a comma."


def likeness(cells: Sequence[Cell]) -> int:
    """How much a row looks like a header: the number of roles that different cells of it name."""
    texts = [cell for cell in cells[:100] if isinstance(cell, str) and re.fullmatch(r"\D.{,99}", cell)]
    named = [(text, role) for text in texts for role in WORDS if rank(text, role) > (role == "count") * 2]
    return min(len({text for text, _ in named}), len({role for _, role in named}))


def table_from_grid(source: Source, grid: Grid) -> Table:
    if not grid:
        raise InputError(f"{source.name} is empty. Choose another file.")
    grid = _without_census_labels(grid)
    start = _header_row(grid) if source.header_row is None else source.header_row
    if start and start not in grid:
        raise InputError(f"Row {start} of {source.name} is empty. Choose the row that names the columns.")
    if above := sum(number < start for number in grid):
        source.notes.append(f"Skipped {counted(above, 'row')} above the header of {source.name}.")
    body = {number: cells for number, cells in grid.items() if number > start}
    names = _names(grid, start) if start else [""] * max(map(len, grid.values()))
    first, second, *_ = [*islice(body, 2), 0, 0]
    if first and _holds_units(body[first], body.get(second, [])):
        source.notes.append(f"Read row {first} of {source.name} as the units of the columns.")
        units = (str(cell).strip("()[]") for cell in body.pop(first))
        names = [name + f" ({unit})" * bool(unit) for name, unit in zip_longest(names, units, fillvalue="")]
    columns = distinct(name or f"Column {k}" for k, name in enumerate(names, 1))
    rows, usual = [], max([len(columns), *multimode(map(len, body.values()))[:1]])
    may_end_empty = any(cells[len(columns) - 1 : len(columns)] == [""] for cells in body.values())
    for number, cells in body.items():  # an unquoted separator pushes cells into the wrong columns
        shifted = any(cell != "" for cell in cells[len(columns) :]) or (may_end_empty and len(cells) > usual)
        named = dict(zip(columns, cells, strict=False))
        rows.append(Row(source.name, number, named, None, _SHIFTED * shifted, shifted))
    return Table(source.name, tuple(columns), rows)


def _without_census_labels(grid: Grid) -> Grid:
    """The US Census Bureau heads its tables with a row of codes, and then a row that describes them."""
    pairs = set(zip(grid.get(1, []), grid.get(2, []), strict=False))
    has_labels = bool(pairs & {("GEO_ID", "Geography"), ("GEO_ID", "id")})
    return {number: cells for number, cells in grid.items() if not (has_labels and number == 2)}


def _header_row(grid: Grid) -> int:
    """The row that names most roles, or else the first full one; 0 if that is data already."""
    top = dict(islice(grid.items(), SEARCHED_ROWS))
    filled = {number: len(cells) - cells.count("") for number, cells in top.items()}
    first_full = next(number for number in top if filled[number] >= mode(filled.values()))
    scores = {number: likeness(_names(grid, number)) for number in top if not _is_data(top[number])}
    best = max(scores, key=scores.__getitem__, default=0)
    if scores.get(best, 0) > 1:
        return best
    return first_full if first_full in scores else max((n for n in scores if n < first_full), default=0)


def _holds_units(cells: list[Cell], below: list[Cell]) -> bool:
    """The row has no number, and names a unit above one. With text elsewhere, it takes two units."""
    pairs = [(str(cell), str(under)) for cell, under in zip_longest(cells, below, fillvalue="")]
    filled = [(text, bool(re.match(r"\W?\d", under))) for text, under in pairs if text not in ("", "-")]
    units = sum(_is_unit(text) and is_above_number for text, is_above_number in filled)
    is_named = any(not (_is_unit(text) or is_above_number) for text, is_above_number in filled)
    has_number = any(is_number(text) or re.search(r"\d°", text) for text, _ in filled)
    return (not filled or units > is_named) and not has_number


def _is_unit(text: str) -> bool:
    is_count = is_one_of(text, PERSON_UNITS) or (persons(text) > 1 and len(text) < 20)
    return bool(_UNIT.fullmatch(text)) or is_hemisphere(text) or is_count


def _is_data(cells: list[Cell]) -> bool:
    """Whether the row holds numbers. Years do not count: they head the columns of a census."""
    return any(is_number(cell) and not re.fullmatch(r"(19|20)\d\d", str(cell)) for cell in cells)


def _names(grid: Grid, number: int) -> list[str]:
    """A header of two rows leaves gaps in the lower one, under the cells that span both."""
    above = grid.get(number - 1, [])
    if len(above) - above.count("") < 2:
        above = []
    return [str(cell or upper) for cell, upper in zip_longest(grid[number], above, fillvalue="")]
