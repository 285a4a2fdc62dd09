"""Which stored files belong to a scenario. It has no id, and its name can change or be another's too."""

import json
import zipfile
from collections.abc import Set
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from busevac import settings
from busevac.errors import InputError
from busevac.files.scenario_file import scenario_from_bytes
from busevac.issuing import archive
from busevac.model.scenario import Scenario
from busevac.packing.pack_file import BAD_ZIP, is_member, require_within
from busevac.storage import store

_ROOM_BYTES = 2**20  # for a pack's own lists


class Belongings(NamedTuple):
    """What a pack holds beside the scenario, its streets and its kept plan."""

    marks: list[str]
    left_out: list[str]  # plans that bear its name, but are of other sites or people
    files: list[Path]
    map_keys: set[str]  # on which those plans were made
    personal: list[str]  # where it holds personal details

    @property
    def caution(self) -> str:
        if not self.personal:
            return ""
        return (
            f"It holds residents' personal details, in {' and in '.join(self.personal)}. "
            "Give it only to those who run the evacuation."
        )

    def require_room(self, more_bytes: int = 0, more_files: int = 0) -> None:
        require_within(
            sum(path.stat().st_size for path in self.files) + more_bytes + _ROOM_BYTES,
            len(self.files) + more_files,
            "This scenario, with its streets, population and issued plans,",
            "Use a smaller population or street file, or pass on the scenario alone.",
        )


class _Traits(NamedTuple):
    name: str
    sites: Set[object]
    pickups: Set[object]
    private: Set[object]
    map_key: str | None


def belongings_of(scenario: Scenario) -> Belongings:
    """A day goes whole or not at all: its first plan, its re-plans and its logs."""
    own, entries = _traits(scenario), archive.listed()
    issued = {entry: traits for entry in entries if (traits := _traits_in(entry.path, entry.issued_at))}
    days = {_day_of(entry) for entry, traits in issued.items() if _is_earlier_edit(traits, own)}
    taken = [entry for entry in issued if _day_of(entry) in days]
    marks = sorted({entry.mark for entry in taken})
    news = (path for mark in sorted({*days, *marks}) for path in settings.home().glob(f"news/{mark}.*json"))
    logs = [path for path in news if is_member(f"news/{path.name}")]
    personal = {
        "the scenario": own.private,
        "its issued plans": any(issued[entry].private for entry in taken),
        "its logs": any(b'"door":{' in path.read_bytes().replace(b" ", b"") for path in logs),
    }
    return Belongings(
        marks,
        sorted({entry.mark for entry in entries if entry.about.name == scenario.name} - set(marks)),
        [*(entry.path for entry in taken), *logs, *_population_files(scenario)],
        {key for entry in taken if (key := issued[entry].map_key)},
        [where for where, holds in personal.items() if holds],
    )


def files_named_in(index: bytes) -> list[str]:
    """The data files of a kept population."""
    content = json.loads(index)
    return [Path(entry["file"]).name for entry in (content["source"], content["census"]) if entry]


def _day_of(entry: archive.Entry) -> str:
    return (*(entry.about.replaces.marks if entry.about.replaces else ()), entry.mark)[0]


def _is_earlier_edit(old: _Traits, own: _Traits) -> bool:
    """Under another name it must hold nobody else's details, and that name must be no other scenario's."""
    if old.name == own.name:
        return bool(old.sites & own.sites) and _mostly(old.private, own.private)
    if not old.pickups or not _mostly(old.pickups, own.pickups) or not old.private <= own.private:
        return False
    stored = (path for folder in ("scenarios", "work") for path in store.newest_first(folder))
    return all(_name_in(path, path.stat().st_mtime_ns) != old.name for path in stored)


def _mostly(these: Set[object], among: Set[object]) -> bool:
    return 2 * len(these & among) >= len(these)


def _traits(scenario: Scenario) -> _Traits:
    places = {site.id: site.position or (site.id, site.name) for site in scenario.sites.values()}
    return _Traits(
        scenario.name,
        set(places.values()),
        {places[pickup.id] for pickup in scenario.pickups},
        {(places[p.id], p.door.resident if p.door else p.note) for p in scenario.pickups if p.door or p.note},
        scenario.street_map.key if scenario.street_map else None,
    )


@lru_cache(maxsize=1000)
def _traits_in(path: Path, _issued_at: object) -> _Traits | None:
    """Quick, as it checks nothing."""
    with suppress(InputError, *BAD_ZIP), zipfile.ZipFile(path) as file:
        return _traits(scenario_from_bytes(file.read("scenario.json"), path.name))
    return None


@lru_cache(maxsize=1000)
def _name_in(path: Path, _changed: int) -> str | None:
    return found.name if (found := store.read(path).scenario) else None


def _population_files(scenario: Scenario) -> list[Path]:
    """Of the one that the zone was counted from, or else would be."""
    if not (zone := scenario.zone):
        return []
    from busevac.zones.kept_populations import kept_populations  # slow to load

    for kept in kept_populations():
        if kept.box.meets(zone.box) and (not zone.count or zone.count.source.startswith(kept.name[:300])):
            files = [kept.path.with_name(name) for name in files_named_in(kept.path.read_bytes())]
            if all(map(Path.is_file, files)):
                return [*dict.fromkeys(files), kept.path]
    return []
