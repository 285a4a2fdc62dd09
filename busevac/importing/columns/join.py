"""Joins a table of figures to a file of shapes, by a column that they share."""

import re
from collections import Counter
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

from busevac.importing.cells.numbers import is_number, plain
from busevac.importing.checks.repeated_counts import is_area, united
from busevac.importing.columns.vocabulary import tokens
from busevac.importing.model import Options, Question
from busevac.importing.table import Row, Table, distinct

_RIVAL = 0.8  # a pair of columns that matches this share of the best pair's rows may be the right one
_COLUMNS_TRIED = 60
_US_CENSUS_PREFIX = re.compile(r"^\d{3}\w{2,4}us(?=\d)")  # the kind of area, as in 1500000US


class Match(NamedTuple):
    key: str
    join_key: str
    pairs: dict[Row, Row]
    is_by_numbers: bool


def key_columns(upload: Table, other: Table, options: Options) -> tuple[str, str]:
    """The column of each table by which the two are joined."""
    ours, theirs = _indexes(upload, options.key), _indexes(other, options.join_key)
    matches = [_match(*left, *right) for left in ours.items() for right in theirs.items()]
    most = max((len(match.pairs) for match in matches), default=0)
    rivals = [match for match in matches if len(match.pairs) >= _RIVAL * most > 0]
    if options.key and options.join_key:
        return matches[0][:2]
    # Any two columns that count 1, 2, 3 match, so numbers alone prove nothing.
    likely = [match for match in rivals if _are_alike(match) or not match.is_by_numbers]
    likely = likely or (rivals if options.key or options.join_key else [])
    if likely and all(_agree(*two) for two in combinations(likely, 2)):
        return max(likely, key=lambda match: len(match.pairs))[:2]
    is_key_known = options.key or (not options.join_key and len({match.key for match in rivals}) == 1)
    field, table, partner = ("join_key", other, upload) if is_key_known else ("key", upload, other)
    fitting = dict.fromkeys(getattr(match, field) for match in rivals) or table.columns
    message = f"Which column of {table.name} holds the names or numbers that {partner.name} has too?"
    raise Question(message, field, table.choices(fitting))


def joined(figures: Table, key: str, shapes: Table, shape_key: str) -> Table:
    """A row for each row of figures. Rows of either file that find no partner come with a fault."""
    columns = distinct([*figures.columns, *shapes.columns])
    renamed = dict(zip(shapes.columns, columns[len(figures.columns) :], strict=True))
    keys, shape_keys = _keys(figures, key), _keys(shapes, shape_key)
    partners, rows = _by_value(shape_keys), []
    for row in figures.rows:
        match partners.get(keys.get(row, ""), []):
            case [partner, *others] as found if not others or _are_parts(found):
                cells = {renamed[name]: cell for name, cell in partner.cells.items()} | dict(row.cells)
                shape = united(found) if others else partner.shape
                rows.append(replace(row, cells=cells, shape=shape, fault=row.fault or partner.fault))
            case found:
                rows.append(replace(row, fault=_mismatch(row, key, len(found), shapes.name)))
    used = set(keys.values())
    lone = (row for row in shapes.rows if shape_keys.get(row) not in used)
    rows += [replace(row, cells={}, fault=_mismatch(row, shape_key, 0, figures.name)) for row in lone]
    return Table(figures.name, tuple(columns), rows, shapes.crs)


def _are_parts(rows: list[Row]) -> bool:
    """Areas that differ only in numbers, such as their size. Ward 4 of two towns differs in text."""
    first, *others = rows
    texts = [name for name, cell in first.cells.items() if not is_number(cell)]
    return is_area(first) and all(is_area(row) and all(row[n] == first[n] for n in texts) for row in others)


def _mismatch(row: Row, key: str, count: int, other: str) -> str:
    rows = f"{count} rows" if count else "no row"
    return f"Its {key} “{row[key]}” matches {rows} of {other}. Correct it in one of the files."


def _indexes(table: Table, chosen: str | None) -> dict[str, dict[str, Row]]:
    """For each column that could be the key, the rows by the values that come once."""
    indexes = {}
    for column in [table.column_named(chosen)] if chosen else table.columns[:_COLUMNS_TRIED]:
        alike = _by_value(_keys(table, column)).items()
        indexes[column] = {value: rows[0] for value, rows in alike if len(rows) == 1 or _are_parts(rows)}
    return indexes


def _by_value(keys: dict[Row, str]) -> dict[str, list[Row]]:
    rows: dict[str, list[Row]] = {}
    for row, value in keys.items():
        rows.setdefault(value, []).append(row)
    return rows


def _match(key: str, left: dict[str, Row], join_key: str, right: dict[str, Row]) -> Match:
    shared = left.keys() & right.keys()
    return Match(key, join_key, {left[v]: right[v] for v in shared}, all(map(str.isdecimal, shared)))


def _keys(table: Table, column: str) -> dict[Row, str]:
    """The values as they are compared: "Ward 07" is 7 where most of the column reads "Ward …"."""
    texts = {row: plain(row[column]).casefold()[:200] for row in table.rows if row[column] != ""}
    texts = {row: _US_CENSUS_PREFIX.sub("", text) for row, text in texts.items()}
    bare = {row: re.sub(r"(?<![\d.])0+(?=\d)|\.0+$", "", text) for row, text in texts.items()}
    prefixes = Counter(found[1] for text in bare.values() if (found := re.fullmatch(r"(\D+)\d+", text)))
    common = next((prefix for prefix, count in prefixes.items() if 2 * count > len(bare)), "")
    return {row: text.removeprefix(common) or text for row, text in bare.items()}


def _are_alike(match: Match) -> bool:
    ours, theirs = tokens(match.key), tokens(match.join_key)
    shared = [word for word in (*ours, *theirs) if word in "".join(ours) and word in "".join(theirs)]
    return ours == theirs or any(len(word) > 2 for word in shared)


def _agree(one: Match, another: Match) -> bool:
    return all(another.pairs.get(row, partner) is partner for row, partner in one.pairs.items())
