"""A driver takes new orders. The call may come after the minute for which they were made."""

import math
from collections.abc import Callable
from functools import lru_cache
from itertools import dropwhile, takewhile

import numpy as np
import shapely

from busevac.day.bus_day import Bus, DrivenLeg
from busevac.model.plan import Leg
from busevac.model.revision import Diversion
from busevac.model.route import Route
from busevac.streets.travel import Travel

_ON_THE_WAY_DEGREES = 5e-5  # about 5 m


def has_the_stops(bus: Bus, new: Bus, at_min: int) -> bool:
    """Whether the bus needs no call to follow `new`."""
    made = new.made_by(at_min)
    same = [stop.site for stop in bus.stops[made:]] == [stop.site for stop in new.stops[made:]]
    return same and not (bus.is_stopped or new.is_stopped or bus.interrupted or _is_ahead(bus, new, at_min))


def _is_ahead(bus: Bus, new: Bus, at_min: int) -> bool:
    """Of where the re-plan believed it, as after a delay that was struck out. Nobody has told it to wait."""
    place = min(new.made_by(at_min), len(new.stops) - 1)
    if not 0 <= place < len(bus.stops):
        return False
    own, told = bus.legs()[place], new.stops[place].leg
    has_left = own.leaves_min < min(at_min, told.leaves_min)
    return has_left or (own.free_min < told.free_min and own.leaves_min < told.leaves_min)


def take_orders(bus: Bus, new: Bus, at_min: int, minute: int, travel: Callable[[], Travel]) -> None:
    """`new` is the bus as the re-plan of `at_min` has it. Its driver hears of that at `minute`."""
    bus.had_orders |= new.had_orders
    driven, made, believed = bus.legs(), bus.made_by(minute), new.made_by(at_min)
    orders = [stop.leg for stop in new.stops[believed:]]
    since = zip(driven[believed:made], orders, strict=False)
    followed = sum(takewhile(bool, (own.destination == told.destination for own, told in since)))
    keeps, orders = max(made, min(believed, len(driven))), orders[followed:]
    if new.set_down_at and new.set_down_at[0] == len(new.stops) and not orders:  # “Stay with those on board”
        keeps = made
    elif believed + followed < made:  # it has gone on by its old orders, and first delivers those on board
        while keeps < len(driven) and bus.boarded(keeps):
            keeps += 1
        orders = list(dropwhile(lambda leg: leg.to_shelter, orders))
        orders[:1] = (
            leg._replace(origin="") if leg.diversion else leg for leg in orders[:1]
        )  # needs a new way
    if bus.is_broken:
        _stay(bus, made)
        return

    current = driven[made] if keeps == made < len(driven) else None
    for place, leg in enumerate(driven[:keeps]):
        is_still_due = made <= place < believed
        bus.stops[place].go_by(leg, new.stops[place].leg if is_still_due else leg)
    has_people, bus.stops = bool(bus.boarded(keeps)), bus.stops[:keeps]
    bus.is_stopped, bus.own_late_min = new.is_stopped and bool(orders), 0
    bus.held_min = bus.held_by_plan_min = max(bus.held_min, new.held_min)
    if current and current.leaves_min < minute:
        bus.back_min = minute + min(minute, current.arrives_min) - current.leaves_min
        bus.given_up = current
    elif current and current.diversion:
        bus.back_min = current.leaves_min
    first = _first_leg(bus, current, orders[0], minute, travel) if orders else None
    if first:
        bus.interrupted = []
        bus.back_min *= first.leaves_min >= minute
        bus.stops += map(DrivenLeg.of, orders)
        bus.hold_up(bus.stops[keeps], first.bay_min - orders[0].bay_min)
        bus.stops[keeps].go_by(first, orders[0])
    elif current and (has_people or orders or (new.out and current.leaves_min < minute)):  # it stays there
        bus.stops.append(DrivenLeg.of(current))
        bus.is_stopped, bus.back_min = True, 0


