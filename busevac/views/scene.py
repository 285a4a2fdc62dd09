"""What a map shows, as plain data. The dashboard draws it with Leaflet and the briefing as SVG."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from busevac.model.geo import Box
from busevac.model.legs import legs_by_bus
from busevac.model.plan import Plan
from busevac.model.scenario import Pickup, Scenario, Shelter
from busevac.streets.closures import closed_stretches
from busevac.streets.network import Streets
from busevac.streets.travel import Travel
from busevac.views import colours
from busevac.views.routes import Way, route_scene, ways_of
from busevac.views.symbols import site_symbols, sites_in_use

Scene = dict[str, Any]

_MOST_SYMBOLS = 400


def plan_scene(
    scenario: Scenario,
    travel: Travel | None,
    plan: Plan | None,
    *,
    turnout: str | None = None,
    bus: str | None = None,
    way: Way | None = None,
) -> Scene:
    """`way` gives the routes of a plan that was handed out, in place of today's."""
    scene = {
        "sites": site_symbols(scenario, plan, turnout),
        "closures": _closures(scenario, travel.streets if travel else None),
        "zone": scenario.zone.parts if scenario.zone else [],
        "note": travel.label if travel else "",
        "routes": [],
    }
    if plan and travel:
        scene |= route_scene(scenario, legs_by_bus(plan, scenario, turnout), way or ways_of(travel), bus)
    return scene


def preview_scene(sites: Sequence[Pickup | Shelter]) -> Scene:
    """Sites of one kind that are in no scenario yet. A long list becomes plain dots."""
    positions = [site.position for site in sites if site.position]
    box = Box.around(positions).grown(300)
    scene = plan_scene(Scenario(), None, None) | {"box": box, "frame": str(box)}
    if len(sites) > _MOST_SYMBOLS:
        return scene | {"layers": [layer(colours.BLUE, dots=positions)]}
    return scene | {"sites": site_symbols(Scenario().model_copy(update={f"{sites[0].kind}s": sites}))}


def layer(
    colour: str,
    *,
    areas: Iterable[Iterable[ArrayLike]] = (),
    lines: Iterable[ArrayLike] = (),
    dots: ArrayLike = (),
    label: str = "",
    site: str | None = None,
) -> Scene:
    """Shapes of one colour beneath the plan. An area is an outline and its holes; a click selects `site`."""
    return {
        "colour": colour,
        "areas": [[_rounded(ring) for ring in rings] for rings in areas],
        "lines": [_rounded(line) for line in lines],
        "dots": _rounded(dots),
        "label": label,
        "site": site,
    }


def recoloured(scene: Scene, colour_of: Mapping[str, str]) -> Scene:
    sites = [site | {"colour": colour_of.get(site["id"], site["colour"])} for site in scene["sites"]]
    return scene | {"sites": sites}


def extent(scenario: Scenario, streets: Streets | None, plan: Plan | None = None) -> Box:
    """Around the zone and the sites in use, so that a distant, unused shelter does not shrink the plan."""
    placed, in_use = scenario.positions, sites_in_use(scenario, plan)
    positions = [position for site, position in placed.items() if site in in_use] or list(placed.values())
    if scenario.zone:
        positions += [corner for outline, *_ in scenario.zone.parts for corner in outline]
    if positions:
        return Box.around(positions).grown(200)
    if scenario.centre:
        return Box.around([scenario.centre]).grown(2500)
    return streets.box if streets else Box(-55, -150, 65, 170)


def _closures(scenario: Scenario, streets: Streets | None) -> Scene:
    lines = []
    if streets and scenario.closures:
        closed = np.flatnonzero(closed_stretches(scenario.closures, streets)).tolist()
        lines = [_rounded(streets.shape(stretch)) for stretch in closed]
    return {
        "lines": lines,
        "areas": [closure.points for closure in scenario.closures if closure.kind == "area"],
        "marks": [closure.points[0] for closure in scenario.closures if closure.kind == "street"],
    }


def _rounded(positions: ArrayLike) -> list[list[float]]:
    return np.asarray(positions, dtype=float).round(6).tolist()
