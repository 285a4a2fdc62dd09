"""A plan as CSV, GeoJSON and JSON."""

import json
from collections.abc import Iterator
from typing import Any

from busevac.errors import InputError
from busevac.files.spreadsheet import csv_bytes
from busevac.model.legs import legs_by_bus, people_by_site, traffic
from busevac.model.plan import Plan, Trip
from busevac.model.scenario import Scenario, Shelter
from busevac.streets.travel import Travel

_DECIMALS = 7  # about a centimetre


def trips_csv(plan: Plan, scenario: Scenario) -> bytes:
    sites = scenario.sites
    rows = [
        (
            *trip[:3],
            str(trip.waits).lower(),
            *trip[4:],
            sites[trip.pickup].label,
            sites[trip.shelter].label,
            plan.times,
        )
        for trip in plan.trips
    ]
    return csv_bytes([*Trip._fields, "pickup_name", "shelter_name", "times"], rows)


def plan_json(plan: Plan) -> bytes:
    return (json.dumps(plan.to_dict()) + "\n").encode()


def plan_geojson(plan: Plan, scenario: Scenario, travel: Travel) -> bytes:
    require_positions(scenario)
    features = [*_site_features(plan, scenario), *_route_features(plan, scenario, travel)]
    content = {"type": "FeatureCollection", "name": scenario.name, "times": plan.times, "features": features}
    if travel.streets:
        content["attribution"] = "© OpenStreetMap contributors, ODbL"
    return json.dumps(content, ensure_ascii=False).encode()


def require_positions(scenario: Scenario) -> None:
    if not scenario.positions:
        raise InputError("GeoJSON needs positions, and no site has one. Add lat and lon, or export CSV.")


def _site_features(plan: Plan, scenario: Scenario) -> Iterator[dict[str, Any]]:
    headcounts = [people_by_site(plan.trips_in(turnout)) for turnout in plan.turnouts]
    for site in scenario.sites.values():
        properties = {"kind": site.kind, **site.model_dump(exclude={"lat", "lon"}, exclude_none=True)}
        if isinstance(site, Shelter):
            properties["sheltered"] = max(people[site.id] for people in headcounts)
        point = {"type": "Point", "coordinates": [site.lon, site.lat]} if site.position else None
        yield {"type": "Feature", "geometry": point, "properties": properties}


def _route_features(plan: Plan, scenario: Scenario, travel: Travel) -> Iterator[dict[str, Any]]:
    sites = scenario.sites
    for turnout in plan.turnouts:
        for way in traffic(legs_by_bus(plan, scenario, turnout).values()):
            if (drive := travel.drive(way.origin, way.destination)) is None:
                continue
            yield {
                "type": "Feature",
                "geometry": {
                    "type": "LineString",
                    "coordinates": drive.points[:, ::-1].round(_DECIMALS).tolist(),
                },
                "properties": {
                    "kind": "route",
                    "turnout": turnout,
                    **way._asdict(),
                    "origin_name": sites[way.origin].label,
                    "destination_name": sites[way.destination].label,
                    "follows_streets": drive.follows_streets,
                    "times": plan.times,
                },
            }
