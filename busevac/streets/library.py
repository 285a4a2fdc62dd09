"""The street networks kept under BUSEVAC_HOME, so that later starts are quick and need no internet."""

import hashlib
import io
import os
import zipfile
import zlib
from contextlib import suppress
from dataclasses import fields
from functools import lru_cache
from pathlib import Path

import numpy as np

from busevac import settings
from busevac.errors import InputError
from busevac.files.atomic import make_folder, write_atomically
from busevac.model.records import Position
from busevac.model.scenario import Scenario
from busevac.streets.network import Streets

_SUFFIX = ".v1.npz"
_DAMAGE = (OSError, EOFError, ValueError, KeyError, TypeError, zipfile.BadZipFile, zlib.error)


def folder() -> Path:
    return settings.home() / "streets"


def load_streets(path: str | os.PathLike[str], *, label: str | None = None) -> Streets:
    """Reads a street file, or its cached arrays if this content was read before."""
    try:
        with Path(path).open("rb") as file:
            name = hashlib.file_digest(file, "sha256").hexdigest()[:20]
    except OSError as error:
        raise InputError(f"Cannot read the street file {path}: {error.strerror}. Check its name.") from None
    cached = folder() / f"{name}{_SUFFIX}"
    if streets := _open(cached):
        with suppress(OSError):
            cached.touch()
        return streets

    from busevac.streets.read import streets_from_file

    streets = streets_from_file(Path(path), label or Path(path).name)
    with suppress(InputError):  # without a cache, the next start is merely slower
        keep(streets, name)
    return streets


def keep(streets: Streets, name: str) -> None:
    buffer = io.BytesIO()
    np.savez_compressed(buffer, **{field.name: getattr(streets, field.name) for field in fields(streets)})
    write_atomically(make_folder(folder()) / f"{name}{_SUFFIX}", buffer.getvalue())


def kept_streets() -> list[Streets]:
    """The most recently loaded first."""
    paths = sorted(
        filter(Path.is_file, folder().glob(f"*{_SUFFIX}")),
        key=lambda path: path.stat().st_mtime,
        reverse=True,
    )
    return [streets for path in paths if (streets := _open(path))]


def damaged_files() -> list[Path]:
    return [path for path in folder().glob(f"*{_SUFFIX}") if not _open(path)]


def streets_for(scenario: Scenario, choices: list[Streets]) -> Streets | None:
    """An empty scenario that says nothing of where it is gets the first network."""
    positions = list(scenario.positions.values()) or ([scenario.centre] if scenario.centre else [])
    return streets_covering(positions, choices) if positions or scenario.sites else next(iter(choices), None)


def streets_covering(positions: list[Position], choices: list[Streets]) -> Streets | None:
    """The first network among those that cover the most positions; None if none covers any."""

    def covered(streets: Streets) -> int:
        return sum(map(streets.box.grown(200).holds, positions))

    return max((streets for streets in choices if covered(streets)), key=covered, default=None)


def _open(path: Path) -> Streets | None:
    try:
        return _arrays(path)
    except _DAMAGE:
        return None


@lru_cache(maxsize=16)
def _arrays(path: Path) -> Streets:
    with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
        return Streets(**{**stored, "label": str(stored["label"])})
