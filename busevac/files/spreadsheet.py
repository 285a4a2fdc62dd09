"""CSV that a spreadsheet opens as it was meant, and that never runs as a formula."""

import csv
import io
import re
from collections.abc import Iterable

# Apostrophes that the text already has count too, so that `unguarded` can undo exactly one.
_FORMULA = re.compile(r"'* *[=+\-@\t\r]")


def csv_bytes(header: Iterable[object], rows: Iterable[Iterable[object]]) -> bytes:
    """UTF-8 with the mark that Excel needs. None is an empty cell."""
    text = io.StringIO()
    csv.writer(text).writerows(map(_guarded, row) for row in (header, *rows))
    return text.getvalue().encode("utf-8-sig", "replace")


def unguarded(text: str) -> str:
    """The text as it was before `csv_bytes` wrote it."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def _guarded(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell
