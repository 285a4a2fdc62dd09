"""Where people live, by a planner's file: areas, points or a grid, perhaps scaled to a census."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import shapely

from busevac.errors import InputError
from busevac.importing import Layer, Upload
from busevac.importing.columns.densities import unit_label
from busevac.importing.report import complaints
from busevac.zones.counts import Counts
from busevac.zones.grid import Grid

_SHOWN = 3
_WARD = re.compile(r"ward[ _]?(no|number|name)?", re.IGNORECASE)
_WHOLE = 0.95  # a grid that spans this share of a census area can say where in it people live


@dataclass(frozen=True, eq=False)
class Listing:
    """Areas or points, each with its people."""

    name: str
    counts: Counts
    remarks: Sequence[str] = ()  # how it was read
    left_out: Sequence[str] = ()
    is_grid: bool = False  # its areas are cells, and it need not list the empty ones
    ward_names: Sequence[str] = ()  # of its areas, if they are wards

    @classmethod
    def of(cls, layer: Layer, *files: Upload | None) -> Self:
        shapes, people = zip(*((feature.shape, feature.people) for feature in layer.features), strict=True)
        name = " with ".join(file.name for file in files if file)
        used = f"The people of {name} are those of its column “{layer.guesses.get('amount')}”."
        left_out = [f"Not counted: {complaint}" for complaint in complaints(layer.bad_rows)[:_SHOWN]]
        counts = Counts(np.array(shapes), np.array(people, float))
        return cls(name, counts, (used, *layer.warnings), left_out, layer.is_grid, _ward_names(layer))

    def near(self, region: shapely.Geometry) -> Counts:
        shapely.prepare(region)
        return self.counts.only(shapely.intersects(region, self.counts.shapes))


@dataclass(frozen=True, eq=False)
class Population:
    source: Listing | Grid
    census: Listing | None = None

    @property
    def name(self) -> str:
        unit = self.source.people_per if isinstance(self.source, Grid) else "count"
        read_as = "" if unit == "count" else f" (read as {unit_label(unit)})"
        return self.source.name + read_as + (f", scaled to {self.census.name}" if self.census else "")

    @property
    def listings(self) -> list[Listing]:
        return [file for file in (self.source, self.census) if isinstance(file, Listing)]

    @property
    def is_scalable(self) -> bool:
        """Areas with a count are a census themselves."""
        return isinstance(self.source, Grid) or self.source.is_grid or bool(self.source.counts.is_point.any())

    def scaled_to(self, census: Listing | Grid) -> Self:
        if isinstance(census, Grid) or census.counts.is_point.any():
            raise InputError(
                f"{census.name} is no census. Choose a file of areas, such as wards, with counts."
            )
        source = replace(self.source, doubt="") if isinstance(self.source, Grid) else self.source
        return replace(self, source=source, census=census)

    def near(self, region: shapely.Geometry) -> Counts:
        areas = self.census.near(region) if self.census else None
        if not areas or not len(areas.shapes):
            return self.source.near(region)
        counted = shapely.union_all(areas.shapes)
        cells = self.source.near(counted.union(region))
        return Counts.joined(_scaled(cells, areas), cells.outside(counted))


def _ward_names(layer: Layer) -> tuple[str, ...]:
    """Ward numbers repeat from town to town, so then the first column of text comes before them."""
    features = layer.features
    if layer.is_grid or not shapely.get_dimensions([feature.shape for feature in features]).all():
        return ()
    column = next((name for name in layer.columns if _WARD.fullmatch(name)), None)
    names = [str(feature.cells.get(column or "") or feature.name) for feature in features]
    names = [f"Ward {name}" if name.isdecimal() else name for name in names]
    texts = (name for name, cell in features[0].cells.items() if str(cell)[:1].isalpha() and name != column)
    if column and len(set(names)) < len(names) and (town := next(texts, None)):
        names = [f"{f.cells.get(town)}, {name}" for f, name in zip(features, names, strict=True)]
    return tuple(name[:300] for name in names) if all(names) else ()


def _scaled(cells: Counts, areas: Counts) -> Counts:
    """Each area's people, spread as the cells spread theirs, or evenly where the cells cannot tell."""
    pieces, area = cells.split(areas.shapes)
    people = np.nan_to_num(pieces.people)
    found = np.bincount(area, people, len(areas.people))
    spanned = np.bincount(area, shapely.area(pieces.shapes), len(areas.people)) / shapely.area(areas.shapes)
    is_told = (found > 0) & ((spanned >= _WHOLE) | pieces.is_point.any())
    factor = areas.people / np.where(is_told, found, 1)
    return Counts.joined(
        Counts(pieces.shapes, people * factor[area]).only(is_told[area]), areas.only(~is_told)
    )
