"""Writes that a crash cannot leave half done."""

import os
import uuid
from contextlib import suppress
from pathlib import Path

from busevac.errors import InputError


def write_atomically(path: Path, data: bytes) -> None:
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
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot create {path}: {error.strerror}. Set BUSEVAC_HOME to a folder that you may write to."
        ) from None
    return path


def _replace(path: Path, data: bytes) -> None:
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        with partial.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        with suppress(OSError):
            partial.unlink()
