"""Coordinate systems, and the way from each to degrees."""

import re

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from busevac.importing.model import Options, Question
from busevac.importing.positions.crs_proposals import proposals
from busevac.importing.positions.towns import towns_named
from busevac.importing.table import Table

DEGREES = CRS("EPSG:4326")
_EXAMPLE = "Give its EPSG code, such as EPSG:32645 for UTM zone 45 north. Whoever made the file will know it."
_NAMES_A_FILE = re.compile(r"PARAMETERFILE|GRIDS\[|(grids|init|file|model)\s*=(?!@null)", re.IGNORECASE)


def chosen_crs(table: Table, shapes: list[shapely.Geometry], options: Options) -> CRS | None:
    """The system that the shapes are in; None where nothing states one, but the numbers suit degrees."""
    crs = _from_code(options.crs) if options.crs else _stated(table.crs)
    typical = np.median(np.abs(shapely.bounds(shapes)).max(axis=1))
    if typical > 360 and not (crs and crs.is_projected):
        raise _which_system(table, shapes, options)
    if typical <= 180 and crs and crs.is_projected:
        clash = f"The coordinates in {table.name} look like degrees, but their system (CRS), {crs.name}"
        raise Question(f"{clash}, is not. Give the right EPSG code: for degrees it is EPSG:4326.", "crs")
    return crs


def in_degrees(shapes: list[shapely.Geometry], crs: CRS | None, *, swap: bool) -> list[shapely.Geometry]:
    try:
        convert = Transformer.from_crs(crs or DEGREES, DEGREES, always_xy=True).transform
    except ProjError:
        raise Question(f"That coordinate system (CRS) gives no degrees. {_EXAMPLE}", "crs") from None
    order = slice(None, None, -1 if swap else 1)
    return list(shapely.transform(shapes, lambda xy: np.column_stack(convert(*xy.T[order]))))


def _which_system(table: Table, shapes: list[shapely.Geometry], options: Options) -> Question:
    x, y = np.quantile(shapely.get_coordinates(shapes), 0.5, axis=0, method="lower")
    scenario = [("the scenario", options.near)] if options.near else []
    landmarks = towns_named(options.town) if options.town else scenario
    choices = proposals(x, y, landmarks)
    if choices:
        advice = "These put the sites nearby, the likeliest first. Choose one, and check it on the map."
    elif options.town:
        lack = "No known system puts them near" if landmarks else "No town is known as"
        advice = f"{lack} “{options.town}”. Name another town, in Latin letters, or give the EPSG code."
    else:
        advice = "Name a town near the sites to see which would, or give its EPSG code, such as EPSG:32645."
    message = f"The coordinates in {table.name}, such as {x:.10g} and {y:.10g}, are not degrees, and the file"
    message += f" names no coordinate system (CRS) that fits them. {advice}"
    return Question(message, "crs", choices, other_ways=["town"])


def _from_code(answer: str) -> CRS:
    """Codes only: a full definition could name files for PROJ to open."""
    code = re.fullmatch(r"(?:(EPSG|ESRI)[: ]*)?([0-9]{4,6})", str(answer).strip().upper())
    if crs := code and _stated(f"{code[1] or 'EPSG'}:{code[2]}"):
        return crs
    raise Question(f"“{answer}” is not a known coordinate system (CRS). {_EXAMPLE}", "crs")


def _stated(definition: str | None) -> CRS | None:
    if not definition or _NAMES_A_FILE.search(definition):
        return None
    try:
        crs = CRS(definition)
    except ProjError:
        return None
    return crs if crs.is_geographic or crs.is_projected else None
