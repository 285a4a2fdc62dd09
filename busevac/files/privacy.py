"""Closes to other users what an earlier release stored under BUSEVAC_HOME."""

import re
import stat
from contextlib import suppress
from pathlib import Path

FILE_MODE, FOLDER_MODE = 0o600, 0o700
_OTHERS = stat.S_IRWXG | stat.S_IRWXO
_SHARED = stat.S_ISVTX | stat.S_ISGID  # the marks of a folder that was set up for several people
_FOLDERS = re.compile(
    r"\.|work|scenarios|plans|issued|news|traffic|streets(/outlines)?|population|languages|study"
    r"|compiled(/[0-9a-f]{12}(/.+)?)?"
)
_FILES = re.compile(
    r"printing\.json|scenarios/.+\.json|issued/.+\.busevac|languages/.+\.(po|bak)|study/.+\.csv"
    r"|(work|plans|news|traffic|streets|streets/outlines|population)/[0-9a-f]{6,}\.(.+\.)?(json|npz|tif)"
    r"|compiled/[0-9a-f]{12}/.+|.+/\.([0-9a-f]+\.)?lock|(.+/)?\.[0-9a-f]{32}\.partial"
)


def make_private(home: Path) -> None:
    """BUSEVAC_HOME may hold other things too. Those stay as they are, and so do the folders around them."""
    with suppress(OSError):
        if home.stat().st_mode & _OTHERS:
            _close(home.resolve(), home.resolve())


def _close(path: Path, home: Path) -> bool:
    """Says whether it is busevac's alone."""
    name = path.relative_to(home).as_posix()
    try:
        mode = path.lstat().st_mode
        if stat.S_ISDIR(mode) and _FOLDERS.fullmatch(name):
            inside = [_close(each, home) for each in path.iterdir()]
            is_ours = all(inside) and not mode & _SHARED
        else:
            is_ours = stat.S_ISREG(mode) and bool(_FILES.fullmatch(name))
        if is_ours and mode & _OTHERS:
            path.chmod(stat.S_IMODE(mode) & ~_OTHERS)
    except OSError:  # another user's, or just replaced
        return False
    return is_ours
