"""Guesses what each column holds, from its header and its values."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from busevac.importing.cells.coordinates import coordinate, shape_in
from busevac.importing.cells.fields import DETAILS, TRUTH, detail
from busevac.importing.cells.numbers import is_blank, is_number, number
from busevac.importing.cells.units import without_unit
from busevac.importing.columns.vocabulary import (
    ADDRESSES,
    NEVER_AMOUNTS,
    NOT_NAMES,
    NOT_PEOPLE,
    SITES,
    is_private,
    mentions,
    rank,
    tokens,
)
from busevac.importing.model import ROLES, ROLES_OF, Cell, Choice, Kind, Options, Question, Unreadable
from busevac.importing.table import Row, Table

AMOUNT = {"pickups": "number of people", "shelters": "capacity"}
_USABLE = "usable useable net nutzfläche útil utile 有効"


@dataclass(frozen=True)
class Columns:
    """The column for each role, and the roles that several columns fit equally."""

    used: dict[str, str | None]
    ties: dict[str, list[str]]

    def __getitem__(self, role: str) -> str | None:
        return self.used[role]


def guess_columns(table: Table, kind: Kind, options: Options) -> Columns:
    used: dict[str, str | None] = {
        role: table.column_named(name) if (name := options.column(role)) else None for role in ROLES
    }
    ties: dict[str, list[str]] = {}
    for role in ("lat", "lon", "position", "amount", "area", "id", *DETAILS, "name"):
        if options.column(role) is None and _is_needed(role, table, kind, used):
            free = [column for column in table.columns if column not in used.values()]
            best = _best(table, free, kind if role == "amount" else role)
            used[role] = best[0] if best else None
            if role in ("lat", "lon", "amount") and len({tuple(table.values(name)) for name in best}) > 1:
                ties[role] = best
    if used["position"] and not (used["lat"] and used["lon"]):
        used["lat"] = used["lon"] = None
    return Columns(used, ties)


def with_telling_names(table: Table, columns: Columns, options: Options) -> Columns:
    """One text for all tells no sites apart. Judged once totals are gone and parts are merged."""

    def is_constant(column: str | None) -> bool:
        texts = [str(cell).casefold() for cell in table.values(column)]
        return len(texts) > 1 and len(set(texts)) == 1

    is_our_export = table.columns[:2] == ("id", "name") and "bays" in table.columns
    if options.name_column is not None or is_our_export or not is_constant(columns["name"]):
        return columns
    best = _best(table, [name for name in _unused(table, columns) if not is_constant(name)], "name")
    return Columns(columns.used | {"name": next(iter(best), None)}, columns.ties)


def require_settled(table: Table, columns: Columns, kind: Kind) -> None:
    """Asks for a column that is needed, but that the headers do not single out."""
    nouns = {"lat": "latitude (or northing)", "lon": "longitude (or easting)", "amount": AMOUNT[kind]}
    for role, tied in columns.ties.items():
        message = f"Several columns of {table.name} could hold the {nouns[role]}. Which is it?"
        raise Question(message, f"{role}_column", table.choices(tied))
    for role, other in (("lat", "lon"), ("lon", "lat")):
        if columns[other] and not columns[role]:
            message = f"Which column of {table.name} holds the {nouns[role]}? If none does, add one."
            raise Question(message, f"{role}_column", coordinate_choices(table, columns))


def name_of(row: Row, column: str | None) -> str:
    """A bare number says little on a map, so 7 under "ward_no" becomes "Ward 7"."""
    name = str(row[column])
    nouns = [word for word in tokens(column or "") if word.isascii() and rank(word, "name") == 2]
    return f"{nouns[0].title()} {name}" if nouns and name.isdecimal() else name


def coordinate_choices(table: Table, columns: Columns) -> list[Choice]:
    return table.choices(name for name in _unused(table, columns) if _mostly(table.sample(name), _exact))


def amount_choices(table: Table, columns: Columns) -> list[Choice]:
    possible = (n for n in _unused(table, columns) if rank(n, "shelters") or not mentions(n, NEVER_AMOUNTS))
    return table.choices(name for name in possible if _mostly(table.sample(name), _amount))


def _unused(table: Table, columns: Columns) -> list[str]:
    return [name for name in table.columns if name not in columns.used.values()]


def _is_needed(role: str, table: Table, kind: Kind, used: dict[str, str | None]) -> bool:
    if role in ("lat", "lon"):
        return not table.has_shapes and not used["position"]
    if role == "position":
        return not table.has_shapes and not (used["lat"] and used["lon"])
    return role in ROLES_OF[kind]


def _best(table: Table, free: list[str], role: str) -> list[str]:
    scores = {name: _SCORES[role](name, table.sample(name), rank(name, role)) for name in free}
    top = max(scores.values(), default=0)
    best = [name for name in free if scores[name] == top > 0]
    if role == "name" and best and mentions(best[0], ADDRESSES):
        return _before_the_address(table, free[: free.index(best[0])]) or best
    return best


def _before_the_address(table: Table, columns: list[str]) -> list[str]:
    """Lists name a site before they give its address, also under a header that is not known here."""
    wordy = [name for name in columns if _mostly(table.sample(name), _wordy)]
    return [
        name for name in _best(table, wordy, "name")[::-1] if _SCORES["name"](name, table.sample(name), 0) > 1
    ]


def _coordinate_score(header: str, cells: list[Cell], level: int) -> float:
    if level and _mostly(cells, shape_in) and not _mostly(cells, coordinate):
        return 0  # as under "Latitude/Longitude"
    return level if level == 4 or (level and _mostly(cells, coordinate if level == 3 else _exact)) else 0


def _position_score(header: str, cells: list[Cell], level: int) -> float:
    is_telling = level or all(re.search(r"\d\.\d.*\d\.\d|°", str(cell)[:100]) for cell in cells)
    return 1 + level if is_telling and _mostly(cells, shape_in) else 0


def _amount_score(header: str, cells: list[Cell], level: int) -> float:
    if level < 2 or mentions(header, NOT_PEOPLE) or "%" in header:
        return 0
    # "Population" and "Population 2021" are rivals: neither is safe to prefer.
    return min(level, 3) if _mostly(cells, _amount) else 0.5 * (level == 4)


def _area_score(header: str, cells: list[Cell], level: int) -> float:
    # The Shape_Area that a GIS adds is in the units of some map, which may be degrees.
    if not level or mentions(header, "shape st code id no per") or not _mostly(cells, _amount):
        return 0
    return level + 2 * mentions(header, _USABLE)


def _name_score(header: str, cells: list[Cell], level: int) -> float:
    variety, is_site = len(set(cells)) / max(len(cells), 1), mentions(header, SITES)
    if level == 4:
        return 10 if cells else 0.01
    if is_private(header) or (_truth_score(header, cells, 4) and not _mostly(cells, _amount)):
        return 0
    if variety <= (0.3 if is_site else 0.5) or mentions(header, NOT_NAMES):
        return level / 10 if level == 3 and cells else 0
    is_text = not _mostly(cells, _amount) and not _mostly(cells, shape_in) and not _truth_score("", cells, 4)
    if mentions(header, ADDRESSES):
        return 2.1 * is_text  # above a header that says nothing, below any that may mean a name
    return (1 + max(level + 0.6 * is_site, 2.6 * is_site) + variety) * is_text or level / 2 * (level < 3)


def _truth_score(header: str, cells: list[Cell], level: int) -> float:
    return level == 4 and all(str(cell).casefold() in TRUTH for cell in cells)


def _detail_score(role: str, header: str, cells: list[Cell], level: int) -> float:
    is_named = level == 4 or (level == 3 and role == "bays" and not mentions(header, "parking car"))
    is_named |= level == 3 and role == "needs" and not _mostly(cells, _amount)
    if role == "arrivals" and _mostly(cells, _amount) and not mentions(header, "min minutes"):
        return 0  # bare numbers may count people
    return level if is_named and _mostly(cells, partial(detail, role, header)) else 0


def _mostly(cells: list[Cell], read: Callable[[Cell], object]) -> bool:
    """Whether at least half of the cells that hold something can be read."""
    filled = [cell for cell in cells[:40] if not is_blank(cell)]
    return 2 * sum(_can(read, cell) for cell in filled) >= len(filled) > 0


def _can(read: Callable[[Cell], object], cell: Cell) -> bool:
    try:
        read(cell)
    except Unreadable:
        return False
    return True


def _amount(cell: Cell) -> float:
    return number(without_unit(cell), ".")


def _wordy(cell: Cell) -> None:
    if 2 * sum(map(str.isalpha, str(cell))) <= len(str(cell)):
        raise Unreadable


def _exact(cell: Cell) -> None:
    """A coordinate that can place a site: degrees with a fraction, or the many metres of a projection."""
    value = coordinate(cell).value
    if is_number(cell) and value.is_integer() and abs(value) < 100_000:
        raise Unreadable


_SCORES: dict[str, Callable[[str, list[Cell], int], float]] = {
    "lat": _coordinate_score,
    "lon": _coordinate_score,
    "position": _position_score,
    "pickups": _amount_score,
    "shelters": _amount_score,
    "area": _area_score,
    "name": _name_score,
    "id": lambda _, cells, level: level * (level == 4 or (level == 2 and len(set(cells)) == len(cells))),
    "open": _truth_score,
    "first": _truth_score,
    "kerb": _truth_score,
    **{
        role: partial(_detail_score, role)
        for role in ("bays", "arrivals", "clear_by", "needs", "offers", "board")
    },
}
