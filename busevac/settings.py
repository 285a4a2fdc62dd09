"""Where things are, and the environment variables, which are read when needed."""

import os
from pathlib import Path

_PACKAGE = Path(__file__).parent
# Holds app.py, pages/ and data/: a checkout has them beside the package, and a wheel inside it.
APP_FOLDER = _PACKAGE / "launcher" if (_PACKAGE / "launcher" / "app.py").exists() else _PACKAGE.parent


def home() -> Path:
    return Path(os.environ.get("BUSEVAC_HOME") or "~/.busevac").expanduser()


def street_file() -> Path | None:
    name = os.environ.get("BUSEVAC_STREETS")
    return Path(name).expanduser() if name else None


def compiled_folder() -> Path | None:
    name = os.environ.get("BUSEVAC_COMPILED")
    return Path(name).expanduser() if name else None


def downloads_allowed() -> bool:
    return os.environ.get("BUSEVAC_OVERPASS_URL", "").strip().lower() != "off"


def overpass_url() -> str:
    url = os.environ.get("BUSEVAC_OVERPASS_URL") or "https://overpass-api.de/api"
    return url.rstrip("/").removesuffix("/interpreter")


def tiles_url() -> str | None:
    url = os.environ.get("BUSEVAC_TILES") or "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
    return None if url.lower() == "off" else url
