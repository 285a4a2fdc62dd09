"""Freezes a plan with its routes and its map, and finds the sheets that a re-plan changes."""

import datetime
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from busevac.issuing.call_list import calls_between
from busevac.issuing.issued import About, Issued, Replacement, plan_key, scenario_key
from busevac.issuing.issued_file import sealed
from busevac.issuing.issued_routes import Catchment, IssuedRoutes, Route, Walk, route_of
from busevac.issuing.order_changes import Orders
from busevac.model.geo import Box
from busevac.model.legs import Leg, legs_by_bus
from busevac.model.plan import Plan
from busevac.model.scenario import Scenario
from busevac.model.zone_findings import ABOUT_THE_COUNT
from busevac.replanning.onward import Driven, drive_of, likely_routes
from busevac.replanning.reported import as_it_stands
from busevac.streets.travel import Travel, on_these_streets
from busevac.verdict.judging import verdict_of
from busevac.verdict.verdict import Verdict
from busevac.views.basemap import Basemap, basemap_of

_SURROUNDINGS = 0.6  # of the plan's size: a map shows more than the routes that it frames
_WORTH_TELLING_M = 30  # a door nearer to its stop is at the kerb

Legs = Mapping[str, list[Leg]]  # by bus
When = tuple[datetime.time, datetime.date | None]
Routing = Callable[[Leg], Route | None]


class _Replaced(NamedTuple):
    """What a re-plan replaces."""

    legs: Legs
    route: Routing
    plan: Plan | None
    marks: tuple[str, ...] = ()
    scenario: Scenario | None = None
    catchments: tuple[Catchment, ...] = ()  # residents have been told where to walk


def issued(
    plan: Plan,
    scenario: Scenario,
    travel: Travel,
    start: datetime.time,
    replacing: Plan | None = None,
    *,
    date: datetime.date | None = None,
) -> Issued:
    """For a re-plan, use `reissued` if the plan that it replaces was issued here."""
    (verdict := verdict_of(plan, scenario, travel)).require_no_stop()
    scenario, travel = as_it_stands(plan, scenario, travel)
    when = start, date
    if not plan.revision:
        legs = [leg for turnout in plan.turnouts for leg in _all(legs_by_bus(plan, scenario, turnout))]
        return _frozen(verdict, travel, when, IssuedRoutes.taken_by(legs, _routing(travel)), None)
    if replacing is None or replacing.robust:  # then every sheet is new
        return _replacing(_Replaced({}, _routing(travel), replacing), verdict, travel, when)
    # Its routes are inferred as the re-plan inferred them. Where that fails, today's are the safe ones.
    route = _routing(
        travel, likely_routes(replacing, scenario, travel) if travel.source == "streets" else None
    )
    old = _Replaced(legs_by_bus(replacing, scenario), route, replacing)
    return _replacing(old, verdict, travel, when)


def reissued(
    old: Issued, plan: Plan, scenario: Scenario, travel: Travel, *, turnout: str | None = None
) -> Issued:
    """`plan` is a re-plan of `old`, and `turnout` the one that came if `old` was made for several."""
    (verdict := verdict_of(plan, scenario, travel, old.verdict.of_kind(*ABOUT_THE_COUNT))).require_no_stop()
    scenario, travel = as_it_stands(plan, scenario, travel)
    marks = (*(old.replaces.marks if old.replaces else ()), old.mark)
    orders = _Replaced(
        old.legs.get(turnout, {}), old.routes.of, old.plan, marks, old.scenario, old.routes.catchments
    )
    return _replacing(orders, verdict, travel, (old.start, old.date))


