"""Downloads streets under a deadline. OSMnx runs in a process of its own, since only that can be ended."""

import json
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from pathlib import Path

from busevac import settings
from busevac.errors import InputError
from busevac.model.geo import Box
from busevac.model.scenario import Scenario
from busevac.streets import library
from busevac.streets.network import Streets
from busevac.streets.read import streets_from_overpass

DEADLINE_S = 180
MARGIN_M = 1_500  # room for the detours that one-way streets and closures force
MAX_AREA_KM2 = 2_000


def download_streets(
    scenario: Scenario,
    *,
    deadline_s: float = DEADLINE_S,
    progress: Callable[[str], None] = lambda _: None,
    stop: threading.Event | None = None,
) -> Streets:
    """Keeps the streets around the sites in the library. On any failure the library stays as it was."""
    box = _area(scenario)
    try:
        with tempfile.TemporaryDirectory() as name:
            _run_osmnx(box, Path(name), deadline_s, progress, stop or threading.Event())
            progress("Building the street map")
            answers = [json.loads(path.read_bytes()) for path in sorted(Path(name).glob("*.json"))]
        streets = streets_from_overpass(answers, f"The download of {date.today()}")
    except (KeyError, TypeError, ValueError):
        raise InputError("The server's answer was not a street map. Nothing was changed.") from None
    except InputError as error:
        raise InputError(f"{error} Nothing was changed.") from None
    library.keep(streets, streets.key)
    return streets


def _area(scenario: Scenario) -> Box:
    if not scenario.positions:
        raise InputError("No site is on the map yet. Add one first: streets are fetched around the sites.")
    box = Box.around(scenario.positions.values()).grown(MARGIN_M)
    if (km2 := box.size_m.prod() / 1e6) > MAX_AREA_KM2:
        raise InputError(
            f"The sites span {km2:,.0f} km²; a download covers at most {MAX_AREA_KM2:,} km². "
            "Remove the outlying sites, or load a street file."
        )
    return box


def _run_osmnx(
    box: Box, folder: Path, deadline_s: float, progress: Callable[[str], None], stop: threading.Event
) -> None:
    command = [sys.executable, "-m", "busevac.streets.overpass", settings.overpass_url(), str(folder)]
    command += [str(deadline_s), *map(str, box)]
    started = time.monotonic()
    with (folder / "log").open("wb") as log:
        process = subprocess.Popen(
            command, stdout=log, stderr=subprocess.DEVNULL, cwd=Path(__file__).parents[2]
        )
    try:
        while process.poll() is None:
            if stop.wait(0.1):
                raise InputError("The download was cancelled.")
            if time.monotonic() - started > deadline_s:
                raise InputError(
                    f"The street server did not finish within {deadline_s:g} seconds. "
                    "Try again later, or load a street file."
                )
            progress(_last_line(folder) or "Asking the street server")
    finally:
        process.kill()
        process.wait()
    if process.returncode:
        raise InputError(f"{_last_line(folder) or 'The download failed.'} Try again, or load a street file.")


def _last_line(folder: Path) -> str:
    with suppress(IndexError):
        return (folder / "log").read_text("utf-8", "replace").splitlines()[-1]
    return ""
