"""Gives routes to the legs of a plan that lacks them, as those of earlier releases do."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, lru_cache, partial

import numpy as np

from busevac.day.whereabouts import minutes_along
from busevac.model.legs import with_legs
from busevac.model.plan import Leg, Plan
from busevac.model.route import LazyRoute, Route, metres_along
from busevac.model.scenario import Scenario
from busevac.streets.network.stretches import Streets
from busevac.streets.routing.fleet_routers import speeds_of
from busevac.streets.routing.router import Speeds
from busevac.streets.travel import Travel, travel_times


def with_routes(plan: Plan, scenario: Scenario, travel: Travel, *, as_told: bool = False) -> Plan:
    """A route that cannot be inferred is today's, or stays unknown if it must be `as_told`."""
    plan = with_legs(plan, scenario, travel.minutes_for)
    if all(leg.route for leg in plan.legs):
        return plan
    likely = _likely_routes(plan, scenario, travel)

    def route(leg: Leg) -> Route | None:
        found = leg.route or diverted_route(leg) or (likely(leg) if travel.source == "streets" else None)
        is_unknown = as_told and travel.source == "streets"
        return found or (
            None if is_unknown else travel.route(leg.origin, leg.destination, leg.fleet, leg.leaves_min)
        )

    return plan.with_legs(leg._replace(route=route(leg)) for leg in plan.legs)


def with_pace(plan: Plan, scenario: Scenario, streets: Streets | None) -> Plan:
    """An earlier release kept only the line of a route. The streets tell how fast each part of it is."""
    unpaced = {leg.route for leg in plan.legs if leg.route and not isinstance(leg.route, LazyRoute)}
    unpaced = {route for route in unpaced if route.follows_streets and not route.shares}
    if not (streets and unpaced):
        return plan
    paced: dict[Route | None, Route] = {old: _paced(old, streets, speeds_of(scenario)) for old in unpaced}
    return plan.with_legs(
        leg._replace(route=diverted_route(leg) or paced[leg.route]) if leg.route in paced else leg
        for leg in plan.legs
    )


@lru_cache(maxsize=4096)
def diverted_route(leg: Leg) -> Route | None:
    """From its diversion, which holds the whole way and the minute of turning."""
    if not (turned := leg.diversion) or turned.position not in turned.points or len(turned.points) < 2:
        return None
    along, turn = metres_along(points := np.array(turned.points)), turned.points.index(turned.position)
    shares = np.interp(along, [0, along[turn], along[-1]], [0, leg.share_at(turned.at_min), 1])
    if leg.arrives_min <= turned.at_min:  # it stops at the end of that way
        shares = along / max(along[-1], 1e-9)
    return Route.of([(points, shares)], 1, leg.route.directions if leg.route else ())


@lru_cache(maxsize=4096)
def _paced(route: Route, streets: Streets, speeds: Speeds) -> Route:
    def find() -> Route:
        points, minutes = minutes_along(route, streets, speeds)
        return replace(Route.of([(points, minutes)], minutes[-1], route.directions), metres=route.metres)

    return LazyRoute(find)


def _likely_routes(plan: Plan, scenario: Scenario, travel: Travel) -> Callable[[Leg], Route | None]:
    """The one that takes the leg's time, without the newer closures."""

    @cache
    def with_closures(count: int) -> Travel:
        if count >= len(scenario.closures) and not scenario.cut:
            return travel
        then = scenario.model_copy(update={"closures": scenario.closures[:count], "cut": ()})
        return travel_times(then, travel.streets)

    def likely(counts: tuple[int, ...], leg: Leg) -> Route | None:
        for then in map(with_closures, counts):
            if (
                then.times_for(leg.fleet).minutes(leg.origin, leg.destination, leg.leaves_min)
                == leg.drive_min
            ):
                return then.route(leg.origin, leg.destination, leg.fleet, leg.leaves_min)
        return None

    return partial(likely, (plan.closures, 0, len(scenario.closures)))
