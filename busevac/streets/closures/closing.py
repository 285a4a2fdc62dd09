"""Edits that close and reopen streets."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import shapely

from busevac.errors import InputError
from busevac.model.closure import MAX_CORNERS, Closure
from busevac.model.edits import Row
from busevac.model.geo import METRES_PER_DEGREE
from busevac.model.records import Position
from busevac.model.scenario import Scenario
from busevac.model.validation import revised
from busevac.streets.closures.carriageways import whole_road
from busevac.streets.closures.matching import stretch_near, stretches_closed_by
from busevac.streets.network.stretches import Streets


def toggle_street(
    scenario: Scenario, streets: Streets, position: Position, within_m: float, one_direction: bool = False
) -> Scenario:
    """Closes the road at a position with all its carriageways, or reopens it."""
    stretch = stretch_near(position, streets, within_m)
    if stretch is None:
        raise InputError("There is no street at that spot. Zoom in and click on a street.")
    shut_by = [closure for closure in scenario.closures if stretch in stretches_closed_by(closure, streets)]
    if not shut_by:
        return close(scenario, _closure_at(stretch, position, streets, one_direction))
    if all(closure.kind == "area" for closure in shut_by):
        raise InputError("That street lies in a closed area. Reopen the area under Streets.")
    return revised(scenario, closures=[c for c in scenario.closures if c.kind == "area" or c not in shut_by])


def direct(scenario: Scenario, closure: Closure, heading: float | None) -> Scenario:
    """Closes only one of `closure.directions`, or with None both."""
    changed = closure.model_dump() | {"only_heading": heading}
    return revised(scenario, closures=[changed if other == closure else other for other in scenario.closures])


def close(scenario: Scenario, *closures: Closure | Row) -> Scenario:
    """Also turns to street times, as no table can know of a closure."""
    return revised(scenario, closures=[*scenario.closures, *closures], prefer_streets=True)


def close_areas(scenario: Scenario, parts: Iterable[Sequence[Sequence[Position]]], name: str) -> Scenario:
    """Each part is an outline, then its holes. One that is closed already is not added again."""
    areas = [_area(shapely.Polygon(outline, holes), name[:300]) for outline, *holes in parts]
    return close(scenario, *(area for area in areas if area not in scenario.closures))


def reopen(scenario: Scenario, closure: Closure) -> Scenario:
    return revised(scenario, closures=[other for other in scenario.closures if other != closure])


def closure_of(stretches: list[int], streets: Streets, name: str = "") -> Closure:
    """Each stretch is marked at its middle, where no street that it joins can be mistaken for it."""
    headings = (streets.heading(stretches, 0.5) + 180 * ~streets.forward[stretches]).round() % 360
    return Closure(
        kind="street",
        points=streets.position(stretches, 0.5).round(7).tolist(),
        name=name or next(filter(None, streets.names[stretches].tolist()), ""),
        headings=headings.tolist(),
    )


def _closure_at(stretch: int, position: Position, streets: Streets, one_direction: bool) -> Closure:
    share = streets.lines[stretch].project(shapely.Point(streets.flatten(position)), normalized=True)
    closure = closure_of(whole_road(streets, stretch, share), streets)
    return closure.model_copy(update={"only_heading": closure.headings[0]}) if one_direction else closure


def _area(shape: Any, name: str) -> Closure:
    """An outline with too many corners is smoothed, as little as will do."""
    smooth, tolerance_m = shape, 0.25
    while max(shapely.get_num_coordinates(shapely.get_rings(smooth))) > MAX_CORNERS:
        smooth, tolerance_m = shape.simplify(tolerance_m / METRES_PER_DEGREE), 2 * tolerance_m
    outline, *holes = (np.round(ring.coords[:-1], 7).tolist() for ring in shapely.get_rings(smooth))
    return Closure(kind="area", points=outline, holes=tuple(holes), name=name)