def _stay(bus: Bus, made: int) -> None:
    """A broken bus that is mended goes nowhere until it is told to."""
    bus.stops, bus.interrupted = bus.stops[: made + 1], bus.interrupted[:1]
    bus.is_stopped = len(bus.stops) > made or bool(bus.interrupted)


def _first_leg(
    bus: Bus, current: Leg | None, told: Leg, minute: int, travel: Callable[[], Travel]
) -> Leg | None:
    """From wherever the bus really is to the first stop of its orders. None if there is no road."""
    if bus.is_stopped and current and told.arrives_min <= minute and not _is_as_believed(current, told):
        return current
    if told.origin != (place := current.origin if current else bus.place):
        leaves = max(minute, bus.done_min, bus.back_min, told.leaves_min)
        drive = travel().times_for(told.fleet).minutes(place, told.destination, leaves)
        if (drive := 0 if place == told.destination else drive) is None:
            return None
        told = told._replace(origin=place, route=travel().route(place, told.destination, told.fleet, leaves))
        told = told._replace(leaves_min=told.bay_min - drive, arrives_min=told.bay_min, diversion=None)
    if current and current.leaves_min < minute:
        if _is_as_believed(current, told) and told.diversion and told.diversion.at_min == minute:
            return told
        if _drives_on(current, told):
            arrives = max(current.arrives_min, told.arrives_min * (told.leaves_min == current.leaves_min))
            told = told._replace(
                leaves_min=current.leaves_min, route=current.route, diversion=current.diversion
            )
            return _arriving(told, arrives, minute)
        if current.route and told.route and current.route.follows_streets and told.route.follows_streets:
            return _turned(current, current.route, told, told.route, minute)
        told = told._replace(diversion=told.diversion or Diversion(minute, current.destination))
    return told.later(max(0, max(minute, bus.done_min, bus.back_min, bus.held_min) - told.leaves_min))


def _is_as_believed(current: Leg, told: Leg) -> bool:
    """Whether the re-plan knew when the bus set off. With a table, a bus that turns back sets off anew."""
    turned = told.diversion
    if turned and not turned.position:
        return told.leaves_min == turned.at_min + min(turned.at_min, current.arrives_min) - current.leaves_min
    return current.leaves_min == told.leaves_min


def _drives_on(current: Leg, told: Leg) -> bool:
    if current.destination != told.destination or told.diversion not in (None, current.diversion):
        return False
    return not (current.route and told.route and current.route.follows_streets) or current.route.is_same_line(
        told.route
    )


@lru_cache(maxsize=4096)  # each fold gets the same route, and so finds its closed stretches worked out
def _turned(current: Leg, driven: Route, told: Leg, ahead: Route, minute: int) -> Leg:
    """It drives back to where it last was on its new route."""
    now = current.share_at(minute)
    shares = np.linspace(now, 0, 500)
    gaps = shapely.distance(shapely.points(driven.at(shares)), shapely.linestrings(ahead.points))
    fork = float(shares[(gaps <= gaps.min() + _ON_THE_WAY_DEGREES).argmax()])
    parts, clock = [], 0.0
    for route, start, end, leg in (
        (driven, 0, now, current),
        (driven, now, fork, current),
        (ahead, ahead.share_near(driven.position(fork)), 1, told),
    ):
        points, times = route.between(start, end)
        parts.append((points, clock + times * leg.drive_min))
        clock = max(parts[-1][1][-1], minute - current.leaves_min)
    route = Route.of(parts, took := math.ceil(clock), ahead.directions)
    diversion = Diversion(minute, current.destination, driven.position(now), route.points)
    turned = told._replace(leaves_min=current.leaves_min, diversion=diversion, route=route)
    return _arriving(turned, current.leaves_min + took, minute)


def _arriving(leg: Leg, arrives_min: int, now_min: int) -> Leg:
    bay = max(leg.bay_min, arrives_min, now_min)
    return leg._replace(arrives_min=arrives_min, bay_min=bay, done_min=bay + leg.done_min - leg.bay_min)
