"""The street networks kept under BUSEVAC_HOME, so that later starts are quick and need no internet."""

import hashlib
import os
import zipfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from shapely.errors import ShapelyError

from busevac import settings
from busevac.errors import InputError
from busevac.files.atomic import make_folder, write_atomically
from busevac.model.geo import Box
from busevac.model.records import Position
from busevac.model.scenario import Scenario, StreetMap
from busevac.streets.network.stretches import Streets
from busevac.streets.sources.map_file import VERSION, streets_bytes, streets_from_bytes

_SUFFIX = f".v{VERSION}.npz"
_AROUND_M = 1_500  # of the sites, where maps are compared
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
    keep_file(streets_bytes(streets), f"{name}{_SUFFIX}")


def keep_file(data: bytes, name: str) -> None:
    write_atomically(make_folder(folder()) / name, data)


def as_file(streets: Streets) -> tuple[str, bytes]:
    """A name and its content, for another computer. A map stays in the format in which it was read."""
    path = _file_of(streets.key)
    return f"{streets.key}.v{_version(streets)}.npz", path.read_bytes() if path else streets_bytes(streets)


def kept_streets() -> list[Streets]:
    """Those of this release's format first, and the most recently loaded first.

    A map in an earlier format stays on disk, but is left out once its file has been read anew.
    """
    by_name: dict[str, Streets] = {}
    for path in _files():
        name = path.name.partition(".")[0]
        if name not in by_name and (streets := _open(path)):
            by_name[name] = streets
    by_key: dict[str, Streets] = {}
    for streets in by_name.values():
        by_key.setdefault(streets.key, streets)
    return list(by_key.values())


def kept_map(key: str) -> Streets | None:
    """The map with this `Streets.key`, in whichever format it is kept."""
    return _open(path) if (path := _file_of(key)) else None


def name_of(streets: Streets) -> StreetMap:
    return StreetMap(key=streets.key, label=streets.label[:300])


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
    """The map that it names, else the best. One that says nothing of where it is gets the first."""
    positions = places_of(scenario)
    if scenario.street_map:
        key = scenario.street_map.key
        named = next((streets for streets in choices if streets.key == key), None) or kept_map(key)
        if named and (not positions or covered(positions, named)):
            return named
        pickups = [pickup.position for pickup in scenario.pickups if pickup.position]
        choices = [streets for streets in choices if named or covered(pickups, streets) == len(pickups)]
    return streets_covering(positions, choices) if positions or scenario.sites else next(iter(choices), None)


def streets_covering(positions: list[Position], choices: list[Streets]) -> Streets | None:
    """The best map for these positions, and the first among equals; None if none covers any."""
    choices = [streets for streets in choices if covered(positions, streets)]
    # What counts, in order, and the share of the best that counts as equal. A newer format leaves out
    # tracks and fords, so a fresh reading of the same area is somewhat shorter.
    merits: list[tuple[Callable[[Streets], float], float]] = [
        (lambda streets: covered(positions, streets), 1),
        (lambda streets: _metres_around(positions, streets), 0.75),
        (lambda streets: not streets.stripped, 1),
        (_version, 1),
        (lambda streets: _metres_around(positions, streets), 0.95),
        (lambda streets: streets.metres.sum(), 0.95),
    ]
    for merit, share in merits:
        if len(choices) > 1:
            scores = {streets: merit(streets) for streets in choices}
            choices = [streets for streets in choices if scores[streets] >= share * max(scores.values())]
    return next(iter(choices), None)


def covered(positions: list[Position], streets: Streets) -> int:
    return sum(map(streets.box.grown(200).holds, positions))


def _metres_around(positions: list[Position], streets: Streets) -> float:
    south, west, north, east = Box.around(positions).grown(_AROUND_M)
    starts = streets.points[streets.starts[:-1]]
    return float(streets.metres[((starts >= (south, west)) & (starts <= (north, east))).all(axis=1)].sum())


def _version(streets: Streets) -> int:
    path = _file_of(streets.key)
    return int(path.suffixes[-2].removeprefix(".v")) if path else VERSION


def _file_of(key: str) -> Path | None:
    return next((path for path in _files() if (streets := _open(path)) and streets.key == key), None)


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
