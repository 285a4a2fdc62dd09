"""Brings imported homes into a scenario, which may hold some of them already."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from typing import Any, Literal, NamedTuple

from busevac.importing.columns.addresses import building_of
from busevac.importing.columns.vocabulary import tokens
from busevac.model import home_edits
from busevac.model.home_edits import NOTE_LETTERS, is_same_address, row_of
from busevac.model.scenario import Door, Pickup, Scenario
from busevac.model.words import listed

Way = Literal["update", "add", "replace"]


class _Who(NamedTuple):
    residents: frozenset[str]
    address: Hashable  # neighbours share a position, so it counts only where nothing else is known
    building: str
    phone: str

    def is_among(self, more: "_Who") -> bool:
        return self.building == more.building != "" and set() < self.residents <= more.residents


def _who(home: Pickup) -> _Who:
    door = home.door or Door()
    texts = (door.address, building_of(door.address), door.phone, *door.resident.split("; "))
    address, building, phone, *names = ("".join(tokens(text.casefold())) for text in texts)
    return _Who(frozenset(filter(None, names)), address or any(names) or home.position, building, phone)


def party(home: Pickup) -> Hashable:
    return (_who(home)[:2], home.needs) if _who(home).address else None


def known_homes(old_homes: Sequence[Pickup], new_homes: Sequence[Pickup]) -> dict[str, Pickup]:
    """For each new home that is an old one again, the old one. The surest signs pair off first."""
    olds, news = ({home.id: _who(home) for home in homes} for homes in (old_homes, new_homes))
    index, pairs = defaultdict[Hashable, list[Pickup]](list), []
    for home in old_homes:
        for key in (*olds[home.id].residents, olds[home.id].address):
            index[key].append(home)
    lives_at = Counter(names for each in (olds, news) for names, _ in {who[:2] for who in each.values()})
    for new in new_homes:
        now = news[new.id]
        for old in (old for key in (*now.residents, now.address) if key for old in index[key]):
            was = olds[old.id]
            is_named = now.residents and was.residents == now.residents
            moved = was.phone == now.phone if was.phone and now.phone else lives_at[now.residents] == 2
            signs = [was[:2] == now[:2], was.is_among(now) or now.is_among(was), bool(is_named and moved)]
            pairs += [((signs.index(True), old.needs != new.needs), new.id, old)] if any(signs) else []
    known = dict[str, Pickup]()
    for _, id, old in sorted(pairs, key=lambda pair: pair[0]):
        if id not in known and old.id in olds:
            known[id] = old
            del olds[old.id]
    return known


def moves(old_homes: Sequence[Pickup], new_homes: Sequence[Pickup]) -> list[str]:
    """A remark on the residents whom an update takes to have moved, as each may be a namesake."""
    known = known_homes(old_homes, new_homes)
    pairs = ((known[new.id], _who(new)) for new in new_homes if new.id in known)
    moved = [old.label for old, now in pairs if now.building and _who(old).building not in (now.building, "")]
    return [f"An update moves {listed(moved)} to the new address of the same resident."] if moved else []


def with_imported_homes(scenario: Scenario, homes: Sequence[Pickup], way: Way = "update") -> Scenario:
    """Turns shared trips on. Unless all are to be added, a known home keeps its id and what the file omits.

    To replace is to update, and to remove the homes that the file does not list. A party or a flat that the
    file now counts with another goes either way.
    """
    known = {} if way == "add" else known_homes(scenario.homes, homes)
    news, whole, matched = {}, list[_Who](), {old.id for old in known.values()}
    for new in homes:
        # A list that names only some residents of a building must not remove the others.
        if (old := known.get(new.id)) and (way == "replace" or not _who(new).residents < _who(old).residents):
            news[old.id] = _stated(new, old)
            is_whole = {"people", "needs"} <= new.model_fields_set or len(_who(new).residents) > 1
            whole += [_who(new)] * is_whole
    gone = {old.id for old in scenario.homes if way == "replace" or any(map(_who(old).is_among, whole))}
    rows = [row_of(old) | news.get(old.id, {}) for old in scenario.homes if old.id not in gone - matched]
    taken = scenario.sites
    rows += [row_of(new) | ({"id": None} if new.id in taken else {}) for new in homes if new.id not in known]
    return home_edits.with_own_needs(home_edits.door_to_door(home_edits.with_homes(scenario, rows)), homes)


def _stated(new: Pickup, old: Pickup) -> dict[str, Any]:
    """A place that the planner has corrected is not given up for a guess from the same address."""
    assert new.door and old.door
    stated, place = (new.model_fields_set | new.door.model_fields_set) - {"id"}, {"lat", "lon", "approximate"}
    if _who(new).residents != _who(old).residents:  # flats have come or gone
        stated |= {"people", "note"}
    is_exact = new.position and not new.door.approximate and ("lat" in stated or old.door.approximate)
    has_moved = "address" in stated and not is_same_address(new.door.address, old.door.address)
    fields = stated | place if is_exact or has_moved or not old.position else stated - place
    is_noted = new.door.note in old.door.note
    if "people" not in stated or (new.door.uncounted and is_noted):  # the planner may have counted them since
        fields -= {"people", "uncounted"}
    if is_noted and new.needs == old.needs:  # or confirmed their needs
        fields -= {"unclear_need"}
    news = {field: value for field, value in row_of(new).items() if field in fields}
    if "note" not in stated and not is_noted:  # text from other columns joins the planner's note
        news["note"] = "; ".join(filter(None, [old.door.note, new.door.note]))[:NOTE_LETTERS]
    return news
