"""Units, in headers and after numbers."""

import re
from functools import lru_cache

from busevac.importing.cells.numbers import is_number, readings
from busevac.importing.columns.vocabulary import PERSON_UNITS, is_one_of, tokens
from busevac.importing.model import Cell

_SQUARE_METRES = {
    r"km2|sq ?km|square kilomet\w+|км2": 1e6,
    r"ha|hectares?|hektar|hectareas|га|公顷": 1e4,
    r"acres?": 4046.8564224,
    r"mi2|sq ?mi(les)?|square miles": 2_589_988.11,
    r"ft2|sq ?ft|sq feet|square f(ee|oo)t|sf": 0.09290304,
    r"ropani": 508.72,
    r"\w*万(m2|平方米)": 1e4,
}
_PEOPLE = {
    r"thousands?|000s?|1 ?000s?|tausend|tsd|milliers|en miles|miles de \w+|mil|ribu|тыс|\w*千人": 1e3,
    r"\w*[万萬]人": 1e4,
    r"lakhs?": 1e5,
    r"millions?": 1e6,
}


@lru_cache
def square_metres(header: str) -> float:
    """How many m² the unit of an area column is."""
    return _factor(header, _SQUARE_METRES)


@lru_cache
def persons(header: str) -> float:
    """How many people each 1 in the column stands for."""
    return _factor(header, _PEOPLE)


@lru_cache
def minutes(header: str) -> float:
    return _factor(header, {r"min\w*": 1, r"h|hrs?|hours?|std|stunden|horas|heures": 60})


def in_minutes(cell: Cell, header: str) -> Cell:
    """From hours, if the cell or else its header says so."""
    bare = re.sub(r"(?i) ?(h|hrs?|hours?)$", "", str(cell))
    is_hours = is_number(bare) and (bare != str(cell) or minutes(header) > 1)
    return round(min(readings(bare).values()) * 60) if is_hours else cell


def without_unit(cell: Cell) -> Cell:
    """The number in “500 people” or “500 m²”. Other words stay, for they may change the meaning."""
    parts = re.fullmatch(r"([\d.,' ]*\d) ?([^\d(\[%+]+2?)", cell[:100]) if isinstance(cell, str) else None
    return parts[1] if parts and is_one_of(parts[2], f"{PERSON_UNITS} m2 sqm") else cell


def _factor(header: str, units: dict[str, float]) -> float:
    words = " ".join(tokens(header))
    return next((factor for unit, factor in units.items() if re.search(rf"\b({unit})\b", words)), 1)
