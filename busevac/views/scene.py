"""What a map shows, as plain data. The dashboard draws it with Leaflet and the briefing as SVG."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import shapely

from busevac.model.arrays import Floats
from busevac.model.geo import Box
from busevac.model.legs import Leg, Traffic, legs_by_bus, people_by_site, traffic
from busevac.model.plan import Plan
from busevac.model.scenario import Pickup, Scenario, Shelter, Site
from busevac.model.words import counted
from busevac.streets.closures import closed_stretches
from busevac.streets.network import Streets
from busevac.streets.travel import Travel
from busevac.views import colours

Scene = dict[str, Any]

_CROWDED_SITES = 30  # from here on, symbols and lines are drawn smaller
_MOST_SYMBOLS = 400
_TOLERANCE_DEGREES = 1e-5  # about a metre


def plan_scene(
    scenario: Scenario,
    travel: Travel | None,
    plan: Plan | None,
    *,
    turnout: str | None = None,
    bus: str | None = None,
) -> Scene:
    scene = {
        "sites": site_symbols(scenario, plan, turnout),
        "closures": _closures(scenario, travel.streets if travel else None),
        "note": travel.label if travel else "",
        "routes": [],
    }
    if plan and travel:
        scene |= _routes(scenario, travel, legs_by_bus(plan, scenario, turnout), bus)
    return scene


def preview_scene(sites: Sequence[Pickup | Shelter]) -> Scene:
    """Sites of one kind that are in no scenario yet. A long list becomes plain dots."""
    positions = [site.position for site in sites if site.position]
    box = Box.around(positions).grown(300)
    scene = plan_scene(Scenario(), None, None) | {"box": box, "frame": str(box)}
    if len(sites) > _MOST_SYMBOLS:
        return scene | {"dots": positions}
    return scene | {"sites": site_symbols(Scenario().model_copy(update={f"{sites[0].kind}s": sites}))}


def site_symbols(scenario: Scenario, plan: Plan | None = None, turnout: str | None = None) -> list[Scene]:
    moved = people_by_site(plan.trips_in(turnout)) if plan else None
    people = {pickup.id: moved[pickup.id] if moved else pickup.people for pickup in scenario.pickups}
    most, palette = max([1, *people.values()]), colours.shelter_colours(scenario)
    scale = 1 if len(scenario.sites) < _CROWDED_SITES else 0.7

    def look(site: Site) -> Scene:
        if isinstance(site, Pickup):
            size = 10 + 16 * (people[site.id] / most) ** 0.5
            return {
                "size": size * scale,
                "colour": colours.VERMILION,
                "detail": f"{people[site.id]:,} people",
            }
        if isinstance(site, Shelter):
            used = moved[site.id] if moved else 0
            detail = f"{used:,} of {site.capacity:,} places used" if moved else f"{site.capacity:,} places"
            return {
                "size": 22 * scale,
                "colour": palette[site.id] if site.open else colours.GREY,
                "fill": used / max(site.capacity, 1),
                "off": not site.open,
                "detail": detail if site.open else "switched off",
            }
        buses = sum(group.count for group in scenario.fleet if group.depot == site.id)
        return {"size": 14, "colour": colours.INK, "detail": counted(buses, "bus", "buses")}

    return [
        {"id": site.id, "kind": site.kind, "label": site.label, "at": site.position, **look(site)}
        for site in scenario.sites.values()
        if site.position
    ]


def extent(scenario: Scenario, streets: Streets | None) -> Box:
    if scenario.positions:
        return Box.around(scenario.positions.values()).grown(300)
    if scenario.centre:
        return Box.around([scenario.centre]).grown(2500)
    return streets.box if streets else Box(-55, -150, 65, 170)


def street_outline(streets: Streets) -> Scene:
    """The whole network, for drawing it where there are no tiles."""
    lines = np.split(streets.points.round(6), streets.starts[1:-1])
    return {
        "lines": [line.tolist() for line in lines],
        "main": streets.main.tolist(),
        "names": streets.names.tolist(),
    }


def _routes(scenario: Scenario, travel: Travel, legs: dict[str, list[Leg]], bus: str | None) -> Scene:
    ways = sorted(traffic(legs.values()), key=lambda way: (way.to_shelter, -way.trips))
    drives = {way: drive for way in ways if (drive := travel.drive(way.origin, way.destination))}
    number = {(way.origin, way.destination): k for k, way in enumerate(drives)}
    chosen = {(leg.origin, leg.destination) for leg in legs.get(bus or "", [])}
    labels, palette = scenario.labels, colours.shelter_colours(scenario)
    most = max((way.trips for way in ways if way.to_shelter), default=1)
    widest = 7 if len(scenario.sites) < _CROWDED_SITES else 4

    def route(way: Traffic, points: Floats) -> Scene:
        load = f"{way.people:,} people" if way.to_shelter else "empty"
        return {
            "points": _simplified(points),
            "loaded": way.to_shelter,
            "colour": palette[way.destination] if way.to_shelter else "#5B6875",
            "width": 1.5 + widest * way.trips / most if way.to_shelter else 1.3,
            "chosen": (way.origin, way.destination) in chosen,
            "label": f"{labels[way.origin]} → {labels[way.destination]}",
            "detail": f"{counted(way.trips, 'trip')}, {load}, {way.minutes} min each",
        }

    return {
        "routes": [route(way, drive.points) for way, drive in drives.items()],
        "alight": scenario.alight_min,
        "buses": [_timetable(route, number) for name, route in legs.items() if not chosen or name == bus],
    }


def _timetable(legs: Iterable[Leg], number: dict[tuple[str, str], int]) -> list[list[int]]:
    """Route, departure, arrival and people of each leg; route -1 has an end without a position."""
    return [[number.get(leg[1:3], -1), leg.leaves_min, leg.arrives_min, leg.people] for leg in legs]


def _closures(scenario: Scenario, streets: Streets | None) -> Scene:
    lines = []
    if streets and scenario.closures:
        closed = np.flatnonzero(closed_stretches(scenario.closures, streets)).tolist()
        lines = [streets.shape(stretch).round(6).tolist() for stretch in closed]
    return {
        "lines": lines,
        "areas": [closure.points for closure in scenario.closures if closure.kind == "area"],
        "marks": [closure.points[0] for closure in scenario.closures if closure.kind == "street"],
    }


def _simplified(points: Floats) -> list[list[float]]:
    line = shapely.simplify(shapely.LineString(points), _TOLERANCE_DEGREES)
    return shapely.get_coordinates(line).round(6).tolist()
