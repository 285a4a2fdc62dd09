"""Writes that a crash cannot leave half done, and that other users cannot read."""

import os
import stat
import sys
import time
import uuid
from contextlib import suppress
from pathlib import Path

from busevac import settings
from busevac.errors import InputError
from busevac.files.privacy import FILE_MODE, FOLDER_MODE, make_private

_PAUSES_S = (0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.8, 1.6)


def write_atomically(path: Path, data: bytes) -> None:
    """The file is its owner's alone, unless it replaces one outside BUSEVAC_HOME, whose mode it keeps."""
    try:
        if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
            path.write_bytes(data)
        else:
            _replace(path.resolve(), data)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror}. Check that the folder exists, has room and may be "
            "written to, and that no other program has the file open."
        ) from None


def make_folder(path: Path) -> Path:
    """For stored files. It and any folder that is made on the way are their owner's alone."""
    try:
        for folder in (*reversed(path.parents), path):
            if not folder.is_dir():
                folder.mkdir(FOLDER_MODE, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot create {path}: {error.strerror}. Set BUSEVAC_HOME to a folder that you may write to."
        ) from None
    make_private(settings.home())
    return path


def move(source: Path, destination: Path) -> None:
    """Patiently: Windows refuses while another tab or a virus scanner reads either file."""
    for pause_s in _PAUSES_S:
        with suppress(PermissionError):
            source.replace(destination)
            return
        time.sleep(pause_s)
    source.replace(destination)


def open_privately(path: str, flags: int) -> int:
    """An `opener` for `open`."""
    return os.open(path, flags, FILE_MODE)


def _replace(path: Path, data: bytes) -> None:
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        with open(partial, "xb", opener=open_privately) as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):  # there is no file yet, or the disk knows no modes
            _copy_access(path, partial)
        move(partial, path)
    finally:
        with suppress(OSError):
            partial.unlink()


def _copy_access(old: Path, new: Path) -> None:
    if sys.platform != "win32":  # where a file takes its folder's rights
        before = old.stat()
        mode = stat.S_IMODE(before.st_mode)
        if old.is_relative_to(settings.home().resolve()):
            mode &= FILE_MODE
        try:
            os.chown(new, -1, before.st_gid)
        except OSError:  # the group's rights must not pass to another group
            mode &= ~stat.S_IRWXG
        new.chmod(mode)
