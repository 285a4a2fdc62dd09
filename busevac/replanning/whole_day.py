"""Joins what has happened and what the solver found into one plan, in which every bus keeps its id."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, pairwise, takewhile
from operator import eq
from typing import NamedTuple

from busevac.model.feasibility import why_they_stay
from busevac.model.legs import people_by_site
from busevac.model.plan import Plan, Trip, WholeTrip, joined_rows
from busevac.model.revision import Busload, Diversion, Revision, Underway
from busevac.model.tour import Tour
from busevac.model.words import counted, listed, site_names
from busevac.replanning.changes import called_buses
from busevac.replanning.onward import RoadsAhead
from busevac.replanning.rest import Rest
from busevac.replanning.situation import BusNow
from busevac.solvers.core.calls import kept_orders
from busevac.solvers.core.tours import timed


class Found(NamedTuple):
    tours: list[Tour]
    bound_min: int
    most_people: int  # of those who are not settled


def whole_day(
    old: Plan, rest: Rest, roads: RoadsAhead, found: Found, solver: str, max_calls: int | None
) -> Plan:
    tours = dict(_handed_to_buses(rest, found.tours, rest.orders_within(max_calls)))
    trips: list[WholeTrip] = []
    changed = {trip: drives for bus in rest.buses for trip, drives in bus.drive_min.items()}
    drive_min = {trip: changed.get(trip) or old.drive_min[trip] for trip in rest.settled}
    underway: list[Underway] = []
    stranded: list[Busload] = []
    was = old.revision or Revision(0)
    idle = dict(was.idle)
    for bus in sorted(rest.buses, key=lambda bus: bus.id):
        new = _trips(bus, tours[bus.id], rest) if bus.id in tours else []
        trips += [*bus.trips[: bus.settled], *new]
        drive_min |= _driving_times(bus, new, old, roads)
        underway += _underway(bus, new, roads)
        for row in () if new else bus.load:
            begun = row.pickup, row.shelter, row.people, row.at_pickup_min, old.drive_min[row][0]
            stranded.append(Busload(bus.id, row.fleet, *begun))
        if bus.settled or new:
            idle.pop(bus.id, None)
        elif bus.trips:
            idle[bus.id] = bus.group.id

    rows, today = tuple(chain(*trips)), rest.today
    moved, alight = people_by_site(rows), {group.id: today.alight_min_of(group) for group in today.fleet}
    left_behind = {p.id: p.people - moved[p.id] for p in today.pickups if p.people > moved[p.id]}
    revision = replace(
        was,
        at_min=rest.at_min,
        withdrawn=tuple(sorted(bus.id for bus in rest.buses if bus.withdrawn)),
        underway=tuple(underway),
        idle=idle,
        waiting_aboard=tuple(stranded),
        why_left_behind=tuple(
            _why_left_behind(rest, left_behind, stranded, moved - people_by_site(rest.settled))
        ),
        max_calls=max_calls,
        held={bus: minute for bus, minute in was.held.items() if minute > rest.at_min},
    )
    plan = Plan(
        evacuation_min=max((row.at_shelter_min + alight[row.fleet] for row in rows), default=0),
        lower_bound_min=found.bound_min,
        solver=solver,
        trips=rows,
        times=rest.travel.label,
        left_behind=left_behind,
        most_people=sum(row.people for row in rest.settled) + found.most_people if left_behind else None,
        drive_min=drive_min,
        closures=len(today.closures),
        revision=revision,
        joined=joined_rows(trips),
    )
    return replace(plan, revision=replace(revision, calls=called_buses(old, plan, roads)))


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
        yield from why_they_stay(rest.problem, rest.scenario, waiting, housed)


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


def _trips(bus: BusNow, tour: Tour, rest: Rest) -> list[WholeTrip]:
    pickups, shelters = rest.scenario.pickups, rest.scenario.shelters
    trips = []
    for *stops, shelter in tour.whole_trips:
        rows = []
        for pickup, (people,), minute in stops:
            sites = pickups[pickup].id, shelters[shelter.site].id
            rows.append(Trip(bus.id, bus.group.id, None, False, *sites, int(people), minute, shelter.minute))
        trips.append(WholeTrip(rows))
    if trips and bus.boarded:
        first = trips[0]
        load = (row._replace(shelter=first.shelter, at_shelter_min=first.at_shelter_min) for row in bus.load)
        trips[0] = WholeTrip([*load, *first[len(rest.aboard[bus.id]) :]])
    return trips


def _next_site(bus: BusNow, new: list[WholeTrip]) -> str | None:
    return [*new[0].pickups, new[0].shelter][bus.boarded] if new else None


def _driving_times(
    bus: BusNow, new: list[WholeTrip], old: Plan, roads: RoadsAhead
) -> dict[Trip, tuple[int, int]]:
    if not new:
        return {}
    table = roads.travel.minutes_for(bus.group.id)
    sites = [bus.place, *(site for trip in new for site in (*trip.pickups, trip.shelter))]
    times = [table.get(a, {}).get(b) or 0 for a, b in pairwise(sites)]
    times[: bus.boarded] = [old.drive_min[row][0] for row in bus.load]
    if way := bus.way_to(site := sites[1 + bus.boarded]):
        times[bus.boarded] = way.arrivals[site] - way.leaves_min
    drives = iter(times)
    return {row: (next(drives), next(drives) if row is trip[-1] else 0) for trip in new for row in trip}


def _underway(bus: BusNow, new: list[WholeTrip], roads: RoadsAhead) -> Iterator[Underway]:
    """What legs cannot be read from the timetable: those of earlier re-plans, and the one that it is on."""
    number, at_min, site = bus.leg_number, roads.at_min, _next_site(bus, new)
    yield from (begun for begun in bus.underway.values() if begun.leg < number)
    if (way := bus.way_to(site)) and (new or bus.boarded):
        if roads.has_left(bus.leg) or way.diversion:
            diversion = way.diversion and roads.traced(way.diversion, bus.leg, site)
            yield Underway(bus.id, number, way.leaves_min, diversion)
    elif bus.free_min > at_min:
        if bus.orders and bus.leg.leaves_min < at_min:  # it is needed no more, and turns back
            yield Underway(bus.id, number, bus.free_min, Diversion(at_min, bus.leg.destination))
        elif number in bus.underway and bus.underway[number].leaves_min > at_min:
            yield bus.underway[number]
