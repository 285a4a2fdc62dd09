"""An address in several columns, and the flat within it."""

import re

from busevac.importing.columns.vocabulary import has_word, is_one_of, mentions
from busevac.importing.table import Table

_NUMBERS = "number no n nr num número housenumber houseno house hausnummer hausnr streetnumber streetno"
_FLATS = "apt apartment flat unit suite room floor door piso planta puerta escalera wohnung whg appartement"
_OTHER_PARTS = "portal bloque postcode postalcode zip zipcode cp códigopostal plz state"
_TOWNS = "town city ort localidad municipio barrio"
_FOR_MAIL = "mailing mail postal post postanschrift postiosoite correspondence correspondencia billing"
_FLAT = re.compile(rf"(?i)(\b({_FLATS.replace(' ', '|')})\b\.?\W*|(?<=\D\D )#)(\w?\d\w*|\w)\b(?!-)[º°]?")


def address_readings(table: Table, named: list[str], free: list[str]) -> list[list[str]]:
    """The street's column with the other parts beside it. Several readings if in doubt."""
    named = [name for name in named if not has_word(name, _FOR_MAIL)] or named
    free = [n for n in free if n in named or is_one_of(n, _OTHER_PARTS) or not has_word(n, _FOR_MAIL)]
    whole = [name for name in named if table.mostly(name, _has_street_and_number)]
    if len({re.sub(r"\d", "", name) for name in whole}) > 1:  # but "Address 2" goes on from "Address 1"
        return [[name] for name in whole]
    start = end = free.index(named[0])

    def is_part(name: str) -> bool:
        is_known = is_one_of(name, f"{_NUMBERS} {_OTHER_PARTS}") or has_word(name, f"{_FLATS} {_TOWNS}")
        is_index = name == table.columns[0] and is_one_of(name, "no n nr number") and table.counts_rows(name)
        return name in named or (is_known and not is_index)

    while start and is_part(free[start - 1]) and not (whole and is_one_of(free[start - 1], _NUMBERS)):
        start -= 1
    while end + 1 < len(free) and is_part(free[end + 1]):
        end += 1
    parts = [name for name in free if name in free[start : end + 1] or mentions(name, "housenumber")]
    parts = sorted(dict.fromkeys([*parts, *named]), key=lambda name: has_word(name, _TOWNS))
    if any(table.mostly(name, lambda cell: re.search(r"\d", str(cell))) for name in parts):
        return [parts]
    beside = [name for name in free[max(start - 1, 0) : end + 2] if table.wholes(name)]
    return [*([*parts, name] for name in beside if not table.counts_rows(name)), parts]


def address_of(cells: dict[str, str]) -> str:
    """A flat gets its header and goes last, so that it is never taken for the house."""
    flats = {name: cell for name, cell in cells.items() if has_word(name, _FLATS) and len(cells) > 1}
    text = ", ".join(cell for name, cell in cells.items() if name not in flats)
    labelled = (cell if _FLAT.match(cell) or len(cell) > 5 else f"{n} {cell}" for n, cell in flats.items())
    return ", ".join([re.sub(r"^(\d+\w?), ", r"\1 ", text), *labelled])


def building_of(address: str) -> str:
    return re.sub(r"( ?,)+", ",", _FLAT.sub("", address)).strip(" ,")


def _has_street_and_number(cell: object) -> object:
    return re.search(r"\d.*[^\W\d]{3}|[^\W\d]{3}.*\d", building_of(str(cell)[:200]))
