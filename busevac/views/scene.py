"""What a map shows, as plain data. The dashboard draws it with Leaflet and the briefing as SVG."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from busevac.day.routes import with_routes
from busevac.model.clock import Start, minute_of_day, when
from busevac.model.closure import Closure
from busevac.model.geo import Box, compass
from busevac.model.legs import legs_by_bus
from busevac.model.plan import Plan
from busevac.model.scenario import Pickup, Scenario, Site
from busevac.streets.closures.matching import closed_shapes
from busevac.streets.last_times import with_last_times
from busevac.streets.network.stretches import Streets
from busevac.streets.routing.snapping import Stop
from busevac.streets.travel import Travel
from busevac.views import colours
from busevac.views.hazard_scene import hazard_scene
from busevac.views.route_lines import route_scene
from busevac.views.symbols import Symbol, site_symbols, sites_in_use

Scene = dict[str, Any]

_MOST_SYMBOLS = 400
_AWAY_M = 30  # from its site, a stop is worth showing


def plan_scene(
    scenario: Scenario,
    travel: Travel | None,
    plan: Plan | None,
    *,
    turnout: str | None = None,
    bus: str | None = None,
) -> Scene:
    stops = _stops_away(travel, plan) if travel else {}
    symbols = site_symbols(with_last_times(scenario, travel), plan, turnout)
    scene = {
        "sites": [_with_stop(site, stops.get(site["id"])) for site in symbols],
        "closures": _closures(scenario, travel.streets if travel else None),
        "zone": scenario.zone.parts if scenario.zone else [],
        "hazard": hazard_scene(scenario.hazard) if scenario.hazard else None,
        "note": travel.label if travel else "",
        "routes": [],
        "hasHomes": bool(scenario.homes),
        "start": None if scenario.start is None else minute_of_day(scenario.start),
    }
    if plan and travel:
        scene |= route_scene(
            scenario, legs_by_bus(with_routes(plan, scenario, travel), scenario, turnout), bus
        )
    return scene


def preview_scene(sites: Sequence[Site]) -> Scene:
    """Sites of one kind that are in no scenario yet. A long list becomes plain dots."""
    positions = [site.position for site in sites if site.position]
    box = Box.around(positions).grown(300)
    scene = plan_scene(Scenario(), None, None) | {"box": box, "frame": str(box)}
    scene["hasHomes"] = any(isinstance(site, Pickup) and site.door for site in sites)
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


def _with_stop(site: Symbol, stop: Stop | None) -> Symbol:
    if not stop:
        return site | {"stop": None}
    return site | {
        "stop": stop.position,
        "detail": f"{site['detail']}\nThe bus stops {stop.gap_m:,.0f} m away",
    }


def _stops_away(travel: Travel, plan: Plan | None) -> dict[str, Stop]:
    """Of the groups that serve a site, the one that stops farthest from it."""
    served = {(site, t.fleet) for t in (plan.trips if plan else ()) for site in (t.pickup, t.shelter)}
    by_fleet = {fleet: travel.stops_for(fleet) for fleet in {fleet for _, fleet in served}}
    used = [(site, by_fleet[fleet][site]) for site, fleet in sorted(served) if site in by_fleet[fleet]]
    stops = travel.stops | dict(sorted(used, key=lambda pair: pair[1].gap_m))
    return {site: stop for site, stop in stops.items() if stop.gap_m > _AWAY_M}


def _closures(scenario: Scenario, streets: Streets | None) -> Scene:
    roads = [closure for closure in scenario.closures if closure.kind == "street"]
    areas = [closure for closure in scenario.closures if closure.kind == "area"]
    groups = [[c for c in closures if not c.from_min] for closures in (roads, areas)]
    groups.append([c.model_copy(update={"from_min": None}) for c in scenario.closures if c.from_min])
    lines, inside, later = (closed_shapes(closed, streets) if streets and closed else [] for closed in groups)
    return {
        "lines": [_rounded(line) for line in lines],
        "inside": [_rounded(line) for line in inside],
        "later": [_rounded(line) for line in later],
        "areas": [[area.points, *area.holes] for area in areas],
        "marks": [_sign(road, scenario.start) for road in roads],
        "latest": _directions(roads[-1]) if roads else None,
    }


def _sign(road: Closure, start: Start) -> Scene:
    """It stands on a carriageway that is closed, so that a click on it reopens the road."""
    heading, closed = road.only_heading, 0
    if heading is not None and road.headings:
        closed = int(np.cos(np.radians(np.subtract(road.headings, heading))).argmax())
    sign = {"at": road.points[closed], "label": road.label, "heading": heading}
    return sign | ({"when": when(start, road.from_min)} if road.from_min else {})


def _directions(road: Closure) -> Scene:
    """The choices that `closing.direct` has for a closed road."""
    names = {heading: f"{compass(heading).capitalize()}bound only" for heading in road.directions}
    return {
        "name": road.name or "Unnamed street",
        "heading": road.only_heading,
        "choices": [(None, "Both directions"), *names.items()] if names else [],
    }


def _rounded(positions: ArrayLike) -> list[list[float]]:
    return np.asarray(positions, dtype=float).round(6).tolist()
