"""Brings imported homes into a scenario, which may hold some of them already."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from typing import Any, Literal

from busevac.importing.columns.vocabulary import tokens
from busevac.model.home_edits import (
    NOTE_LETTERS,
    door_to_door,
    is_same_address,
    row_of,
    with_homes,
    with_own_needs,
)
from busevac.model.scenario import Pickup, Scenario

Way = Literal["update", "add", "replace"]


def _folded(home: Pickup, field: str) -> str:
    return "".join(tokens(getattr(home.door, field).casefold()))


def household(home: Pickup) -> Hashable:
    """Neighbours in one house share a position, so it counts only where nothing else is known."""
    who = _folded(home, "resident"), _folded(home, "address")
    return who if any(who) else home.position


def _moved_house(home: Pickup) -> Hashable:
    who = _folded(home, "resident"), _folded(home, "phone")
    return who if all(who) else None


def known_homes(old_homes: Sequence[Pickup], new_homes: Sequence[Pickup]) -> dict[str, Pickup]:
    """For each new home that is an old one again, the old one."""
    known: dict[str, Pickup] = {}
    signs: tuple[Callable[[Pickup], Hashable], ...] = (household, _moved_house)
    for sign in signs:
        free, taken = defaultdict(list), {old.id for old in known.values()}
        for old in old_homes:
            if old.id not in taken and sign(old):
                free[sign(old)].append(old)
        for new in new_homes:
            if new.id not in known and (alike := free[sign(new)]):
                known[new.id] = alike.pop(0)
    return known


def with_imported_homes(scenario: Scenario, homes: Sequence[Pickup], way: Way = "update") -> Scenario:
    """Turns shared trips on. Unless all are to be added, a known home keeps its id and what the file omits.

    To replace is to update, and to remove the homes that the file does not list.
    """
    known = {} if way == "add" else known_homes(scenario.homes, homes)
    news = {known[home.id].id: _stated(home, known[home.id]) for home in homes if home.id in known}
    rows = [
        row_of(old) | news.get(old.id, {}) for old in scenario.homes if way != "replace" or old.id in news
    ]
    taken = scenario.sites
    rows += [row_of(new) | ({"id": None} if new.id in taken else {}) for new in homes if new.id not in known]
    return with_own_needs(door_to_door(with_homes(scenario, rows)), homes)


def _stated(new: Pickup, old: Pickup) -> dict[str, Any]:
    """A place that the planner has corrected is not given up for a guess from the same address."""
    assert new.door and old.door
    stated, place = (new.model_fields_set | new.door.model_fields_set) - {"id"}, {"lat", "lon", "approximate"}
    is_exact = new.position and not new.door.approximate
    has_moved = "address" in stated and not is_same_address(new.door.address, old.door.address)
    fields = stated | place if is_exact or has_moved or not old.position else stated - place
    is_noted = new.door.note in old.door.note
    if "people" not in stated or (new.door.uncounted and is_noted):  # the planner may have counted them since
        fields -= {"people", "uncounted"}
    news = {field: value for field, value in row_of(new).items() if field in fields}
    if "note" not in stated and not is_noted:  # text from other columns joins the planner's note
        news["note"] = "; ".join(filter(None, [old.door.note, new.door.note]))[:NOTE_LETTERS]
    return news
