"""The populations kept under BUSEVAC_HOME, so that the next zone needs no file and no answers.

Each is a small index in JSON. It names its data: a GeoTIFF as it came, or areas and points as they were read.
"""

import hashlib
import io
import json
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from busevac import settings
from busevac.errors import InputError
from busevac.files.atomic import make_folder, write_atomically
from busevac.importing import Options, Upload
from busevac.model.geo import Box
from busevac.zones.counts import Counts
from busevac.zones.grid import Grid, open_grid, unpacked_grid
from busevac.zones.outline import box_of
from busevac.zones.population import Listing, Population

_HEAD = {"format": "busevac-population", "version": 1}
# An index may lack these.
_READING = ("people_per", "no_data", "scale", "offset", "finds_marks", "gaps_are_empty", "doubt")
_DAMAGE = (OSError, ValueError, KeyError, TypeError, shapely.errors.ShapelyError)


class KeptPopulation(NamedTuple):
    path: Path
    name: str
    box: Box

    def open(self) -> Population:
        try:
            return _population(self.path)
        except _DAMAGE:
            raise InputError(f"The kept copy of {self.name} is damaged. Load its file again.") from None

    def forget(self) -> None:
        """Its data goes too, unless another population uses it."""
        with suppress(*_DAMAGE):
            files = _data_files(self.path)
            self.path.unlink()
            for path in files.difference(*(_data_files(other.path) for other in kept_populations())):
                path.unlink()


def kept_populations() -> list[KeptPopulation]:
    """The most recently loaded first."""
    found = []
    for path in _folder().glob("*.population.json"):
        with suppress(*_DAMAGE):
            index = json.loads(path.read_bytes())
            if all(index[key] == value for key, value in _HEAD.items()):
                found.append(
                    (path.stat().st_mtime_ns, KeptPopulation(path, str(index["name"]), Box(*index["box"])))
                )
    return [kept for _, kept in sorted(found, reverse=True)]


def keep(population: Population) -> KeptPopulation:
    source = population.source
    box = source.box if isinstance(source, Grid) else box_of(source.counts.shapes)
    index = _HEAD | {"name": population.name, "box": box, "source": _entry(source)}
    index["census"] = population.census and _entry(population.census)
    return KeptPopulation(_stored(json.dumps(index).encode(), ".population.json"), population.name, box)


def uploaded_grid(upload: Upload, options: Options, aux: bytes = b"") -> Grid:
    """A grid is read from the disk, a window at a time."""
    path = _stored(unpacked_grid(io.BytesIO(upload.data), upload.name) or upload.data, ".tif")
    try:
        return open_grid(path, upload.name, options, aux)
    except InputError:
        if not any(path in _data_files(kept.path) for kept in kept_populations()):
            path.unlink()
        raise


def _folder() -> Path:
    return settings.home() / "population"


def _stored(data: bytes, suffix: str) -> Path:
    path = make_folder(_folder()) / f"{hashlib.sha256(data).hexdigest()[:20]}{suffix}"
    write_atomically(path, data)
    return path


def _entry(source: Listing | Grid) -> dict[str, Any]:
    if isinstance(source, Grid):
        path = source.path if source.path.parent == _folder() else _stored(source.path.read_bytes(), ".tif")
        return {"file": path.name} | {key: getattr(source, key) for key in ("name", "crs", "band", *_READING)}
    shapes, people = shapely.to_wkb(source.counts.shapes, hex=True).tolist(), source.counts.people.tolist()
    content = {"shapes": shapes, "people": people, "ward_names": source.ward_names}
    path = _stored(json.dumps(content).encode(), ".counts.json")
    return {"file": path.name} | {
        key: getattr(source, key) for key in ("name", "remarks", "left_out", "is_grid")
    }


def _data_files(path: Path) -> set[Path]:
    index = json.loads(path.read_bytes())
    return {_file(entry) for entry in (index["source"], index["census"]) if entry}


def _file(entry: dict[str, Any]) -> Path:
    return _folder() / Path(entry["file"]).name


@lru_cache(maxsize=2)
def _population(path: Path) -> Population:
    index = json.loads(path.read_bytes())
    entry = index["source"]
    source = _grid(entry) if "band" in entry else _listing(entry)
    return Population(source, index["census"] and _listing(index["census"]))


def _grid(entry: dict[str, Any]) -> Grid:
    reading = {key: entry[key] for key in _READING if key in entry}
    return Grid(entry["name"], _file(entry), entry["crs"], entry["band"], **reading)


def _listing(entry: dict[str, Any]) -> Listing:
    data = json.loads(_file(entry).read_bytes())
    counts = Counts(np.asarray(shapely.from_wkb(data["shapes"])), np.array(data["people"], float))
    is_grid, ward_names = entry.get("is_grid", False), data.get("ward_names", ())
    return Listing(entry["name"], counts, entry["remarks"], entry["left_out"], is_grid, ward_names)
