"""Holds a plan's routes against the closed roads. It finds each bus by the streets' own speeds."""

from collections.abc import Iterator

import numpy as np
import shapely

from busevac.model.arrays import Flags, Floats
from busevac.model.check import Fault
from busevac.model.closure import Closure
from busevac.model.pace import pace_of
from busevac.model.plan import Leg, Plan
from busevac.model.scenario import Scenario
from busevac.streets.closures.matching import arcs_closed_by, closed_area, closed_ground
from busevac.streets.network.stretches import Streets
from busevac.streets.routing.fleet_routers import closed_from_the_start, speeds_of

_STEP_M, _BLUR_M = 2, 1  # a stored route is that close to its streets
_DOUBT_M = 15  # of where a bus is
_LEAST_STEPS = 3  # along a street; fewer only cross it


def closure_faults(plan: Plan, scenario: Scenario, streets: Streets | None) -> Iterator[Fault]:
    """Of what is still to be driven. A bus may leave a closure, but enter none."""
    if not (streets and (closures := closed_from_the_start(scenario))):
        return
    at_min, entered = plan.revision.at_min if plan.revision else 0, dict[object, Closure | None]()
    closed = np.unique(np.concatenate([arcs_closed_by(each, streets) // 2 for each in closures]))
    closed_lines = shapely.STRtree(streets.lines[closed])
    for leg in plan.legs:
        if not (leg.route and leg.route.follows_streets and leg.arrives_min > at_min):
            continue
        has_left = leg.leaves_min < at_min or bool(leg.diversion and leg.diversion.position)
        if (way := (leg.route, leg.share_at(at_min), has_left)) not in entered:
            line, entered[way] = shapely.linestrings(streets.flatten(leg.route.points)), None
            if len(closed_lines.query(line, "dwithin", _BLUR_M)):
                start_m = _driven_m(leg, line, at_min, scenario, streets) + _DOUBT_M if has_left else 0
                ahead = shapely.line_interpolate_point(line, np.arange(start_m, line.length, _STEP_M))
                entered[way] = _entered(ahead, closures, streets, has_left=has_left)
        if closure := entered[way]:
            words = f"{leg.bus} drives into “{closure.label}”, which is closed"
            yield Fault("closure", words, leg.bay_min, leg.destination, leg.bus)


def _driven_m(leg: Leg, line: shapely.LineString, at_min: int, scenario: Scenario, streets: Streets) -> float:
    """Its minutes are shared out by the speeds of the streets. Only the plan knows when a bus was turned."""
    assert leg.route
    share = pace_of(scenario.traffic).share(leg.leaves_min, leg.arrives_min, at_min)
    if leg.diversion and leg.diversion.position:
        steps_m = np.hypot(*np.diff(shapely.get_coordinates(line), axis=0).T)
        return float(np.interp(share, leg.route.pace, np.append(0, steps_m.cumsum())))
    marks = np.arange(0, line.length + _STEP_M, _STEP_M)
    nearest = streets.index.nearest(shapely.line_interpolate_point(line, marks))
    hours = np.cumsum(1 / np.where(streets.main[nearest], *speeds_of(scenario)))
    return float(np.interp(share, hours / hours[-1], marks))


def _entered(
    ahead: Floats, closures: tuple[Closure, ...], streets: Streets, *, has_left: bool
) -> Closure | None:
    has_been_out = np.logical_or.accumulate(
        ~shapely.dwithin(closed_ground(closures, streets), ahead, _BLUR_M)
    )
    for closure in closures if len(ahead) else ():
        if closure.kind == "area":
            inside = shapely.contains(closed_area(closure, streets).buffer(-_BLUR_M), ahead) & has_been_out
            if inside.any():
                return closure
        elif _along(ahead, closure, streets, has_left=has_left).sum() >= _LEAST_STEPS:
            return closure
    return None


def _along(ahead: Floats, closure: Closure, streets: Streets, *, has_left: bool) -> Flags:
    """The steps in a closed direction, but for those on the stretch that the bus is on."""
    steps = np.zeros(len(ahead) - 1, dtype=bool)
    for arc in arcs_closed_by(closure, streets).tolist():
        is_near = shapely.dwithin(line := streets.lines[arc // 2], ahead, _BLUR_M)
        gains = np.diff(shapely.line_locate_point(line, ahead)) * (-1 if arc % 2 else 1)
        is_later = np.logical_or.accumulate(~is_near)[1:] | (not has_left)
        steps |= is_near[1:] & is_near[:-1] & (gains > 0.8 * _STEP_M) & is_later
    return steps
