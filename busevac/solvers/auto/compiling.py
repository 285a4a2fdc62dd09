"""Compiles the default solver's inner loops once, in a process of its own, and keeps the result on disk.

A search goes on without it meanwhile. `python -m busevac.solvers.auto.warm_up` does it at once.
"""

import hashlib
import logging
import os
import platform
import subprocess
import sys
import tempfile
from contextlib import suppress
from functools import cache, lru_cache
from importlib.metadata import version
from pathlib import Path

import numpy as np

from busevac import settings
from busevac.errors import InputError
from busevac.files.atomic import make_folder, open_privately
from busevac.processes import launch

_PACKAGE = Path(__file__).parent
_COMPILED = ("jit.py", "ruin_recreate/kernel/*.py", "lagrangian/passes.py")
READY = "ready"  # a file in the cache folder, which holds the checksum of the code
NOT_YET = (
    "busevac is preparing its strongest search, which takes under a minute, once. "
    "Search again after that: the plan may get better."
)
_ATTEMPTS = 3
_log = logging.getLogger(__name__)


def is_ready() -> bool:
    """Whether the code is there and whole. Numba would crash on a damaged file."""
    try:
        return (cache_folder() / READY).read_bytes() == checksum()
    except OSError:
        return False


def checksum() -> bytes:
    """Of Numba's index and data files."""
    facts = {path: path.stat() for path in sorted(cache_folder().glob("*/*.nb[ic]"))}
    return _checksum(tuple((path, of.st_size, of.st_mtime_ns, of.st_ctime_ns) for path, of in facts.items()))


@lru_cache(maxsize=1)
def _checksum(files: tuple[tuple[Path, int, int, int], ...]) -> bytes:
    """A search asks often, so the files are read again only when one has changed."""
    return _digest([(path.name, hashlib.sha256(path.read_bytes()).digest()) for path, *_ in files]).encode()


def is_coming() -> bool:
    """Starts compiling if nobody has. False once it is done, or has failed."""
    if is_ready():
        return False
    try:
        for attempt in range(_ATTEMPTS):  # what an earlier one made may have been damaged since
            if (code := _background_process(attempt).poll()) != 0 or is_ready():
                break
        failed = code is not None and not is_ready()
    except (OSError, InputError):
        failed = True
    if failed:
        _log_failure()
    return not failed


@cache
def _log_failure() -> None:
    _log.error(
        "busevac could not compile its strongest search, so its plans may be slower. See %s.",
        cache_folder() / "log",
    )


@cache
def _background_process(_attempt: int) -> "subprocess.Popen[bytes]":
    """It goes on if this process ends, so that the next one finds the work done."""
    with open(_writable(cache_folder()) / "log", "ab", opener=open_privately) as log:
        options = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log, "start_new_session": True}
        return launch(f"{__package__}.warm_up", **options)


@cache
def cache_folder() -> Path:
    """Named after all that the machine code depends on: Numba alone misses a change in a called function."""
    sources = [path.read_bytes() for pattern in _COMPILED for path in sorted(_PACKAGE.glob(pattern))]
    name = Path(
        _digest(_PACKAGE, sys.version, _processor()), _digest(sources, version("numba"), np.__version__)
    )
    for place in filter(
        None, (settings.compiled_folder(), _PACKAGE / "__pycache__", settings.home() / "compiled")
    ):
        with suppress(OSError, InputError):
            return _writable(place / name)
    os.environ["BUSEVAC_COMPILED"] = tempfile.mkdtemp(prefix="busevac-")  # the processes that it starts agree
    return _writable(os.environ["BUSEVAC_COMPILED"] / name)


def _processor() -> object:
    with suppress(OSError), Path("/proc/cpuinfo").open() as facts:
        return sorted({fact for fact in facts if fact.startswith(("model", "flags", "Features", "CPU part"))})
    return platform.processor()


def _writable(folder: Path) -> Path:
    if folder.is_relative_to(settings.home()):
        make_folder(folder)
    folder.mkdir(parents=True, exist_ok=True)
    tempfile.TemporaryFile(dir=folder).close()
    return folder


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:12]
