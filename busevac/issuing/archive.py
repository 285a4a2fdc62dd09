"""The issued plans under BUSEVAC_HOME/issued. A file there is never changed."""

import datetime
import itertools
import os
import re
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock

from busevac import settings
from busevac.errors import InputError
from busevac.files.atomic import make_folder, write_atomically
from busevac.files.decoding import read_bytes
from busevac.files.privacy import FILE_MODE
from busevac.issuing.issued import About, Issued, plan_key, scenario_key
from busevac.issuing.issued_file import SUFFIX, heading, unsealed
from busevac.model.plan import Plan
from busevac.model.scenario import Scenario
from busevac.storage import kept_log
from busevac.storage.store import forget


class Entry(NamedTuple):
    path: Path
    mark: str
    issued_at: datetime.datetime  # in this computer's time
    about: About

    @property
    def marks(self) -> tuple[str, ...]:
        return (*self.about.earlier_marks, self.mark)

    @property
    def start(self) -> datetime.datetime:
        """On the day of issue, if no other was given."""
        return datetime.datetime.combine(self.about.date or self.issued_at.date(), self.about.start)


def listed() -> list[Entry]:
    """Real plans before exercises, and the newest first. Only `open_issued` checks a whole file."""
    entries = [found for found in map(_entry, _files()) if isinstance(found, Entry)]
    return sorted(entries, key=lambda entry: (not entry.about.exercise, entry.issued_at), reverse=True)


def issued_as(plan: Plan, scenario: Scenario) -> list[Entry]:
    alike = [e for e in listed() if e.about.evacuation_min == plan.evacuation_min and not e.about.exercise]
    keys = (plan_key(plan), scenario_key(scenario)) if alike else None
    return [entry for entry in alike if (entry.about.plan_key, entry.about.scenario_key) == keys]


def current(first_mark: str) -> Entry | None:
    """The plan in force on the day that began with this one."""
    try:
        log = kept_log.recall(first_mark)
        set_aside = set(log.set_aside) - log.replans.keys()
    except InputError:  # the page of the day says so
        set_aside = set()
    line = (entry for entry in of_one_day(first_mark) if set_aside.isdisjoint(entry.marks))
    return max(line, key=lambda entry: (bool(entry.about.replaces), entry.issued_at), default=None)


def latest_after(mark: str) -> Entry | None:
    """The plan that is in force in place of this one."""
    first = next((entry.marks[0] for entry in listed() if mark in entry.marks), mark)
    latest = current(first)
    return latest if latest and latest.mark != mark else None


def require_current(mark: str) -> None:
    """A day has one line of plans."""
    if latest := latest_after(mark):
        raise InputError(f"Plan {mark} is no longer in force. Re-plan plan {latest.mark}, which replaced it.")


def damaged() -> list[str]:
    """A message for each file that cannot even be listed."""
    return [found for found in map(_entry, _files()) if isinstance(found, str)]


def open_issued(path: Path) -> Issued:
    """Raises InputError if the file is damaged."""
    return _opened(read_bytes(path), path.name)


def find(name: str | os.PathLike[str]) -> Issued:
    """By its file, or by its mark."""
    if Path(name).is_file() or not re.fullmatch("[0-9a-fA-F]+", str(name)):
        return open_issued(Path(name))
    copies = [path for path in _files() if path.stem.partition("-")[0] == str(name).lower()]
    if not copies:
        raise InputError(f"No plan marked {name} is stored on this computer. Give its {SUFFIX} file instead.")
    return open_issued(max(copies, key=lambda path: path.stat().st_mtime_ns))


def store(issued: Issued) -> Path:
    """The same plan is stored once. It is stored anew beside a damaged copy."""
    _opened(issued.file, f"Plan {issued.mark}")
    folder = make_folder(settings.home() / "issued")
    stems = itertools.chain([issued.mark], (f"{issued.mark}-{number}" for number in itertools.count(2)))
    paths = (folder / f"{stem}{SUFFIX}" for stem in stems)
    try:
        with FileLock(folder / ".lock", timeout=10, mode=FILE_MODE):
            path = next(path for path in paths if not path.exists() or _holds(path, issued))
            if not path.exists():
                write_atomically(path, issued.file)
    except OSError as error:
        raise InputError(f"Cannot save in {folder}: {error}. Check that you may write there.") from None
    return path


def of_one_day(first_mark: str) -> list[Entry]:
    """The first plan of a day, and every re-plan of it. They share a log."""
    return [entry for entry in listed() if entry.marks[0] == first_mark]


def delete_day(entry: Entry) -> None:
    """For good: those plans and their logs. A re-plan is of no use without the plans before it."""
    plans, news = of_one_day(entry.marks[0]), settings.home() / "news"
    marks = {mark for plan in plans for mark in plan.marks}
    forget([*(log for mark in marks for log in news.glob(f"{mark}.*json")), *(plan.path for plan in plans)])


_opened = lru_cache(maxsize=32)(unsealed)


def _files() -> list[Path]:
    return sorted((settings.home() / "issued").glob(f"*{SUFFIX}"))


def _entry(path: Path) -> Entry | str:
    try:
        with path.open("rb") as file:
            seal, about = heading(file, str(path))
    except OSError as error:
        return f"Cannot read {path}: {error.strerror}. Check that you may read it."
    except InputError as error:
        return str(error)
    return Entry(path, seal.mark, seal.issued_at.astimezone(), about)


def _holds(path: Path, issued: Issued) -> bool:
    try:
        found = open_issued(path)
    except InputError:
        return False
    return (found.mark, found.about) == (issued.mark, issued.about)