def _replacing(old: _Replaced, verdict: Verdict, travel: Travel, when: When) -> Issued:
    plan, scenario = verdict.plan, verdict.scenario
    assert plan.revision
    at_min, legs, route = plan.revision.at_min, legs_by_bus(plan, scenario), _routing(travel)
    driven = {
        leg: old.route(was)
        for bus in legs
        for leg, was in zip(legs[bus], old.legs.get(bus, []), strict=False)
        if max(leg.leaves_min, was.leaves_min) < at_min and _way(leg) == _way(was)
    }
    begun = _routing(travel, likely_routes(plan, scenario, travel)) if travel.source == "streets" else route
    routes = IssuedRoutes.taken_by(
        _all(legs),
        lambda leg: driven.get(leg) or (begun if leg.leaves_min < at_min else route)(leg),
    )

    calls = calls_between(
        Orders(old.plan, old.scenario, old.legs, old.route), Orders(plan, scenario, legs, routes.of), when[0]
    )
    told = {call.id for call in calls if call.kind != "bus"}
    replaces = Replacement(
        marks=old.marks,
        at_min=at_min,
        end_min=old.plan.evacuation_min if old.plan else None,
        withdrawn=plan.revision.withdrawn,
        buses=tuple(sorted(call.id for call in calls if call.kind == "bus")),
        sites=tuple(site for site in scenario.sites if site in told),
        calls=tuple(calls),
    )
    return _frozen(verdict, travel, when, routes, replaces, old.catchments)


def _frozen(
    verdict: Verdict,
    travel: Travel,
    when: When,
    routes: IssuedRoutes,
    replaces: Replacement | None,
    catchments: tuple[Catchment, ...] = (),
) -> Issued:
    plan, scenario, (start, date) = verdict.plan, verdict.scenario, when
    if travel.source == "streets" and travel.streets:
        scenario = on_these_streets(scenario, travel.streets)
    about = About(
        name=scenario.name,
        start=datetime.time(start.hour, start.minute),
        evacuation_min=plan.evacuation_min,
        left_behind=sum(plan.left_behind.values()),
        plan_key=plan_key(plan),
        scenario_key=scenario_key(scenario),
        times_from=travel.source,
        findings=verdict.findings,
        replaces=replaces,
    )
    if not catchments and not replaces:
        from busevac.views.zone_scene import patches_of  # slow to load, and a re-plan does without

        catchments = tuple(Catchment(p.pickup.id, *p[1:]) for p in patches_of(scenario, travel.streets)[0])
    routes = routes.model_copy(
        update={"walks": tuple(_walks(plan, scenario, travel)), "catchments": catchments}
    )
    basemap = Basemap()
    if positions := scenario.positions:
        drawn = [point for route in routes.routes for point in route.points]
        drawn += [positions[site] for site in plan.left_behind if site in positions]
        drawn += [corner for area in catchments for outline, *_ in area.parts for corner in outline]
        box = Box.around(drawn or positions.values())
        box = box.grown(500 + _SURROUNDINGS * box.size_m.max())
        basemap = basemap_of(travel.streets, box, scenario.closures)
    return sealed(about, scenario, plan, routes, basemap, date)


def _walks(plan: Plan, scenario: Scenario, travel: Travel) -> Iterator[Walk]:
    doors = {pickup.id: pickup.position for pickup in scenario.pickups if pickup.door}
    stops = {group.id: travel.stops_for(group.id) for group in scenario.fleet}
    for home, fleet in dict.fromkeys((row.pickup, row.fleet) for row in plan.trips):
        if (door := doors.get(home)) and (stop := stops[fleet].get(home)) and stop.gap_m >= _WORTH_TELLING_M:
            yield Walk(home, fleet, (round(stop.position[0], 6), round(stop.position[1], 6)), door)


def _routing(travel: Travel, told: Driven | None = None) -> Routing:
    known: dict[object, Route | None] = {}

    def route(leg: Leg) -> Route | None:
        minutes = leg.arrives_min - leg.leaves_min if told else None
        if (way := (leg.origin, leg.destination, leg.fleet, leg.diversion, minutes)) not in known:
            drive = (told(leg) if told and not leg.diversion else None) or drive_of(leg, travel)
            known[way] = route_of(drive) if drive else None
        return known[way]

    return route


def _all(legs: Legs) -> Iterator[Leg]:
    return (leg for route in legs.values() for leg in route)


def _way(leg: Leg) -> object:
    return leg.origin, leg.destination, leg.diversion and leg.diversion.points
