"""Takes a pack into BUSEVAC_HOME. All of it is checked before anything is written, and nothing is lost."""

import hashlib
import json
import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from shapely.errors import ShapelyError

from busevac import settings
from busevac.day.logbook import Log
from busevac.errors import InputError
from busevac.files.atomic import make_folder, write_atomically
from busevac.files.scenario_file import scenario_from_bytes
from busevac.issuing import archive
from busevac.issuing.issued_file import unsealed
from busevac.model.scenario import Scenario
from busevac.model.words import counted, listed
from busevac.packing.belonging import files_named_in
from busevac.packing.pack_file import (
    BAD_ZIP,
    MOST_BYTES,
    SCENARIO,
    damaged,
    parsed_log,
    require_within,
    unzipped,
)
from busevac.storage import kept_log, kept_plans, store
from busevac.streets.sources import library
from busevac.streets.sources.map_file import VERSION, streets_from_bytes

_DAMAGE = (*BAD_ZIP, TypeError, LookupError, AttributeError, MemoryError, ShapelyError)
_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


class Unpacked(NamedTuple):
    path: Path  # of the scenario
    scenario: Scenario
    work: Path  # the copy that the dashboard edits
    marks: list[str]  # of its issued plans
    notes: list[str]  # where this computer had something else


def unpack(path: str | os.PathLike[str]) -> Unpacked:
    try:
        with Path(path).open("rb") as file:
            require_within(os.fstat(file.fileno()).st_size, 0, Path(path).name, "Choose another file.")
            data = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the name and the folder.") from None
    return unpacked(data, Path(path).name)


def unpacked(data: bytes, name: str) -> Unpacked:
    members = unzipped(data, name)
    scenario = scenario_from_bytes(members.pop(SCENARIO), f"The scenario in {name}")
    steps = [_checked(member, members, name) for member in members]
    notes = [note for step in steps if isinstance(note := step(), str)]
    work, saved = _as_work(scenario), store.named_path(scenario.name)
    if not saved.exists():
        store.save(saved, scenario, replacing=None)
    elif store.read(saved).scenario != scenario:
        saved = work
        notes.append(
            f"The saved scenario “{scenario.name}” differs, and stays. This one is under Recent work."
        )
    marks = sorted({Path(member).name[:6] for member in members if member.startswith("issued/")})
    return Unpacked(saved, scenario, work, marks, notes)


def _checked(member: str, members: Mapping[str, bytes], name: str) -> Callable[[], object]:
    """What stores this member, once it is known to be sound. That may return a note."""
    (folder, file), data = member.split("/"), members[member]
    with suppress(*_DAMAGE):
        match folder:
            case "streets":
                key, version, _ = file.split(".")
                if int(version[1:]) > VERSION:
                    raise InputError(f"{name} was packed by a newer busevac. Update busevac to open it.")
                if streets_from_bytes(data).key == key:
                    return lambda: library.kept_map(key) or _keep_beside(folder, file, data)
            case "population" if _is_population(file, data, members):
                return partial(_keep_beside, folder, file, data)
            case "plans" if kept_plans.is_whole(data):
                return partial(kept_plans.keep_file, file, data)
            case "issued":
                return partial(archive.store, unsealed(data, f"Plan {file[:6]} in {name}"))
            case "news" if file[6:] == ".log.json":
                return partial(_take_log, file[:6], parsed_log(data), data)
            case "news" | "traffic" if isinstance(json.loads(data), dict):
                return partial(_keep_beside, folder, file, data)
    raise damaged(name, f"its {member} is not what it should be")


def _is_population(file: str, data: bytes, members: Mapping[str, bytes]) -> bool:
    """Each of its files is named after its content. A grid in another format could name other files."""
    if file.endswith(".tif") and not data.startswith(_TIFF):
        return False
    named = files_named_in(data) if file.endswith(".population.json") else []
    return file[:20] == _digest(data) and all(f"population/{each}" in members for each in named)


def _keep_beside(folder: str, file: str, data: bytes) -> Path:
    """Under its own name, or, if other content has that, under one like it."""
    path = make_folder(settings.home() / folder) / file
    if path.exists() and path.read_bytes() != data:
        path = path.with_name(file.replace(".", f".{_digest(data)[:8]}.", 1))
    if not path.exists():
        write_atomically(path, data)
    return path


def _take_log(mark: str, theirs: Log, data: bytes) -> str | None:
    """A log that continues this computer's is taken. Of two that went different ways, both are kept."""
    try:
        before = kept_log.recall(mark)
        if _was_put_aside(mark, theirs) and before.reports[:1] != theirs.reports[:1]:
            kept = _keep_beside("news", f"{mark}.log.json", data)
            return (
                f"A new log was begun here for plan {mark}, and stays in use. The pack's is kept as {kept}."
            )
        ours = kept_log.change(mark, lambda log: _joined(theirs, log) if _continues(theirs, log) else log)
    except InputError as error:
        return f"{error} The pack's log is kept as {_keep_beside('news', f'{mark}.log.json', data)}."
    if ours != before:
        return f"The log of plan {mark} now has the pack's later entries too." if before.reports else None
    if _continues(ours, theirs):
        return None
    unknown = (r for r in (*theirs.standing, *theirs.asked) if r not in (*ours.reports, *ours.asked))
    lacking = [report.sentence({}) for report in unknown]
    which = (
        f" It has {counted(len(lacking), 'report')} to enter under On the day: {listed(lacking, most=10)}."
    )
    return (
        f"This computer has another log for plan {mark}, which stays in use. The pack's is kept as "
        f"{_keep_beside('news', f'{mark}.log.json', data)}.{which if lacking else ''}"
    )


def _was_put_aside(mark: str, log: Log) -> bool:
    """Then the pack must not bring an exercise back."""
    for path in (settings.home() / "news").glob(f"{mark}.*-*.log.json") if log.reports else ():
        with suppress(ValueError):  # it was put aside as damaged
            if parsed_log(path.read_bytes()).reports[:1] == log.reports[:1]:
                return True
    return False


def _joined(theirs: Log, ours: Log) -> Log:
    """The pack's, with this computer's open questions and the re-plans that it has set aside."""
    heard = {(r.kind, r.clock_min, r.bus) for r in theirs.reports[len(ours.reports) :]}
    waiting = (r for r in ours.asked if r not in theirs.asked and (r.kind, r.clock_min, r.bus) not in heard)
    return theirs.but(
        asked=(*theirs.asked, *waiting),
        news_read=tuple(dict.fromkeys((*theirs.news_read, *ours.news_read))),
        set_aside=tuple(dict.fromkeys((*theirs.set_aside, *ours.set_aside))),
    )


def _continues(later: Log, earlier: Log) -> bool:
    return (
        later.reports[: len(earlier.reports)] == earlier.reports
        and earlier.replans.items() <= later.replans.items()
        and all(ticks.items() <= later.called.get(plan, {}).items() for plan, ticks in earlier.called.items())
    )


def _as_work(scenario: Scenario) -> Path:
    """The latest, so that the dashboard opens on it."""
    same = (path for path in store.newest_first("work") if store.read(path).scenario == scenario)
    store.save(path := next(same, store.work_path()), scenario, replacing=None)
    return path


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:20]
