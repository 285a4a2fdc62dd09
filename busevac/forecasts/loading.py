"""From a forecast's files to a scenario with its hazard."""

import io
import os
import warnings
import zipfile
from collections.abc import Callable, Sequence
from pathlib import Path, PurePosixPath
from typing import Any

from busevac.errors import InputError
from busevac.files.decoding import read_bytes, within_size
from busevac.forecasts.forecast import Corrections, Forecast
from busevac.forecasts.grids import is_grid, read_grid
from busevac.forecasts.outlines import read_shapes
from busevac.importing import Upload, file_limits
from busevac.importing.readers.formats import GZIP_MARK, gunzipped
from busevac.importing.table import Source, chosen_part, reading
from busevac.model.hazard_edits import with_hazard, with_margins
from busevac.model.scenario import Scenario

_SIDECARS = (".aux.xml", ".prj", ".shx", ".dbf", ".cpg")
_GRIDS = (".asc", ".tif", ".tiff", ".toa")


def load_hazard(
    path: str | os.PathLike[str],
    scenario: Scenario,
    now: object,
    *,
    margin_m: float | None = None,
    margin_min: int | None = None,
    warn: Callable[[str], object] = warnings.warn,
    **corrections: Any,
) -> Scenario:
    """The scenario with this forecast for its hazard. `warn` hears how the file was read.

    `now` is the forecast's minute, or its date and time, at which the plan starts. `corrections` answer what
    the file leaves open, such as `unit`, `field` and `crs`.
    """
    corrections.setdefault("near", next(iter(scenario.positions.values()), scenario.centre))
    forecast = read_forecast(files_at(Path(path)), Corrections(**corrections))
    for note in (forecast.arrivals, *forecast.notes):
        warn(note)
    return with_margins(with_forecast(scenario, forecast, now), margin_m=margin_m, margin_min=margin_min)


def with_forecast(scenario: Scenario, forecast: Forecast, now: object) -> Scenario:
    """It replaces any hazard, and keeps its margins. A time of day becomes the scenario's start."""
    start_min, time = forecast.start_at(now)
    return with_hazard(scenario, forecast.hazard(start_min), time)


def files_at(path: Path) -> list[Upload]:
    """The file, and those beside it that belong to it."""
    ends = (*_SIDECARS, *map(str.upper, _SIDECARS))
    names = {stem + end for stem in (path.name, path.stem) for end in ends}
    beside = [path.parent / name for name in sorted(names - {path.name})]
    return [Upload(file.name, read_bytes(file)) for file in (path, *filter(Path.is_file, beside))]


def read_forecast(files: Sequence[Upload], given: Corrections) -> Forecast:
    """Of one file, with any that belong to it, such as a grid's .prj or the parts of a shapefile."""
    sidecars = {end: file.data for file in files for end in _SIDECARS if file.name.lower().endswith(end)}
    main = [file for file in files if not file.name.lower().endswith(_SIDECARS)]
    if len(main) != 1:
        trouble = "These are several forecasts" if main else f"{files[0].name} only describes another file"
        raise InputError(f"{trouble}. Choose one grid or map file, with any files that belong to it.")
    name, data = main[0].name, within_size(main[0].data, main[0].name)
    if data.startswith(GZIP_MARK):
        data = gunzipped(io.BytesIO(data), name, file_limits.UNPACKED_MB)
    if data.startswith(b"PK") and (zipped := _zipped_grid(Source(name, data, given.sheet))):
        name, data, sidecars = zipped
    if is_grid(data):
        return read_grid(Upload(name, data), sidecars, given)
    if name.lower().endswith(".shp"):
        with zipfile.ZipFile(whole := io.BytesIO(), "w") as archive:
            for end, part in (sidecars | {".shp": data}).items():
                archive.writestr(f"forecast{end}", part)
        data = whole.getvalue()
    return read_shapes(Upload(name, data), given)


def _zipped_grid(source: Source) -> tuple[str, bytes, dict[str, bytes]] | None:
    with reading(source, "a zip file"), zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        names = [name for name in archive.namelist() if not PurePosixPath(name).name.startswith(".")]
        if not (grids := [name for name in names if name.lower().endswith(_GRIDS)]):
            return None
        grid = grids[0] if len(grids) == 1 else chosen_part(source, grids, "grid")
        stems = (grid.lower(), grid.lower().rpartition(".")[0])
        own = {end: n for n in names for end in _SIDECARS[:2] if n.lower() in (s + end for s in stems)}
        size = sum(archive.getinfo(name).file_size for name in (grid, *own.values()))
        file_limits.require_within(size / 2**20, file_limits.UNPACKED_MB, "MB when unpacked", source.name)
        return PurePosixPath(grid).name, archive.read(grid), {end: archive.read(n) for end, n in own.items()}
