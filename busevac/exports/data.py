"""A plan as CSV, GeoJSON and JSON."""

import json
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import shapely

from busevac.day.routes import with_routes
from busevac.errors import InputError
from busevac.files.spreadsheet import csv_bytes
from busevac.model.hazard import Hazard
from busevac.model.legs import by_route, people_by_site, traffic
from busevac.model.plan import Plan, Trip
from busevac.model.privacy import public_words, without_private_words
from busevac.model.scenario import Pickup, Scenario, Shelter
from busevac.model.words import counted, site_names
from busevac.streets.travel import Travel
from busevac.verdict.verdict import Verdict

_EXERCISE: dict[str, Any] = {"exercise": "EXERCISE"}


def data_file(form: str, verdict: Verdict, travel: Travel, *, exercise: bool = False) -> bytes:
    verdict.require_no_stop()
    if form == "geojson":
        routed = replace(verdict, plan=with_routes(verdict.plan, verdict.scenario, travel))
        return plan_geojson(routed, from_streets=bool(travel.streets), exercise=exercise)
    return (trips_csv if form == "csv" else plan_json)(verdict, exercise=exercise)


def trips_csv(verdict: Verdict, *, exercise: bool = False) -> bytes:
    """A row for each pickup of each trip. What must be read with the times stands on every row."""
    plan, scenario = verdict.plan, verdict.scenario
    sites, extra = scenario.sites, {"times": plan.times}
    extra |= {"partial": _partial_note(plan, scenario)} if plan.partial else {}
    extra |= {"headline": verdict.headline()} if any(c.kind != "left_behind" for c in verdict.caveats) else {}
    extra |= _EXERCISE if exercise else {}
    rows = [
        (
            *trip[:3],
            str(trip.waits).lower(),
            *trip[4:],
            sites[trip.pickup].label,
            sites[trip.shelter].label,
            *extra.values(),
        )
        for trip in plan.trips
    ]
    return csv_bytes([*Trip._fields, "pickup_name", "shelter_name", *extra], rows)


def plan_json(verdict: Verdict, *, exercise: bool = False) -> bytes:
    plan, homes = verdict.plan, {home.id for home in verdict.scenario.homes}
    if homes and plan.legs:  # a route would show where its people live
        plan = plan.with_legs(
            leg._replace(route=None) if homes & {leg.origin, leg.destination} else leg for leg in plan.legs
        )
    content = (_EXERCISE if exercise else {}) | plan.to_dict()
    if revision := content.get("revision"):  # an earlier release quoted any need there
        reasons = revision.get("why_left_behind", ())
        revision["why_left_behind"] = [without_private_words(why, verdict.scenario) for why in reasons]
    return (json.dumps(content | verdict.to_dict()) + "\n").encode()


def plan_geojson(verdict: Verdict, *, from_streets: bool, exercise: bool = False) -> bytes:
    plan, scenario = verdict.plan, verdict.scenario
    require_positions(scenario)
    content: dict[str, Any] = {"type": "FeatureCollection", "name": scenario.name, "times": plan.times}
    # Why people stay may tell their needs, and this file tells where they live.
    content |= verdict.to_dict(without=("why_left_behind",) if scenario.homes else ())
    if plan.partial:
        content["name"] = f"PARTIAL PLAN: {scenario.name}"
        content |= {"partial": _partial_note(plan, scenario), "left_behind": dict(plan.left_behind)}
    if exercise:
        content |= _EXERCISE | {"name": f"EXERCISE: {content['name']}"}
    content["features"] = [*_site_features(plan, scenario), *_route_features(plan, scenario)]
    if hazard := scenario.hazard:
        content["features"] += _hazard_features(hazard)
    if from_streets:
        content["attribution"] = "© OpenStreetMap contributors, ODbL"
    return json.dumps(content, ensure_ascii=False).encode()


def require_positions(scenario: Scenario, form: str = "GeoJSON") -> None:
    if not scenario.positions:
        raise InputError(f"{form} needs positions, and no site has one. Add lat and lon, or export CSV.")


def _partial_note(plan: Plan, scenario: Scenario) -> str:
    people = counted(sum(plan.left_behind.values()), "person", "people")
    return f"PARTIAL PLAN: {people} left behind at {site_names(scenario, plan.left_behind, most=3)}"


def _site_features(plan: Plan, scenario: Scenario) -> Iterator[dict[str, Any]]:
    headcounts = [people_by_site(plan.trips_in(turnout)) for turnout in plan.turnouts]
    for site in scenario.sites.values():
        stated = site.model_dump(
            exclude={"lat", "lon", "door", "note", "phone"}, exclude_none=True
        )  # personal
        words = {key: public_words(scenario, stated[key]) for key in stated.keys() & {"needs", "offers"}}
        properties = {"kind": site.kind, **stated, **words}
        if isinstance(site, Pickup) and site.door:
            del properties["needs"]  # as personal, beside its position
            properties |= {"home": True, "approximate": site.door.approximate}
        if isinstance(site, Shelter):
            properties["sheltered"] = max(people[site.id] for people in headcounts)
        elif plan.partial and site.kind == "pickup":
            properties["left_behind"] = plan.left_behind.get(site.id, 0)
        point = {"type": "Point", "coordinates": [site.lon, site.lat]} if site.position else None
        yield {"type": "Feature", "geometry": point, "properties": properties}


def _hazard_features(hazard: Hazard) -> Iterator[dict[str, Any]]:
    """The ground of each front, without the margins."""
    about = {"kind": "hazard", **hazard.model_dump(exclude={"fronts"})}
    for front in hazard.fronts:
        area = shapely.MultiPolygon(list(shapely.orient_polygons(front.polygons)))
        properties = about | {"reached_min": front.minute}
        yield {"type": "Feature", "geometry": area.__geo_interface__, "properties": properties}


def _route_features(plan: Plan, scenario: Scenario) -> Iterator[dict[str, Any]]:
    """One for each way between two sites and each time it takes: both depend on group and hour."""
    sites = scenario.sites
    for turnout in plan.turnouts:
        driven = (leg for leg in plan.legs if leg.turnout == turnout)
        for route, legs in by_route(driven, lambda leg: leg.drive_min):
            way = traffic([legs])[0]
            yield {
                "type": "Feature",
                "geometry": {
                    "type": "LineString",
                    "coordinates": [point[::-1] for point in route.points],
                },
                "properties": {
                    "kind": "route",
                    "turnout": turnout,
                    **way._asdict(),
                    "origin_name": sites[way.origin].label,
                    "destination_name": sites[way.destination].label,
                    "leaves_min": sorted(leg.leaves_min for leg in legs),
                    "follows_streets": route.follows_streets,
                    "times": plan.times,
                    "fleets": sorted({leg.fleet for leg in legs}),
                },
            }
