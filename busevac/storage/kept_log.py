"""The log of each day, under BUSEVAC_HOME/news. It is named after the day's first plan."""

import datetime
import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import Literal

from filelock import FileLock
from pydantic import BaseModel, ValidationError

from busevac import settings
from busevac.day.logbook import LOG_VERSION, Log
from busevac.day.news import News
from busevac.errors import InputError
from busevac.files.atomic import make_folder, move, write_atomically
from busevac.files.decoding import read_bytes, unicode_text
from busevac.files.privacy import FILE_MODE


class _NewsFile(BaseModel):
    format: Literal["busevac-news"]
    version: Literal[1]
    news: News


def recall(mark: str) -> Log:
    """Raises InputError if the file is damaged."""
    path = _path(mark)
    return _parsed(read_bytes(path), path) if path.exists() else Log(format="busevac-log", version=1)


def change(mark: str, edit: Callable[[Log], Log]) -> Log:
    """`edit` gets the latest log, and no other tab or program writes until its result is stored."""
    with _locked(mark):
        log = edit(before := recall(mark))
        if log != before:
            write_atomically(_path(mark), log.model_dump_json(exclude_unset=True).encode())
    return log


def put_aside(mark: str, **kept_in_mind: tuple[str, ...]) -> Path:
    """The day begins anew, as after an exercise. Returns where its log is kept."""
    path = _path(mark)
    kept = path.with_name(f"{mark}.{datetime.datetime.now():%Y-%m-%d-%H%M%S-%f}.log.json")
    with _locked(mark):
        if path.exists():
            move(path, kept)
    change(mark, lambda log: log.but(**kept_in_mind))
    return kept


def stored_news(mark: str) -> News | None:
    """What a file of the format busevac-news holds for this plan. Raises InputError if it is damaged."""
    if not (path := _path(mark).with_name(f"{mark}.json")).exists():
        return None
    try:
        return _NewsFile.model_validate_json(read_bytes(path)).news
    except ValidationError:
        raise InputError(f"The news given earlier for plan {mark} cannot be read. Give it again.") from None


@lru_cache(maxsize=4)
def _parsed(data: bytes, path: Path) -> Log:
    try:
        return Log.model_validate_json(unicode_text(data) or data)
    except ValidationError:
        with suppress(ValueError, TypeError, KeyError, RecursionError):
            if json.loads(data)["version"] > LOG_VERSION:
                raise InputError(
                    f"The log {path} is from a newer busevac. Update busevac to open it."
                ) from None
        raise InputError(f"The log {path} is damaged. Put back a copy of it, or begin a new log.") from None


@contextmanager
def _locked(mark: str) -> Iterator[None]:
    folder = make_folder(_path(mark).parent)
    try:
        with FileLock(folder / f".{mark}.lock", timeout=30, mode=FILE_MODE):
            yield
    except OSError as error:
        raise InputError(f"Cannot save in {folder}: {error}. Check that you may write there.") from None


def _path(mark: str) -> Path:
    return settings.home() / "news" / f"{mark}.log.json"
