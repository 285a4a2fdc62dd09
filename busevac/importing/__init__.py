"""Turns a planner's spreadsheets and map files into sites. See docs/importing.md."""

from busevac.importing.model import ROLES, BadRow, Choice, Imported, Kind, Options, Question, Upload
from busevac.importing.readers.encoding import CODE_PAGES
from busevac.importing.sites import import_sites

__all__ = [
    "CODE_PAGES",
    "ROLES",
    "BadRow",
    "Choice",
    "Imported",
    "Kind",
    "Options",
    "Question",
    "Upload",
    "import_sites",
]
