"""Guesses what the columns of a fleet list hold."""

import itertools
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from busevac.importing.cells import fields
from busevac.importing.cells.numbers import is_blank
from busevac.importing.columns.guessing import guess_columns
from busevac.importing.columns.vocabulary import NEVER_AMOUNTS, has_word, is_one_of, mentions, rank, tokens
from busevac.importing.model import FLEET_ROLES, Choice, Options, Question, Unreadable
from busevac.importing.table import Table

Used = dict[str, str | None]

_HEADERS = {
    "id": "id group fleetgroup",
    "ready": "readymin ready readyafter",
    "board": "boardmin boarding",
    "alight": "alightmin alighting gettingoff",
    "offers": "offers",
    "height": "heightm height",
    "width": "widthm width",
    "weight": "weightt weight",
    "main_roads": "mainroadsonly",
    "per_trip": "pickupspertrip pickupsatrip stopspertrip",
}
_OTHER_UNITS = "h hours s sec seconds ft feet cm mm kg lb lbs"
_DEPOTS = "depot garage yard base betriebshof cochera deposito garagem rimessa zajezdnia 車庫 営業所 차고지"
_SEATS = """seats seat seated seating sitting sitzplätze sitze asientos sentados assentos assises sièges
    sedere seduti zitplaatsen sittplatser siedzące сидячих 座席 座位 좌석"""
_NOT_SEATS = """standing standees standee stehplätze debout pie pé piedi wheelchair wheelchairs folding belts
    fuel tank engine battery kwh litres liters load luggage"""
_COUNTS = """count quantity qty units buses busses vehicles coaches anzahl cantidad quantidade quantité
    quantità aantal antal liczba количество 台数 数量 대수"""
_NUMBERS = "number no nr num nummer numero nombre"  # of buses, or the one painted on a bus
_FILLERS = "bus vehicle fleet of de der total available autobuses vehículos véhicules busse fahrzeuge"
_SIZES = "länge breite długość szerokość délka šířka"  # also words for longitude and latitude


def guess_fleet_columns(table: Table, options: Options) -> Used:
    """Raises a `Question` that carries the guesses where the seats or the count are in doubt."""
    options = replace(
        options, seats_column=options.amount_column if options.seats_column is None else options.seats_column
    )
    used = {r: table.column_named(name) if (name := options.column(r)) else None for r in FLEET_ROLES}

    def free() -> list[str]:
        return [name for name in table.columns if name not in used.values()]

    def guess(role: str, find: Callable[[], str | None]) -> None:
        if options.column(role) is None:
            used[role] = find()

    used |= _positions(table, free(), options)
    for role, words in _HEADERS.items():
        if options.column(role) is None:
            named = (n for n in free() if is_one_of(n, words) and not mentions(n, _OTHER_UNITS))
            used[role] = next(named, None)
    guess("depot", lambda: _depot(free()))
    try:
        guess("seats", lambda: _seats(table, free()))
        if not used["seats"]:
            raise _no_seats(table, free())
        guess("count", lambda: _count(table, free()))
    except Question as question:
        question.columns, question.guesses = table.columns, used
        raise
    return used if used["count"] else used | {"id": None}  # it names a vehicle, not a group


def _positions(table: Table, free: list[str], options: Options) -> Used:
    roles = ("lat", "lon", "position")
    chosen: dict[str, Any] = {f"{role}_column": options.column(role) for role in roles}
    names = [name for name in free if not is_one_of(name, _SIZES)]
    names += [table.column_named(name) for name in chosen.values() if name]
    found = guess_columns(replace(table, columns=tuple(names)), "shelters", Options(**chosen))
    return {role: found[role] for role in roles}


def _depot(free: list[str]) -> str | None:
    named = [
        n for n in free if mentions(n, _DEPOTS) and not mentions(n, "address phone capacity wheel price")
    ]
    return min(named, key=lambda name: (not is_one_of(name, _DEPOTS), not rank(name, "name")), default=None)


def _seats(table: Table, free: list[str]) -> str | None:
    """Seats beat a capacity, which may include standing room."""
    usable = [name for name in free if _wholes(table, name) and not mentions(name, _NOT_SEATS)]
    seats = [name for name in usable if mentions(name, _SEATS)]
    room = [name for name in usable if rank(name, "shelters") > 2 or mentions(name, "passengers pax places")]
    each = [name for name in seats or room if not has_word(name, "total")]
    best = [name for name in each if is_one_of(name, _SEATS)] or each or seats or room
    may_be_a_sum = not each and any(mentions(name, f"{_COUNTS} {_NUMBERS}") for name in free)
    if best and (may_be_a_sum or len({tuple(table.values(name)) for name in best}) > 1):
        message = f"Which column of {table.name} holds the seats of one bus?"
        raise Question(message, "seats_column", table.choices(dict.fromkeys([*best, *seats, *room])))
    return next(iter(best), None)


def is_seats(header: str) -> bool:
    return mentions(header, _SEATS)


def _no_seats(table: Table, free: list[str]) -> Question:
    numeric = (name for name in free if _wholes(table, name) and not mentions(name, NEVER_AMOUNTS))
    message = f"{table.name} has no column “seats”. Which holds the seats of one bus? If none does, add one."
    return Question(message, "seats_column", table.choices(numeric))


def _count(table: Table, free: list[str]) -> str | None:
    verdicts = {
        name: _counts_buses(name, numbers)
        for name in free
        if (numbers := _wholes(table, name)) and not mentions(name, f"{_SEATS} {_NOT_SEATS} passengers")
    }
    sure = [name for name, verdict in verdicts.items() if verdict]
    if len(sure) == 1:
        return sure[0]
    if doubtful := sure or [name for name, verdict in verdicts.items() if verdict is None]:
        raise Question(
            f"Does a column of {table.name} say how many buses a row stands for? A fleet number does not.",
            "count_column",
            [*table.choices(doubtful), Choice("", "No: each row is one bus")],
        )
    return None


def _counts_buses(header: str, numbers: list[int]) -> bool | None:
    """None where only the planner can tell."""
    is_plain = all(has_word(word, f"{_COUNTS} {_NUMBERS} {_FILLERS}") for word in tokens(header))
    is_plain = is_plain or is_one_of(header, f"{_COUNTS} {_NUMBERS} numberofbuses numberofvehicles")
    are_distinct = len(set(numbers)) == len(numbers)
    in_a_row = sum(b - a == 1 for a, b in itertools.pairwise(sorted(numbers)))
    are_serial = min(numbers) >= 1000 or (min(numbers) >= 100 and 2 * in_a_row >= len(numbers))
    if mentions(header, _COUNTS) or (has_word(header, _NUMBERS) and has_word(header, "of de der")):
        is_telling = is_one_of(header, "count quantity") or not (are_distinct and are_serial)
        return (is_plain and is_telling) or None
    if not (is_plain and tokens(header)):
        return False
    if are_distinct and (are_serial or not is_one_of(header, f"{_NUMBERS} total available")):
        return False
    return None


def _wholes(table: Table, column: str) -> list[int]:
    """Its numbers, if at least half of its cells are whole numbers."""
    cells, numbers = [cell for cell in table.sample(column) if not is_blank(cell)], []
    for cell in cells:
        with suppress(Unreadable):
            numbers.append(fields.whole(cell))
    return numbers if 2 * len(numbers) >= len(cells) else []
