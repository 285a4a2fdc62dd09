"""Scenarios under BUSEVAC_HOME: `work/` is written at every edit, `scenarios/` on request. Both hold plain
scenario files."""

import datetime
import hashlib
import re
import unicodedata
import uuid
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock

from busevac import settings
from busevac.errors import BusevacError, InputError
from busevac.files.atomic import make_folder, move, write_atomically
from busevac.files.privacy import FILE_MODE
from busevac.files.scenario_file import load_scenario, scenario_json
from busevac.model.scenario import Scenario


class ConflictError(BusevacError):
    """The file no longer holds what the writer last saw there."""


class Stored(NamedTuple):
    path: Path
    changed: datetime.datetime
    scenario: Scenario | None
    fault: str = ""


def work_path(work_id: str | None = None) -> Path:
    """Anything but one of our own ids gets a new one, as ids arrive in URLs."""
    name = work_id if work_id and re.fullmatch("[0-9a-f]{12}", work_id) else uuid.uuid4().hex[:12]
    return settings.home() / "work" / f"{name}.json"


def named_path(name: str) -> Path:
    """The digest keeps apart names that differ only in what a file name cannot hold."""
    name = unicodedata.normalize("NFC", name)
    slug = re.sub("[^a-z0-9]+", "-", name.lower()).strip("-")[:40] or "scenario"
    return settings.home() / "scenarios" / f"{slug}-{hashlib.sha256(name.encode()).hexdigest()[:8]}.json"


def newest_first(folder: str) -> list[Path]:
    paths = filter(Path.is_file, (settings.home() / folder).glob("*.json"))
    return sorted(paths, key=lambda path: path.stat().st_mtime_ns, reverse=True)


def read(path: Path) -> Stored:
    changed = datetime.datetime.fromtimestamp(path.stat().st_mtime)
    try:
        return Stored(path, changed, load_scenario(path))
    except InputError as error:
        return Stored(path, changed, None, f"{path.name} cannot be opened and was left untouched. {error}")


def save(path: Path, scenario: Scenario, *, replacing: Scenario | None) -> None:
    """Writes only where there is no file, or where the file still holds `replacing`."""
    try:
        with FileLock(make_folder(path.parent) / ".lock", timeout=10, mode=FILE_MODE):
            if path.exists():
                found = read(path)
                if found.scenario is None:
                    raise ConflictError(found.fault)
                if not _may_replace(found.scenario, replacing, scenario):
                    raise ConflictError(f"“{found.scenario.name}” is already saved with other contents.")
            write_atomically(path, scenario_json(scenario).encode())
    except OSError as error:
        raise InputError(f"Cannot save in {path.parent}: {error}. Check that you may write there.") from None


def alike(scenario: Scenario, other: Scenario | None) -> bool:
    """The same, but perhaps for the street map, which a tab records by itself."""
    return other is not None and scenario.model_copy(update={"street_map": other.street_map}) == other


def _may_replace(found: Scenario, seen: Scenario | None, new: Scenario) -> bool:
    """A map that another tab has recorded is no change. One that it has chosen in place of another is."""
    if alike(found, seen) and seen and seen.street_map in (None, found.street_map):
        return True
    return found.street_map in (None, new.street_map) and (alike(found, new) or alike(found, seen))


def duplicate(scenario: Scenario) -> Scenario:
    names = (f"{scenario.name[:280]} (copy{f' {n}' if n > 1 else ''})" for n in range(1, 10_000))
    copy = scenario.model_copy(update={"name": next(name for name in names if not named_path(name).exists())})
    save(named_path(copy.name), copy, replacing=None)
    return copy


def retire(path: Path) -> None:
    """Takes a scenario off the named list. It joins the recent work, so that nothing is lost."""
    try:
        destination = work_path()
        move(path, make_folder(destination.parent) / destination.name)
    except OSError as error:
        raise InputError(
            f"Cannot remove {path.name}: {error.strerror}. Reload the page and try again."
        ) from None


def forget(paths: Iterable[Path]) -> None:
    """Deletes work for good."""
    for path in paths:
        try:
            path.unlink(missing_ok=True)
            path.with_suffix(".asked").unlink(missing_ok=True)
        except OSError as error:
            raise InputError(
                f"Cannot delete {path}: {error.strerror}. Check that you may write there."
            ) from None
