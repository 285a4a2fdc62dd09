"""Many programs put a site's attributes in its description: as "Capacity: 200" lines, or as an HTML table."""

import html
import re
from dataclasses import replace

from busevac.importing import file_limits
from busevac.importing.columns.vocabulary import PERSON_UNITS, is_one_of, rank
from busevac.importing.model import Cell
from busevac.importing.table import Table, cleaned, find

_NEXT_CELL = re.compile(r"[:：]?[;\s]*</t[dh]>[;\s]*<td[^<>]*>[;\s]*", re.IGNORECASE)
_NEXT_LINE = re.compile(r"<(?=br|/p|/div|/li|/?tr)", re.IGNORECASE)
_BETWEEN = re.compile(r"[;|；]|(?:[,、]|\. )(?=[^\d,.:：]{1,40}[:：=])")
_QUOTES = re.compile(r"""["{}]|(?<!\w)'|'(?!\w)""")
_NUMBER = re.compile(r"\b([^\W\d]{0,30})[: ]{0,3}(\d[\d,.]*\d|\d) ?(?=([^\W\d]*))")
_STATED = re.compile(r"([^:：=]{1,40})(?:=>|[:：=](?!//))(.*)")
_IN_WORDS = re.compile(r"(\D{1,40}?) ?(\d.*)")  # as in "Capacity 200"


def with_described(table: Table) -> Table:
    """The table with a column for each such attribute that no column holds."""
    texts = [column for column in table.columns if rank(column, "name") < 3 and not rank(column, "needs")]
    filled = [column for column in table.columns if table.sample(column)]
    found = [{k: v for text in texts for k, v in _attributes(row[text]).items()} for row in table.rows]
    names = dict.fromkeys(name for attributes in found for name in attributes if not find(name, filled))
    if len(names) > file_limits.COLUMNS / 10:  # free text, in which any colon makes a name
        names = {name: None for name in names if _names_an_amount(name)}
    kept = ({name: cell for name, cell in more.items() if name in names} for more in found)
    rows = [replace(row, cells={**row.cells, **more}) for row, more in zip(table.rows, kept, strict=True)]
    return replace(table, columns=tuple(dict.fromkeys([*table.columns, *names])), rows=rows)


def _attributes(cell: Cell) -> dict[str, Cell]:
    if not isinstance(cell, str):
        return {}
    text = _NEXT_LINE.sub(";<", _NEXT_CELL.sub(": ", cell[:20_000]))
    attributes = {}
    for line in _BETWEEN.split(_QUOTES.sub("", html.unescape(re.sub(r"<[^<>]*>", "", text)))):
        stated, in_words = _STATED.fullmatch(line.strip()), _IN_WORDS.fullmatch(line.strip())
        if found := stated or (in_words and _names_an_amount(in_words[1]) and in_words):
            attributes[found[1].strip()] = cleaned(found[2].rstrip(". "))
        if not found or (stated and ":" in stated[2]):
            attributes |= _within_prose(line)
    return attributes


def _within_prose(line: str) -> dict[str, Cell]:
    """Its meaning is in doubt, so it gets a header that no guess takes and the planner is asked."""
    for before, number, after in _NUMBER.findall(line):
        if _names_an_amount(before) or is_one_of(after, PERSON_UNITS):
            return {"Number within the text": number}
    return {}


def _names_an_amount(text: str) -> bool:
    return max(rank(text, "pickups"), rank(text, "shelters")) > 2
