"""Joins what has happened and what the solver found into one plan, in which every bus keeps its id."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, takewhile
from operator import eq
from typing import NamedTuple

from busevac.model.feasibility import why_they_stay
from busevac.model.legs import by_the_clock, moved_by, sets_off_min
from busevac.model.plan import Leg, Plan
from busevac.model.revision import Busload, Diversion, Revision, Underway
from busevac.model.tour import Tour
from busevac.model.words import counted, listed, site_names
from busevac.replanning.onward import RoadsAhead
from busevac.replanning.rest import Rest
from busevac.replanning.situation import BusNow
from busevac.solvers.core.calls import kept_orders
from busevac.solvers.core.tours import timed
from busevac.streets.osm_rules.names import main_streets


class Found(NamedTuple):
    tours: list[Tour]
    bound_min: int
    most_people: int  # of those who are not settled


def whole_day(rest: Rest, found: Found, solver: str, max_calls: int | None) -> Plan:
    tours, at_min = dict(_handed_to_buses(rest, found.tours, rest.orders_within(max_calls))), rest.at_min
    buses = sorted(rest.buses, key=lambda bus: bus.id)
    legs = {
        bus.id: bus.settled_legs + new_legs(bus, tours[bus.id], rest) if bus.id in tours else bus.settled_legs
        for bus in buses
    }
    without_orders = [bus for bus in buses if bus.id not in tours]
    threatened = [bus for bus in without_orders if _is_threatened(bus, rest)]
    refuges = {bus.id: way for bus in threatened if (way := rest.roads.refuge(bus.orders[0]))}
    stranded = [
        Busload(bus.id, leg.fleet, leg.destination, leg.shelter, leg.boarding, leg.bay_min, leg.drive_min)
        for bus in without_orders
        for leg in bus.load
    ]
    met = (
        Underway(bus, number, leg.leaves_min, leg.diversion)
        for bus in legs
        for number, leg in enumerate(legs[bus])
        if leg.diversion or leg.leaves_min < at_min <= leg.bay_min
    )
    today, settled, moved = rest.today, moved_by(rest.settled), moved_by(chain(*legs.values()))
    left_behind = {p.id: p.people - moved[p.id] for p in today.pickups if p.people > moved[p.id]}
    revision = Revision(
        at_min,
        withdrawn=tuple(bus.id for bus in buses if bus.withdrawn),
        underway=(*met, *filter(None, (_stopping(bus, rest, refuges.get(bus.id)) for bus in without_orders))),
        idle={
            bus.id: bus.group.id for bus in buses if not legs[bus.id] and rest.state.buses[bus.id].had_orders
        },
        waiting_aboard=tuple(stranded),
        why_left_behind=tuple(_why_left_behind(rest, left_behind, stranded, moved - settled)),
        calls=tuple(bus.id for bus in buses if is_called(bus, legs[bus.id], rest)),
        max_calls=max_calls,
        held={bus.id: bus.held_min for bus in buses if bus.held_min > at_min},
        breakdowns=rest.state.breakdowns,
        recounts=rest.state.recounts,
        notice_min=rest.state.notice_min,
        halted=dict(rest.state.halted),
        caught={bus: leg.destination for bus, leg in rest.caught.items()},
        refuges={
            bus: (way.destination, *main_streets(way.route)) for bus, way in refuges.items() if way.route
        },
        cut_off=tuple(b.id for b in threatened if b.id not in refuges and (b.people or rest.travel.streets)),
    )
    return Plan.of_legs(
        chain(*legs.values()),
        lower_bound_min=found.bound_min,
        solver=solver,
        times=rest.travel.label,
        left_behind=left_behind,
        most_people=sum(leg.boarding for leg in rest.settled) + found.most_people if left_behind else None,
        closures=len(today.closures),
        revision=revision,
    )


def new_legs(bus: BusNow, tour: Tour, rest: Rest) -> list[Leg]:
    """As long as its stops are those that it has, it keeps its routes and sets off when it was told to."""
    roads, today, pickups = rest.roads, rest.today, rest.pickups
    legs, table, kept = list(bus.load), rest.travel.times_for(bus.group.id), iter(bus.orders)
    place, free = (legs[-1].destination, bus.orders[0].free_min) if legs else (bus.place, bus.ready_min)
    for stop in tour.stops[len(rest.aboard.get(bus.id, ())) :]:
        site = (today.shelters if stop.at_shelter else today.pickups)[stop.site].id
        bay, was, is_first = int(stop.minute), next(kept, None), len(legs) == bus.boarded
        way = bus.way_to(site) if is_first else None
        if was and way and (way.diversion or roads.has_left(was) or table.changes):
            leg = roads.taking(way, was, site)
        else:
            drive = way.arrivals[site] - way.leaves_min if way else table.get(place, {}).get(site) or 0
            route, earliest = roads.route(place, site, bus.group.id, 0), max(free, rest.at_min)
            leaves = sets_off_min(earliest, bay - drive, pickups.get(place))
            if was and (was.origin, was.destination) == (place, site):
                if drive <= was.drive_min <= bay - earliest and was.route and not roads.is_rerouted(was):
                    drive, route = was.drive_min, was.route
                leaves = max(earliest, min(leaves, was.leaves_min, bay - drive))
            turning_back = was.diversion if was and is_first and was.leaves_min > rest.at_min else None
            leg = Leg(bus.id, bus.group.id, place, site, free, leaves, leaves + drive, 0, 0, False)
            leg = leg._replace(route=route, diversion=turning_back)
            if table.changes or today.loses_ground:
                leg = _in_time(leg._replace(bay_min=bay), was, roads)
        place, free = site, bay + today.stay_min_of(bus.group, pickups.get(site))
        legs.append(
            leg._replace(
                bay_min=bay, done_min=free, to_shelter=stop.at_shelter, boarding=int(sum(stop.people))
            )
        )
        kept = kept if was and was.destination == site else iter(())
    return legs


def _in_time(leg: Leg, was: Leg | None, roads: RoadsAhead) -> Leg:
    """Where drives change: at the minute and by the route that it was told, as far as they still do."""
    drives, origin = roads.travel.times_for(leg.fleet), roads.scenario.pickups_by_id.get(leg.origin)
    latest = by_the_clock(leg, drives, origin, roads.at_min)
    if was and (was.origin, was.destination) == (leg.origin, leg.destination):
        leaves = max(leg.free_min, roads.at_min, min(latest.leaves_min, was.leaves_min))
        arrives = max(
            roads.arrival_like(was, leaves), drives.arrival(leg.origin, leg.destination, leaves) or 0
        )
        told = leg._replace(leaves_min=leaves, arrives_min=arrives, route=was.route)
        if arrives <= leg.bay_min and not roads.is_rerouted(told._replace(diversion=None)):
            return told
    return latest._replace(route=roads.route(leg.origin, leg.destination, leg.fleet, latest.leaves_min))


def _is_threatened(bus: BusNow, rest: Rest) -> bool:
    is_mobile = bus.orders and not rest.state.buses[bus.id].is_broken
    return bool(is_mobile) and rest.roads.is_threatened(bus.orders[0])


def _stopping(bus: BusNow, rest: Rest, refuge: Leg | None) -> Underway | None:
    """What becomes of a bus with no more orders. An empty one turns back, unless it may meet a closure."""
    roads, leg, today = rest.roads, next(iter(bus.orders), None), rest.today
    if refuge:
        return Underway(bus.id, bus.leg_number, refuge.leaves_min, refuge.diversion)
    if leg and (bus.boarded or (roads.has_left(leg) and (bus.is_stopped or today.closures or today.hazard))):
        stop = roads.taking(bus.way_to(None) or roads.divert(leg, []), leg, None)
        return Underway(bus.id, bus.leg_number, stop.leaves_min, stop.diversion) if stop.diversion else None
    if bus.ready_min > rest.at_min and (
        (leg and roads.has_left(leg)) or rest.state.buses[bus.id].back_min > rest.at_min
    ):
        return Underway(
            bus.id,
            bus.leg_number,
            bus.ready_min,
            Diversion(rest.at_min, leg.destination if leg else bus.place),
        )
    return None


def is_called(bus: BusNow, legs: list[Leg], rest: Rest) -> bool:
    """If its remaining stops, their order or its road change, or it must be somewhere earlier."""
    held, due = (
        [leg for leg in its if leg.bay_min >= rest.at_min] for its in (rest.state.legs[bus.id], legs)
    )
    if bus.withdrawn or bus.is_stopped:
        return bool(due) and not bus.withdrawn
    return [leg.destination for leg in held] != [leg.destination for leg in due] or any(
        b.leaves_min < a.leaves_min
        or b.bay_min < a.bay_min
        or b.diversion not in (None, a.diversion)
        or rest.roads.is_rerouted(a)
        or bool(rest.today.loses_ground and a.route and b.route and not a.route.is_same_line(b.route))
        for a, b in zip(held, due, strict=True)
    )


def _why_left_behind(
    rest: Rest, left_behind: dict[str, int], stranded: list[Busload], housed: Counter[str]
) -> Iterator[str]:
    stranded = [load for load in stranded if load.people]
    aboard: Counter[str] = Counter()
    for load in stranded:
        aboard[load.pickup] += load.people
    if stranded:
        yield (
            f"{counted(aboard.total(), 'person', 'people')} from {site_names(rest.today, aboard)} on board "
            f"{listed(sorted({load.bus for load in stranded}), most=3)} can reach no shelter with room, "
            "and count as left behind. Reopen a road or add places, and re-plan."
        )
    if waiting := Counter(left_behind) - aboard:
        yield from why_they_stay(rest.problem, rest.scenario, waiting, housed, has_begun=True)


def _handed_to_buses(
    rest: Rest, found: Sequence[Tour], orders: Mapping[str, Tour]
) -> Iterator[tuple[str, Tour]]:
    """Within a crew a tour goes to a bus that needs no call for it, else to the one with the most like it."""
    problem = replace(rest.problem, orders=tuple(orders.values()))
    tours = [timed(problem, tour) for tour in found if tour.stops]
    holders, uncalled, taken = defaultdict(list), set(), Counter[Tour]()
    for bus, order in orders.items():
        holders[order].append(bus)
    for tour, order in kept_orders(problem, tours):
        uncalled.add(bus := holders[order].pop(0))
        taken[tour] += 1
        yield bus, tour
    free = [[bus for bus in crew.buses if bus.id not in uncalled] for crew in rest.crews]
    for tour in tours:
        taken[tour] -= 1
        if taken[tour] < 0:
            buses = free[tour.role.group]
            likeness = [(bool(bus.orders), _likeness(rest.orders.get(bus.id), tour)) for bus in buses]
            yield buses.pop(likeness.index(max(likeness))).id, tour


def _likeness(order: Tour | None, tour: Tour) -> int:
    """How many sites in a row stay the same."""
    return sum(takewhile(bool, map(eq, order.sites if order else (), tour.sites)))
