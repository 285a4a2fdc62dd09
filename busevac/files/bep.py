"""Reads the public benchmark format of the bus evacuation problem."""

from collections.abc import Iterator

from busevac.errors import InputError
from busevac.model import limits
from busevac.model.scenario import Scenario
from busevac.model.validation import scenario_from_dict


def scenario_from_bep(text: str, name: str) -> Scenario:
    words = iter(text.replace(":", " ").split())
    buses, seats = _take(words, 2, "the number of buses and their seats")
    depots = _take(words, _count(words, "depots", limits.DEPOTS), "the buses at each depot")
    _require_total(buses, depots, "buses")
    people = _with_total(words, "pickups", limits.PICKUPS, "people")
    places = _with_total(words, "shelters", limits.SHELTERS, "places")
    from_depots = _rows(words, len(depots), len(people), "depot")
    from_pickups = _rows(words, len(people), len(places), "pickup")
    if (extra := next(words, None)) is not None:
        raise InputError(f"The BEP file goes on after its last row, at “{extra[:20]}”. Check its counts.")
    return scenario_from_dict(
        {
            "name": name[:300],
            "depots": [{"id": f"Y{k}", "name": f"Depot {k}"} for k, _ in enumerate(depots, 1)],
            "fleet": [
                {"id": f"F{k}", "depot": f"Y{k}", "count": n, "seats": seats} for k, n in enumerate(depots, 1)
            ],
            "pickups": [{"id": f"S{k}", "name": f"Pickup {k}", "people": n} for k, n in enumerate(people, 1)],
            "shelters": [
                {"id": f"D{k}", "name": f"Shelter {k}", "capacity": n} for k, n in enumerate(places, 1)
            ],
            "travel_min": _table("Y", "S", from_depots)
            | _table("S", "D", from_pickups)
            | _table("D", "S", [list(column) for column in zip(*from_pickups, strict=True)]),
        }
    )


def _take(words: Iterator[str], count: int, what: str) -> list[int]:
    numbers = []
    for _ in range(count):
        word = next(words, None)
        if word is None:
            raise InputError(f"The BEP file ends before {what}. Check that it is complete.")
        if not word.isdecimal() or len(word) > 12:
            raise InputError(f"The BEP file has “{word[:20]}” for {what}. Write a whole number from 0 up.")
        numbers.append(int(word))
    return numbers


def _count(words: Iterator[str], sites: str, limit: int) -> int:
    [count] = _take(words, 1, f"the number of {sites}")
    limits.require_within(count, limit, sites, "Use fewer.")
    return count


def _with_total(words: Iterator[str], sites: str, limit: int, unit: str) -> list[int]:
    total, *amounts = _take(words, _count(words, sites, limit) + 1, f"the {unit} at the {sites}")
    _require_total(total, amounts, unit)
    return amounts


def _require_total(total: int, amounts: list[int], unit: str) -> None:
    if total != sum(amounts):
        raise InputError(f"The BEP file states {total:,} {unit} but lists {sum(amounts):,}. Correct one.")


def _rows(words: Iterator[str], count: int, width: int, site: str) -> list[list[int]]:
    rows = []
    for expected in range(1, count + 1):
        index, *times = _take(words, width + 1, f"the times from {site} {expected}")
        if index != expected:
            raise InputError(
                f"The BEP file's row for {site} {expected} starts with {index}. "
                "Check the row before it for a missing or extra time."
            )
        rows.append(times)
    return rows


def _table(origin: str, destination: str, rows: list[list[int]]) -> dict[str, dict[str, int]]:
    return {
        f"{origin}{i}": {f"{destination}{j}": time for j, time in enumerate(row, 1)}
        for i, row in enumerate(rows, 1)
    }
