"""Travel times as a spreadsheet: a row for each start, a column for each destination, in minutes."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from openpyxl.utils import get_column_letter

from busevac.errors import InputError
from busevac.files.spreadsheet import csv_bytes
from busevac.importing.cells.numbers import TwoReadings, decimal_mark, number
from busevac.importing.listing import GUESS_ALL
from busevac.importing.model import Cell, Options, Unreadable, Upload
from busevac.importing.readers.formats import read_content
from busevac.importing.table import Grid, Source, Table, cleaned
from busevac.model import limits
from busevac.model.scenario import Scenario
from busevac.model.words import listed

Minutes = dict[str, dict[str, int]]  # in the form of `travel_min`
_NO_ROAD = ("-", "–", "—")  # besides an empty cell
_LAYOUT = "Put the destinations in the first row and the starts in the first column, by id or name."


def matrix_csv(scenario: Scenario, minutes: Mapping[str, Mapping[str, int | None]]) -> bytes:
    """`minutes` is in the form of `travel_min`. Sites go by name wherever that tells them apart."""
    names = _Names(scenario)
    labels = {id: s.name if names.ids(cleaned(s.name)) == [id] else id for id, s in scenario.sites.items()}
    ends = [site.id for site in (*scenario.pickups, *scenario.shelters)]
    rows = ([labels[start], *(minutes.get(start, {}).get(end) for end in ends)] for start in labels)
    return csv_bytes(["From \\ to (minutes)", *(labels[end] for end in ends)], rows)


def minutes_from_matrix(upload: Upload, scenario: Scenario, options: Options = GUESS_ALL) -> Minutes:
    """The options answer any `Question`."""
    grid = read_content(Source(*upload, options.sheet, options.encoding))
    if isinstance(grid, Table) or not grid:
        raise InputError(f"{upload.name} holds no table of travel times. {_LAYOUT}")
    starts, ends = _axes(upload.name, grid, _Names(scenario))
    _require_complete(upload.name, scenario, set(starts.values()), set(ends.values()))
    decimal = options.decimal or decimal_mark({cell for row in starts for cell in grid[row][min(ends) :]})
    minutes: dict[str, dict[str, int]] = {start: {} for start in starts.values()}
    for row, start in starts.items():
        for entry in _entries(upload.name, grid, row, min(ends)):
            if entry.column not in ends:
                raise InputError(f"{entry} is “{entry.cell}”, but its column names no site. Name one.")
            if entry.cell not in _NO_ROAD:
                minutes[start][ends[entry.column]] = _minutes(entry, decimal)
    return minutes


class _Entry(NamedTuple):
    file: str
    row: int
    column: int  # from 0
    cell: Cell

    def __str__(self) -> str:
        return f"Cell {get_column_letter(self.column + 1)}{self.row} of {self.file}"


class _Names:
    """Finds a site by its id or its name, in any letter case."""

    def __init__(self, scenario: Scenario) -> None:
        self._exact = {str(cleaned(id)): id for id in scenario.sites}
        self._loose = defaultdict(list)
        for site in scenario.sites.values():
            for label in {str(cleaned(text)).casefold() for text in (site.id, site.name)} - {""}:
                self._loose[label].append(site.id)

    def ids(self, cell: Cell) -> list[str]:
        label = str(cell)
        return [self._exact[label]] if label in self._exact else self._loose.get(label.casefold(), [])

    def each_once(self, entries: list[_Entry]) -> list[str]:
        found: dict[str, _Entry] = {}
        for entry in entries:
            match self.ids(entry.cell):
                case [] if entry.cell == "":
                    raise InputError(f"{entry} is empty, but should name a site. {_LAYOUT}")
                case []:
                    raise InputError(f"{entry} is “{entry.cell}”, but no site has that id or name.")
                case [id] if id in found:
                    raise InputError(f"{entry} names “{entry.cell}” a second time. Keep one of the two.")
                case [id]:
                    found[id] = entry
                case ids:
                    raise InputError(f"{entry} is “{entry.cell}”, which fits {listed(ids)}. Write the id.")
        return list(found)


def _entries(file: str, grid: Grid, row: int, first: int) -> list[_Entry]:
    """The cells of a row that hold something, from a column on."""
    return [_Entry(file, row, k, cell) for k, cell in enumerate(grid[row][first:], first) if cell != ""]


def _axes(file: str, grid: Grid, names: _Names) -> tuple[dict[int, str], dict[int, str]]:
    """The start of each row and the destination of each column. Titles above the table are passed over."""
    top = next((row for row, cells in grid.items() if any(map(names.ids, cells[1:]))), None)
    body = [row for row in grid if top and row > top]
    if not top or not body:
        raise InputError(f"{file} has no row that names the scenario's sites above their times. {_LAYOUT}")
    side = min(next(k for k, cell in enumerate(grid[row]) if cell != "") for row in body)
    heads = _entries(file, grid, top, side + 1)
    if not heads:
        raise InputError(f"{file} names no destinations in row {top}. {_LAYOUT}")
    starts = names.each_once([_Entry(file, row, side, grid[row][side]) for row in body])
    ends = zip((entry.column for entry in heads), names.each_once(heads), strict=True)
    return dict(zip(body, starts, strict=True)), dict(ends)


def _require_complete(file: str, scenario: Scenario, starts: set[str], ends: set[str]) -> None:
    """A forgotten site would otherwise pass for one without roads."""
    shelters = [shelter for shelter in scenario.shelters if shelter.open]
    for line, found, needed in (
        ("row", starts, [*scenario.depots, *scenario.pickups, *shelters]),
        ("column", ends, [*scenario.pickups, *shelters]),
    ):
        if missing := [f"“{site.label}”" for site in needed if site.id not in found]:
            raise InputError(
                f"{file} has no {line} for {listed(missing)}. Buses drive to pickups, on to shelters "
                f"and back: add each {line}, with empty cells where there is no road."
            )


def _minutes(entry: _Entry, decimal: str | None) -> int:
    with suppress(Unreadable):
        try:
            minutes = number(re.sub(r" ?min$", "", c) if isinstance(c := entry.cell, str) else c, decimal)
        except TwoReadings as doubt:
            raise doubt.question(str(entry)) from None
        if 0 <= minutes <= limits.MINUTES:
            return math.ceil(round(minutes, 6))
    raise InputError(f"{entry} is “{c}”. Write minutes from 0 to {limits.MINUTES:,}, or nothing for no road.")
