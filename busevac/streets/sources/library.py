"""The street networks kept under BUSEVAC_HOME, so that later starts are quick and need no internet."""

import hashlib
import os
import zipfile
import zlib
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from shapely.errors import ShapelyError

from busevac import settings
from busevac.errors import InputError
from busevac.files.atomic import make_folder, write_atomically
from busevac.model.records import Position
from busevac.model.scenario import Scenario
from busevac.streets.network.stretches import Streets
from busevac.streets.sources.map_file import VERSION, streets_bytes, streets_from_bytes

_SUFFIX = f".v{VERSION}.npz"
_DAMAGE = (OSError, EOFError, ValueError, KeyError, TypeError, zipfile.BadZipFile, zlib.error, ShapelyError)


def folder() -> Path:
    return settings.home() / "streets"


def load_streets(path: str | os.PathLike[str], *, label: str | None = None) -> Streets:
    """Reads a street file, or its cached arrays if this content was read before.

    A map that an earlier release kept of the file is not enough: the file holds more.
    """
    try:
        with Path(path).open("rb") as file:
            name = hashlib.file_digest(file, "sha256").hexdigest()[:20]
    except OSError as error:
        raise InputError(f"Cannot read the street file {path}: {error.strerror}. Check its name.") from None
    if Path(path).suffix == ".npz" and (streets := _open(Path(path))):
        return streets
    cached = folder() / f"{name}{_SUFFIX}"
    if streets := _open(cached):
        with suppress(OSError):
            cached.touch()
        return streets

    from busevac.streets.sources.read import streets_from_file

    streets = streets_from_file(Path(path), label or Path(path).name)
    with suppress(InputError):  # without a cache, the next start is merely slower
        keep(streets, name)
    return streets


def keep(streets: Streets, name: str) -> None:
    write_atomically(make_folder(folder()) / f"{name}{_SUFFIX}", streets_bytes(streets))


def kept_streets() -> list[Streets]:
    """Those of this release's format first, and the most recently loaded first.

    A map in an earlier format stays on disk, but is left out once its file has been read anew.
    """
    by_name: dict[str, Streets] = {}
    for path in _files():
        name = path.name.partition(".")[0]
        if name not in by_name and (streets := _open(path)):
            by_name[name] = streets
    return list(by_name.values())


def kept_map(key: str) -> Streets | None:
    """The map with this `Streets.key`, in whichever format it is kept."""
    return next((streets for streets in map(_open, _files()) if streets and streets.key == key), None)


def damaged_files() -> list[Path]:
    return [path for path in _files() if not _open(path)]


def places_of(scenario: Scenario) -> list[Position]:
    """What its street map should cover: the sites and the zone, or else its centre."""
    places = list(scenario.positions.values())
    if scenario.zone:
        south, west, north, east = scenario.zone.box
        places += [(south, west), scenario.zone.box.centre, (north, east)]
    return places or ([scenario.centre] if scenario.centre else [])


def streets_for(scenario: Scenario, choices: list[Streets]) -> Streets | None:
    """An empty scenario that says nothing of where it is gets the first network."""
    positions = places_of(scenario)
    return streets_covering(positions, choices) if positions or scenario.sites else next(iter(choices), None)


def streets_covering(positions: list[Position], choices: list[Streets]) -> Streets | None:
    """The first network among those that cover the most positions; None if none covers any."""

    def covered(streets: Streets) -> int:
        return sum(map(streets.box.grown(200).holds, positions))

    return max((streets for streets in choices if covered(streets)), key=covered, default=None)


def _files() -> list[Path]:
    def of_version(version: int) -> list[Path]:
        paths = filter(Path.is_file, folder().glob(f"*.v{version}.npz"))
        return sorted(paths, key=lambda path: path.stat().st_mtime, reverse=True)

    return [path for version in range(VERSION, 0, -1) for path in of_version(version)]


def _open(path: Path) -> Streets | None:
    try:
        return _read(path)
    except _DAMAGE:
        return None


@lru_cache(maxsize=16)
def _read(path: Path) -> Streets:
    return streets_from_bytes(path.read_bytes())
