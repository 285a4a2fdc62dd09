"""Turns a planner's spreadsheets and map files into sites. See docs/importing.md."""

from busevac.importing.checks.known_homes import with_imported_homes
from busevac.importing.columns.roles import Kind
from busevac.importing.model import Choice, Imported, Options, Question, Upload
from busevac.importing.targets.home_list import import_homes
from busevac.importing.targets.layers import Feature, Layer, read_outlines, read_points, read_population
from busevac.importing.targets.sites import import_sites

__all__ = [
    "Choice",
    "Feature",
    "Imported",
    "Kind",
    "Layer",
    "Options",
    "Question",
    "Upload",
    "import_homes",
    "import_sites",
    "read_outlines",
    "read_points",
    "read_population",
    "with_imported_homes",
]
