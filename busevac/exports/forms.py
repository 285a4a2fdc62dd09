"""The forms in which a plan is saved, by the ending of the file's name."""

import datetime
import os
from pathlib import Path

from busevac.errors import InputError

DEFAULT_START = datetime.time(8)
DATA_FORMS, ISSUED_FORMS = ("csv", "geojson", "json"), ("html", "gpx", "zip", "busevac", "txt")
MIME = {
    "html": "text/html",
    "txt": "text/plain",
    "csv": "text/csv",
    "geojson": "application/geo+json",
    "json": "application/json",
    "gpx": "application/gpx+xml",
    "zip": "application/zip",
    "busevac": "application/octet-stream",
}


def form_of(path: str | os.PathLike[str]) -> str:
    form = Path(path).suffix.lower().removeprefix(".")
    if form not in DATA_FORMS + ISSUED_FORMS:
        endings = ", ".join(f".{known}" for known in DATA_FORMS + ISSUED_FORMS)
        raise InputError(f"Cannot export “.{form}”. End the name with one of {endings}.")
    return form
