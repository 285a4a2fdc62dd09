"""Shapes that are no sites: the outline of a zone or a flood, where people live, and bus stops."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from types import MappingProxyType
from typing import NamedTuple

import numpy as np
import shapely

from busevac.errors import InputError
from busevac.importing.columns import densities
from busevac.importing.columns.amounts import Amounts, require_amounts
from busevac.importing.columns.guessing import name_of
from busevac.importing.columns.vocabulary import rank
from busevac.importing.listing import GUESS_ALL, listing, read_files, with_cells
from busevac.importing.model import BadRow, Cell, Options, Question, Unreadable, Upload
from busevac.importing.positions import placing
from busevac.importing.positions.cell_centres import cells_around
from busevac.importing.positions.placing import Place, geodesic_area, places, require_on_earth
from busevac.importing.report import Report, complaints
from busevac.model.records import Position


class Feature(NamedTuple):
    name: str
    shape: shapely.Geometry  # x is the longitude
    people: float = 0
    cells: Mapping[str, Cell] = MappingProxyType({})  # its row

    @property
    def position(self) -> Position:
        within = self.shape.point_on_surface()
        return within.y, within.x


@dataclass(frozen=True)
class Layer:
    features: tuple[Feature, ...]  # at least one
    columns: tuple[str, ...]
    guesses: Mapping[str, str | None]
    bad_rows: tuple[BadRow, ...]
    warnings: tuple[str, ...]
    is_grid: bool = False  # its features are cells, and it need not list the empty ones

    @property
    def remarks(self) -> tuple[str, ...]:
        return *self.warnings, *(f"Left out: {complaint}" for complaint in complaints(self.bad_rows))


def read_outlines(upload: Upload, options: Options = GUESS_ALL) -> Layer:
    """Polygons, with their holes and parts. A line that ends where it starts is an outline too."""
    return _layer(upload, None, options, "outline")


def read_points(upload: Upload, options: Options = GUESS_ALL) -> Layer:
    """A polygon or a line becomes a point within it."""
    return _layer(upload, None, options, "position")


def read_population(upload: Upload, options: Options = GUESS_ALL, *, join: Upload | None = None) -> Layer:
    """Polygons and points with their people, who are not rounded: a grid's cells hold fractions."""
    layer = _layer(upload, join, options, "count of people")
    return _as_people(_as_cells(layer), upload.name, options)


def _as_cells(layer: Layer) -> Layer:
    shapes = [feature.shape for feature in layer.features]
    cells = None if shapely.get_dimensions(shapes).any() else cells_around(shapely.get_coordinates(shapes))
    if cells is None:
        return layer
    features = tuple(f._replace(shape=cell) for f, cell in zip(layer.features, cells, strict=True))
    side_m = np.sqrt(geodesic_area(cells[len(cells) // 2]) or 0)
    note = f"The points lie on a regular grid, so each stands for a cell about {side_m:,.0f} m wide."
    return replace(layer, features=features, warnings=(*layer.warnings, note), is_grid=True)


def _as_people(layer: Layer, file: str, options: Options) -> Layer:
    """A density is multiplied by its area."""
    column = layer.guesses.get("amount") or ""
    by_name = densities.unit_of_file(file) if layer.is_grid else None
    unit = options.people_per or densities.unit_in(column) or by_name
    is_unnamed = layer.is_grid and not rank(column, "pickups")
    if not unit and (densities.says_density(column) or (is_unnamed and densities.says_density(file))):
        raise densities.unit_question(f"“{column}” of {file} may be a density, as of people per km².", "row")
    if not unit or unit == "count":
        return layer
    label = densities.unit_label(unit)
    if not shapely.get_dimensions([feature.shape for feature in layer.features]).all():
        raise InputError(f"“{column}” of {file} holds {label}, but a point has no area. Use counts.")
    m2 = densities.M2_OF[unit]
    features = tuple(f._replace(people=f.people * (geodesic_area(f.shape) or 0) / m2) for f in layer.features)
    note = f"“{column}” was read as {label}, and multiplied by each area."
    return replace(layer, features=features, warnings=(*layer.warnings, note))


def _layer(upload: Upload, join: Upload | None, options: Options, noun: str) -> Layer:
    shape_of = {"outline": _outline, "position": _point}.get(noun, _homes)
    has_people = shape_of is _homes
    report, features = Report(), []
    options = options if has_people else replace(options, amount_column="")
    whole = read_files(upload, join, "pickups", options, report)
    coded = with_cells(whole, "pickups", options, report, beat_points=has_people)
    is_grid = coded is not whole
    with listing(coded, "pickups", options, report, ask=False) as listed:
        table, columns, *_ = listed
        try:
            placing.require_positions(table, columns, options)
        except Question as question:  # without a position, a row is of no use here
            raise InputError(str(question)) if question.field == "keep_unplaced" else question from None
        located = places(table, options, report)
        if has_people:
            require_amounts(listed, has_areas=False, homes=True)
        amounts = Amounts(listed)
        for row in table.rows:
            with report.rejecting(row):
                shape = shape_of(require_on_earth(located.get(row)))
                people = amounts.unrounded(row) if has_people else 0
                features.append(Feature(name_of(row, columns["name"]), shape, people, row.cells))
    if not features:
        raise InputError(" ".join([f"{upload.name} holds no {noun}.", *complaints(report.bad_rows)[:3]]))
    return Layer(tuple(features), whole.columns, columns, tuple(report.bad_rows), report.warnings, is_grid)


def _outline(place: Place) -> shapely.Geometry:
    if area := _polygons(place.shape) or _polygons(shapely.build_area(shapely.node(place.shape))):
        return area
    raise Unreadable("It is a point or an open line, not an area. Draw it as a polygon.")


def _point(place: Place) -> shapely.Geometry:
    return shapely.Point(place.position[::-1])


def _homes(place: Place) -> shapely.Geometry:
    return _polygons(place.shape) or _point(place)


def _polygons(shape: shapely.Geometry) -> shapely.Geometry | None:
    if shapely.get_dimensions(shape) < 2:
        return None
    if isinstance(shape, shapely.Polygon | shapely.MultiPolygon) and shape.is_valid:
        return shape
    parts = shapely.get_parts(shapely.make_valid(shape, method="structure"))
    return shapely.disjoint_subset_union_all(parts[shapely.get_dimensions(parts) == 2])
