"""Finds SUMO's programs and runs them."""

import os
import shutil
import subprocess
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

from busevac.errors import BusevacError, InputError

HOW_TO_GET = (
    "The traffic test needs the simulator SUMO (0.5 GB), which is not installed. While you have internet, "
    'run  pip install ".[simulate]"  in the folder of busevac, or add [simulate] to the name of its wheel '
    "file. Either installs the extra busevac[simulate]."
)
_GLANCE_S = 0.2


class StoppedError(BusevacError):
    """The planner stopped the test."""


def installed() -> bool:
    return all(map(_program, ("netconvert", "sumo")))


def require_installed() -> None:
    if not installed():
        raise InputError(HOW_TO_GET)


def run(
    name: str,
    options: Mapping[str, object],
    folder: Path,
    stop: threading.Event,
    watch: Callable[[str], None] = lambda _: None,
) -> str:
    """Returns all that the program printed. Meanwhile `watch` gets each new part of it."""
    # Validation would fetch schemas from the internet.
    flags = [f"--{option}={value}" for option, value in {**options, "xml-validation": "never"}.items()]
    log = folder / f"{name}.log"
    with log.open("wb") as sink, log.open(encoding="utf-8", errors="replace") as news:
        try:
            process = subprocess.Popen([_program(name) or name, *flags], cwd=folder, stdout=sink, stderr=sink)
        except OSError as error:
            raise _failure(name, str(error)) from None
        try:
            while process.poll() is None and not stop.is_set():
                with suppress(subprocess.TimeoutExpired):
                    process.wait(_GLANCE_S)
                watch(news.read())
        finally:
            process.kill()
            process.wait()
    if stop.is_set():
        raise StoppedError("The test was stopped before its end, so it has no result.")
    printed = log.read_text("utf-8", errors="replace")
    if process.returncode:
        reason = printed[printed.find("Error") :] if "Error" in printed else printed[-300:]
        raise _failure(name, " ".join(reason.split())[:300] or f"exit code {process.returncode}")
    return printed


def _program(name: str) -> str | None:
    # The package is not imported: that would point pyproj and rasterio at SUMO's own map projections.
    package = find_spec("sumo")
    homes = [*((package and package.submodule_search_locations) or []), os.environ.get("SUMO_HOME")]
    found = (shutil.which(name, path=Path(home, "bin")) for home in homes if home)
    return next(filter(None, found), None)


def _failure(name: str, reason: str) -> BusevacError:
    return BusevacError(
        f"SUMO's program {name} failed ({reason}). Install SUMO again; if that does not help, report a bug."
    )
