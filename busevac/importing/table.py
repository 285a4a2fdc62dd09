"""The one form to which every format is read, and what the readers share."""

import json
import re
import unicodedata
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from shapely import Geometry

from busevac.errors import InputError
from busevac.files.spreadsheet import unguarded
from busevac.importing import file_limits
from busevac.importing.cells.fields import whole
from busevac.importing.cells.numbers import is_blank
from busevac.importing.model import Cell, Choice, Options, Question, Unreadable
from busevac.model.words import listed

Grid = dict[int, list[Cell]]  # the rows of a sheet that hold something, by row number
_Feature = tuple[Mapping[str, object], Geometry | None]

_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1b\x7f\xad\u200b\u200e\u200f\ufeff\ud800-\udfff]")
_ESCAPED = re.compile(r"_x(00[0-9A-Fa-f]{2})_")  # as Excel writes a line break: _x000D_
_SAMPLE = 200


@dataclass(frozen=True)
class Source:
    """A file, how to read it, and what the planner should know about that reading."""

    name: str
    data: bytes
    sheet: str | None = None
    encoding: str | None = None
    header_row: int | None = None
    notes: list[str] = field(default_factory=list)
    options: Options = field(default_factory=Options)


@dataclass(frozen=True, eq=False)
class Row:
    file: str
    number: int
    cells: Mapping[str, Cell]
    shape: Geometry | None = None
    fault: str = ""
    is_shifted: bool = False  # its cells may be in the wrong columns
    truths: Mapping[str, bool] = field(default_factory=dict)  # what its cells of yes and no mean

    def __getitem__(self, column: str | None) -> Cell:
        return self.cells.get(column or "", "")


@dataclass(frozen=True)
class Table:
    name: str
    columns: tuple[str, ...]
    rows: Sequence[Row]
    crs: str | None = None

    @property
    def has_shapes(self) -> bool:
        return any(row.shape is not None for row in self.rows)

    def values(self, column: str | None) -> Iterator[Cell]:
        return (row[column] for row in self.rows if row[column] != "")

    def sample(self, column: str | None) -> list[Cell]:
        return list(islice(self.values(column), _SAMPLE))

    def mostly(self, column: str, read: Callable[[Cell], object]) -> bool:
        """Whether at least half of the cells that hold something can be read as something."""
        return bool(self._read(column, read))

    def wholes(self, column: str | None) -> list[int]:
        return self._read(column, whole)

    def counts_rows(self, column: str) -> bool:
        """As 1, 2, 3 does, or 1201, 1207."""
        numbers = self.wholes(column)
        counts_up = sorted(numbers) == list(range(1, len(numbers) + 1))
        is_serial = len(set(numbers)) == len(numbers) > 1 and max(numbers) < 1.02 * min(numbers)
        return is_serial or (counts_up and (len(numbers) > 3 or column == self.columns[0]))

    def _read(self, column: str | None, read: Callable[[Cell], Any]) -> list[Any]:
        cells, found = [cell for cell in self.sample(column) if not is_blank(cell)], []
        for cell in cells:
            with suppress(Unreadable):
                found += [value] if (value := read(cell)) is not None else []
        return found if 2 * len(found) >= len(cells) else []

    def choices(self, columns: Iterable[str]) -> list[Choice]:
        """Columns to choose from, each shown with its first values."""
        shown = {name: "; ".join(str(cell)[:20] for cell in self.sample(name)[:3]) for name in columns}
        return [Choice(name, f"{name} ({values} …)") for name, values in shown.items()]

    def column_named(self, name: str) -> str:
        if found := find(name, self.columns):
            return found
        raise InputError(f"{self.name} has no column “{name}”. Choose from {listed(self.columns, most=30)}.")


def cleaned(value: object) -> Cell:
    """A cell without what nobody sees in it: odd spaces, control codes, the ".0" of whole numbers."""
    if value is None or value != value:
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return int(value) if abs(value) < 1e15 and value == int(value) else value
    text = json.dumps(value, ensure_ascii=False) if isinstance(value, list) else str(value)
    text = _INVISIBLE.sub("", _ESCAPED.sub(lambda code: chr(int(code[1], 16)), text))
    if ":" in text or "：" in text:  # lines such as "Capacity: 200" must stay apart
        text = "; ".join(filter(str.strip, text.splitlines()))
    return " ".join(unicodedata.normalize("NFC", text).split())


def grid_from(rows: Iterable[Sequence[object]], file: str) -> Grid:
    grid: Grid = {}
    width = visited = 0
    for number, row in enumerate(rows, 1):
        file_limits.require_extent_within(number, visited := visited + len(row), file)
        if row.count(None) + row.count("") == len(row):
            continue
        end = next(k for k in range(len(row), 0, -1) if row[k - 1] is not None)  # the rest is formatting
        file_limits.require_table_within(len(grid), width := max(width, end), file)
        cells = [cleaned(unguarded(value) if isinstance(value, str) else value) for value in row[:end]]
        if cells.count("") < len(cells):
            grid[number] = cells
    return grid


def table_from(file: str, features: Sequence[_Feature], crs: str | None) -> Table:
    """A table of shapes and their properties."""
    names = {key: str(cleaned(key)) or "Unnamed" for properties, _ in features for key in properties}
    file_limits.require_table_within(len(features), len(names), file)
    names = dict(zip(names, distinct(names.values()), strict=True))
    cells = ({names[key]: cleaned(value) for key, value in properties.items()} for properties, _ in features)
    rows = [Row(file, k + 1, each, features[k][1]) for k, each in enumerate(cells)]
    return Table(file, tuple(names.values()), rows, crs)


def distinct(names: Iterable[str], pattern: str = "{} ({})") -> list[str]:
    """The names, with a number added to each repeat."""
    repeats: dict[str, int] = {}
    for name in names:
        unique = name
        while unique in repeats:
            repeats[name] += 1
            unique = pattern.format(name[:90], repeats[name])
        repeats[unique] = 1
    return list(repeats)


def find(name: str, names: Collection[str]) -> str | None:
    """The name as the file spells it."""
    alike = (other for other in names if other.casefold() == name.strip().casefold())
    return name if name in names else next(alike, None)


def chosen_part(source: Source, names: Collection[str], noun: str) -> str:
    """The sheet, layer or folder to read."""
    if not names:
        raise InputError(f"{source.name} is empty: it has no {noun} with data. Choose another file.")
    if source.sheet is not None and (found := find(source.sheet, names)):
        return found
    if source.sheet is None and len(names) == 1:
        return next(iter(names))
    trouble = f"several {noun}s" if source.sheet is None else f"no {noun} “{source.sheet}”"
    message = f"{source.name} has {trouble}. Which {noun} should be read?"
    raise Question(message, "sheet", [Choice(name, name) for name in names])


@contextmanager
def reading(source: Source, form: str) -> Iterator[None]:
    """Around another library's reader, which may raise anything at all on a damaged file."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"{source.name} cannot be read as {form}: it is damaged, incomplete or locked with a password. "
            "Open it in the program that made it and save it again."
        ) from error
