"""A pack is a zip of files that are named as under BUSEVAC_HOME. `pack.json` lists them."""

import io
import re
import zipfile
import zlib
from collections.abc import Mapping

from pydantic import BaseModel

from busevac.day.logbook import Log
from busevac.errors import InputError
from busevac.files.decoding import unicode_text

SUFFIX = ".busevac-pack"
SCENARIO = "scenario.json"
MOST_BYTES = 200 * 2**20  # of the file, and of its members together
MOST_FILES = 1_000
_MOST_INNER_BYTES = 1000 * 2**20  # street maps and issued plans are zips themselves
_FORMAT, _VERSION = "busevac-pack", 1
_LIST, _CAUTION = "pack.json", "PERSONAL-DETAILS.txt"
_MEMBER = re.compile(
    r"scenario\.json"
    r"|streets/[0-9a-f]{20}\.v[1-9][0-9]?\.npz"
    r"|population/[0-9a-f]{20}\.(tif|counts\.json|population\.json)"
    r"|(plans|traffic)/[0-9a-f]{24}\.json"
    r"|issued/[0-9a-f]{6}(-[0-9]{1,4})?\.busevac"
    r"|news/[0-9a-f]{6}((\.[0-9a-z.-]{1,60})?\.log)?\.json"
)
BAD_ZIP = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, KeyError, ValueError)


class _Listing(BaseModel):
    format: str
    version: int
    files: tuple[str, ...] = ()


def is_zip(data: bytes) -> bool:
    return data.startswith(b"PK")


def is_member(name: str) -> bool:
    return bool(_MEMBER.fullmatch(name))


def require_within(size: int, files: int, name: str, fix: str) -> None:
    if size > MOST_BYTES or files > MOST_FILES:
        raise InputError(
            f"{name} is past a pack's limit of {MOST_BYTES >> 20} MB and {MOST_FILES:,} files. {fix}"
        )


def zipped(members: Mapping[str, bytes], caution: str) -> bytes:
    listing = _Listing(format=_FORMAT, version=_VERSION, files=tuple(members))
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(_LIST, listing.model_dump_json())
        if caution:
            archive.writestr(_CAUTION, caution)
        for name, data in members.items():
            archive.writestr(name, data, compresslevel=1)
    return file.getvalue()


def unzipped(data: bytes, name: str) -> dict[str, bytes]:
    """Only members with the names that a pack may hold, all of them, and within the limits."""
    require_within(len(data), 0, name, "Choose another file.")
    try:
        if data.count(b"PK\1\2") > 20 * MOST_FILES:  # before the slow reading of such a directory
            require_within(0, MOST_FILES + 1, name, "Choose another file.")
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = _members(archive, name)
        inner = sum(_unpacked_size(member) for member in members.values() if is_zip(member))
    except BAD_ZIP:
        raise damaged(name, "it cannot be read to its end") from None
    if inner > _MOST_INNER_BYTES:
        raise InputError(f"{name} unpacks to more than the limit of {_MOST_INNER_BYTES >> 20:,} MB.")
    return members


def parsed_log(data: bytes) -> Log:
    """Raises ValueError if it is damaged."""
    return Log.model_validate_json(unicode_text(data) or data)


def damaged(name: str, why: str) -> InputError:
    return InputError(
        f"{name} is damaged, or is no pack: {why}. Nothing was taken from it. "
        f"Use another copy of the {SUFFIX} file that Download gives."
    )


def _members(archive: zipfile.ZipFile, name: str) -> dict[str, bytes]:
    entries = [entry for entry in archive.infolist() if not entry.is_dir()]
    names = [entry.filename for entry in entries if entry.filename not in (_LIST, _CAUTION)]
    require_within(sum(entry.file_size for entry in entries), len(names), name, "Choose another file.")
    if "seal.json" in names:
        raise InputError(f"{name} is an issued plan. Open it under Hand out, or with `busevac hand-out`.")
    if _LIST not in archive.namelist():
        raise damaged(name, "it has no list of contents")
    listing = _Listing.model_validate_json(_read(archive, _LIST))
    if listing.format == _FORMAT and listing.version > _VERSION:
        raise InputError(f"{name} was packed by a newer busevac. Update busevac to open it.")
    if strange := [member for member in names if not is_member(member)]:
        raise damaged(name, f"it holds {strange[0][:80]!r}")
    if listing.format != _FORMAT or sorted(names) != sorted({SCENARIO, *listing.files}):
        raise damaged(name, "files were added or taken out")
    return {member: _read(archive, member) for member in names}


def _read(archive: zipfile.ZipFile, member: str) -> bytes:
    """No more than it says that it holds."""
    entry = archive.getinfo(member)
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise zipfile.BadZipFile
    with archive.open(entry) as file:
        return file.read(entry.file_size + 1)


def _unpacked_size(data: bytes) -> int:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return sum(entry.file_size for entry in archive.infolist())
